"""Conditional Monte Carlo: stratify by the number of failed components, whose distribution is known."""

import math
from collections.abc import Iterator

import numpy as np

from netrel._arrays import Floats, Ints
from netrel._jobs import checkpoint
from netrel.cmc.bits import STATES_PER_WORD, unpacked
from netrel.cmc.chunks import batches
from netrel.cmc.draws import FailureCounts
from netrel.cmc.measurement import Measurement, of_counts
from netrel.cmc.structure.base import Structure

_EVEN_SHARE = 0.15
"""Of the samples, for all strata alike: an unlikely stratum can hold most of a rare failure."""
_NEGLIGIBLE = 1e-40
"""A stratum this much less likely than the likeliest one gets no even share."""
_LEAST_IN_GROUP = 4


class Conditional:
    """The smallest path and cut decide the outer strata. The others are sampled in *groups*: a stratum
    alone where it has enough samples in the first chunk, or else with its neighbours, each in proportion to
    its probability. So none is left out, however few the samples. A tally is [(failures, samples), group].
    """

    def __init__(
        self, structure: Structure, p: Floats, q: Floats, smallest: tuple[int, int], first_chunk: int
    ) -> None:
        self._structure, self._counts = structure, FailureCounts(p, q)
        chances, (path, cut) = self._counts.chances, smallest
        strata = np.arange(len(chances))
        works, fails = strata < cut, strata > len(p) - path
        self.decided = Measurement(float(chances[works].sum()), float(chances[fails].sum()))
        self._decided_strata = {
            int(failed): bool(works[failed]) for failed in strata[(works | fails) & (chances > 0)]
        }
        self._strata = strata[~works & ~fails & (chances > 0)]
        self._groups: list[slice] = []
        self.cost = (
            structure.size / STATES_PER_WORD + 100 + 10 * (q.sum() + min(cut, len(p))) * math.log2(len(p) + 2)
        )
        self._width = max(len(p), structure.size // 8, STATES_PER_WORD)
        if len(self._strata):
            self._form_groups(chances[self._strata], first_chunk)
        self._masses = np.array([chances[self._strata[group]].sum() for group in self._groups])

    @property
    def is_exact(self) -> bool:
        return not self._groups

    def _form_groups(self, chances: Floats, first_chunk: int) -> None:
        matters = chances >= _NEGLIGIBLE * chances.max()
        shares = (1 - _EVEN_SHARE) * chances / chances.sum() + _EVEN_SHARE * matters / matters.sum()
        before = np.concatenate([[0], np.cumsum(shares)])
        least, edges = _LEAST_IN_GROUP / first_chunk, [0]
        for edge in range(1, len(shares)):
            if min(before[edge] - before[edges[-1]], 1 - before[edge]) >= least:
                edges.append(edge)
        self._groups = list(map(slice, edges, [*edges[1:], len(shares)]))
        self._shares_before = np.append(before[edges], 1.0)
        # Group g takes the stretch from g to g + 1 of a line, which its strata share.
        sums = [np.cumsum(chances[group]) for group in self._groups]
        self._line = np.concatenate([number + within / within[-1] for number, within in enumerate(sums)])

    def draw(self, rng: np.random.Generator, count: int) -> Ints:
        ends = np.round(self._shares_before[1:] * count).astype(np.int64)
        tally, done = np.stack([np.zeros_like(ends), np.diff(ends, prepend=0)]), 0
        for size in batches(count, self._width, STATES_PER_WORD):
            checkpoint()
            groups = np.searchsorted(ends, np.arange(done, done + size), side="right")
            failures = self._strata[np.searchsorted(self._line, groups + (1 - rng.random(size)))]
            works = unpacked(self._structure.works(self._counts.states(rng, failures)))[:size]
            tally[0] += np.bincount(groups[~works], minlength=len(ends))
            done += size
        return tally

    def measure(self, tally: Ints, _count: int) -> Measurement:
        failures, samples = tally
        fails, works = failures / samples, (samples - failures) / samples
        return Measurement(
            self.decided.r + float(self._masses @ works),
            self.decided.q + float(self._masses @ fails),
            math.hypot(*(self._masses * np.sqrt(fails * works / (samples - 1)))),
            float((self._masses * works / (samples + 1)).max()),
            float((self._masses * fails / (samples + 1)).max()),
        )

    def rows(self, tally: Ints) -> Iterator[tuple[range, float, int, Measurement]]:
        """For each decided stratum and each group: the numbers failed, probability, samples and result."""
        for failed, works in self._decided_strata.items():
            given = Measurement(float(works), float(not works))
            yield range(failed, failed + 1), float(self._counts.chances[failed]), 0, given
        for group, mass, (failures, samples) in zip(
            self._groups, self._masses.tolist(), tally.T.tolist(), strict=True
        ):
            fewest, most = self._strata[group][[0, -1]].tolist()
            yield range(fewest, most + 1), mass, samples, of_counts(failures, samples)
