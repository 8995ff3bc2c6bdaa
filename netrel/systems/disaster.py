"""Events of which at most one strikes, and the scenarios of p and q that they make."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np

from netrel._arrays import Floats, Ints
from netrel.errors import InputError
from netrel.systems.base import System, as_names
from netrel.systems.inputs.numbers import as_typed, with_complement
from netrel.systems.inputs.probabilities import Probabilities
from netrel.systems.risk import Risk

_ROUNDING = 1e-12
"""Probabilities that were scaled to add up to 1 may pass it by this much."""


class Disaster:
    """An event, such as an earthquake, that takes several components at once.

    At most one disaster strikes, on top of the everyday failures. With the probability that is left, none
    does.

    Parameters
    ----------
    name
        What the disaster is called.
    probability
        That it is the one that strikes.
    damage
        A list of the components that it takes, or a mapping from each to the probability that it does.

    Raises
    ------
    InputError
        If a probability is outside [0, 1].

    See Also
    --------
    Risk : For causes that strike independently of each other.
    disaster_shares : Each disaster's share of the unreliability.

    Examples
    --------
    >>> import netrel
    >>> flood = Disaster("flood", 0.01, {"pump A": 1, "pump B": 0.5})
    >>> round(netrel.unreliability(netrel.parallel("pump A", "pump B"), q=0.1, disasters=[flood]), 12)
    0.0154
    """

    def __init__(
        self, name: Hashable, probability: Any, damage: Iterable[Hashable] | Mapping[Any, Any]
    ) -> None:
        if name is None or not isinstance(name, Hashable):
            raise InputError(f"{name!r} cannot name a disaster: use a string, a number or a tuple")
        subject = f"the probability of disaster {name!r}"
        with_complement(probability, subject)
        self._name, self._probability = name, as_typed(probability, subject)
        if hasattr(damage, "items"):
            self._damage = {
                member: with_complement(q, f"the q of {member!r} in disaster {name!r}")
                for member, q in damage.items()
            }
        else:
            members = as_names(damage)
            for member in (member for member in members if not isinstance(member, Hashable)):
                raise InputError(
                    f"disaster {name!r} takes {member!r}, which cannot name a component; use a tuple"
                )
            self._damage = dict.fromkeys(members, (1.0, 0.0))
        self._origins: Mapping[Hashable, str] = {}
        """The file and line of each member, where it was read from one."""

    @property
    def name(self) -> Hashable:
        """What the disaster is called."""
        return self._name

    @property
    def probability(self) -> float:
        """That it is the one that strikes."""
        return float(self._probability)

    @property
    def damage(self) -> Mapping[Hashable, float]:
        """For each component that it can take, the probability that it does."""
        return MappingProxyType({member: taken for member, (taken, _) in self._damage.items()})

    def __repr__(self) -> str:
        return f"<Disaster {self._name!r} of probability {self.probability:g}>"


@dataclass(frozen=True, eq=False)
class DisasterScenarios:
    """The everyday probabilities with no disaster, and then under each disaster in turn.

    Within a scenario the components are independent. So any probability or expectation is the sum of its
    values in the scenarios, times the `weights`. Where the user gave arrays, that run of scenarios comes once
    for each of their entries.
    """

    everyday: Probabilities
    names: tuple[Hashable | None, ...]
    """None, and then the disasters' names."""
    weights: Floats
    damage: tuple[tuple[Ints, Floats, Floats], ...]
    """For each name: components, and the probabilities that they are taken and that they are spared."""

    @property
    def count(self) -> int:
        return self.everyday.count * len(self.weights)

    def columns(self, batch: slice = slice(None)) -> tuple[Floats, Floats]:
        """p and q as [component, scenario], for a run of scenarios or for all."""
        if len(self.weights) == 1:
            return self.everyday.columns(batch)
        entries, cases = np.divmod(np.arange(*batch.indices(self.count)), len(self.weights))
        sides = self.everyday.columns(slice(entries[0], entries[-1] + 1))
        p, q = (side.take(entries - entries[0], axis=1) for side in sides)
        for column, case in enumerate(cases.tolist()):
            rows, taken, spared = self.damage[case]
            q[rows, column] = np.where(
                spared == 0, 1, np.minimum(q[rows, column] + p[rows, column] * taken, 1)
            )
            p[rows, column] *= spared
        return p, q

    def add_weighted(self, total: Floats, batch: slice, values: Floats) -> None:
        """Add values as [row, scenario of the batch] to a total as [row, entry of the user's arrays].

        They are added one by one, so the last digits do not depend on where the batches end.
        """
        if len(self.weights) == 1:
            total[:, batch] = values
        else:
            entries, cases = np.divmod(np.arange(*batch.indices(self.count)), len(self.weights))
            np.add.at(total.T, entries, (values * self.weights[cases]).T)


def disaster_scenarios(
    system: System, everyday: Probabilities, disasters: Iterable[Disaster] | None
) -> DisasterScenarios:
    """The scenarios of the `disasters` argument of an analysis. Without any, there is one of weight 1."""
    listed: list[Any] = [] if disasters is None else as_names(disasters)
    for disaster in listed:
        if not isinstance(disaster, Disaster):
            raise InputError(
                f"disasters holds {disaster!r}; each must be a netrel.Disaster(name, probability, damage)"
            )
    for name, count in Counter(disaster.name for disaster in listed).items():
        if count > 1:
            raise InputError(f"there are {count} disasters called {name!r}; list all its damage in one")
    total = sum(disaster._probability for disaster in listed)
    if total > 1 + _ROUNDING:
        raise InputError(
            f"at most one disaster strikes, but their probabilities add up to {float(total):.12g}"
        )
    no_damage = (np.zeros(0, np.int64), np.zeros(0), np.zeros(0))
    return DisasterScenarios(
        everyday,
        (None, *(disaster.name for disaster in listed)),
        np.array([max(1 - total, 0), *(disaster.probability for disaster in listed)], float),
        (no_damage, *(_damage_to(system, disaster) for disaster in listed)),
    )


def _damage_to(system: System, disaster: Disaster) -> tuple[Ints, Floats, Floats]:
    chances: dict[int, tuple[float, float]] = {}
    for member, pair in disaster._damage.items():
        index = system._member(member, f"disaster {disaster.name!r}", disaster._origins.get(member))
        if index in system._parts_of_equipment:
            index = system._index(Risk(system._parts_of_equipment[index]))
        if chances.setdefault(index, pair) != pair:
            raise InputError(f"disaster {disaster.name!r} gives {system.components[index]!r} two values of q")
    taken, spared = np.array(list(chances.values()), float).reshape(-1, 2).T
    return np.array(list(chances), np.int64), taken, spared
