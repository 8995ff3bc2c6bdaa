"""What could be built: new links, and upgrades of the components that exist."""

from collections.abc import Hashable, Mapping
from types import MappingProxyType
from typing import Any

from netrel.errors import InputError
from netrel.systems.inputs.numbers import as_real


class Option:
    """Something to build, at a cost. Two options are equal if all their arguments are."""

    def __init__(self, subject: tuple[Hashable, ...], cost: Any, attributes: Mapping[str, Any]) -> None:
        for name in subject:
            if name is None or not isinstance(name, Hashable):
                raise InputError(
                    f"{name!r} cannot name a node or a component: use a string, a number or a tuple"
                )
        self._subject, self._attributes = subject, dict(attributes)
        self._cost = as_real(cost, f"the cost of {type(self).__name__}({', '.join(map(repr, subject))})")
        self._origin: str | None = None
        """The file and line, where it was read from one."""

    @property
    def cost(self) -> float:
        """In the unit of the budget."""
        return self._cost

    @property
    def attributes(self) -> Mapping[str, Any]:
        """Those that it was given."""
        return MappingProxyType(self._attributes)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Option) and repr(self) == repr(other) and self._subject == other._subject

    def __hash__(self) -> int:
        return hash((self._subject, self._cost))

    def __repr__(self) -> str:
        keywords = [f"{name}={value!r}" for name, value in sorted(self._attributes.items())]
        arguments = [*map(repr, self._subject), f"cost={self._cost:.15g}", *keywords]
        return f"{type(self).__name__}({', '.join(arguments)})"


class NewLink(Option):
    """A link that could be built between two nodes of a network.

    Parameters
    ----------
    u, v
        Its ends. In a directed network it leads from `u` to `v`, unless it has ``directed=False``.
    cost
        In the unit of the budget.
    **attributes
        As on a link of the graph. They give its probability: ``q``, ``p``, or ``mttf`` with ``mttr``. Without
        any, it takes the one number, or the attribute, that the analysis is given for all links. ``risks``
        lists the names of the network's risks that it would share. ``like`` names a link beside which it
        would lie: it then has that link's probability, unless it has its own, and disasters strike it alike.

    Raises
    ------
    InputError
        If the cost is negative or no number.

    See Also
    --------
    improve : The best options within a budget.

    Examples
    --------
    >>> import netrel
    >>> netrel.NewLink("Oslo", "Bergen", cost=310, q=0.001)
    NewLink('Oslo', 'Bergen', cost=310, q=0.001)
    """

    def __init__(self, u: Hashable, v: Hashable, cost: Any = 1, **attributes: Any) -> None:
        super().__init__((u, v), cost, attributes)

    @property
    def u(self) -> Hashable:
        """The first end."""
        return self._subject[0]

    @property
    def v(self) -> Hashable:
        """The second end."""
        return self._subject[1]


class Upgrade(Option):
    """A better probability that a link, a failing node or a risk could be given.

    Parameters
    ----------
    component
        By any of its names. Of several upgrades of one component, at most one is chosen.
    cost
        In the unit of the budget.
    **attributes
        Its new ``q`` or ``p``, or a new ``mttf``, ``failures_per_year`` or ``mttr``. A time that is left out
        stays as the component has it.

    Raises
    ------
    InputError
        If the cost is negative or no number.

    See Also
    --------
    improve : The best options within a budget.

    Examples
    --------
    >>> import netrel
    >>> netrel.Upgrade(("Oslo", "Bergen"), cost=40, mttr=2)
    Upgrade(('Oslo', 'Bergen'), cost=40, mttr=2)
    """

    def __init__(self, component: Hashable, cost: Any = 1, **attributes: Any) -> None:
        super().__init__((component,), cost, attributes)

    @property
    def component(self) -> Hashable:
        """What it improves."""
        return self._subject[0]
