"""The reference values in tests/reference, and the systems that they describe."""

import csv
import json
from pathlib import Path

import networkx as nx

import netrel

FOLDER = Path(__file__).parent / "reference"
TEXTBOOK = json.loads((FOLDER / "textbook.json").read_text())


def table(name):
    with open(FOLDER / name, newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def generated_graph(name):
    kind, _, size = name.rpartition(" ")
    if kind == "complete":
        return nx.complete_graph(int(size))
    if kind in ("grid", "one-way grid"):
        grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(int(size), int(size)), ordering="sorted")
        return grid if kind == "grid" else nx.DiGraph(sorted(link) for link in grid.edges)
    return {"dodecahedron": nx.dodecahedral_graph, "petersen": nx.petersen_graph}[name]()


def network_of(graph, terminals):
    """A row's network. The first terminal of a directed graph is its source."""
    names = None if terminals == "all" else terminals.split()
    return netrel.Network(graph, names, source=names[0] if graph.is_directed() else None)


def textbook_system(name):
    """A worked example, and its components in the order in which the example numbers them from 1."""
    given = TEXTBOOK[name]["system"]
    if "edges" in given:
        directed = given["kind"] == "directed"
        graph = (nx.DiGraph if directed else nx.Graph)(given["edges"])
        network = netrel.Network(
            graph, given["terminals"], source=given["terminals"][0] if directed else None
        )
        return network, [network.components[network._index(tuple(link))] for link in given["edges"]]
    if given["kind"] == "path_sets":
        system = netrel.PathSets(given["sets"])
    else:
        kind = netrel.Threshold if given["kind"] == "threshold" else netrel.ConsecutiveThreshold
        system = kind(given["weights"], given["threshold"])
    return system, list(system.components)
