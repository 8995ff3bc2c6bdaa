"""Compiled factoring against the same algorithm on networkx graphs: python -m benchmarks.factoring"""

import csv
import math
from collections.abc import Iterator

import networkx as nx

import netrel
from benchmarks.measure import SHARED, best_time, grid, has_shared, print_table
from netrel.factoring import factor

Q = 0.1


def plain_factor(graph: nx.Graph, terminals: set) -> tuple[float, int]:
    """R and the leaves of a network with no irrelevant link. The graph is used up."""
    in_series = reduce(graph, terminals)
    if len(terminals) == 1:
        return in_series, 1
    u, v = next(link for link in candidates(graph, terminals) if is_good_pivot(graph, terminals, *link))
    p = graph[u][v]["p"]
    graph.remove_edge(u, v)
    merged = graph.copy()
    for neighbour, link in graph[v].items():
        connect(merged, u, neighbour, link["p"])
    merged.remove_node(v)
    works, leaves = plain_factor(merged, terminals - {v} | {u} if v in terminals else set(terminals))
    fails, more_leaves = plain_factor(graph, terminals)
    return in_series * (p * works + (1 - p) * fails), leaves + more_leaves


def connect(graph: nx.Graph, u: int, v: int, p: float) -> None:
    twin = graph[u][v]["p"] if graph.has_edge(u, v) else 0.0
    graph.add_edge(u, v, p=p + twin - p * twin)


def reduce(graph: nx.Graph, terminals: set) -> float:
    in_series, pending = 1.0, list(graph)
    while pending:
        node = pending.pop()
        if node in graph and len(graph[node]) == (1 if node in terminals else 2):
            neighbours, p = list(graph[node]), math.prod(link["p"] for link in graph[node].values())
            graph.remove_node(node)
            pending += neighbours
            if node in terminals:
                in_series *= p
                terminals.remove(node)
                terminals.update(neighbours)
            else:
                connect(graph, *neighbours, p)
    return in_series


def candidates(graph: nx.Graph, terminals: set) -> Iterator[tuple[int, int]]:
    degree = dict(graph.degree)
    for u in sorted(graph, key=lambda node: (node not in terminals, -degree[node])):
        yield from ((u, v) for v in sorted(graph[u], key=degree.get))


def is_good_pivot(graph: nx.Graph, terminals: set, u: int, v: int) -> bool:
    """No link is irrelevant if the graph is biconnected once a hub is joined to all terminals."""
    closed = nx.Graph(graph.edges)
    closed.add_edges_from(("hub", terminal) for terminal in terminals)
    closed.remove_edge(u, v)
    if not nx.is_biconnected(closed):
        return False
    closed.remove_nodes_from([u, v])
    return nx.is_connected(closed)


def against_networkx() -> Iterator[tuple]:
    for name, graph, terminals in (
        ("complete 9, all nodes", nx.complete_graph(9), range(9)),
        ("dodecahedron, 0 and 15", nx.dodecahedral_graph(), [0, 15]),
    ):
        yield compare(name, graph, set(terminals))


def compare(name: str, graph: nx.Graph, terminals: set) -> tuple:
    nx.set_edge_attributes(graph, 1 - Q, "p")
    ours, result = best_time(lambda: factor(netrel.Network(graph, terminals), reductions="series-parallel"))
    theirs, (r, leaves) = best_time(lambda: plain_factor(graph.copy(), set(terminals)), repeats=1)
    assert leaves == result.leaves and math.isclose(r, result.reliability, rel_tol=1e-12)
    return name, f"{leaves:,}", ours, theirs, theirs / ours


def with_all_reductions() -> Iterator[tuple]:
    cases = [
        ("complete 9, all nodes", netrel.Network(nx.complete_graph(9))),
        ("dodecahedron, 0 and 15", netrel.Network(nx.dodecahedral_graph(), [0, 15])),
        ("dodecahedron, all nodes", netrel.Network(nx.dodecahedral_graph())),
        ("grid 5, corners, failing nodes", netrel.Network(grid(5), [0, 24], failing_nodes=True)),
    ]
    if has_shared():
        with open(SHARED / "networks" / "power" / "ieee57.csv") as file:
            links = [(row["source"], row["target"]) for row in csv.DictReader(file)]
        cases.append(("ieee57, all nodes", netrel.Network(nx.MultiGraph(links))))
    for name, network in cases:
        seconds, result = best_time(lambda network=network: factor(network, q=Q))
        yield name, f"{result.leaves:,}", seconds, f"{result.unreliability:.12g}"


if __name__ == "__main__":
    factor(netrel.Network(nx.complete_graph(4)), q=Q)
    print_table(
        ["Series and parallel only", "Leaves", "netrel, s", "networkx, s", "Ratio"], against_networkx()
    )
    print_table(["All reductions", "Leaves", "netrel, s", f"Q at q = {Q}"], with_all_reductions())
