"""What to build: the gains of all new links, and the best set of them.

python -m benchmarks.design [gains] [petersen] [backbone] [grid]
"""

import random
import sys
import time
import warnings
from collections.abc import Iterator
from typing import Any

import networkx as nx

import netrel
from benchmarks.measure import SHARED, best_time, has_shared, print_table
from benchmarks.supply import grid_files, supplied


def _cogentco() -> nx.Graph:
    return netrel.read_graph(SHARED / "networks/zoo/graphml/Cogentco.graphml")


def _random_links(network: netrel.Network, count: int) -> list[netrel.NewLink]:
    rng, linked = random.Random(0), {frozenset(link[:2]) for link in network.components}
    pairs: dict[frozenset[Any], list[Any]] = {}
    while len(pairs) < count:
        pair = rng.sample(network.nodes, 2)
        if frozenset(pair) not in linked:
            pairs[frozenset(pair)] = pair
    return [netrel.NewLink(*pair) for pair in pairs.values()]


def _greedy(network: netrel.Network, options: list[netrel.NewLink], count: int, q: float) -> float:
    """Build the link with the greatest gain, again and again."""
    for _ in range(count):
        gains = netrel.gains(network, options, q=q)
        best = max(gains, key=gains.__getitem__)
        result = netrel.improve(network, [best], 1, q=q)
        network, options = result.network, [option for option in options if option != best]
    return result.after


def gains() -> None:
    graph = _cogentco()
    options = [netrel.NewLink(*pair) for pair in sorted(map(sorted, nx.non_edges(graph)))]
    seconds, _ = best_time(lambda: netrel.gains(netrel.Network(graph), options, q=1e-3), repeats=1)
    with_one = nx.MultiGraph(graph)
    with_one.add_edge(options[0].u, options[0].v)
    one, _ = best_time(lambda: netrel.unreliability(netrel.Network(with_one), q=1e-3))
    row = ["Cogentco", len(options), seconds, one * len(options) / seconds]
    print_table(["Gains of all new links", "Links", "s", "Times as fast as one by one"], [row])


def petersen() -> None:
    path = nx.path_graph(10)
    options = [netrel.NewLink(*pair) for pair in nx.non_edges(path)]
    seconds, result = best_time(lambda: netrel.improve(netrel.Network(path), options, 6, q=0.1), repeats=1)
    known = netrel.unreliability(netrel.Network(nx.petersen_graph()), q=0.1)
    row = [seconds, f"{result.after:.12g}", f"{known:.12g}", result.optimal]
    print_table(["Path of 10 with 6 new links: s", "Q", "Q of the Petersen graph", "Proven"], [row])


def backbone() -> None:
    def rows() -> Iterator[list[Any]]:
        network = netrel.Network(_cogentco())
        options = _random_links(network, 200)
        for q in (1e-3, 1e-2):
            seconds, result = best_time(lambda: netrel.improve(network, options, 5, q=q), repeats=1)
            start = time.perf_counter()
            greedy = _greedy(network, options, 5, q)
            values = (f"{value:.8g}" for value in (result.before, result.after, result.lower_bound, greedy))
            yield [q, seconds, result.optimal, *values, time.perf_counter() - start]

    titles = ["Cogentco, 5 of 200: q", "s", "Proven", "Before", "After", "Bound", "Greedy", "Greedy: s"]
    print_table(titles, rows())


def grid() -> None:
    network = supplied(grid_files()["case2869_pegase"])
    options, keywords = _random_links(network, 2000), {"q": 1e-3, "objective": "unserved"}
    seconds, result = best_time(lambda: netrel.improve(network, options, 20, **keywords), repeats=1)
    row = [seconds, result.optimal, *(f"{x:.6g}" for x in (result.before, result.after, result.lower_bound))]
    print_table(["2869_pegase, 20 of 2,000: s", "Proven", "Before", "After", "Bound"], [row])
    seconds, _ = best_time(lambda: netrel.gains(network, options, tolerance=1e-4, **keywords), repeats=1)
    print_table(["2869_pegase, the gains of 2,000 to 1e-4: s"], [[seconds]])


def main() -> None:
    warnings.simplefilter("ignore", netrel.NetrelWarning)
    warm = netrel.Network(
        nx.grid_2d_graph(25, 25), sources=[(k, j) for k in range(0, 25, 4) for j in range(0, 25, 4)]
    )
    netrel.improve(warm, _random_links(warm, 3), 1, q=1e-3, objective="unserved")
    netrel.improve(netrel.Network(nx.grid_2d_graph(6, 6)), [netrel.NewLink((0, 0), (5, 5))], 1, q=0.1)
    parts = {part.__name__: part for part in (gains, petersen, backbone, grid)}
    for name in sys.argv[1:] or parts:
        if name not in ("gains", "backbone") or has_shared():
            parts[name]()


if __name__ == "__main__":
    main()
