"""Values and derivatives of a diagram, for many scenarios at once."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netrel._arrays import Floats, Ints
from netrel._budget import Budget
from netrel._compiled import add_product, bare_kernel
from netrel.diagram.diagram import FALSE, TRUE, Diagram, stretches
from netrel.sweep.derivatives import NOISE

_MOST_ENTRIES = 2**21
"""Nodes times scenarios in one call of a kernel."""


class _Nodes(NamedTuple):
    variable: Ints
    low: Ints
    high: Ints


class _Batch(NamedTuple):
    """Some of the scenarios, a column for each."""

    p: Floats
    q: Floats
    arriving: Floats
    """The probability of arriving at each node from the root."""


class DiagramEvaluator:
    """Rows of `p` and `q` are variables, and columns are scenarios."""

    def __init__(self, diagram: Diagram) -> None:
        self._nodes = _Nodes(diagram.variable, diagram.low, diagram.high)
        self._root = diagram.root

    def values(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
        r, unreliability = np.empty((2, p.shape[1]))
        for columns, batch in self._descents(p, q, 2, budget):
            r[columns], unreliability[columns] = batch.arriving[TRUE], batch.arriving[FALSE]
        return r, unreliability

    def birnbaum(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats, Floats]:
        """The diagram must be monotone."""
        (r, unreliability), result = np.empty((2, p.shape[1])), np.empty_like(p)
        for columns, batch in self._descents(p, q, 6, budget):
            r[columns], unreliability[columns] = batch.arriving[TRUE], batch.arriving[FALSE]
            node_count, width = batch.arriving.shape
            given, derivatives = np.zeros((node_count, 2, width)), np.zeros_like(batch.p)
            given[FALSE, 0] = batch.arriving[FALSE] <= batch.arriving[TRUE]
            given[TRUE, 0] = 1 - given[FALSE, 0]
            for start, stop in stretches(node_count, budget, _MOST_ENTRIES // width):
                _climb(self._nodes, start, stop, batch, given, derivatives)
            result[:, columns] = derivatives
        return r, unreliability, result

    def _descents(self, p: Floats, q: Floats, floats: int, budget: Budget) -> Iterator[tuple[slice, _Batch]]:
        """Batches that fit in memory with this many `floats` for each node and scenario."""
        node_count = len(self._nodes.variable)
        scenario_bytes = 8 * (floats * node_count + 6 * len(p))
        budget.check_memory(scenario_bytes / 2, "a pass over the decision diagram")
        width = max(
            1, int(min(_MOST_ENTRIES / (node_count + len(p)), budget.memory_limit / 4 / scenario_bytes))
        )
        for first in range(0, p.shape[1], width):
            columns = slice(first, first + width)
            some_p, some_q = p[:, columns].copy(), q[:, columns].copy()
            batch = _Batch(some_p, some_q, np.zeros((node_count, some_p.shape[1])))
            batch.arriving[self._root] = 1
            for start, stop in stretches(node_count, budget, _MOST_ENTRIES // width, from_root=True):
                _descend(self._nodes, start, stop, batch)
            yield columns, batch


@bare_kernel
def _descend(nodes: _Nodes, start: int, stop: int, batch: _Batch) -> None:
    """Pass the probability of arriving at these nodes on to their children."""
    p, q, arriving = batch
    for node in range(stop - 1, start - 1, -1):
        row, if_failed, if_working = nodes.variable[node], nodes.low[node], nodes.high[node]
        for column in range(arriving.shape[1]):
            arriving[if_failed, column] += q[row, column] * arriving[node, column]
            arriving[if_working, column] += p[row, column] * arriving[node, column]


@bare_kernel
def _climb(nodes: _Nodes, start: int, stop: int, batch: _Batch, given: Floats, derivatives: Floats) -> None:
    """Find the probability of the rarer verdict from each node on, to 32 digits as in the sweep.

    It is that of the likelier child, plus a share of the way to the other. So it needs only the smaller of
    p and q, and the branches that skip a variable are not out of step by the rounding of p + q.
    """
    p, q, arriving = batch
    for node in range(start, stop):
        row, low, high = nodes.variable[node], nodes.low[node], nodes.high[node]
        for column in range(arriving.shape[1]):
            likely, other = (high, low) if q[row, column] < p[row, column] else (low, high)
            base, base_rest = given[likely, 0, column], given[likely, 1, column]
            gap, gap_rest = add_product(
                given[other, 0, column], given[other, 1, column], -1.0, 0.0, base, base_rest
            )
            share = min(p[row, column], q[row, column])
            given[node, 0, column], given[node, 1, column] = add_product(
                base, base_rest, share, 0.0, gap, gap_rest
            )
            if abs(gap) > NOISE * base:
                derivatives[row, column] += arriving[node, column] * abs(gap)
