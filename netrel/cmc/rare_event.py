"""An estimator of Q whose relative error stays bounded as the components become reliable.

Let all components start failed and be repaired at the rates -log q, so that at time 1 each is still failed
with probability q. Draw the order of the repairs, but skip each that would make the system work. What is
left in the end is a minimal cut C, and the chance of drawing any given cut does not depend on how small the
probabilities are. The draw is then weighted by its likelihood ratio, with the times between repairs drawn
as if the components of C did not exist:

    weight = q(C) * product over the repairs before time 1 of (1 + exposed / others),

where, just before a repair, `others` is the total rate of the failed components outside C and `exposed`
that of the components of C which are not yet critical, and so could have been drawn in its place. The mean
of the weight is Q, and as q goes to 0 the product tends to a number that depends on the order alone.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from netrel._arrays import Floats, Ints
from netrel._compiled import bare_kernel
from netrel.cmc.chunks import batches
from netrel.cmc.measurement import Measurement
from netrel.cmc.scheduler import checkpoint
from netrel.cmc.structure import Structure

_PROBES = 8


@dataclass(frozen=True)
class Weights:
    """A tally. It squares nothing, so that weights of 1e-200 keep their error."""

    count: int
    mean: float
    spread: float
    """The root of the sum of the squared deviations."""
    largest: float

    @classmethod
    def of(cls, weights: Floats) -> "Weights":
        largest = float(weights.max())
        spread = largest * float((weights / (largest or 1)).std()) * math.sqrt(len(weights))
        return cls(len(weights), float(weights.mean()), spread, largest)

    def __add__(self, other: "Weights") -> "Weights":
        count, gap = self.count + other.count, other.mean - self.mean
        spread = math.hypot(self.spread, other.spread, gap * math.sqrt(self.count * other.count / count))
        return Weights(count, self.mean + gap * other.count / count, spread, max(self.largest, other.largest))


class RareEvent(ABC):
    """The system must work when all components do, and fail when none does."""

    cost: float

    def __init__(self, p: Floats, q: Floats, width: int) -> None:
        with np.errstate(divide="ignore"):
            self._rates = np.where(q < p, -np.log(np.maximum(q, 5e-324)), -np.log1p(-p))
        self._width = width

    @abstractmethod
    def _histories(self, orders: Ints) -> tuple[Floats, Floats]:
        """For each order, two rows with an entry for each repair: the rate that leaves `others` with it,
        and the rate that leaves `exposed`. Entry 0 is for before the first."""

    def draw(self, rng: np.random.Generator, count: int) -> Weights:
        first, *others = (Weights.of(self._weights(rng, size)) for size in batches(count, self._width))
        return sum(others, first)

    def measure(self, tally: Weights, count: int) -> Measurement:
        q = min(tally.mean, 1.0)
        deviation = tally.spread / math.sqrt(count * (count - 1))
        return Measurement(1 - q, q, deviation, tally.largest / (count + 1), q / (count + 1))

    def _orders(self, rng: np.random.Generator, count: int) -> Ints:
        with np.errstate(divide="ignore", over="ignore"):
            return np.argsort(rng.standard_exponential((count, len(self._rates))) / self._rates, axis=1)

    def _weights(self, rng: np.random.Generator, count: int) -> Floats:
        checkpoint()
        others, exposed = self._histories(self._orders(rng, count))
        weights = np.empty(count)
        _weigh(others, exposed, rng.standard_exponential(others.shape), weights)
        return weights


class AnyRareEvent(RareEvent):
    """For any monotone system. It takes two evaluations for each component of the cut."""

    def __init__(self, structure: Structure, p: Floats, q: Floats) -> None:
        super().__init__(p, q, max(len(p), structure.size // 8))
        self._structure = structure
        self._never = len(p) + 1
        steps = self._steps_without_cut(self._orders(np.random.default_rng(0), _PROBES))
        self.cost = structure.size * (4 + 2 * np.count_nonzero(steps == self._never) / _PROBES)

    def _steps_without_cut(self, orders: Ints) -> Ints:
        """The step at which each component is repaired, which is `_never` for those of the cut."""
        steps = np.empty(orders.shape, np.int32)
        np.put_along_axis(steps, orders, np.arange(1, self._never), axis=1)
        rows = np.arange(len(steps))
        while len(rows):
            checkpoint()
            first = self._structure.first_working(steps[rows], self._never)
            rows, first = rows[first < self._never], first[first < self._never]
            steps[rows, orders[rows, first - 1]] = self._never
        return steps

    def _histories(self, orders: Ints) -> tuple[Floats, Floats]:
        steps = self._steps_without_cut(orders)
        in_cut = steps == self._never
        others, exposed = np.zeros((2, len(steps), self._never))
        others[:, 1:] = np.take_along_axis(np.where(in_cut, 0.0, self._rates), orders, axis=1)
        all_rows, all_members = np.nonzero(in_cut)
        for start in range(0, len(all_rows), len(steps)):
            checkpoint()
            rows, members = all_rows[start : start + len(steps)], all_members[start : start + len(steps)]
            with_member = steps[rows]
            with_member[np.arange(len(rows)), members] = 0
            critical_from = self._structure.first_working(with_member, self._never)
            np.add.at(exposed, (rows, critical_from), self._rates[members])
        return others, exposed


@bare_kernel
def _weigh(others: Floats, exposed: Floats, waits: Floats, weights: Floats) -> None:
    """The rates are summed from the last repair backwards, so that none is a difference."""
    last = others.shape[1] - 1
    for sample in range(len(weights)):
        others_left = exposed_left = 0.0
        for repair in range(last, -1, -1):
            is_skipped = others[sample, repair] == 0
            others_left += others[sample, repair]
            exposed_left += exposed[sample, repair]
            others[sample, repair], exposed[sample, repair] = 0.0 if is_skipped else others_left, exposed_left
        log_weight, product, time = -exposed_left, 1.0, 0.0
        for repair in range(1, last + 1):
            if others[sample, repair]:
                time += waits[sample, repair] / others[sample, repair]
                if time > 1 or exposed[sample, repair] == 0:
                    break
                product *= 1 + exposed[sample, repair] / others[sample, repair]
                if product > 1e100:
                    log_weight, product = log_weight + math.log(product), 1.0
        weights[sample] = math.exp(log_weight + math.log(product))
