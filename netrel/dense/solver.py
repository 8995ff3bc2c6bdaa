"""One dense network, asked any number of questions."""

import math

import numpy as np

from netrel._arrays import Floats
from netrel._budget import Budget
from netrel.dense.critical import Reach, critical_at, pair_count
from netrel.dense.spanning import Progress, spanning_table, term_count
from netrel.dense.tables import Chances, products, split
from netrel.reductions.steps import products_of_others
from netrel.systems.topology import PERFECT, Topology

MOST_NODES = 25
"""That takes a minute or two, and each further node three times as long."""
_BYTES_PER_SET = 24
_BYTES_PER_SET_FOR_DERIVATIVES = 36
_SCRATCH_BYTES = 2**20
_SECONDS_PER_TERM, _SECONDS_PER_PAIR, _SECONDS_PER_ENTRY, _SECONDS_PER_NODE = 4.5e-10, 1e-9, 5e-9, 1e-4


def predicted_seconds(network: Topology, *, derivatives: bool = False) -> float:
    """For one scenario on one thread. It is infinite for a network that `SubsetSolver` cannot take."""
    count = network.node_count
    if count > MOST_NODES or network.link_risks:
        return math.inf
    overhead = count * (_SECONDS_PER_NODE + _SECONDS_PER_ENTRY * 2**count)
    terms, pairs = _work(network, derivatives)
    return (
        _SECONDS_PER_TERM * terms + _SECONDS_PER_PAIR * pairs + overhead * (count / 2 if derivatives else 1)
    )


def needed_bytes(network: Topology, *, derivatives: bool = False) -> float:
    per_set = _BYTES_PER_SET_FOR_DERIVATIVES if derivatives else _BYTES_PER_SET
    return per_set * 2.0**network.node_count + min(_SCRATCH_BYTES, 4**network.node_count * 16)


def _work(network: Topology, derivatives: bool) -> tuple[float, float]:
    """The terms of the recursion, and the pairs of sets for the derivatives."""
    count = network.node_count
    if not derivatives:
        return term_count(count), 0.0
    other_roots = (count - 1) * term_count(count - 1) * network.directed
    return term_count(count) + other_roots, (count - 1) * pair_count(count, int(network.is_terminal.sum()))


class SubsetSolver:
    """An `Evaluator` whose rows are the network's `variables`. It takes any network without risks."""

    def __init__(self, network: Topology) -> None:
        if network.link_risks:
            raise ValueError("the recursion over subsets takes no risks")
        self._network = network
        # The source comes last. The terminals come before it, so that sets which lack one lie together.
        order = np.argsort(
            network.is_terminal * 1 + (np.arange(network.node_count) == network.source), kind="stable"
        )
        number = np.argsort(order)
        self._terminals = sum(1 << node for node in np.flatnonzero(network.is_terminal[order][:-1]).tolist())

        # What cannot fail reads a row that is added to p and q: the last, since PERFECT is -1.
        row_of = {variable: row for row, variable in enumerate(network.variables.tolist())} | {
            PERFECT: PERFECT
        }
        self._node_rows = np.array([row_of[variable] for variable in network.node_variable[order].tolist()])
        self._rows_by_pair: dict[tuple[int, int], list[int]] = {}
        links = (number[network.tails], number[network.heads], network.one_way, network.link_variable)
        for tail, head, one_way, variable in zip(*(column.tolist() for column in links), strict=True):
            for pair in [(tail, head), (head, tail)][: 2 - one_way] if tail != head else ():
                self._rows_by_pair.setdefault(pair, []).append(row_of[variable])

    def values(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
        budget.check_memory(needed_bytes(self._network), "the recursion over subsets of nodes")
        results = np.empty((2, p.shape[1]))
        with budget.progress(sum(_work(self._network, False)) * p.shape[1], "subsets of nodes") as done:
            for column in range(p.shape[1]):
                reach = self._reach(np.append(p[:, column], 1), np.append(q[:, column], 0), budget, done)
                results[:, column] = self._verdicts(reach)[:2]
        return results[0], results[1]

    def birnbaum(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats, Floats]:
        budget.check_memory(
            needed_bytes(self._network, derivatives=True), "the recursion over subsets of nodes"
        )
        (r, unreliability), derivatives = np.empty((2, p.shape[1])), np.zeros((len(p) + 1, p.shape[1]))
        with budget.progress(sum(_work(self._network, True)) * p.shape[1], "subsets of nodes") as done:
            for column in range(p.shape[1]):
                own_q = np.append(q[:, column], 0)
                reach = self._reach(np.append(p[:, column], 1), own_q, budget, done)
                r[column], unreliability[column], given_source = self._verdicts(reach)
                derivatives[:, column] = self._derivatives(reach, own_q, budget, done)
                derivatives[self._node_rows[-1], column] = given_source
        return r, unreliability, derivatives[:-1]

    def _reach(self, p: Floats, q: Floats, budget: Budget, done: Progress) -> Reach:
        count = self._network.node_count
        chances = Chances(
            np.zeros((count, count)), np.ones((count, count)), p[self._node_rows], q[self._node_rows]
        )
        for pair, rows in self._rows_by_pair.items():
            for row in rows:
                chances.p[pair] += chances.q[pair] * p[row]
                chances.q[pair] *= q[row]
        spanning, source = spanning_table(chances, budget, done), count - 1
        inside = products(chances.node_p[:source])
        inside *= spanning[1 << source :]
        outside = np.ones(1 << source)
        for node in range(source):
            budget.check_time()
            no_link = products(np.delete(chances.q[:source, node], node)).reshape(-1, 1 << node)
            no_link *= chances.node_p[node] * chances.q[source, node]
            no_link += chances.node_q[node]
            split(outside, node)[0][:] *= no_link
        return Reach(chances, self._terminals, spanning, inside, outside)

    def _verdicts(self, reach: Reach) -> tuple[float, float, float]:
        """R, Q, and R given that the source works."""
        reached = reach.inside * reach.outside
        # The terminals are the highest nodes, so the sets that hold them all are the last.
        supplied, short = reached[self._terminals :].sum(), reached[: self._terminals].sum()
        source_p, source_q = reach.chances.node_p[-1], reach.chances.node_q[-1]
        return min(source_p * supplied, 1.0), min(source_q + source_p * short, 1.0), supplied

    def _derivatives(self, reach: Reach, q: Floats, budget: Budget, done: Progress) -> Floats:
        count = self._network.node_count
        by_pair, derivatives = np.zeros((count, count)), np.zeros(len(q))
        for head in range(count - 1):
            by_pair[:, head], derivatives[self._node_rows[head]] = critical_at(head, reach, budget, done)
        for pair, rows in self._rows_by_pair.items():
            derivatives[rows] += by_pair[pair] * products_of_others(q[rows, None])[:, 0]
        return derivatives * reach.chances.node_p[-1]
