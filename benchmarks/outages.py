"""Outage indices of large networks: python -m benchmarks.outages"""

import random
from collections.abc import Iterator
from typing import Any

import networkx as nx

import netrel
from benchmarks.measure import best_time, print_table

_NODES_A_FEEDER = 100


def feeders(node_count: int) -> nx.Graph:
    """Feeders from one substation: a switched main line with fused laterals, and a tie to the next feeder."""
    rng, graph = random.Random(0), nx.Graph()
    sections, count = _NODES_A_FEEDER // 4, node_count // _NODES_A_FEEDER

    def link(u: Any, v: Any, **devices: Any) -> None:
        graph.add_edge(u, v, failures_per_year=rng.uniform(0.01, 0.1), mttr=rng.uniform(2, 8), **devices)

    for feeder in range(count):
        for section in range(sections):
            before, here = (feeder, section - 1, 0) if section else "substation", (feeder, section, 0)
            link(before, here, **{"switch" if section else "breaker": before})
            for step in range(1, 4):
                link((feeder, section, step - 1), (feeder, section, step), fuse=here if step == 1 else None)
                graph.nodes[feeder, section, step].update(customers=rng.randint(1, 50), demand=rng.random())
        link((feeder, sections - 1, 0), ((feeder + 1) % count, sections // 2, 0), normally_open=True)
    return graph


def ring(node_count: int) -> nx.Graph:
    """The worst case for most searches: one open ring, with a switch at both ends of every link."""
    graph = nx.cycle_graph(["substation", *range(1, node_count)])
    for *_, own in graph.edges(data=True):
        own.update(failures_per_year=1e-4, mttr=5.0, switch="both")
    graph.edges[node_count // 2, node_count // 2 + 1]["normally_open"] = True
    return graph


def search_for_each_fault(graph: nx.Graph) -> None:
    """What a script of one's own would do at the least: see who is still fed without each link."""
    for link in graph.edges:
        nx.node_connected_component(nx.restricted_view(graph, [], [link]), "substation")


def rows() -> Iterator[list[Any]]:
    for name, build, options, sizes in (
        ("Feeders, switched", feeders, {"switching_time": 1}, (1000, 10_000, 100_000)),
        ("One ring, switched", ring, {"switching_time": 1}, (10_000, 100_000)),
        ("Feeders, instant", feeders, {"instant": True}, (10_000, 100_000)),
    ):
        for size in sizes:
            graph = build(size)
            seconds, result = best_time(
                lambda: netrel.outages(netrel.Network(graph, sources=["substation"]), **options), patience=3
            )
            plain = best_time(lambda: search_for_each_fault(graph), 1)[0] if size <= 1000 else ""
            yield [name, f"{size:,}", seconds, plain, result.saidi]


if __name__ == "__main__":
    print_table(
        ["Network and model", "Nodes", "Seconds", "A networkx search for each fault", "SAIDI"], rows()
    )
