"""Lifetimes of a system that is not repaired.

Seen backwards in time, the components come to life one by one, the longest-lived first. The one that makes
the system work is the one whose failure stopped it, and its lifetime is the system's.
"""

from dataclasses import dataclass

import numpy as np

from netrel._arrays import Floats, Ints
from netrel._compiled import bare_kernel
from netrel._jobs import checkpoint
from netrel.cmc.bits import STATES_PER_WORD, count_set, packed, unpacked
from netrel.cmc.chunks import batches
from netrel.cmc.draws import sorting_orders
from netrel.cmc.moments import Moments
from netrel.cmc.structure.base import Structure
from netrel.systems.inputs.laws import Laws

_NOBODY = -1
_REPAIRS_PER_RUN = 6


@dataclass(frozen=True)
class Lives:
    """A tally. What was not asked for stays 0."""

    lifetimes: Moments
    survivors: Ints
    """At each time."""
    critical: Ints
    """[time, component]"""
    stops: Ints
    """How often each component's failure stopped the system."""
    gains: Floats
    """Three sums for each component, of the lifetime that its minimal repair added: alone, times itself, and
    times the gains of all components in that run."""

    def __add__(self, other: "Lives") -> "Lives":
        return Lives(
            *(mine + theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True))
        )


class Lifetimes:
    def __init__(self, structure: Structure, laws: Laws, times: Floats, birnbaum: bool, natvig: bool) -> None:
        self._structure, self._laws, self._times = structure, laws, times
        self._birnbaum, self._natvig = birnbaum, natvig
        parameters = np.array([law.weibull or (1.0, 1.0) for law in laws.laws]).reshape(-1, 2)[laws.law_of]
        self._powers, self._scales = 1 / parameters[:, 0], parameters[:, 1].copy()
        self._others = [number for number, law in enumerate(laws.laws) if not law.weibull]
        self._count = len(laws.law_of)
        self.cost = 100.0 + structure.size * (1 + 3 * natvig) + self._count * (50 if self._others else 15)
        self.cost += (natvig + birnbaum * len(times)) * structure.critical_size(self._count) / STATES_PER_WORD

    def draw(self, rng: np.random.Generator, count: int) -> Lives:
        width = max(self._count, self._structure.size // 8) // (1 + len(self._others) // 8)
        sizes = batches(count, max(width, self._count // 8))
        tally = self._batch(rng, next(sizes))
        for size in sizes:
            checkpoint()
            tally += self._batch(rng, size)
        return tally

    def _batch(self, rng: np.random.Generator, count: int) -> Lives:
        hazards = rng.standard_exponential((count, self._count))
        lives = self._times_at(hazards, np.arange(self._count))
        order = sorting_orders(lives)
        steps = np.empty(order.shape, np.int32)
        _number_backwards(order, steps)
        lifetimes, stoppers = self._stop(lives, order, steps, np.arange(count))
        survivors = count - np.searchsorted(np.sort(lifetimes), self._times, side="right")
        stops = np.bincount(stoppers[stoppers != _NOBODY], minlength=self._count)
        gains = np.zeros((3, self._count))
        if self._natvig:
            runs, repaired, weights = self._worth_repairing(rng, lives, lifetimes)
            # After a minimal repair, the cumulative hazard goes on from where it was.
            limits = self._times_at(hazards[runs, repaired] + rng.standard_exponential(len(runs)), repaired)
            for start in range(0, len(runs), count):
                part = start + np.flatnonzero((limits > lifetimes[runs])[start : start + count])
                if_perfect = steps[runs[part]]
                if_perfect[np.arange(len(part)), repaired[part]] = 0
                limits[part] = np.minimum(limits[part], self._stop(lives, order, if_perfect, runs[part])[0])
            gain = weights * np.maximum(limits - lifetimes[runs], 0)
            whole_gain = np.bincount(runs, gain, count)[runs]
            gains += [np.bincount(repaired, gain * factor, self._count) for factor in (1, gain, whole_gain)]
        return Lives(Moments.of(lifetimes), survivors, self._critical(lives), stops, gains)

    def _worth_repairing(
        self, rng: np.random.Generator, lives: Floats, lifetimes: Floats
    ) -> tuple[Ints, Ints, Floats]:
        """The runs and the components that are critical once the system has stopped: no other repair can
        prolong its life. Where a run has many, a random few stand for them, with weights to match."""
        critical = unpacked(self._structure.critical(packed((lives > lifetimes[:, None]).T)))
        components, runs = np.nonzero(critical[:, : len(lives)] & (lifetimes < np.inf))
        weights = np.maximum(np.bincount(runs)[runs] / _REPAIRS_PER_RUN, 1)
        chosen = rng.random(len(runs)) * weights < 1
        return runs[chosen], components[chosen], weights[chosen]

    def _times_at(self, hazards: Floats, components: Ints) -> Floats:
        """Invert the cumulative hazards, whose last axis goes with `components`."""
        powers = self._powers[components]
        with np.errstate(over="ignore"):
            times = self._scales[components] * (hazards if (powers == 1).all() else hazards**powers)
        for number in self._others:
            own = np.flatnonzero(self._laws.law_of[components] == number)
            times[..., own] = self._laws.laws[number].isf(np.exp(-hazards[..., own]))
        return times

    def _stop(self, lives: Floats, order: Ints, steps: Ints, runs: Ints) -> tuple[Floats, Ints]:
        """The system's lifetime in the runs that the rows of `steps` belong to, and who ends it."""
        first = self._structure.first_working(steps, self._count + 1)
        lifetimes, stoppers = np.where(first == 0, np.inf, 0.0), np.full(len(first), _NOBODY)
        rows = np.flatnonzero((first > 0) & (first <= self._count))
        stoppers[rows] = order[runs[rows], self._count - first[rows]]
        lifetimes[rows] = lives[runs[rows], stoppers[rows]]
        return lifetimes, np.where(lifetimes < np.inf, stoppers, _NOBODY)

    def _critical(self, lives: Floats) -> Ints:
        if not self._birnbaum:
            return np.zeros((0, self._count), np.int64)
        counts, by_component = np.empty((len(self._times), self._count), np.int64), lives.T.copy()
        for row, time in zip(counts, self._times, strict=True):
            checkpoint()
            row[:] = count_set(self._structure.critical(packed(by_component > time)), len(lives))
        return counts


@bare_kernel
def _number_backwards(order: Ints, steps: Ints) -> None:
    count = order.shape[1]
    for run in range(len(order)):
        for place in range(count):
            steps[run, order[run, place]] = count - place
