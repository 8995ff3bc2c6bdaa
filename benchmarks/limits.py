"""Whether every long analysis keeps to its limits: python -m benchmarks.limits [--after SECONDS] [WORD ...]

Each case is far too large to finish. It is run once with a time limit, and once with a Ctrl-C at that time,
and the table gives how much later it returned. A first run at a small size leaves the compiling out. Words
choose the cases whose names hold one of them; "memory" chooses the second table.
"""

import argparse
import gc
import os
import signal
import threading
import time
import tracemalloc
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np

import netrel
from benchmarks.measure import grid, one_way_grid, print_table

Case = Callable[[bool], Callable[..., Any]]
"""Builds the large input or the small one, and gives the call, which takes the limits."""

WEAR = netrel.weibull(2, 9e3)
MEMORY_LIMIT = 100 << 20


def corners(side: int = 14) -> Callable[[bool], netrel.Network]:
    def build(large: bool) -> netrel.Network:
        graph = grid(side if large else 3)
        return netrel.Network(graph, [0, len(graph) - 1])

    return build


def fed(side: int) -> Callable[[bool], netrel.Network]:
    return lambda large: netrel.Network(grid(side if large else 3), source=0)


def one_way(large: bool) -> netrel.Network:
    graph = one_way_grid(22 if large else 3)
    return netrel.Network(graph, [len(graph) - 1], source=0)


def complete(large: bool) -> netrel.Network:
    return netrel.Network(nx.complete_graph(21 if large else 5))


def measured_grid(large: bool) -> nx.Graph:
    graph, rng = grid(12 if large else 3), np.random.default_rng(0)
    for *_, own in graph.edges(data=True):
        own.update(capacity=1 + rng.random(), length=1 + rng.random())
    return graph


def flow(large: bool) -> netrel.System:
    graph = measured_grid(large)
    return netrel.FlowNetwork(graph, 1, len(graph) - 2, 2.5)


def detour(large: bool) -> netrel.System:
    graph = measured_grid(large)
    return netrel.DistanceNetwork(graph, [0, len(graph) - 1], 40 if large else 7, length="length")


def several_capacities(large: bool) -> Callable[..., Any]:
    graph = grid(7 if large else 2)
    capacities = {link: {0: 0.1, 3: 0.3, 5: 0.6} for link in graph.edges}
    return partial(netrel.flow_distribution, graph, 1, len(graph) - 2, capacities)


def ring(large: bool) -> netrel.Network:
    return netrel.Network(nx.cycle_graph(6000 if large else 6))


