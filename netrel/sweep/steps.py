"""What the engine needs to know of a step, whatever the states are.

A state's *key* is one or more 64-bit words, and many keys form an array `keys[word, state]`. The top two
bits of word 0 hold the verdict. A *move* is a short program, rows of (operation, slot, slot), that takes
each state to another. An encoding defines the operations; operation 0 does nothing.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netrel._arrays import Ints, Words

UNDECIDED, FAILS, WORKS = 0, 1, 2
IMPOSSIBLE = 3
"""Two branches of a tree made opposite guesses about a node. Such a pair leads to no state."""
VERDICT_SHIFT = 62

GUESS = -1
"""In place of a variable: both outcomes of a node whose probability another branch accounts for."""
BRANCH = -2
"""In place of a variable: the outcomes are the states of the branch that has just been swept."""

Operation = tuple[int, int, int]


@dataclass(eq=False)
class Step(ABC):
    """Takes every state through every outcome: 0 for "the variable fails" and 1 for "it works"."""

    variable: int
    outcomes: Sequence[list[Operation]]
    begins_branch: bool
    work: float
    """The plan's prediction, for showing progress."""

    @property
    def idle_outcome(self) -> int | None:
        """An outcome that changes no state. The step then only adds states, and their table is kept."""
        if self.variable == BRANCH or all(self.outcomes):
            return None
        return 1 if self.outcomes[0] else 0

    def moves(self, branch: Words | None) -> Ints:
        """The moves of the outcomes that are not idle, as an array [move, operation, 3]."""
        idle = self.idle_outcome
        programs = [program for outcome, program in enumerate(self.outcomes) if outcome != idle]
        length = max(1, *map(len, programs))
        return np.array([program + [(0, 0, 0)] * (length - len(program)) for program in programs], np.int32)

    @abstractmethod
    def first_key(self) -> Words:
        """The one state of a branch in which nothing has been decided."""

    @abstractmethod
    def make_room(self, keys: Words, count: int) -> Words | None:
        """The first `count` keys written anew if this step needs another layout; otherwise None."""

    @abstractmethod
    def expand(self, keys: Words, start: int, stop: int, moves: Ints) -> Words:
        """The keys that each move makes of the states from `start` to `stop`, move after move."""


def verdicts(keys: Words) -> Ints:
    return (keys[0] >> np.uint64(VERDICT_SHIFT)).astype(np.int8)
