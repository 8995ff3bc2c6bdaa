"""The contract between the analyses and the exact engines."""

from typing import Protocol

from netrel._arrays import Floats
from netrel._budget import Budget


class Evaluator(Protocol):
    """A system with its structural work done, ready for numbers.

    `p` and `q` have a row for each component and a column for each scenario.
    """

    def values(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
        """R and Q for each scenario, each summed from terms that are not negative."""

    def birnbaum(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats, Floats]:
        """R, Q, and the derivative of R by each component's p, which is shaped like `p`."""


class Dual:
    """An `Evaluator` of the dual system, in which working and failing swap roles."""

    def __init__(self, original: Evaluator) -> None:
        self.original = original

    def values(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
        unreliability, r = self.original.values(q, p, budget)
        return r, unreliability

    def birnbaum(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats, Floats]:
        unreliability, r, derivatives = self.original.birnbaum(q, p, budget)
        return r, unreliability, derivatives
