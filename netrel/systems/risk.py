"""Causes that take several links or nodes at once."""

from collections.abc import Hashable, Iterable, Mapping
from types import MappingProxyType
from typing import Any

from netrel.errors import InputError
from netrel.systems.attributes import own_copies
from netrel.systems.base import as_names


class Risk:
    """A component whose failure takes several links or nodes with it, such as a duct that two fibres share.

    A link or node works while it and all its risks do. Risks fail independently, and may overlap. Two risks
    of one name are equal, so ``Risk(name)`` finds one in a result or in a mapping of probabilities.

    Parameters
    ----------
    name
        What the risk is called.
    members
        A list of the links and failing nodes that it takes, by any of their names.
    **attributes
        As on a link: ``q``, ``p``, or ``mttf`` and ``mttr``.

    Raises
    ------
    InputError
        If the name is a list or the like.

    See Also
    --------
    Disaster : For causes of which at most one strikes at a time.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> ring = nx.cycle_graph("SATB")
    >>> nx.set_edge_attributes(ring, 0.001, "q")
    >>> duct = netrel.Risk("duct", [("S", "A"), ("S", "B")], q=0.0001)
    >>> network = netrel.Network(ring, ["S", "T"], risks=[duct])
    >>> round(netrel.importance(network, measure="criticality")[netrel.Risk("duct")], 3)
    0.962
    """

    def __init__(self, name: Hashable, members: Iterable[Hashable] = (), **attributes: Any) -> None:
        if not isinstance(name, Hashable):
            raise InputError(f"{name!r} cannot name a risk: use a string, a number or a tuple")
        self._name, self._members = name, tuple(as_names(members))
        (self._attributes,) = own_copies([attributes])
        self._origins: Mapping[Hashable, str] = {}
        """The file and line of each member, where it was read from one."""

    @property
    def name(self) -> Hashable:
        """What the risk is called."""
        return self._name

    @property
    def members(self) -> tuple[Hashable, ...]:
        """The links and nodes that fail with it."""
        return self._members

    @property
    def attributes(self) -> Mapping[str, Any]:
        """Its probability or its times, as they were given."""
        return MappingProxyType(self._attributes)

    def __eq__(self, other: object) -> bool:
        return self._name == other._name if isinstance(other, Risk) else NotImplemented

    def __hash__(self) -> int:
        return hash(("risk", self._name))

    def __repr__(self) -> str:
        return f"Risk({self._name!r})"
