"""The states of dependent components."""

from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from netrel._arrays import Bools, Floats
from netrel.errors import InputError
from netrel.systems.base import System, as_names, distinct_names, sorted_if_possible
from netrel.systems.inputs.numbers import distribution_of


class JointDistribution:
    """The probability of each state of a few dependent components. Analyses take it as their `p`.

    Parameters
    ----------
    states
        For each set of components, the probability that exactly those work. States left out have none.
    components
        Needed only if some component works in no state.

    Raises
    ------
    InputError
        If the probabilities do not add up to 1, or a state is listed twice.

    Examples
    --------
    >>> import netrel
    >>> common_cause = JointDistribution({("a", "b"): 0.9, ("a",): 0.02, ("b",): 0.02, (): 0.06})
    >>> netrel.unreliability(netrel.parallel("a", "b"), common_cause)
    0.06
    """

    def __init__(self, states: Mapping[Any, Any], components: int | Iterable[Hashable] | None = None) -> None:
        self._states: dict[frozenset[Hashable], Fraction] = {}
        for working, probability in distribution_of(states, "the joint distribution").items():
            names = as_names(working)
            if len(set(names)) < len(names) or frozenset(names) in self._states:
                raise InputError(
                    f"the state {working!r} repeats a name or a state; list the components that work"
                )
            self._states[frozenset(names)] = probability
        named = sorted_if_possible(dict.fromkeys(name for working in states for name in as_names(working)))
        self._components = tuple(named if components is None else distinct_names(components))
        for name in set(named) - set(self._components):
            raise InputError(f"{name!r} is in a state but not among the components")

    @property
    def components(self) -> tuple[Hashable, ...]:
        """The names of the components."""
        return self._components

    def __repr__(self) -> str:
        return f"<JointDistribution of {len(self._components)} components in {len(self._states)} states>"

    def _table(self) -> tuple[Bools, Floats]:
        """Which components work, as [component, state], and each state's probability."""
        up = [[component in working for working in self._states] for component in self._components]
        return np.array(up, bool).reshape(-1, len(self._states)), np.array(list(self._states.values()), float)

    def _table_for(self, system: System) -> tuple[Bools, Floats]:
        """Likewise, with a row for each of the system's components."""
        row_of = {system._index(component): row for row, component in enumerate(self._components)}
        if len(row_of) < len(self._components):
            raise InputError("the joint distribution names one link in two ways")
        for index, component in enumerate(system.components):
            if index not in row_of:
                raise InputError(f"{component!r} is not in the joint distribution; see its `components`")
        up, probabilities = self._table()
        return up[[row_of[index] for index in range(len(row_of))]], probabilities