def half_of(count: int) -> Callable[[bool], netrel.System]:
    return lambda large: netrel.KOutOfN(*((count // 2, count) if large else (2, 4)))


def weighted(large: bool) -> netrel.System:
    weights = np.random.default_rng(0).random(70 if large else 5)
    return netrel.Threshold(weights.tolist(), weights.sum() / 2)


def tangle(count: int = 150) -> Callable[[bool], netrel.System]:
    """Random path sets, for which no order gives a small diagram."""

    def build(large: bool) -> netrel.System:
        rng, size = np.random.default_rng(0), count if large else 6
        return netrel.PathSets([rng.choice(size, 4, replace=False).tolist() for _ in range(3 * size)])

    return build


def ask(analysis: Any, build: Callable[[bool], Any], *arguments: Any, **keywords: Any) -> Case:
    return lambda large: partial(analysis, build(large), *arguments, **keywords)


def over_times(analysis: Any, count: int) -> Case:
    return lambda large: partial(analysis, ring(large), WEAR, np.linspace(1, 100, count if large else 3))


def with_scenarios(analysis: Any, count: int) -> Case:
    def case(large: bool) -> Callable[..., Any]:
        network = ring(large)
        q = dict.fromkeys(network.components, np.linspace(1e-6, 1e-4, count if large else 3))
        return partial(analysis, network, q=q)

    return case


def availability_at(count: int) -> Case:
    return lambda large: partial(
        netrel.availability_over_time, ring(large), np.arange(count if large else 3), 1e4, 1
    )


def sampled(analysis: Any, *arguments: Any, count: str = "samples", **keywords: Any) -> Case:
    def case(large: bool) -> Callable[..., Any]:
        size = {count: 10**10 if large else 2000}
        return partial(analysis, fed(60)(large), *arguments, **size, **keywords, rng=0)

    return case


def ducts(large: bool) -> netrel.Network:
    """Each risk spans two zones, and so needs a search of its own."""
    graph = grid(120 if large else 3)
    nx.set_edge_attributes(graph, "both", "breaker")
    risks = [netrel.Risk(number, pair) for number, pair in enumerate(pairwise(graph.edges))]
    return netrel.Network(graph, sources=[0], risks=risks)


def new_links(analysis: Any, side: int, *arguments: Any) -> Case:
    def case(large: bool) -> Callable[..., Any]:
        network = fed(side)(large)
        options = [netrel.NewLink(node, node + 2, q=0.1) for node in network.nodes[:-2]]
        return partial(analysis, network, options, *arguments, q=0.1)

    return case


def by_types(large: bool) -> Callable[..., Any]:
    network = corners(9)(large)
    return partial(netrel.survival_signature, network, [network.components[0::2], network.components[1::2]])


def sampled_draws(large: bool) -> Callable[..., Any]:
    return partial(netrel.uncertainty, ring(large), q=1e-5, error_factor=3, samples=10**6 if large else 9)


def first_of(analysis: Any) -> Callable[..., Any]:
    """The limits cover the search. The sets then come one by one, for as long as the caller asks."""
    return lambda *arguments, **limits: next(analysis(*arguments, **limits))


DIE = dict.fromkeys(range(5), 0.2)
FLOODS = [netrel.Disaster(number, 0.01, [(0, 1)]) for number in range(50)]
CASES: dict[str, Case] = {
    "reliability, grid": ask(netrel.reliability, corners(16), 0.9),
    "reliability, one-way grid": ask(netrel.reliability, one_way, 0.9),
    "reliability, complete graph": ask(netrel.reliability, complete, 0.9),
    "reliability, 40,000 nodes": ask(netrel.reliability, corners(200), 0.9),
    "reliability, path sets": ask(netrel.reliability, tangle(), 0.9),
    "reliability, real weights": ask(netrel.reliability, weighted, 0.9),
    "reliability, k out of n": ask(netrel.reliability, half_of(100_000), 0.5),
    "reliability, scenarios": with_scenarios(netrel.reliability, 100_000),
    "reliability, factoring": ask(netrel.reliability, corners(), 0.9, method="factoring"),
    "reliability, factoring of paths": ask(netrel.reliability, tangle(40), 0.9, method="factoring"),
    "reliability, domination": ask(netrel.reliability, one_way, 0.9, method="domination"),
    "reliability, diagram": ask(netrel.reliability, corners(12), 0.9, method="diagram"),
    "reliability, convolution": ask(netrel.reliability, weighted, 0.9, method="convolution"),
    "reliability, enumeration": ask(netrel.reliability, half_of(32), 0.9, method="enumeration"),
    "reliability, multiplication": ask(netrel.reliability, tangle(30), 0.9, method="multiplication"),
    "reliability, flow": ask(netrel.reliability, flow, 0.9),
    "reliability, distance": ask(netrel.reliability, detour, 0.9),
    "disaster_shares": ask(netrel.disaster_shares, corners(), FLOODS, 0.9),
    "importance": ask(netrel.importance, corners(), 0.9),
    "importance, k out of n": ask(netrel.importance, half_of(8000), 0.5),
    "importance, by cuts": ask(netrel.importance, corners(7), 0.9, measure="fussell-vesely-cuts"),
    "bounds": ask(netrel.bounds, corners(40), 0.9),
    "bounds, path sets": ask(netrel.bounds, tangle(), 0.9),
    "bounds, classical": ask(netrel.bounds, corners(10), 0.9, method="best"),
    "bounds, flow": ask(netrel.bounds, flow, 0.9),
    "bounds, distance": ask(netrel.bounds, detour, 0.9),
    "bounds, disasters": ask(netrel.bounds, corners(40), 0.9, disasters=FLOODS),
    "minimal_cut_sets": ask(first_of(netrel.minimal_cut_sets), corners(10)),
    "minimal_path_sets": ask(first_of(netrel.minimal_path_sets), corners(11)),
    "count_minimal_cut_sets": ask(netrel.count_minimal_cut_sets, corners(11)),
    "most_probable_cut_sets": ask(netrel.most_probable_cut_sets, corners(), 10**7, 0.9),
    "signed_domination": ask(netrel.signed_domination, corners(7)),
    "polynomial": ask(netrel.polynomial, corners(10)),
    "polynomial, k out of n": ask(netrel.polynomial, half_of(120_000)),
    "signature, ring": ask(netrel.signature, ring),
    "relevant_components": ask(netrel.relevant_components, tangle()),
    "modular_decomposition": ask(netrel.modular_decomposition, corners(9)),
    "joint_state_distribution": ask(
        netrel.joint_state_distribution,
        lambda large: list(map(netrel.series, range(20 if large else 2))),
        0.9,
    ),
    "function_distribution": lambda large: partial(
        netrel.function_distribution, max, *[DIE] * (11 if large else 2)
    ),
    "flow_distribution": several_capacities,
    "cutoff_probabilities": ask(netrel.cutoff_probabilities, fed(14), 0.9),
    "pair_unreliabilities": ask(
        netrel.pair_unreliabilities, lambda large: netrel.Network(grid(12 if large else 3)), 0.9
    ),
    "unreliability_by_terminals": ask(netrel.unreliability_by_terminals, corners(15), [[0, 8], [2, 7]], 0.9),
    "importance, to a tolerance": ask(netrel.importance, corners(40), 0.9, tolerance=1e-4),
    "supply": ask(netrel.supply, fed(60), 0.8),
    "supply, 40,000 nodes": ask(netrel.supply, fed(200), 0.999),
    "gains": new_links(netrel.gains, 12),
    "improve": new_links(netrel.improve, 8, 12),
    "outages, instant": ask(netrel.outages, fed(60), 100, 10),
    "outages, switched": ask(netrel.outages, ducts, 1e6, 10, switching_time=1),
    "survival_signature": by_types,
    "uncertainty": sampled_draws,
    "survival": over_times(netrel.survival, 100_000),
    "hazard": over_times(netrel.hazard, 100_000),
    "mttf": ask(netrel.mttf, corners(12), WEAR),
    "lifetime_quantile": ask(netrel.lifetime_quantile, corners(12), WEAR, 0.5),
    "lifetime_importance": ask(netrel.lifetime_importance, corners(10), WEAR),
    "availability": ask(netrel.availability, corners(), 100, 1),
    "availability_over_time": availability_at(100_000),
    "estimate": sampled(netrel.estimate, 0.999),
    "estimate_supply": sampled(netrel.estimate_supply, 0.9),
    "estimate_curve": sampled(netrel.estimate_curve, [0.9, 0.99]),
    "estimate_importance": sampled(netrel.estimate_importance, 0.999),
    "simulate_lifetimes": sampled(netrel.simulate_lifetimes, WEAR, 100, count="runs"),
    "simulate_availability": sampled(netrel.simulate_availability, WEAR, WEAR, horizon=1e5, count="runs"),
    "factoring.factor": ask(netrel.factoring.factor, corners(), 0.9),
}
MEMORY_CASES: dict[str, Case] = {
    "reliability, 5,000 scenarios": with_scenarios(netrel.reliability, 5000),
    "importance, 500 scenarios": with_scenarios(netrel.importance, 500),
    "survival, 5,000 times": over_times(netrel.survival, 5000),
    "hazard, 2,000 times": over_times(netrel.hazard, 2000),
    "availability_over_time, 2,000 times": availability_at(2000),
    "lifetime_importance": ask(netrel.lifetime_importance, ring, WEAR),
    "uncertainty, 2,000 draws": ask(netrel.uncertainty, ring, q=1e-5, error_factor=3, samples=2000),
    "cutoff_probabilities, 500 scenarios": with_scenarios(
        partial(netrel.cutoff_probabilities, source=0), 500
    ),
}


def warmed(case: Case) -> Callable[..., Any]:
    case(False)()
    gc.collect()
    return case(True)


def after_time_limit(case: Case, seconds: float) -> float | str:
    call, start = warmed(case), time.monotonic()
    with suppress(netrel.TooLargeError):
        call(time_limit=seconds)
    return _lateness(start + seconds)


def after_ctrl_c(case: Case, seconds: float) -> float | str:
    call, start = warmed(case), time.monotonic()
    key = threading.Timer(seconds, os.kill, (os.getpid(), signal.SIGINT))
    with suppress(KeyboardInterrupt, netrel.TooLargeError):
        key.start()
        try:
            call()
        finally:
            key.cancel()
    return _lateness(start + seconds)


def _lateness(due: float) -> float | str:
    return round(time.monotonic() - due, 2) if time.monotonic() > due else "ended before"


def peak_mebibytes(case: Case) -> float:
    call = warmed(case)
    tracemalloc.start()
    call(memory_limit=MEMORY_LIMIT)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--after", type=float, default=1.0)
    parser.add_argument("words", nargs="*", default=[""])
    options = parser.parse_args()
    warnings.simplefilter("ignore", netrel.NetrelWarning)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A job in the background starts without it.
    chosen = {name: case for name, case in CASES.items() if any(word in name for word in options.words)}
    if chosen:
        # A small network is solved whole, and would leave the kernels for regions uncompiled.
        netrel.outages(netrel.Network(grid(30), source=0), 1e6, 1)
        netrel.supply(netrel.Network(grid(30), source=0), q=1e-6)
        print_table(
            ["Analysis", f"Seconds past a time limit of {options.after:g} s", "Seconds past Ctrl-C"],
            (
                [name, after_time_limit(case, options.after), after_ctrl_c(case, options.after)]
                for name, case in chosen.items()
            ),
        )
    if any(word in "memory" for word in options.words):
        print_table(
            ["On a ring of 6,000 links", f"Peak MiB under a limit of {MEMORY_LIMIT >> 20}"],
            ([name, peak_mebibytes(case)] for name, case in MEMORY_CASES.items()),
        )


if __name__ == "__main__":
    main()
