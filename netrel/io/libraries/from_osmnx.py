"""`from_osmnx`: an OSMnx street graph with one link for each street."""

import networkx as nx

from netrel.errors import InputError, warn
from netrel.io.meanings.opposites import opposite_pairs, unite_streets
from netrel.io.values import Attributes, flag_of


def from_osmnx(graph: nx.Graph) -> nx.MultiGraph:
    """A copy of an OSMnx graph in which a two-way street is one link, which is blocked both ways at once.

    OSMnx lists such a street as two arcs, which would fail apart from each other. One-way streets stay
    one-way, also where two of them run opposite ways between the same junctions.

    Parameters
    ----------
    graph
        From OSMnx, also after its ``to_undirected``, or from `read_graph` on a file that OSMnx saved. It is
        never changed.

    Returns
    -------
    networkx.MultiGraph or networkx.MultiDiGraph
        With the same nodes and attributes; lengths are in metres. It is directed if any street is one-way,
        and the two-way streets then have ``directed=False``.

    Raises
    ------
    InputError
        If `graph` is no networkx graph.

    See Also
    --------
    with_failure_rates : Times to failure from the lengths of the links.

    Examples
    --------
    >>> arcs = nx.MultiDiGraph()
    >>> _ = arcs.add_edges_from([(1, 2), (2, 1)], osmid=7, oneway=False)
    >>> _ = arcs.add_edge(2, 3, osmid=8, oneway=True)
    >>> list(from_osmnx(arcs).edges(data="directed", default=True))
    [(1, 2, False), (2, 3, True)]
    """
    if not isinstance(graph, nx.Graph):
        raise InputError(f"from_osmnx takes a networkx graph, not {type(graph).__name__}")
    links = {index: (tail, head, dict(own)) for index, (tail, head, own) in enumerate(graph.edges(data=True))}
    one_way = {index: _is_one_way(attributes) for index, (*_, attributes) in links.items()}
    if graph.is_directed():
        arcs = {
            index: link for index, link in links.items() if not one_way[index] and "directed" not in link[2]
        }
        pairs = opposite_pairs(arcs)
        if problem := unite_streets(arcs, pairs):
            warn(problem)
        for first, second in pairs:
            one_way[first] = False
            del links[second], one_way[second]
        one_way = {index: flag is not False for index, flag in one_way.items()}
    else:
        links = {index: _as_driven(*link) for index, link in links.items()}

    streets = nx.MultiDiGraph() if any(one_way.values()) else nx.MultiGraph()
    streets.graph.update(graph.graph)
    streets.add_nodes_from(graph.nodes(data=True))
    for index, (tail, head, attributes) in links.items():
        mark = {"directed": False} if streets.is_directed() and not one_way[index] else {}
        streets.add_edges_from([(tail, head, None, attributes | mark)])
    return streets


def _is_one_way(street: Attributes) -> bool | None:
    """None if the street does not say. One that was joined from several ways is one-way if any of them is."""
    stated = street.get("directed", street.get("oneway"))
    flags = [flag_of(part) for part in str(stated).strip("[]").split(",")]
    return None if None in flags else any(flags)


def _as_driven(tail: object, head: object, street: Attributes) -> tuple[object, object, Attributes]:
    """An undirected graph forgets the order of the ends, which OSMnx keeps under `from` and `to`."""
    if _is_one_way(street) and str(street.get("from")) not in (str(tail), str(head)):
        raise InputError(
            f"the street between {tail!r} and {head!r} is one-way, but the graph is undirected and does not "
            "say which way; pass the directed graph"
        )
    return (head, tail, street) if str(street.get("from")) == str(head) else (tail, head, street)
