"""Speed, precision and coverage of `estimate`. Name sections to run only those: speed, rare, coverage."""

import random
import sys
import tracemalloc
from functools import partial

import networkx as nx
import numpy as np

import netrel
from benchmarks.measure import SHARED, best_time, grid, has_shared, one_way_grid, print_table

SEEDS = 400
SEVEN_LINKS = netrel.Network(nx.Graph(["SA", "SM", "AM", "AB", "MB", "BT", "MT"]), ["S", "T"])
DODECAHEDRON = netrel.Network(nx.dodecahedral_graph(), [0, 15])


def networkx_loop(graph, q, samples):
    """Build the surviving graph and ask whether it is connected."""
    nodes, links, failures = list(graph), list(graph.edges()), 0
    for _ in range(samples):
        survivors = nx.Graph()
        survivors.add_nodes_from(nodes)
        survivors.add_edges_from(link for link in links if random.random() >= q)
        failures += not nx.is_connected(survivors)
    return failures / samples


def peak_memory(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def speed_rows(graph):
    network, q = netrel.Network(graph), 0.01
    peer_rate = 1000 / best_time(partial(networkx_loop, graph, q, 1000))[0]
    yield "networkx loop", peer_rate, 1, "", "", ""
    for method, samples in (
        ("crude", 5 * 10**6),
        ("conditional", 10**6),
        ("permutation", 4 * 10**5),
        ("rare-event", 10**5),
    ):
        run = partial(netrel.estimate, network, q=q, method=method, rng=0)
        run(samples=100)
        one, two = (best_time(partial(run, samples=samples, workers=workers))[0] for workers in (1, 2))
        memory = (peak_memory(partial(run, samples=factor * samples, workers=1)) for factor in (1, 3))
        yield method, samples / one, samples / one / peer_rate, one / two, *memory


def speed():
    if has_shared():
        header = [
            "Cogentco, all nodes",
            "Samples/s",
            "Times networkx",
            "Gain of 2 threads",
            "MiB",
            "MiB, 3 x samples",
        ]
        print_table(header, speed_rows(netrel.read_graph(SHARED / "networks/zoo/graphml/Cogentco.graphml")))


def rare_row(name, network, q, exact, method):
    seconds, result = best_time(partial(netrel.estimate, network, q=q, method=method, rng=0), repeats=1)
    error = result.std_error
    return name, q, exact, 100 * error / exact, (result.unreliability - exact) / error, seconds


def rare_rows():
    netrel.estimate(DODECAHEDRON, q=1e-3, samples=100, rng=0)
    for name, network in (
        ("dodecahedron", DODECAHEDRON),
        ("grid 6, corners", netrel.Network(grid(6), [0, 5, 30, 35])),
    ):
        for q in (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6):
            yield rare_row(name, network, q, netrel.unreliability(network, q=q), "rare-event")
    # Cuts far from the corners are too unlikely to show in any digit that matters here.
    exact = netrel.unreliability(netrel.Network(grid(10), [0, 99]), q=1e-3)
    yield rare_row("grid 30, auto", netrel.Network(grid(30), [0, 899]), 1e-3, exact, "auto")


def rare():
    print_table(["100,000 samples", "q", "Q", "Relative error, %", "Errors off", "Seconds"], rare_rows())


def coverage_rows():
    cases = [
        ("seven links", SEVEN_LINKS, 0.1, ("crude", "conditional", "permutation", "rare-event", "auto")),
        (
            "threshold",
            netrel.Threshold([8, 7, 6, 5, 3, 2], 20),
            0.05,
            ("crude", "conditional", "permutation", "rare-event"),
        ),
        ("dodecahedron", DODECAHEDRON, 1e-6, ("rare-event",)),
        ("one-way grid 4", netrel.Network(one_way_grid(4), [15], source=0), 1e-4, ("rare-event",)),
    ]
    for name, system, q, methods in cases:
        unequal = {component: q * (1 + index % 4) / 2 for index, component in enumerate(system.components)}
        for method in methods:
            yield (
                name,
                q,
                method,
                covered(system, q, method),
                "" if method == "permutation" else covered(system, unequal, method),
            )


def covered(system, q, method):
    exact = netrel.unreliability(system, q=q)
    results = (netrel.estimate(system, q=q, method=method, samples=5000, rng=seed) for seed in range(SEEDS))
    return 100 * float(
        np.mean([low <= exact <= high for low, high in (result.q_interval() for result in results)])
    )


def coverage():
    print_table(
        [f"{SEEDS} seeds of 5,000 samples", "q", "Method", "Covered, %", "With unequal q, %"], coverage_rows()
    )


if __name__ == "__main__":
    sections = {section.__name__: section for section in (speed, rare, coverage)}
    for name in sys.argv[1:] or sections:
        sections[name]()
