"""Mend the components in a random order, and note how many it takes to make the system work."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from netrel._arrays import Floats, Ints
from netrel._jobs import checkpoint
from netrel.cmc.chunks import batches
from netrel.cmc.draws import permutations
from netrel.cmc.measurement import Measurement
from netrel.cmc.structure.base import Structure


@dataclass(frozen=True)
class Permutations:
    """For components that are all alike. A tally counts the orders by that number, and serves for every p."""

    structure: Structure
    component_count: int
    smallest: tuple[int, int]
    """Lower bounds on the smallest path and cut."""

    @property
    def cost(self) -> float:
        return self.structure.size + 20

    def draw(self, rng: np.random.Generator, count: int) -> Ints:
        never = self.component_count + 1
        tally = np.zeros(never + 1, np.int64)
        for size in batches(count, max(self.component_count, self.structure.size // 8)):
            checkpoint()
            needed = self.structure.needed_at_random(permutations(rng, self.component_count, size))
            tally += np.bincount(needed, minlength=never + 1)
        return tally

    def measure_at(self, tally: Ints, p: float, q: float) -> Measurement:
        """Each order gives the chance that enough components work. The error is that of those chances, so
        it allows for the correlation between the sizes."""
        seen, count, (path, cut) = np.flatnonzero(tally), int(tally.sum()), self.smallest
        shares = tally[seen] / count
        works, fails = self._chances(np.append(seen, [path, self.component_count + 1 - cut]), p, q)
        r, unreliability = float(shares @ works[:-2]), float(shares @ fails[:-2])
        excess = fails - unreliability if unreliability < r else r - works
        deviation = math.hypot(*(excess[:-2] * np.sqrt(shares / (count - 1))))
        fall, rise = np.abs(excess[-2:]) / (count + 1)
        return Measurement(r, unreliability, deviation, float(rise), float(fall))

    def _chances(self, needed: Ints, p: float, q: float) -> tuple[Floats, Floats]:
        """That at least so many components work, and that fewer do."""
        fatal = self.component_count + 1 - needed
        a, b, rare = (fatal, needed, q) if q < p else (needed, fatal, p)
        is_open = (a > 0) & (b > 0)
        many = np.where(is_open, special.betainc(a, b, rare), a == 0)
        few = np.where(is_open, special.betaincc(a, b, rare), b == 0)
        return (few, many) if q < p else (many, few)


@dataclass(frozen=True)
class PermutationsAt(Permutations):
    p: float
    q: float

    def measure(self, tally: Ints, _count: int) -> Measurement:
        return self.measure_at(tally, self.p, self.q)


@dataclass(frozen=True)
class SharedUniforms:
    """Crude Monte Carlo at every p at once: a component works if its one uniform number is at most p.

    The numbers' order is a random permutation, and the kth smallest of them has a beta distribution, so only
    the one that decides is drawn. A tally counts the failures at each p.
    """

    orders: Permutations
    p: Floats

    @property
    def cost(self) -> float:
        return self.orders.cost + 100

    def draw(self, rng: np.random.Generator, count: int) -> Ints:
        always, *by_needed, _never = self.orders.draw(rng, count)
        needed = np.repeat(np.arange(1, len(by_needed) + 1), np.array(by_needed, np.int64))
        deciding = np.sort(rng.beta(needed, len(by_needed) + 1 - needed))
        return count - always - np.searchsorted(deciding, self.p, side="right")
