"""Networks in which being connected is not enough: the flow must fit, or the detour must be short."""

import math
import sys
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import networkx as nx
import numpy as np

from netrel._arrays import Floats, Ints
from netrel.errors import InputError
from netrel.systems.attributes import attribute, fold, listed_attributes
from netrel.systems.base import System, as_names
from netrel.systems.formula import Formula, Gate, Kind
from netrel.systems.inputs.numbers import as_real
from netrel.systems.network import Network
from netrel.systems.risk import Risk
from netrel.systems.routing import DistanceRouting, FlowRouting, Routing, in_whole_units

Amounts = str | float | Mapping[Any, Any]
"""The name of a link attribute, one number for all links, or a mapping by link."""


class _RoutedNetwork(System):
    """It is no `Network`, so that no analysis can take it for one that need only stay connected."""

    def __init__(self, network: Network, routing: Routing | None) -> None:
        """Without a `routing`, any connection will do, and the network's own faster engines answer."""
        formula = network._formula
        if routing is not None:
            *risk_gates, top = formula.gates
            gate = Gate(Kind.ROUTING, top.inputs, function=routing)
            formula = Formula(formula.component_count, (*risk_gates, gate))
        super().__init__(network.components, formula, network._attributes, [network])
        self._network = network

    def _described(self, rule: str) -> str:
        nodes, links = len(self._network.nodes), self._network._drawn.link_count
        return f"<{type(self).__name__} of {nodes} nodes and {links} links, {rule}>"


class FlowNetwork(_RoutedNetwork):
    """Works while the working links can carry the demand from the source to the sink.

    A flow equal to the demand works, also where a sum of capacities is off by rounding.

    Parameters
    ----------
    graph
        Any networkx graph, as for `Network`. A two-way link carries its capacity in either direction.
    source, sink
        Two nodes, named as the terminals of a `Network` are.
    demand
        The flow that must get through: a positive number.
    capacity
        The name of a link attribute, one number for all links, or a mapping by link. It may be infinite.
    failing_nodes, risks
        As for `Network`. A working node passes any flow.

    Raises
    ------
    InputError
        If a capacity is missing or negative, the demand is not positive, or a node is unknown.

    See Also
    --------
    flow_distribution : For links with several capacities.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> pipes = nx.MultiGraph([("well", "town", {"capacity": size}) for size in (20, 30, 50)])
    >>> round(netrel.reliability(FlowNetwork(pipes, "well", "town", 50), p=0.9), 12)
    0.981
    """

    def __init__(
        self,
        graph: nx.Graph,
        source: Hashable,
        sink: Hashable,
        demand: float,
        *,
        capacity: Amounts = "capacity",
        failing_nodes: bool | Iterable[Hashable] = False,
        risks: str | Iterable[Risk] | None = None,
    ) -> None:
        network = network_between(graph, source, sink, failing_nodes=failing_nodes, risks=risks)
        self._demand = as_real(demand, "the demand", positive=True)
        capacities, whole_demand, slack = in_whole_units(
            _amounts(network, capacity, "capacity"), self._demand
        )
        least, ends = (
            whole_demand - slack,
            (_numbers(network, network.sources), _numbers(network, network.terminals)),
        )
        routing = FlowRouting(network._drawn, *ends, np.minimum(capacities, whole_demand), least)
        super().__init__(network, None if (capacities >= least).all() else routing)

    @property
    def network(self) -> Network:
        """The same links and nodes, as a network that need only connect the source to the sink."""
        return self._network

    @property
    def demand(self) -> float:
        """The flow that must get through."""
        return self._demand

    def __repr__(self) -> str:
        return self._described(f"demand {self._demand:g}")


