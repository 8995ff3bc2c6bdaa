"""What the engine needs to know of a step, whatever the states are.

A state's *key* is one or more 64-bit words, and many keys form an array `keys[word, state]`. The top two
bits of word 0 hold the verdict. A *move* is a short program, rows of (operation, slot, slot), that takes
each state to another. An encoding defines the operations; operation 0 does nothing.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from netrel._arrays import Ints, Words
from netrel.systems.topology import NO_RISKS, PERFECT, Risks

UNDECIDED, FAILS, WORKS = 0, 1, 2
IMPOSSIBLE = 3
"""Two branches of a tree made opposite guesses about a node or a risk. Such a pair leads to no state."""
VERDICT_SHIFT = 62

CERTAIN = PERFECT
"""In place of a variable: the only outcome of a link that cannot fail by itself."""
GUESS = -3
"""In place of a variable: both outcomes of a node or a risk whose probability another branch accounts for."""
BRANCH = -2
"""In place of a variable: the outcomes are the states of the branch that has just been swept."""

Operation = tuple[int, int, int]
NOTHING: Operation = (0, 0, 0)


@dataclass(eq=False)
class Step(ABC):
    """Takes every state through every outcome: 0 for "the variable fails" and 1 for "it works"."""

    variable: int
    outcomes: Sequence[list[Operation]]
    begins_branch: bool
    work: float
    """The plan's prediction, for showing progress."""
    risks: Risks = field(default=NO_RISKS, kw_only=True)
    """Those of the link. The step itself ignores them, until `risks.with_risk_bits` has wrapped it."""
    move_name: Hashable = field(default=None, init=False)
    """Equal for steps with an idle outcome that make the same move, if the encoding can tell."""
    move_recurs: bool = field(default=False, init=False)
    """Whether a later step makes the same move on the same table."""

    @property
    def idle_outcome(self) -> int | None:
        """An outcome that changes no state. The step then only adds states, and their table is kept."""
        if self.variable == BRANCH or all(self.outcomes):
            return None
        return 1 if self.outcomes[0] else 0

    def moves(self, branch: Words | None) -> Ints:
        """The moves of the outcomes that are not idle, as an array [move, operation, 3]."""
        return _as_array(tuple(map(tuple, filter(None, self.outcomes))) or ((NOTHING,),))

    def absorb(self, certain: "Step") -> bool:
        """End every outcome with the next step's only one, if the encoding can."""
        return False

    @abstractmethod
    def first_key(self) -> Words:
        """The one state of a branch in which nothing has been decided."""

    @abstractmethod
    def make_room(self, keys: Words, count: int, moves: Ints) -> Words | None:
        """The first `count` keys written anew if these moves need another layout; otherwise None."""

    @abstractmethod
    def expand(self, keys: Words, start: int, stop: int, moves: Ints) -> Words:
        """The keys that each move makes of the states from `start` to `stop`, move after move."""


@lru_cache(4096)
def _as_array(programs: tuple[tuple[Operation, ...], ...]) -> Ints:
    """Steps use few slots, so the same programs come up again and again. Nothing may write to the result."""
    length = max(map(len, programs))
    return np.array([program + (NOTHING,) * (length - len(program)) for program in programs], np.int32)


def with_fewer_steps(steps: Sequence[Step]) -> list[Step]:
    """Let each perfect link be part of the step before it, so that a node and its links take one step."""
    result: list[Step] = []
    for step in steps:
        if step.variable == CERTAIN and not step.risks:
            step.outcomes = [step.outcomes[1] or [NOTHING]]
            if not step.begins_branch and result[-1].absorb(step):
                continue
        result.append(step)
    return result


def verdicts(keys: Words) -> Ints:
    return (keys[0] >> np.uint64(VERDICT_SHIFT)).astype(np.int8)
