"""MBNpy's bounds on the published flow and road studies, for `benchmarks.routing`.

MBNpy pins other versions than netrel's, so this runs in an environment of its own and imports nothing from
here. It gets both kinds of rule that its method can use: the route of a success and the cut of a failure.
"""

import contextlib
import csv
import io
import json
import sys
import time
from pathlib import Path

import networkx as nx
from mbnpy import brc

SIZES = (0, 3, 5)


def flow_study(rows, demand):
    def judge(states):
        graph = nx.DiGraph()
        for row in rows:
            graph.add_edge(
                row["source"], row["target"], capacity=SIZES[states[row["name"]]], name=row["name"]
            )
        graph.add_edge("supply", "n10", capacity=demand)
        value, flows = nx.maximum_flow(graph, "supply", "n12")
        if value >= demand:
            carried = {row["name"]: flows[row["source"]][row["target"]] for row in rows}
            return (
                value,
                "s",
                {name: sum(size < flow for size in SIZES) for name, flow in carried.items() if flow},
            )
        cut = nx.edge_boundary(graph, nx.minimum_cut(graph, "supply", "n12")[1][0], data="name")
        return value, "f", {name: states[name] for *_, name in cut if states[name] < len(SIZES) - 1}

    chances = {
        row["name"]: {state: float(row[f"p_cap{size}"]) for state, size in enumerate(SIZES)} for row in rows
    }
    return chances, judge


def road_study(rows, limit):
    def judge(states):
        graph = nx.Graph()
        graph.add_nodes_from(["n22", "n66"])
        for row in (row for row in rows if states[row["name"]]):
            graph.add_edge(row["source"], row["target"], weight=float(row["length_km"]), name=row["name"])
        distances, paths = nx.multi_source_dijkstra(graph, {"n22", "n66"}, cutoff=limit)
        if "n52" in paths:
            return (
                distances["n52"],
                "s",
                {graph.edges[ends]["name"]: 1 for ends in nx.utils.pairwise(paths["n52"])},
            )
        near = (row["name"] for row in rows if row["source"] in paths or row["target"] in paths)
        return None, "f", {name: 0 for name in near if not states[name]}

    return {row["name"]: {0: float(row["q"]), 1: 1 - float(row["q"])} for row in rows}, judge


if __name__ == "__main__":
    file, bound = Path(sys.argv[1]), float(sys.argv[2])
    with file.open() as stream:
        rows = list(csv.DictReader(stream))
    study = (road_study if "length_km" in rows[0] else flow_study)(rows, bound)
    start = time.perf_counter()
    with contextlib.redirect_stdout(io.StringIO()):
        *_, monitor = brc.run(*study, pf_bnd_wr=0.05, max_rules=10**6, final_decomp=False, autosave=0)
    print(json.dumps([time.perf_counter() - start, monitor["pf_low"][-1], monitor["pf_up"][-1]]))
