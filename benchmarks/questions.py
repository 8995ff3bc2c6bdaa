"""The questions beyond one value. Every run starts from a new system, so no kept work is reused."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import netrel
from benchmarks import peers
from benchmarks.large import published
from benchmarks.measure import best_time, has_shared, print_table


def seconds(work: Callable[[], Any]) -> float:
    work()
    return best_time(work)[0]


def importance_rows() -> Iterator[list[Any]]:
    for name in ("zoo/graphml/Kdl.graphml", "water/Net6.csv", "power/pegase1354.csv"):
        graph = published(name)
        one, every = (
            seconds(lambda: ask(netrel.Network(graph), q=1e-3, workers=1))
            for ask in (netrel.reliability, netrel.importance)
        )
        yield [name, one, every, every / one]


def scenario_row(graph: Any) -> list[Any]:
    rng = np.random.default_rng(0)
    q = {link: rng.uniform(1e-4, 1e-2, 1000) for link in graph.edges}
    own = seconds(lambda: netrel.reliability(netrel.Network(graph), q=q, workers=1))
    merged = {
        (u, v): 1 - np.prod([q[u, v, key] for key in graph[u][v]], axis=0)
        for u, v in peers.merged_links(graph, 0)
    }
    scenarios = [
        dict(zip(merged, column, strict=True)) for column in np.array(list(merged.values())).T.tolist()
    ]
    links = min(
        peers.link_orders(list(merged)).values(),
        key=lambda order: seconds(lambda: peers.graphillion_reliability(order, list(graph), scenarios[0])),
    )
    from graphillion import GraphSet

    peers.graphillion_reliability(
        links, list(graph), scenarios[0]
    )  # The universe is set once, off the clock.
    theirs, values = best_time(lambda: [GraphSet.reliability(p, list(graph)) for p in scenarios], repeats=1)
    assert np.allclose(values, netrel.reliability(netrel.Network(graph), q=q), rtol=1e-9)
    return ["1,000 scenarios on Cogentco", own, "Graphillion", theirs, theirs / own]


def other_rows(graph: Any) -> Iterator[list[Any]]:
    rng = np.random.default_rng(0)
    laws = {link: netrel.weibull(rng.uniform(1, 3), rng.uniform(50, 200)) for link in graph.edges}

    def lifetime_study() -> object:
        network = netrel.Network(graph)
        return netrel.mttf(network, laws), netrel.lifetime_importance(network, laws, "barlow-proschan")

    cases: dict[str, Callable[[], Any]] = {
        "Cogentco: the cuts of up to 3 links": lambda: list(
            netrel.minimal_cut_sets(netrel.Network(graph), 3)
        ),
        "Cogentco: MTTF and Barlow-Proschan importance, 245 Weibull laws": lifetime_study,
        "Cogentco: every node's cut-off": lambda: netrel.cutoff_probabilities(
            netrel.Network(graph, source=0), q=1e-3
        ),
        "500-out-of-1,000: reliability": lambda: netrel.reliability(netrel.KOutOfN(500, 1000), 0.5),
        "500-out-of-1,000: importance": lambda: netrel.importance(netrel.KOutOfN(500, 1000), 0.5),
    }
    return ([name, seconds(work)] for name, work in cases.items())


if __name__ == "__main__" and has_shared():
    cogentco = published("zoo/graphml/Cogentco.graphml")
    print_table(["All nodes", "One value (s)", "All Birnbaum importances (s)", "Ratio"], importance_rows())
    print_table(["Case", "netrel (s)", "Peer", "Peer (s)", "Times faster"], [scenario_row(cogentco)])
    print_table(["Case", "Seconds"], other_rows(cogentco))
