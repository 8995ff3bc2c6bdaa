"""Graphillion and RePyability, each called in the way that suits it best."""

import os
from collections.abc import Hashable, Sequence
from typing import Any

import networkx as nx

Link = tuple[Any, Any]

os.environ["OMP_NUM_THREADS"] = "1"


def graphillion_reliability(
    links: Sequence[Link], terminals: Sequence[Hashable], p: dict[Link, float]
) -> float:
    from graphillion import GraphSet, Universe

    Universe.set_universe(list(links), traversal="as-is")
    return GraphSet.reliability(p, list(terminals))


def repyability_reliability(
    links: Sequence[Link], terminals: Sequence[Hashable], q: float, failing_nodes: bool = False
) -> float:
    from repyability import Network

    nodes = {node: q for link in links for node in link} if failing_nodes else None
    return float(Network({f"link {k}": (*link, q) for k, link in enumerate(links)}, *terminals, nodes).sf())


def merged_links(graph: nx.Graph, q: float) -> dict[Link, float]:
    """Graphillion takes no loops and no parallel links, so these are merged for it, off the clock."""
    simple = nx.Graph(graph)
    return {(u, v): 1 - q ** graph.number_of_edges(u, v) for u, v in simple.edges if u != v}


def link_orders(links: Sequence[Link], side: int | None = None) -> dict[str, list[Link]]:
    """Orders for Graphillion to choose from: netrel's own and, for a grid, its diagonals."""
    import netrel
    from netrel._budget import Budget
    from netrel.sweep.solver import path_for

    graph, known = nx.Graph(links), set(links)
    ours: list[Link] = []
    for part in nx.connected_components(graph):
        network = netrel.Network(graph.subgraph(part))
        topology: Any = network._formula.network
        found: Any = [network.components[link] for link in path_for(topology, Budget()).items]
        ours += [link if link in known else link[::-1] for link in found]
    orders = {"netrel's": ours, "netrel's, reversed": ours[::-1]}
    if side:

        def places(link: Link) -> list[tuple[int, int]]:
            return sorted((sum(divmod(node, side)), node) for node in link)

        orders["diagonals"] = sorted(links, key=places)
        orders["diagonals, by later end"] = sorted(links, key=lambda link: places(link)[::-1])
        if max(map(max, links)) >= side * side:
            orders["rows"] = sorted(links, key=sorted)
    return orders
