"""Options for users who have no list of their own."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from netrel.errors import InputError, warn
from netrel.systems.attributes import Attributes, attribute
from netrel.systems.coordinates import EARTH_RADIUS_KM, geographic_positions, great_circle_km, node_positions
from netrel.systems.inputs.numbers import as_real
from netrel.systems.network import Network
from netrel.systems.options import NewLink, Upgrade
from netrel.systems.rebuilding import graph_of
from netrel.systems.supply import network_model

_MOST_PAIRS = 10**6


def nearby_links(
    network: Network,
    distance: float,
    *,
    cost_per_length: float = 1,
    failures_per_length_year: float | None = None,
    **attributes: Any,
) -> list[NewLink]:
    """A two-way link between every two nodes that lie within a distance and have none, priced by its length.

    Parameters
    ----------
    network
        A `Network` whose nodes have coordinates. Those without any are left out, with a warning.
    distance
        In kilometres if the nodes have latitude and longitude, and else in the unit of their ``x`` and ``y``.
    cost_per_length
        For one such unit.
    failures_per_length_year
        Gives each link its ``failures_per_year`` by its length. It goes with an ``mttr``.
    **attributes
        For every link, such as ``q`` or ``mttr``.

    Returns
    -------
    list of NewLink
        The shortest first. Each has the attribute ``length``.

    Raises
    ------
    InputError
        If no node has coordinates, or more than a million pairs lie within the distance.

    Examples
    --------
    >>> import networkx as nx, netrel
    >>> graph = nx.path_graph("abc")
    >>> nx.set_node_attributes(graph, {"a": (0, 0), "b": (3, 0), "c": (3, 4)}, "pos")
    >>> netrel.nearby_links(netrel.Network(graph), 6, cost_per_length=10)
    [NewLink('a', 'c', cost=50, length=5.0)]
    """
    network_model(network, "nearby_links")
    distance, price = as_real(distance, "distance"), as_real(cost_per_length, "cost_per_length")
    rate = (
        None
        if failures_per_length_year is None
        else as_real(failures_per_length_year, "failures_per_length_year")
    )
    links: Any = network.components[: network._drawn.link_count]
    linked = {frozenset(link[:2]) for link in links}
    shared = {"directed": False} | attributes if network._directed else attributes
    options = []
    for length, u, v in _pairs_within(network, distance):
        if frozenset((u, v)) not in linked:
            by_length = {} if rate is None else {"failures_per_year": rate * length}
            options.append(NewLink(u, v, price * length, **({"length": length} | by_length | shared)))
    return options


def doubled_links(network: Network, cost: float | str = 1) -> list[NewLink]:
    """A second link beside each one. It is as reliable, and open to the same risks and disasters.

    Parameters
    ----------
    network
        A `Network`.
    cost
        Of each, or the name of the link attribute that holds it, such as ``"length"``.

    Returns
    -------
    list of NewLink

    Raises
    ------
    InputError
        If a link has no such attribute.

    Examples
    --------
    >>> import networkx as nx, netrel
    >>> netrel.doubled_links(netrel.Network(nx.Graph([("a", "b", {"length": 7})])), cost="length")
    [NewLink('a', 'b', cost=7, like=('a', 'b'))]
    """
    drawn = network_model(network, "doubled_links").topology
    risks_of: dict[Hashable, list[Hashable]] = {}
    for risk in network.risks:
        for member in risk.members:
            risks_of.setdefault(member, []).append(risk.name)
    options = []
    link: Any
    for row, link in enumerate(network.components[: drawn.link_count]):
        if link[0] != link[1] and row not in network._parts_of_equipment:
            own: dict[str, Any] = {"like": link} | ({"risks": risks_of[link]} if link in risks_of else {})
            own |= {"directed": False} if network._directed and not drawn.one_way[row] else {}
            options.append(NewLink(link[0], link[1], _cost(cost, network._attributes[row], link), **own))
    if isinstance(cost, str) and (free := [one.attributes["like"] for one in options if not one.cost]):
        warn(f"links whose {cost} is 0 are free to double: {len(free):,}, such as {free[0]!r}")
    return options


def faster_repairs(network: Network, factor: float = 0.5, *, cost: float | str = 1) -> list[Upgrade]:
    """A shorter repair time for each link, failing node and risk that has the attribute ``mttr``.

    Parameters
    ----------
    network
        A `Network`.
    factor
        The new ``mttr`` over the old one, from 0 to 1.
    cost
        Of each, or the name of the attribute that holds it.

    Returns
    -------
    list of Upgrade

    Raises
    ------
    InputError
        If the factor is above 1, or no component has an ``mttr``.

    Examples
    --------
    >>> import networkx as nx, netrel
    >>> netrel.faster_repairs(netrel.Network(nx.Graph([("a", "b", {"mttf": 900, "mttr": 8})])), 0.25)
    [Upgrade(('a', 'b'), cost=1, mttr=2.0)]
    """
    network_model(network, "faster_repairs")
    if (factor := as_real(factor, "factor")) > 1:
        raise InputError(f"factor is {factor:g}; it is the new repair time over the old one, at most 1")
    options = []
    for row, (component, own) in enumerate(zip(network.components, network._attributes, strict=True)):
        if (mttr := attribute(own, "mttr", component)) is not None and row not in network._parts_of_equipment:
            faster = factor * as_real(mttr, f"mttr of {component!r}")
            options.append(Upgrade(component, _cost(cost, own, component), mttr=faster))
    if not options:
        raise InputError("no component has the attribute 'mttr', so there is no repair to make faster")
    return options


def _cost(cost: float | str, attributes: Attributes, component: Hashable) -> Any:
    if not isinstance(cost, str):
        return cost
    if (value := attribute(attributes, cost, component)) is None:
        raise InputError(f"{component!r} has no value under {cost!r} to give its cost")
    return value


def _pairs_within(network: Network, distance: float) -> list[tuple[float, Hashable, Hashable]]:
    from scipy.spatial import KDTree

    graph = graph_of(network)
    on_the_globe = geographic_positions(graph)
    places = on_the_globe or node_positions(graph)
    if not places:
        raise InputError("no node has coordinates: give them latitude and longitude, or x and y")
    if missing := [node for node in graph if node not in places]:
        warn(f"nodes without coordinates get no new links: {len(missing):,}, such as {missing[0]!r}")
    nodes, points = list(places), np.array(list(places.values()))
    if on_the_globe:
        east, north = np.radians(points.T)
        points = EARTH_RADIUS_KM * np.column_stack(
            [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
        )
    # A chord is shorter than its arc, so the tree misses no pair.
    tree, reach = KDTree(points), distance * (1 + 1e-9)
    if (count := (tree.count_neighbors(tree, reach) - len(nodes)) // 2) > _MOST_PAIRS:
        raise InputError(f"{count:,} pairs of nodes lie within {distance:g}; choose a shorter distance")
    measure = great_circle_km if on_the_globe else math.dist
    pairs = sorted((measure(places[nodes[a]], places[nodes[b]]), a, b) for a, b in tree.query_pairs(reach))
    return [(length, nodes[a], nodes[b]) for length, a, b in pairs if length <= reach]
