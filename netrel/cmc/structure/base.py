"""The questions that a simulation asks of a system, each about many samples at once."""

from abc import ABC, abstractmethod

import numpy as np

from netrel._arrays import Ints, Words
from netrel._jobs import checkpoint


class Structure(ABC):
    """A structure function, compiled. It holds only arrays, so threads share it and processes can get it."""

    size: int
    """About how many nanoseconds one row of a question takes. It decides how much work makes a job."""

    @abstractmethod
    def works(self, blocks: Words) -> Words:
        """For each block of states (see `bits`), a word that says in which of them the system works."""

    @abstractmethod
    def first_working(self, steps: Ints, never: int) -> Ints:
        """The step from which a monotone system works, if each component works from its own step on.

        `steps` has a row for each sample and holds 32-bit numbers from 0 to `never`, which may be tied. The
        answer is 0 for a system that always works, and `never` for one that never does.
        """

    def needed_at_random(self, permutations: Ints) -> Ints:
        """How many components it takes, mended in a random order; one more than all if that is not enough.

        Each row holds 1 to n. It may be read as each component's step or as each step's component, whichever
        is faster, since the inverse of a random permutation is one too.
        """
        return self.first_working(permutations, permutations.shape[1] + 1)

    def critical(self, blocks: Words) -> Words:
        """Blocks that say, for each component, in which states changing it would change the system."""
        blocks = blocks.copy()
        works, critical = self.works(blocks), np.empty_like(blocks)
        for component in range(blocks.shape[1]):
            checkpoint()
            blocks[:, component] = ~blocks[:, component]
            critical[:, component] = works ^ self.works(blocks)
            blocks[:, component] = ~blocks[:, component]
        return critical

    def critical_size(self, component_count: int) -> int:
        """What `size` is to `works`, for `critical`."""
        return self.size * (component_count + 1)
