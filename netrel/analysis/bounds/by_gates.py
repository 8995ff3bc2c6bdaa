"""Bounds on a monotone formula gate by gate, for when even its diagram is out of reach.

The inputs of a gate may share components, so they are not independent; but they are associated.
"""

import numpy as np

from netrel._arrays import Floats, from_smaller_side
from netrel.analysis.bounds.classical import all_happen
from netrel.analysis.bounds.interval import ANYTHING, Interval, Pair
from netrel.systems.formula import Formula, Gate, Kind


def gate_bounds(formula: Formula, p: Floats, q: Floats) -> Interval:
    """Gates may share inputs, so their roundings would not just add up. So each gate is widened alone."""
    intervals = [Interval(pair, pair).widened(0) for pair in zip(p.tolist(), q.tolist(), strict=True)]
    for gate in formula.gates:
        inputs = np.array([intervals[signal] for signal in gate.inputs]).reshape(-1, 2, 2)
        if gate.kind is not Kind.THRESHOLD:
            intervals.append(ANYTHING)
            continue
        # The gate fails when the failed weight passes what it can spare: a threshold gate again.
        spare = sum(gate.weights) - gate.threshold
        worst = _at_least(gate, gate.threshold, *from_smaller_side(inputs[:, 0, 0], inputs[:, 0, 1]))
        best = _at_least(gate, spare + 1, *from_smaller_side(inputs[:, 1, 1], inputs[:, 1, 0]))[::-1]
        intervals.append(Interval(worst, best).widened(4 * len(gate.inputs)))
    return intervals[-1]


def _at_least(gate: Gate, needed: int, chances: Floats, others: Floats) -> Pair:
    """A lower bound on reaching a weight: that the likeliest inputs which suffice all happen."""
    chosen, weight = [], 0
    for position in np.lexsort((-chances, others)).tolist():
        if weight < needed and gate.weights[position]:
            chosen.append(position)
            weight += gate.weights[position]
    if weight < needed:
        return 0.0, 1.0
    return all_happen(chances[chosen], others[chosen])
