"""Values and derivatives of a diagram, for many scenarios at once."""

from collections.abc import Iterator

import numpy as np

from netrel._arrays import Floats, Ints, lane_batches
from netrel._budget import Budget
from netrel._compiled import add_product, bare_kernel
from netrel.diagram.diagram import FALSE, TRUE, Diagram
from netrel.sweep.derivatives import NOISE

_MOST_ENTRIES = 2**21
"""Nodes times scenarios in one pass."""


class DiagramEvaluator:
    """Rows of `p` and `q` are variables, and columns are scenarios."""

    def __init__(self, diagram: Diagram) -> None:
        self._nodes = (diagram.variable, diagram.low, diagram.high)
        self._root = diagram.root

    def values(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
        r, unreliability = np.empty((2, p.shape[1]))
        for lanes, _, _, arriving in self._passes(p, q, budget):
            r[lanes], unreliability[lanes] = arriving[TRUE], arriving[FALSE]
        return r, unreliability

    def birnbaum(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats, Floats]:
        """The diagram must be monotone."""
        (r, unreliability), result = np.empty((2, p.shape[1])), np.empty_like(p)
        for lanes, some_p, some_q, arriving in self._passes(p, q, budget):
            r[lanes], unreliability[lanes] = arriving[TRUE], arriving[FALSE]
            given, derivatives = np.zeros((len(arriving), 2, arriving.shape[1])), np.zeros_like(some_p)
            given[FALSE, 0] = arriving[FALSE] <= arriving[TRUE]
            given[TRUE, 0] = 1 - given[FALSE, 0]
            _climb(*self._nodes, some_p, some_q, arriving, given, derivatives)
            result[:, lanes] = derivatives
        return r, unreliability, result

    def _passes(self, p: Floats, q: Floats, budget: Budget) -> Iterator[tuple[slice, Floats, Floats, Floats]]:
        node_count = len(self._nodes[0])
        for lanes in lane_batches(p.shape[1], _MOST_ENTRIES // node_count):
            budget.check_time()
            some_p, some_q = p[:, lanes].copy(), q[:, lanes].copy()
            arriving = np.zeros((node_count, some_p.shape[1]))
            arriving[self._root] = 1
            _descend(*self._nodes, some_p, some_q, arriving)
            yield lanes, some_p, some_q, arriving


@bare_kernel
def _descend(variable: Ints, low: Ints, high: Ints, p: Floats, q: Floats, arriving: Floats) -> None:
    """Find the probability of arriving at each node."""
    for node in range(len(variable) - 1, TRUE, -1):
        row, if_failed, if_working = variable[node], low[node], high[node]
        for lane in range(arriving.shape[1]):
            arriving[if_failed, lane] += q[row, lane] * arriving[node, lane]
            arriving[if_working, lane] += p[row, lane] * arriving[node, lane]


@bare_kernel
def _climb(
    variable: Ints,
    low: Ints,
    high: Ints,
    p: Floats,
    q: Floats,
    arriving: Floats,
    given: Floats,
    derivatives: Floats,
) -> None:
    """Find the probability of the rarer verdict from each node on, to 32 digits as in the sweep.

    It is that of the likelier child, plus a share of the way to the other. So it needs only the smaller of
    p and q, and the branches that skip a variable are not out of step by the rounding of p + q.
    """
    for node in range(TRUE + 1, len(variable)):
        row = variable[node]
        for lane in range(arriving.shape[1]):
            likely, other = (
                (high[node], low[node]) if q[row, lane] < p[row, lane] else (low[node], high[node])
            )
            base, base_rest = given[likely, 0, lane], given[likely, 1, lane]
            gap, gap_rest = add_product(
                given[other, 0, lane], given[other, 1, lane], -1.0, 0.0, base, base_rest
            )
            share = min(p[row, lane], q[row, lane])
            given[node, 0, lane], given[node, 1, lane] = add_product(
                base, base_rest, share, 0.0, gap, gap_rest
            )
            if abs(gap) > NOISE * base:
                derivatives[row, lane] += arriving[node, lane] * abs(gap)
