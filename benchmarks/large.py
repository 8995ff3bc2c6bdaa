"""Networks at the edge of what is exact, and bounds beyond it. netrel uses all cores, except as marked."""

import random
from collections.abc import Iterator
from typing import Any

import networkx as nx

import netrel
from benchmarks import peers
from benchmarks.measure import (
    SHARED,
    best_time,
    grid,
    has_shared,
    in_baseline,
    isolated,
    one_way_grid,
    peak_megabytes,
    print_sections,
    reference,
    shuffled,
)


def published(name: str) -> nx.Graph:
    return netrel.read_graph(SHARED / "networks" / name)


def exact(graph: nx.Graph, q: Any, options: dict[str, Any]) -> tuple[float, Any, float]:
    for warm_up in (grid(12), one_way_grid(10), nx.complete_graph(12)):
        netrel.reliability(netrel.Network(warm_up, source=0), 0.9)

    def solve() -> Any:
        try:
            return netrel.unreliability(netrel.Network(graph, **options), q=q)
        except netrel.TooLargeError:
            return "TooLargeError"

    return *best_time(solve, patience=3), peak_megabytes()


def graphillion(links: list[peers.Link], nodes: list[Any], p: dict[peers.Link, float]) -> float:
    return best_time(lambda: peers.graphillion_reliability(links, nodes, p), repeats=1)[0]


def all_terminal_rows() -> Iterator[list[Any]]:
    cases = [("grid 14", grid(14), 0.1, 14, reference("generated.tsv", "grid 14"))]
    for name in ("water/Net6.csv", "power/pegase1354.csv") if has_shared() else ():
        cases.append((name, published(name), 1e-3, 0, reference("networks.tsv", name)))
    for name, graph, q, side, expected in cases:
        seconds, value, megabytes = isolated(exact, shuffled(graph), q, {})
        p = peers.merged_links(graph, q)
        links = peers.link_orders(list(p), side)["diagonals, by later end" if side else "netrel's"]
        peer = isolated(graphillion, links, list(graph), p, seconds=60)
        yield [name, seconds, megabytes, f"{abs(value / expected - 1):.0e}", peer]


def other_rows() -> Iterator[list[Any]]:
    both_ways, rng = grid(6).to_directed(), random.Random(0)
    unequal = {arc: rng.uniform(0.05, 0.2) for arc in both_ways.edges}
    cases = {
        "one-way grid 12, corners": (one_way_grid(12), 0.1, {"source": 0, "terminals": [143]}),
        "one-way grid 18, corners": (one_way_grid(18), 0.1, {"source": 0, "terminals": [323]}),
        "grid 6 with unequal arcs both ways, corners": (both_ways, unequal, {"source": 0, "terminals": [35]}),
        "grid 12, corners": (grid(12), 0.1, {"terminals": [0, 143]}),
        "grid 15, all nodes": (grid(15), 0.1, {}),
        "complete 15, all nodes": (nx.complete_graph(15), 0.1, {}),
        "grid 60, all nodes": (grid(60), 0.1, {}),
    }
    if has_shared():
        options = {"terminals": ["0", "753"], "failing_nodes": True}
        cases["Kdl with failing nodes, two nodes"] = (published("zoo/graphml/Kdl.graphml"), 0.1, options)
    for name, (graph, q, options) in cases.items():
        seconds, value, megabytes = isolated(exact, shuffled(graph), q, options)
        yield [name, seconds, megabytes, value if isinstance(value, str) else f"{value:.9g}"]


def bounds_rows() -> Iterator[list[Any]]:
    cases = {"grid 30, corners": (grid(30), [0, 899], 1e-4, 1e-3)}
    if has_shared():
        cases["power/polish2383.csv, all nodes"] = (published("power/polish2383.csv"), None, 1e-3, 1e-8)
    for name, (graph, terminals, q, tolerance) in cases.items():
        mixed = shuffled(graph)
        seconds, found = best_time(
            lambda: netrel.bounds(netrel.Network(mixed, terminals), q=q, tolerance=tolerance), repeats=1
        )
        yield [name, q, tolerance, seconds, f"{found.q_lower:.11g} to {found.q_upper:.11g}", found.stopped_by]


def chain_rows() -> Iterator[list[Any]]:
    for name, arranged in (("in order", nx.Graph), ("shuffled", shuffled)):
        short, long = (
            isolated(exact, arranged(nx.path_graph(links + 1)), 1e-6, {"terminals": [0, links]})[0]
            for links in (10_000, 100_000)
        )
        yield [name, short, long, long / short]


def thread_times() -> list[float]:
    graph, times = shuffled(grid(13)), {1: float("inf"), 2: float("inf")}
    for workers in [1, 2] * 8:
        seconds, _ = best_time(lambda: netrel.reliability(netrel.Network(graph), q=0.1, workers=workers), 1)
        times[workers] = min(times[workers], seconds)
    return [times[1], times[2], times[1] / times[2]]


def thread_rows() -> Iterator[list[Any]]:
    yield ["grid 13, all nodes", *thread_times()]
    if not isinstance(baseline := in_baseline(thread_times), str):
        yield ["the same in the baseline", *baseline]


if __name__ == "__main__":
    print_sections(
        threads=(["Threads", "One (s)", "Two (s)", "Times faster"], thread_rows),
        peer=(["All nodes", "netrel (s)", "Peak MB", "Error of Q", "Graphillion (s)"], all_terminal_rows),
        others=(["Case", "netrel (s)", "Peak MB", "Q"], other_rows),
        chains=(["Chain", "10,000 links (s)", "100,000 links (s)", "Growth"], chain_rows),
        bounds=(["Bounds", "q", "Tolerance", "Seconds", "Q", "Stopped by"], bounds_rows),
    )
