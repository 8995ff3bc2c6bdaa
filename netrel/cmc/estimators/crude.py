"""Crude Monte Carlo: draw every component's state, and count the failures."""

from dataclasses import dataclass

import numpy as np

from netrel._arrays import Floats
from netrel._jobs import checkpoint
from netrel.cmc.bits import STATES_PER_WORD, count_set
from netrel.cmc.chunks import batches
from netrel.cmc.draws import independent_states
from netrel.cmc.measurement import Measurement, of_counts
from netrel.cmc.structure.base import Structure


@dataclass(frozen=True)
class Crude:
    structure: Structure
    p: Floats
    q: Floats

    @property
    def cost(self) -> float:
        return (self.structure.size + 15 * len(self.p) + 20) / STATES_PER_WORD

    def draw(self, rng: np.random.Generator, count: int) -> int:
        failures = count
        for size in batches(count, self.structure.size // 8, STATES_PER_WORD):
            checkpoint()
            failures -= int(
                count_set(self.structure.works(independent_states(rng, self.p, self.q, size)), size)
            )
        return failures

    def measure(self, tally: int, count: int) -> Measurement:
        return of_counts(tally, count)
