"""The value of an expression at the means, and the steps that draw it again at random."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from netrel._arrays import Floats
from netrel.errors import InputError, warn
from netrel.systems.inputs.uncertain import UncertainProbability


class Number(NamedTuple):
    """A float or an array of draws, beside one minus it, so that a probability near 1 keeps its digits."""

    value: Any
    complement: Any


def plain(value: Any) -> Number:
    return Number(value, 1 - value)


class Term(NamedTuple):
    mean: Number
    """The value with every random deviate at its mean."""
    step: int | None = None
    """Its place in the `Recipe`, if it is random."""


class _Step(NamedTuple):
    function: Callable[..., Any]
    arguments: tuple[Term, ...]
    deviate: Hashable | None
    """What identifies a deviate, in any reading of its file. Its function draws; any other computes."""


class Recipe:
    """The random part of a model's expressions, each step after those that it reads."""

    def __init__(self) -> None:
        self._steps: list[_Step] = []

    def apply(self, function: Callable[..., Number], arguments: Sequence[Term]) -> Term:
        with np.errstate(all="ignore"):
            mean = function(*(argument.mean for argument in arguments))
        mean = Number(np.float64(mean.value), np.float64(mean.complement))
        if all(argument.step is None for argument in arguments):
            return Term(mean)
        self._steps.append(_Step(function, tuple(arguments), None))
        return Term(mean, len(self._steps) - 1)

    def deviate(
        self, draw: Callable[..., Floats], arguments: Sequence[Term], mean: float, place: Hashable
    ) -> Term:
        self._steps.append(_Step(draw, tuple(arguments), (place, mean)))
        return Term(plain(np.float64(mean)), len(self._steps) - 1)

    def draw(self, count: int, rng: np.random.Generator, drawn: dict[Hashable, Any]) -> list[Number]:
        """The values of all steps. A deviate that is in `drawn` keeps the values that it has there."""
        results: list[Number] = []
        for function, terms, deviate in self._steps:
            arguments = [term.mean if term.step is None else results[term.step] for term in terms]
            with np.errstate(all="ignore"):
                if deviate is not None and deviate not in drawn:
                    drawn[deviate] = plain(function(rng, count, *(number.value for number in arguments)))
                results.append(function(*arguments) if deviate is None else drawn[deviate])
        return results


@dataclass(frozen=True, eq=False)
class RandomProbability(UncertainProbability):
    """The probability of a basic event whose expression holds random deviates."""

    event: str
    """With its file and line."""
    recipe: Recipe = field(repr=False)
    step: int = field(repr=False)

    def draw(self, count: int, rng: np.random.Generator, drawn: dict[Hashable, Any]) -> tuple[Floats, Floats]:
        if self.recipe not in drawn:
            try:
                drawn[self.recipe] = self.recipe.draw(count, rng, drawn)
            except ValueError as error:
                raise InputError(
                    f"{self.event}: a deviate of its model drew a bad argument ({error})"
                ) from None
        q, p = (np.broadcast_to(side, count) for side in drawn[self.recipe][self.step])
        if np.isnan(q).any():
            raise InputError(f"{self.event}: some draws of its probability are not numbers")
        if ((q < 0) | (p < 0)).any():
            warn(f"{self.event}: some draws of its probability lie outside [0, 1], and count as 0 or 1")
        return np.clip(p, 0, 1), np.clip(q, 0, 1)
