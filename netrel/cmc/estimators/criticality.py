"""Birnbaum importance: the probability that a component is critical."""

from dataclasses import dataclass

import numpy as np

from netrel._arrays import Floats, Ints
from netrel._jobs import checkpoint
from netrel.cmc.bits import STATES_PER_WORD, count_set
from netrel.cmc.chunks import batches
from netrel.cmc.draws import independent_states
from netrel.cmc.estimators.rare_event import RareEvent
from netrel.cmc.measurement import shares_of
from netrel.cmc.moments import Moments
from netrel.cmc.structure.base import Structure


@dataclass(frozen=True)
class CrudeCriticality:
    """A tally counts the states in which each component is critical."""

    structure: Structure
    p: Floats
    q: Floats

    @property
    def cost(self) -> float:
        return (self.structure.critical_size(len(self.p)) + 20) / STATES_PER_WORD

    def draw(self, rng: np.random.Generator, count: int) -> Ints:
        tally = np.zeros(len(self.p), np.int64)
        for size in batches(count, self.structure.size // 8, STATES_PER_WORD):
            checkpoint()
            tally += count_set(self.structure.critical(independent_states(rng, self.p, self.q, size)), size)
        return tally

    def importance(self, tally: Ints, count: int) -> tuple[Floats, Floats]:
        return shares_of(tally, count)


@dataclass(frozen=True)
class _CriticalWeights:
    """A tally of all weights, and of those of the samples in which each component was failed and critical."""

    weights: Moments
    sums: Floats
    norms: Floats
    """The roots of the sums of the squares."""

    def __add__(self, other: "_CriticalWeights") -> "_CriticalWeights":
        return _CriticalWeights(
            self.weights + other.weights, self.sums + other.sums, np.hypot(self.norms, other.norms)
        )


@dataclass(frozen=True)
class RareCriticality:
    """A component is failed and critical with q times its importance, and the system has then failed. So the
    weighted failures of the rare-event estimator serve for all components whose q is not 0."""

    failures: RareEvent
    q: Floats

    @property
    def cost(self) -> float:
        return self.failures.cost

    def draw(self, rng: np.random.Generator, count: int) -> _CriticalWeights:
        tallies = (self._tally(*batch) for batch in self.failures.weighted(rng, count))
        return sum(tallies, next(tallies))

    def importance(self, tally: _CriticalWeights, count: int) -> tuple[Floats, Floats]:
        """The error allows for one more sample of average weight: a component may be in no drawn cut."""
        concentration = np.divide(tally.sums, tally.norms, out=np.zeros(len(self.q)), where=tally.norms > 0)
        spread = tally.norms * np.sqrt(np.maximum(1 - concentration**2 / count, 0))
        error = np.hypot(spread, tally.weights.mean) / count
        return np.minimum(tally.sums / count / self.q, 1.0), np.minimum(error / self.q, 1.0)

    @staticmethod
    def _tally(weights: Floats, is_critical: np.ndarray) -> _CriticalWeights:
        moments, (samples, components) = Moments.of(weights), np.nonzero(is_critical)
        unit, count = moments.largest or 1.0, is_critical.shape[1]
        squares = np.bincount(components, (weights[samples] / unit) ** 2, count)
        return _CriticalWeights(
            moments, np.bincount(components, weights[samples], count).astype(float), unit * np.sqrt(squares)
        )
