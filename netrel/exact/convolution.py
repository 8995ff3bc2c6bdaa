"""k-out-of-n and threshold systems by the distribution of the working weight."""

import numpy as np

from netrel._arrays import Floats, Ints, slices_of
from netrel._budget import Budget
from netrel.systems.batch import weight_array
from netrel.systems.formula import Gate

_MOST_ENTRIES = 2**20
_BYTES_PER_ENTRY = 32
_BYTES_PER_LISTED_SUM = 300
_SUMS_AT_ONCE = 2**15


def convolution_length(gate: Gate) -> int:
    """How many sums must be told apart: of the working weight or of the failed one, whichever is fewer."""
    return max(min(gate.threshold, sum(gate.weights) - gate.threshold + 1), 0)


def convolve(gate: Gate, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
    length = convolution_length(gate)
    counts_working = length == gate.threshold
    counted, uncounted = (p, q) if counts_working else (q, p)
    room = min(_MOST_ENTRIES, budget.memory_limit / (4 * _BYTES_PER_ENTRY))
    # Weights with many digits make far more whole numbers than there are sums.
    most_sums = min(length, 1 << len(gate.weights))
    reaching = (
        _reaching
        if length <= min(4 * most_sums, budget.memory_limit / _BYTES_PER_ENTRY)
        else _reaching_by_listed_sums
    )
    reached, short = np.empty((2, p.shape[1]))
    for batch in slices_of(p.shape[1], int(room) // max(min(length, 4 * most_sums), 1)):
        reached[batch], short[batch] = reaching(gate, length, counted[:, batch], uncounted[:, batch], budget)
    return (reached, short) if counts_working else (short, reached)


def _reaching(
    gate: Gate, target: int, counted: Floats, uncounted: Floats, budget: Budget
) -> tuple[Floats, Floats]:
    """The probabilities that the counted weight reaches the target, and that it stays short of it."""
    sums = np.zeros((target, counted.shape[1]))
    sums[:1] = 1
    reached = np.full(counted.shape[1], float(target == 0))
    for weight, chance, other_chance in zip(gate.weights, counted, uncounted, strict=True):
        budget.check_time()
        moved, still_short = sums * chance, max(target - weight, 0)
        sums *= other_chance
        sums[target - still_short :] += moved[:still_short]
        reached += moved[still_short:].sum(axis=0)
    return reached, sums.sum(axis=0)


def _reaching_by_listed_sums(
    gate: Gate, target: int, counted: Floats, uncounted: Floats, budget: Budget
) -> tuple[Floats, Floats]:
    """The same from only the sums that occur and are still undecided, with the heaviest weights first."""
    weights, remaining = weight_array(gate), sum(gate.weights)
    sums, chances = np.zeros(1, weights.dtype), np.ones((1, counted.shape[1]))
    reached, short = np.zeros((2, counted.shape[1]))
    for position in np.argsort(-weights, kind="stable"):
        budget.check_memory(_BYTES_PER_LISTED_SUM * len(sums), "the convolution")
        weight, parts = gate.weights[position], []
        remaining -= weight
        # Each range of new sums is merged apart, so that no single sort takes long.
        cuts = sums[_SUMS_AT_ONCE::_SUMS_AT_ONCE]
        edges = np.array([target - remaining, target], weights.dtype)
        edges = np.unique(np.concatenate([cuts, cuts + weight, edges]).clip(*edges))
        kept, raised = np.searchsorted(sums, edges), np.searchsorted(sums, edges - weight)
        without, with_it = chances * uncounted[position], chances * counted[position]
        short += without[: kept[0]].sum(axis=0) + with_it[: raised[0]].sum(axis=0)
        reached += without[kept[-1] :].sum(axis=0) + with_it[raised[-1] :].sum(axis=0)
        for old, new in zip(map(slice, kept, kept[1:]), map(slice, raised, raised[1:]), strict=True):
            budget.check_time()
            merged = np.concatenate([sums[old], sums[new] + weight])
            parts.append(_equal_sums_joined(merged, np.vstack([without[old], with_it[new]])))
        if not parts:
            break
        sums, chances = map(np.concatenate, zip(*parts, strict=True))
    return reached, short


def _equal_sums_joined(sums: Ints, chances: Floats) -> tuple[Ints, Floats]:
    order = np.argsort(sums, kind="stable")
    sums = sums[order]
    starts = np.flatnonzero(np.diff(sums, prepend=-1))
    return sums[starts], np.add.reduceat(chances[order], starts)
