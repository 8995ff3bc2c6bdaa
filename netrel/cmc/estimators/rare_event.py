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
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netrel._arrays import Bools, Floats, Ints
from netrel._compiled import bare_kernel
from netrel._jobs import checkpoint
from netrel.cmc.chunks import batches
from netrel.cmc.draws import sorting_orders
from netrel.cmc.estimators.seen_cuts import SeenCuts
from netrel.cmc.measurement import Measurement
from netrel.cmc.moments import Moments
from netrel.cmc.structure.base import Structure

OUTSIDE_CUT = 2**30
_PROBES = 8


class Histories(NamedTuple):
    """What happens in each drawn order. The repairs are numbered from 1."""

    others: Floats
    """[sample, repair]: the rate that leaves `others` with that repair."""
    critical_from: Ints
    """[sample, component]: the repair after which it is critical, or `OUTSIDE_CUT`."""


def repair_rates(p: Floats, q: Floats) -> Floats:
    """-log q, and finite: a component that cannot fail is given the smallest q that a float can hold."""
    with np.errstate(divide="ignore"):
        return np.where(q < p, -np.log(np.maximum(q, 5e-324)), -np.log1p(-p))


class RareEvent(ABC):
    """The system must work when all components do, and fail when none does."""

    cost: float

    def __init__(self, p: Floats, q: Floats, width: int) -> None:
        self._rates, self._width = repair_rates(p, q), width

    @abstractmethod
    def _histories(self, orders: Ints) -> Histories:
        """For rows that each list the components in the order of their repairs."""

    def weighted(self, rng: np.random.Generator, count: int) -> Iterator[tuple[Floats, Bools]]:
        """Batches of weights, each with the components that are failed and critical at time 1."""
        for weights, critical_from, repairs in self._batches(rng, count):
            yield weights, critical_from <= repairs[:, None]

    def _batches(self, rng: np.random.Generator, count: int) -> Iterator[tuple[Floats, Ints, Ints]]:
        """The weights, the histories' `critical_from`, and how many repairs come before time 1."""
        for size in batches(count, self._width):
            checkpoint()
            histories = self._histories(self._orders(rng, size))
            weights, repairs = np.empty(size), np.empty(size, np.int32)
            waits, exposed = (
                rng.standard_exponential(histories.others.shape),
                np.empty(histories.others.shape[1]),
            )
            _weigh(self._rates, histories, waits, exposed, weights, repairs)
            yield weights, histories.critical_from, repairs

    def draw(self, rng: np.random.Generator, count: int) -> Moments:
        tallies = (Moments.of(weights) for weights, *_ in self._batches(rng, count))
        return sum(tallies, next(tallies))

    def measure(self, tally: Moments, count: int) -> Measurement:
        q = min(tally.mean, 1.0)
        return Measurement(1 - q, q, tally.std_error, tally.largest / (count + 1), q / (count + 1))

    def _orders(self, rng: np.random.Generator, count: int) -> Ints:
        with np.errstate(divide="ignore", over="ignore"):
            return sorting_orders(rng.standard_exponential((count, len(self._rates))) / self._rates)


class AnyRareEvent(RareEvent):
    """For any monotone system. It takes two evaluations for each component of the cut."""

    def __init__(self, structure: Structure, p: Floats, q: Floats) -> None:
        super().__init__(p, q, max(len(p), structure.size // 8))
        self._structure = structure
        self._never = len(p) + 1
        steps = self._steps_without_cut(self._orders(np.random.default_rng(0), _PROBES))
        self.cost = structure.size * (4 + 2 * np.count_nonzero(steps == self._never) / _PROBES)

    def draw(self, rng: np.random.Generator, count: int) -> SeenCuts:
        tallies = (
            SeenCuts.of_batch(weights, critical_from != OUTSIDE_CUT, self._rates)
            for weights, critical_from, _ in self._batches(rng, count)
        )
        return sum(tallies, next(tallies))

    def seen_q(self, tally: SeenCuts) -> float:
        return tally.least_q(self._rates)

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

    def _histories(self, orders: Ints) -> Histories:
        steps = self._steps_without_cut(orders)
        in_cut = steps == self._never
        others, critical_from = (
            np.zeros((len(steps), self._never)),
            np.full(steps.shape, OUTSIDE_CUT, np.int32),
        )
        others[:, 1:] = np.take_along_axis(np.where(in_cut, 0.0, self._rates), orders, axis=1)
        all_rows, all_members = np.nonzero(in_cut)
        for start in range(0, len(all_rows), len(steps)):
            checkpoint()
            rows, members = all_rows[start : start + len(steps)], all_members[start : start + len(steps)]
            with_member = steps[rows]
            with_member[np.arange(len(rows)), members] = 0
            critical_from[rows, members] = self._structure.first_working(with_member, self._never)
        return Histories(others, critical_from)


@bare_kernel
def _weigh(
    rates: Floats, histories: Histories, waits: Floats, exposed: Floats, weights: Floats, repairs: Ints
) -> None:
    """Fill in the weights, and how many repairs come before time 1.

    `others` and `exposed` first hold what leaves with each repair, and then what is there before it. They are
    summed from the last repair backwards, so that no rate is a difference.
    """
    (others, critical_from), last = histories, len(exposed) - 1
    for sample in range(len(weights)):
        for repair in range(last + 1):
            exposed[repair] = 0
        for component in range(len(rates)):
            if critical_from[sample, component] != OUTSIDE_CUT:
                exposed[critical_from[sample, component]] += rates[component]
        all_others = all_exposed = 0.0
        for repair in range(last, -1, -1):
            all_exposed += exposed[repair]
            exposed[repair] = all_exposed
            if others[sample, repair]:
                all_others += others[sample, repair]
                others[sample, repair] = all_others
        log_weight, product, time, repairs[sample] = -all_exposed, 1.0, 0.0, 0
        for repair in range(last + 1):
            if others[sample, repair]:
                time += waits[sample, repair] / others[sample, repair]
                if time > 1:
                    break
                product *= 1 + exposed[repair] / others[sample, repair]
                if product > 1e100:
                    log_weight, product = log_weight + math.log(product), 1.0
                repairs[sample] = repair
        weights[sample] = math.exp(log_weight + math.log(product))
