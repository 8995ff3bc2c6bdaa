"""Probabilities that a model itself says are uncertain, perhaps through parameters that they share."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from typing import Any

import numpy as np

from netrel._arrays import Floats
from netrel.systems.attributes import attribute
from netrel.systems.base import System

ATTRIBUTE = "uncertainty"


class UncertainProbability(ABC):
    """What a component's attribute `uncertainty` holds, beside the p and q that it has at the means."""

    @abstractmethod
    def draw(self, count: int, rng: np.random.Generator, drawn: dict[Hashable, Any]) -> tuple[Floats, Floats]:
        """`count` values of p and of q. What is shared with other components is kept in `drawn`."""


def has_own_uncertainty(system: System) -> bool:
    return bool(_own_laws(system))


def draw_own_probabilities(
    system: System, count: int, rng: np.random.Generator
) -> dict[int, tuple[Floats, Floats]]:
    """Joint draws of p and q, by the positions of the components that have an uncertain probability."""
    drawn: dict[Hashable, Any] = {}
    return {index: law.draw(count, rng, drawn) for index, law in _own_laws(system).items()}


def _own_laws(system: System) -> dict[int, UncertainProbability]:
    found = {
        index: attribute(attributes, ATTRIBUTE, system.components[index])
        for index, attributes in enumerate(system._attributes)
        if ATTRIBUTE in attributes
    }
    return {index: law for index, law in found.items() if isinstance(law, UncertainProbability)}
