"""The time and memory of Satyanarayana's formula, term by term: python -m benchmarks.domination"""

import tracemalloc

import networkx as nx
import numpy as np

import netrel
from benchmarks.measure import best_time, grid, one_way_grid, print_table
from netrel import skt
from netrel._budget import Budget

Q = 0.1


def measure(name: str, network: netrel.Network) -> tuple:
    """The kernel allocates nothing, so what Python and NumPy trace is all the memory that a call takes."""
    topology, q = network._formula.network, np.full(len(network.components), Q)
    terms = skt.count_terms(topology, Budget())
    seconds, (_, unreliability, _, _) = best_time(lambda: skt.values(topology, 1 - q, q, Budget()))
    tracemalloc.start()
    skt.values(topology, 1 - q, q, Budget())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return name, f"{terms:,}", seconds, 1e9 * seconds / terms, peak / 1024, f"{unreliability:.12g}"


def rectangle(rows: int, columns: int) -> netrel.Network:
    graph = nx.DiGraph(sorted(link) for link in nx.grid_2d_graph(rows, columns).edges)
    return netrel.Network(graph, [(rows - 1, columns - 1)], source=(0, 0))


if __name__ == "__main__":
    cases = {
        **{f"one-way grid {n}": netrel.Network(one_way_grid(n), [n * n - 1], source=0) for n in (3, 4, 5)},
        "one-way grid 4 x 5": rectangle(4, 5),
        "one-way grid 5 x 6": rectangle(5, 6),
        "grid 4, two-way": netrel.Network(grid(4), [0, 15]),
    }
    print_table(
        ["Corner to corner", "Terms", "Seconds", "ns a term", "Peak KiB", f"Q at q = {Q}"],
        (measure(name, network) for name, network in cases.items()),
    )
