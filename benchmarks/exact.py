"""Exact reliability beside Graphillion and RePyability, on one thread and without compilation.

netrel gets the graph shuffled, and its time includes making the network, the reductions and the search for an
order. Graphillion gets the best of several orders for free. Each tool runs in a process of its own.

Name some sections to run only those. With NETREL_BASELINE set to a checkout of another commit, that one is
timed too.
"""

import time
from collections.abc import Iterator
from typing import Any

import networkx as nx

from benchmarks import peers
from benchmarks.measure import (
    SHARED,
    best_time,
    grid,
    has_shared,
    in_baseline,
    isolated,
    peak_megabytes,
    print_sections,
    shuffled,
)

Q = 0.1
CASES = {
    "grid 11, all nodes": (grid(11), None, 11),
    "grid 10, corners": (grid(10), [0, 99], 10),
    "complete 13, all nodes": (nx.complete_graph(13), None, None),
    "complete 12, two nodes": (nx.complete_graph(12), [0, 11], None),
}
OTHER_SHAPES = {
    "grid 9 x 20, all nodes": (grid(9, 20), None, 9),
    "grid 8 x 16, corners": (grid(8, 16), [0, 127], 8),
    "14 nodes and 75 of their 91 links, all nodes": (nx.gnm_random_graph(14, 75, seed=0), None, None),
    "13 nodes and 65 of their 78 links, two nodes": (nx.gnm_random_graph(13, 65, seed=0), [0, 12], None),
}
ROUNDS = 3
"""The tools take turns, so that a busy spell of the machine hits them alike."""


def run(
    tool: str, graph: Any, terminals: Any, failing_nodes: bool = False
) -> tuple[float, float, float, float]:
    """Seconds, R, the megabytes that the job added to a warm process, and the process's peak."""
    if tool == "netrel":
        import netrel

    def solve(graph: Any, terminals: Any) -> float:
        if tool == "netrel":
            return netrel.reliability(
                netrel.Network(graph, terminals, failing_nodes=failing_nodes), q=Q, workers=1
            )
        if tool == "graphillion":
            return peers.graphillion_reliability(
                graph, terminals or list(nx.Graph(graph)), dict.fromkeys(graph, 1 - Q)
            )
        return peers.repyability_reliability(graph, terminals, Q, failing_nodes)

    for warm_up in (grid(9), nx.complete_graph(12)) if tool == "netrel" else [list(grid(4).edges)]:
        solve(warm_up, [0, 11])
    warm = peak_megabytes()
    try:
        seconds, r = best_time(lambda: solve(graph, terminals), repeats=20, patience=1.0)
    except NotImplementedError:
        return "refuses"  # type: ignore[return-value]
    return seconds, r, peak_megabytes() - warm, peak_megabytes()


def rows_for(cases: dict[str, Any]) -> Iterator[list[Any]]:
    for name, (graph, terminals, side) in cases.items():
        orders = peers.link_orders(list(graph.edges), side)
        tried = {
            label: isolated(run, "graphillion", links, terminals, seconds=12)
            for label, links in orders.items()
        }
        order = min((label for label in tried if not isinstance(tried[label], str)), key=tried.__getitem__)
        ours, theirs = [], [tried[order]]
        for seed in range(ROUNDS):
            ours.append(isolated(run, "netrel", shuffled(graph, seed), terminals))
            theirs += [isolated(run, "graphillion", orders[order], terminals)] if seed else []
        baseline = in_baseline(run, "netrel", shuffled(graph), terminals)
        own, graphillion = min(ours), min(theirs)
        repyability = (
            isolated(run, "repyability", orders[order], terminals) if terminals else "two nodes only"
        )
        solved = [result for result in (graphillion, repyability) if not isinstance(result, str)]
        assert all(abs(result[1] - own[1]) < 1e-9 for result in solved)
        faster = min(solved)
        yield [
            name, own[0], graphillion[0], order, _seconds(repyability), faster[0] / own[0],
            f"{own[2]:.0f} ({own[3]:.0f})", f"{faster[2]:.0f} ({faster[3]:.0f})", _seconds(baseline),
        ]  # fmt: skip


def failing_node_rows() -> Iterator[list[Any]]:
    for side in (8, 9):
        graph, terminals = grid(side), [0, side * side - 1]
        own = isolated(run, "netrel", shuffled(graph), terminals, True)
        peer = isolated(run, "repyability", list(graph.edges), terminals, True)
        assert isinstance(peer, str) or abs(peer[1] - own[1]) < 1e-9
        yield [
            f"grid {side}, corners",
            own[0],
            _seconds(peer),
            "" if isinstance(peer, str) else peer[0] / own[0],
        ]


def all_terminal(graphs: list[nx.Graph]) -> tuple[float, list[float]]:
    import netrel

    return best_time(lambda: [netrel.reliability(netrel.Network(g), q=1e-3, workers=1) for g in graphs], 10)


def zoo_rows() -> Iterator[list[Any]]:
    import netrel

    if not has_shared():
        return
    graphs = [netrel.read_graph(path) for path in sorted((SHARED / "networks/zoo/graphml").iterdir())]
    mixed = list(map(shuffled, graphs))
    (own, values), baseline = isolated(all_terminal, mixed), in_baseline(all_terminal, mixed)
    theirs = 0.0
    for graph, value in zip(graphs, values, strict=True):
        if nx.is_connected(graph):  # Graphillion knows no node without a link, so it gets the rest for free.
            p, times = peers.merged_links(graph, 1e-3), []
            for links in peers.link_orders(list(p)).values():
                start = time.perf_counter()
                assert abs(peers.graphillion_reliability(links, list(graph), p) - value) < 1e-9
                times.append(time.perf_counter() - start)
            theirs += min(times)
    yield [f"{len(graphs)} networks, all nodes", own, theirs, theirs / own, _seconds(baseline)]


def _seconds(result: Any) -> Any:
    return result if isinstance(result, str) else result[0]


if __name__ == "__main__":
    titles = ["Case", "netrel (s)", "Graphillion (s)", "Its best order", "RePyability (s)", "Times faster"]
    titles += ["netrel: MB added (in all)", "Faster peer: MB added (in all)", "Baseline (s)"]
    print_sections(
        squares=(titles, lambda: rows_for(CASES)),
        shapes=(titles, lambda: rows_for(OTHER_SHAPES)),
        nodes=(["With failing nodes", "netrel (s)", "RePyability (s)", "Times faster"], failing_node_rows),
        zoo=(["Topology Zoo", "netrel (s)", "Graphillion (s)", "Times faster", "Baseline (s)"], zoo_rows),
    )