class DistanceNetwork(_RoutedNetwork):
    """Works while every terminal is within a distance of the nearest working source.

    Without a source, every two terminals must be within that distance of each other; in a directed graph,
    both ways. A distance equal to the limit works, also where a sum of lengths is off by rounding.

    Parameters
    ----------
    graph
        Any networkx graph, as for `Network`.
    terminals
        Some nodes, or None for all, as for `Network`.
    limit
        The longest distance that works.
    source, sources
        As for `Network`.
    length
        The name of a link attribute, one number for all links, or a mapping by link. By default each link has
        the length 1, so the limit counts hops.
    failing_nodes, risks
        As for `Network`.

    Raises
    ------
    InputError
        If a length is missing or negative, the limit is negative, or a node is unknown.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> ring = nx.cycle_graph(5)
    >>> [round(netrel.reliability(DistanceNetwork(ring, [0, 2], hops), p=0.9), 5) for hops in (1, 2, 3)]
    [0.0, 0.81, 0.94851]
    """

    def __init__(
        self,
        graph: nx.Graph,
        terminals: Iterable[Hashable] | None,
        limit: float,
        *,
        source: Hashable | None = None,
        sources: str | Iterable[Hashable] | None = None,
        length: Amounts | None = None,
        failing_nodes: bool | Iterable[Hashable] = False,
        risks: str | Iterable[Risk] | None = None,
    ) -> None:
        among_terminals = source is None and sources is None
        both_ways = among_terminals and isinstance(graph, nx.DiGraph)
        if both_ways:  # A directed `Network` must have a source, though the routing does not read it.
            terminals = None if terminals is None else as_names(terminals)
            source = next(iter(terminals or graph), None)
        network = Network(
            graph, terminals, source=source, sources=sources, failing_nodes=failing_nodes, risks=risks
        )
        self._limit = math.inf if _is_infinite(limit) else as_real(limit, "the limit")
        lengths = _amounts(network, 1 if length is None else length, "length")
        longest = min(sum(lengths[lengths < math.inf].tolist()), sys.float_info.max)
        whole_lengths, whole_limit, slack = in_whole_units(lengths, min(self._limit, longest))

        origins = targets = _numbers(network, network.terminals)
        if not among_terminals:
            origins = _numbers(network, network.sources)
        elif len(targets) == 2 and not both_ways:
            origins, targets = targets[:1], targets[1:]
        routing = DistanceRouting(
            network._drawn, origins, targets, whole_lengths, whole_limit + slack, among_terminals
        )
        is_any_route_short = self._limit >= longest and np.isfinite(lengths).all() and not both_ways
        super().__init__(network, None if is_any_route_short else routing)

    @property
    def network(self) -> Network:
        """The same links, nodes and terminals, as a network that need only stay connected."""
        return self._network

    @property
    def limit(self) -> float:
        """The longest distance that works."""
        return self._limit

    def __repr__(self) -> str:
        return self._described(f"limit {self._limit:g}")


def network_between(graph: nx.Graph, source: Hashable, sink: Hashable, **options: Any) -> Network:
    if source is None:
        raise InputError("a flow needs a source, not None")
    network = Network(graph, [sink], source=source, **options)
    if network.terminals == network.sources:
        raise InputError(f"the source and the sink are both {network.source!r}; a flow needs two nodes")
    return network


def per_link(network: Network, given: Any, what: str) -> list[Any]:
    """Each link's value, from the name of an attribute or from a mapping by link. None may be missing."""
    links = network._labels[: network._drawn.link_count]
    if isinstance(given, str):
        values = [attribute(own, given, link) for link, own in zip(links, network._attributes, strict=False)]
        for link, value, own in zip(links, values, network._attributes, strict=False):
            if value is None:
                raise InputError(
                    f"link {link!r} has no {what}: it lacks {given!r} ({listed_attributes(own)})"
                )
        return values
    if not hasattr(given, "items"):
        raise InputError(
            f"give each link's {what} by an attribute's name or a mapping, not a {type(given).__name__}"
        )
    found: dict[int, Any] = {}
    for name, value in given.items():
        index = network._index(name)
        if index >= len(links):
            raise InputError(f"only links have a {what}, and {name!r} is none")
        if found.setdefault(index, value) is not value and found[index] != value:
            raise InputError(f"link {links[index]!r} is given its {what} twice: {found[index]} and {value}")
    for index, link in enumerate(links):
        if found.get(index) is None:
            raise InputError(f"link {link!r} has no {what}: the mapping leaves it out")
    return [found[index] for index in range(len(links))]


def _amounts(network: Network, given: Amounts, what: str) -> Floats:
    def read(value: Any, subject: str) -> float:
        return math.inf if _is_infinite(value) else as_real(value, subject)

    if np.isscalar(given) and not isinstance(given, str):
        return np.full(network._drawn.link_count, read(given, f"the {what}"))
    pairs = zip(network._labels, per_link(network, given, what), strict=False)
    return np.array([read(value, f"the {what} of link {link!r}") for link, value in pairs], float)


def _is_infinite(value: Any) -> bool:
    return fold(value) in ("inf", "infinity")


def _numbers(network: Network, nodes: Iterable[Hashable]) -> Ints:
    return np.flatnonzero(network._marked(nodes))
