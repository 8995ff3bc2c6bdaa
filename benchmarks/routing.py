"""Flow and distance networks: the published studies beside MBNpy, and how far each method reaches.

python -m benchmarks.routing [--peer PYTHON] [--patience SECONDS] [studies] [reach]

PYTHON is that of an environment with MBNpy in it.
"""

import argparse
import csv
import json
import subprocess
from pathlib import Path

import networkx as nx

import netrel
from benchmarks.measure import SHARED, best_time, grid, has_shared, print_table

ARCS, ROADS = SHARED / "studies/flow/21-arcs.csv", SHARED / "studies/roads/massachusetts.csv"
USUAL_KM = 46.644791270731176


def flow_below(demand):
    with ARCS.open() as stream:
        laws = {
            (row["source"], row["target"]): {size: row[f"p_cap{size}"] for size in (0, 3, 5)}
            for row in csv.DictReader(stream)
        }
    flows = netrel.flow_distribution(nx.DiGraph(list(laws)), "n10", "n12", laws)
    return sum(chance for flow, chance in flows.items() if flow < demand)


def roads(limit):
    graph = netrel.read_graph(ROADS)
    return netrel.DistanceNetwork(graph, ["n52"], limit, sources=["n22", "n66"], length="length_km")


def farther_than(limit):
    return netrel.unreliability(roads(limit))


def by_mbnpy(python, file, bound, patience):
    """Its seconds and its bounds."""
    if python is None:
        return "not run", ""
    command = [python, Path(__file__).with_name("mbnpy_peer.py"), file, repr(bound)]
    try:
        output = subprocess.run(command, capture_output=True, check=True, timeout=patience).stdout
    except subprocess.TimeoutExpired:
        return f"over {patience:g}", ""
    seconds, lower, upper = json.loads(output)
    return seconds, f"{lower:.3g} to {upper:.3g}"


def studies(peer, patience):
    for name, solve, file, bound, exact in [
        ("21 arcs, demand 3", flow_below, ARCS, 3, 0.02476821871565416),
        ("21 arcs, demand 5", flow_below, ARCS, 5, 0.05207690403712639),
        ("Massachusetts, 15 km more", farther_than, ROADS, USUAL_KM + 15, 0.010952840858824787),
        ("Massachusetts, 30 km more", farther_than, ROADS, USUAL_KM + 30, 0.0013760000915902196),
    ]:
        seconds, value = best_time(lambda: solve(bound))
        yield name, seconds, f"{abs(value / exact - 1):.0e}", *by_mbnpy(peer, file, bound, patience)


def reach():
    def flow(side):
        return netrel.FlowNetwork(grid(side), side + 1, side * (side - 1) - 2, 2, capacity=1)

    def near_flow(side):
        middle = side * (side + 1) // 2
        return netrel.FlowNetwork(grid(side), middle - 2, middle + side + 1, 2, capacity=1)

    def hops(side):
        return netrel.DistanceNetwork(grid(side), [0, side**2 - 1], 2 * side + 2)

    def exact(system, q):
        return "exact", netrel.unreliability(system, q=q)

    def bounded(system, q):
        found = netrel.bounds(system, q=q, tolerance=0.01, time_limit=20)
        return f"bounds to {found.q_upper / found.q_lower - 1:.1%}", found.q_upper

    def sampled(system, q):
        found = netrel.estimate(system, q=q, rel_error=0.01, rng=0)
        return f"{found.method} sampling to {found.std_error / found.unreliability:.0%}", found.unreliability

    for name, make, size, solve, q in [
        ("6 × 6 grid, flow 2", flow, 6, exact, 0.1),
        ("6 × 6 grid, 4 more hops", hops, 6, exact, 0.1),
        ("20 × 20 grid, flow 2 over 4 hops", near_flow, 20, bounded, 1e-4),
        ("20 × 20 grid, 4 more hops", hops, 20, bounded, 1e-4),
        ("20 × 20 grid, flow 2", flow, 20, sampled, 0.2),
        ("20 × 20 grid, 4 more hops", hops, 20, sampled, 0.2),
    ]:
        seconds, (method, value) = best_time(lambda: solve(make(size), q), repeats=2, patience=3)
        yield name, q, method, value, seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=["studies", "reach"])
    parser.add_argument("--peer")
    parser.add_argument("--patience", type=float, default=120)
    options = parser.parse_args()
    if "studies" in options.tables and has_shared():
        header = ["Study", "netrel, exact (s)", "Relative error", "MBNpy, to 5% (s)", "MBNpy's bounds"]
        print_table(header, studies(options.peer, options.patience))
    if "reach" in options.tables:
        print_table(["Network", "q", "Method", "Q", "Seconds"], reach())


if __name__ == "__main__":
    main()
