"""The diagram of a single gate, built level by level. Its variables are the positions of the inputs."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from netrel._arrays import Ints
from netrel._budget import Budget
from netrel.diagram.diagram import FALSE, TRUE, Diagram, LevelBuilder
from netrel.diagram.network import Blocks
from netrel.diagram.routing import routing_diagram
from netrel.systems.batch import weight_array
from netrel.systems.formula import Gate, Kind
from netrel.systems.truth_table import truth_table

_MOST_SUMS = 2**18
_BYTES_PER_STATE = 64
_STATES_AT_ONCE = 2**16


def gate_diagram(gate: Gate, budget: Budget) -> Diagram:
    if gate.kind is Kind.NETWORK:
        assert gate.topology is not None
        diagram = Blocks(gate.topology, budget).diagram(budget)
    elif gate.kind is Kind.ROUTING:
        diagram = routing_diagram(gate, budget)
    else:
        builders = {Kind.THRESHOLD: _threshold, Kind.CONSECUTIVE: _consecutive, Kind.FUNCTION: _function}
        diagram = builders[gate.kind](gate, budget)
    return diagram.dual() if gate.dual else diagram


def _threshold(gate: Gate, budget: Budget) -> Diagram:
    """A state is the weight that is still needed. The heaviest inputs go first, since they decide soonest."""
    weights = weight_array(gate)
    order = np.argsort(-weights, kind="stable")
    weights = weights[order]
    remaining = np.append(np.cumsum(weights[::-1])[::-1], 0)
    # Near the bottom, few sums are possible, and a need can be rounded up to the next of them.
    sums = {len(weights): np.zeros(1, weights.dtype)}
    for level in range(len(weights) - 1, max(len(weights) - 40, 0), -1):
        if len(sums[level + 1]) > _MOST_SUMS:
            break
        budget.check_time()
        sums[level] = np.union1d(sums[level + 1], sums[level + 1] + weights[level])

    def settled(level: int, needs: Ints) -> Ints:
        out_of_reach = needs > remaining[level]
        needs = np.where(out_of_reach | (needs < 0), 0, needs)
        needs = sums[level][np.searchsorted(sums[level], needs)] if level in sums else needs
        return np.where(out_of_reach, gate.threshold, needs)

    def children(level: int, needs: Ints) -> Ints:
        return settled(level + 1, np.concatenate([needs, needs - weights[level]]))

    return _from_needs(gate, order, children, budget)


def _consecutive(gate: Gate, budget: Budget) -> Diagram:
    """A state is the weight that the current run still needs."""
    weights = weight_array(gate)

    def children(level: int, needs: Ints) -> Ints:
        broken = np.where(needs == 0, needs, np.full_like(needs, gate.threshold))
        return np.concatenate([broken, np.maximum(needs - weights[level], 0)])

    return _from_needs(gate, np.arange(len(weights)), children, budget)


def _from_needs(gate: Gate, order: Ints, children: Callable[[int, Ints], Ints], budget: Budget) -> Diagram:
    """`children` gives the needs after a failure, then those after a success. Both rise with the needs.

    A need of 0 is met.
    """
    needs = np.array([gate.threshold], weight_array(gate).dtype)
    levels, state_count = [], 0
    for level in range(len(order)):
        state_count += len(needs)
        in_hand = len(needs) * (6 if needs.dtype == object else 2)
        budget.check_memory(_BYTES_PER_STATE * (state_count + in_hand), "the decision diagram")
        pieces = []
        for start in range(0, len(needs), _STATES_AT_ONCE):
            budget.check_time()
            pieces.append(children(level, needs[start : start + _STATES_AT_ONCE]).reshape(2, -1))
        needs, numbers = _merged(np.concatenate(pieces, axis=1), budget)
        levels.append(numbers)
    builder, nodes = LevelBuilder(), np.where(needs == 0, TRUE, FALSE)
    for variable in order[::-1].tolist():
        budget.check_time()
        nodes = builder.add_level(variable, *nodes[levels.pop()])
    return builder.build(nodes[0])


def _merged(rows: Ints, budget: Budget) -> tuple[Ints, Ints]:
    """The distinct values of two sorted rows, and each entry's place among them, found range by range."""
    limits = np.unique(rows[:, _STATES_AT_ONCE::_STATES_AT_ONCE])
    cuts = [pairwise([0, *np.searchsorted(row, limits).tolist(), len(row)]) for row in rows]
    distinct, places, count = [], np.empty(rows.shape, np.int32), 0
    for (start, stop), (other_start, other_stop) in zip(*cuts, strict=True):
        budget.check_time()
        both = np.concatenate([rows[0, start:stop], rows[1, other_start:other_stop]])
        # Asking for the indices selects a merge sort, which takes two sorted runs in linear time.
        values, _, own = np.unique(both, return_index=True, return_inverse=True)
        places[0, start:stop] = own[: stop - start] + count
        places[1, other_start:other_stop] = own[stop - start :] + count
        distinct.append(values)
        count += len(values)
    return np.concatenate(distinct), places


def _function(gate: Gate, budget: Budget) -> Diagram:
    builder, nodes = LevelBuilder(), truth_table(gate, budget).ravel().astype(np.int64)
    for variable in reversed(range(len(gate.inputs))):
        budget.check_time()
        nodes = builder.add_level(variable, nodes[0::2], nodes[1::2])
    return builder.build(nodes[0])
