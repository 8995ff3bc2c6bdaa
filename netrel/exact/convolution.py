"""k-out-of-n and threshold systems by the distribution of the working weight."""

import numpy as np

from netrel._arrays import Floats, lane_batches
from netrel._budget import Budget
from netrel.systems.formula import Gate

_MOST_ENTRIES = 2**20


def convolution_length(gate: Gate) -> int:
    """How many sums must be told apart: of the working weight or of the failed one, whichever is fewer."""
    return max(min(gate.threshold, sum(gate.weights) - gate.threshold + 1), 0)


def convolve(gate: Gate, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
    length = convolution_length(gate)
    budget.check_memory(24 * length, "the convolution")
    counts_working = length == gate.threshold
    counted, uncounted = (p, q) if counts_working else (q, p)
    reached, short = np.empty((2, p.shape[1]))
    for lanes in lane_batches(p.shape[1], _MOST_ENTRIES // max(length, 1)):
        reached[lanes], short[lanes] = _reaching(
            gate.weights, length, counted[:, lanes], uncounted[:, lanes], budget
        )
    return (reached, short) if counts_working else (short, reached)


def _reaching(
    weights: tuple[int, ...], target: int, counted: Floats, uncounted: Floats, budget: Budget
) -> tuple[Floats, Floats]:
    """The probabilities that the counted weight reaches the target, and that it stays short of it."""
    sums = np.zeros((target, counted.shape[1]))
    sums[:1] = 1
    reached = np.full(counted.shape[1], float(target == 0))
    for weight, chance, other_chance in zip(weights, counted, uncounted, strict=True):
        budget.check_time()
        moved, still_short = sums * chance, max(target - weight, 0)
        sums *= other_chance
        sums[target - still_short :] += moved[:still_short]
        reached += moved[still_short:].sum(axis=0)
    return reached, sums.sum(axis=0)
