"""The derivatives, each as the probability that its link or node is critical, with no difference taken.

An arc into the node w is critical when the source, without it, reaches a set S that holds its tail but not w,
and lacks a terminal; while w reaches a set X outside S that has all the other terminals. The node w is
critical in the same way, if any arc from S to it works.
"""

from typing import NamedTuple

import numpy as np

from netrel._arrays import Floats, Ints
from netrel._budget import Budget
from netrel._compiled import bare_kernel, helper
from netrel.dense.jobs import in_pieces
from netrel.dense.spanning import Progress, spanning_table
from netrel.dense.tables import Chances, any_works, products, split


class Reach(NamedTuple):
    """The tables of one scenario. The last two are over the nodes below the source, which is in every set."""

    chances: Chances
    terminals: int
    """The set of those other than the source. They are the highest nodes below it."""
    spanning: Floats
    inside: Floats
    """The probability that the set's nodes work and the source reaches them all, given that it works."""
    outside: Floats
    """That it has no link to a working node outside."""


class _Beyond(NamedTuple):
    """For one node w, with tables over the nodes other than w and the source."""

    from_head: Floats
    """The probability that w reaches all of the set."""
    outside: Floats
    """As in `Reach`, with w in every set."""
    q: Floats
    """Of no link from one of those nodes to another; the last row is the source's."""
    node_p: Floats
    terminals: int
    result: Floats
    """For each S, the probability that w supplies all the terminals that S lacks, and S reaches no more."""


def critical_at(head: int, reach: Reach, budget: Budget, done: Progress) -> tuple[Floats, float]:
    """How likely the arcs from each node to `head`, taken as one, are critical; and how likely `head` is."""
    chances = reach.chances
    source = len(chances.node_p) - 1
    others = np.delete(np.arange(source), head)
    tails = np.append(others, source)
    terminals = (reach.terminals & ((1 << head) - 1)) | (reach.terminals >> (head + 1) << head)
    if np.array_equal(chances.q, chances.q.T) and np.array_equal(chances.p, chances.p.T):
        from_head = split(reach.spanning[: 1 << source], head)[1].flatten()
    else:
        from_head = spanning_table(chances.among(np.append(others, head)), budget, done)[1 << len(others) :]
    outside = split(reach.outside, head)[1].flatten()
    weights = np.empty_like(outside)
    task = _Beyond(
        from_head, outside, chances.q[np.ix_(tails, others)], chances.node_p[others], terminals, weights
    )
    _fill(task, budget, done)
    if not reach.terminals >> head & 1:
        weights[terminals:] = 0
    weights *= split(reach.inside, head)[0].ravel()

    p, q, source_q = chances.p[others, head], chances.q[others, head], chances.q[source, head]
    by_tail, no_arc = np.zeros(source + 1), products(q)
    by_tail[source] = (weights * no_arc).sum()
    for place, tail in enumerate(others.tolist()):
        budget.check_time()
        by_tail[tail] = source_q * (split(weights, place)[1] * split(no_arc, place)[0]).sum()
    as_node = (weights * any_works(p, q, chances.p[source, head])).sum()
    return by_tail * chances.node_p[head], float(as_node)


def pair_count(node_count: int, terminal_count: int) -> float:
    """Of the sets S and X, for one node w, roughly."""
    return 2.0 ** (terminal_count - 1) * 3.0 ** max(node_count - terminal_count - 1, 0)


def _fill(task: _Beyond, budget: Budget, done: Progress) -> None:
    count = len(task.node_p)
    free = ~np.arange(1 << count, dtype=np.int32) & np.int32((1 << count) - 1 - task.terminals)
    pairs = np.ldexp(1.0, np.bitwise_count(free))

    def job(start: int, stop: int) -> None:
        room = (2, 1 << (count + 1) // 2)
        _sum_beyond(task, start, stop, np.empty(room, np.int64), np.empty(room))
        done(pairs[start:stop].sum())

    in_pieces(job, pairs + count**2, budget)


@helper
def _double(sets: Ints, chances: Floats, length: int, bit: int, factor: float) -> int:
    """Follow the first `length` sets by the same with one more node."""
    for entry in range(length):
        sets[length + entry], chances[length + entry] = sets[entry] + bit, chances[entry] * factor
    return 2 * length


@bare_kernel
def _sum_beyond(task: _Beyond, start: int, stop: int, sets: Ints, chances: Floats) -> None:
    """X is a set of low nodes with one of high nodes. Each kind is listed, with the probability that its
    nodes work and S has no link to them."""
    count = len(task.node_p)
    for reached in range(start, stop):
        sets[0, 0], sets[1, 0], chances[0, 0], chances[1, 0] = 0, 0, 1.0, 1.0
        low_length = high_length = 1
        needed, needed_chance = task.terminals & ~reached, 1.0
        for node in range(count):
            if reached >> node & 1:
                continue
            factor = task.node_p[node] * task.q[count, node]
            for tail in range(count):
                factor *= task.q[tail, node] if reached >> tail & 1 else 1.0
            if needed >> node & 1:
                needed_chance *= factor
            elif 2 * low_length <= sets.shape[1]:
                low_length = _double(sets[0], chances[0], low_length, 1 << node, factor)
            else:
                high_length = _double(sets[1], chances[1], high_length, 1 << node, factor)
        total = 0.0
        for high in range(high_length):
            part = 0.0
            for low in range(low_length):
                beyond = needed + sets[1, high] + sets[0, low]
                part += chances[0, low] * task.from_head[beyond] * task.outside[reached + beyond]
            total += part * chances[1, high]
        task.result[reached] = total * needed_chance
