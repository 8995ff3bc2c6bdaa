"""Uncertain inputs and survival signatures: python -m benchmarks.uncertainty"""

from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np
from scipy import stats

import netrel
from benchmarks.measure import SHARED, best_time, has_shared, print_table

_DRAWS, _SINGLE_CALLS = 10_000, 100


def uncertain_draws() -> Iterator[list[Any]]:
    """Each time includes making the network and its plan."""
    graph = netrel.read_graph(SHARED / "networks/zoo/graphml/Cogentco.graphml")
    network, law = netrel.Network(graph), stats.lognorm(0.7, scale=1e-3)

    def call_for_each_draw() -> None:
        for _ in range(_SINGLE_CALLS):
            netrel.unreliability(network, q=dict(zip(network.components, draws, strict=True)))

    draws = law.rvs(len(network.components), random_state=0).tolist()
    looped = best_time(call_for_each_draw)[0] * _DRAWS / _SINGLE_CALLS
    for name, options in {
        "One law, shared draws": {"q": law},
        "One law, separate draws": {"q": law, "shared": False},
        "A beta law for each link": {"q": {link: stats.beta(2, 2000) for link in network.components}},
    }.items():
        seconds, _ = best_time(lambda: netrel.uncertainty(netrel.Network(graph), samples=_DRAWS, **options))
        yield [name, seconds, looped]


def signatures() -> Iterator[list[Any]]:
    for width, height in ((5, 5), (5, 6), (6, 6)):
        graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(height, width), 1, ordering="sorted")

        def solve() -> np.ndarray:
            network = netrel.Network(graph, [1, len(graph)], failing_nodes=True).given(working=graph.edges)
            return netrel.survival_signature(network, [range(first, len(graph) + 1, 2) for first in (1, 2)])

        seconds, found = best_time(solve)
        published = np.loadtxt(
            SHARED / "studies" / "signatures" / f"grid-{width}x{height}.csv", delimiter=","
        )
        yield [f"{width} × {height}", seconds, f"{np.abs(found - published).max():.0e}"]


if __name__ == "__main__" and has_shared():
    print_table(["10,000 draws on Cogentco", "Seconds", "With a call for each draw"], uncertain_draws())
    print_table(["Survival signature of a grid", "Seconds", "Furthest from the published"], signatures())
