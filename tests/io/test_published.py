"""Files as others published them."""

import csv
from pathlib import Path

import networkx as nx
import pytest

from netrel import NetrelWarning, read_graph


def sizes(folder):
    with open(Path(__file__).parents[1] / "reference" / "networks.tsv") as file:
        rows = csv.DictReader(file, delimiter="\t")
        return {
            row["file"]: (int(row["nodes"]), int(row["links"]))
            for row in rows
            if row["file"].startswith(folder)
        }


def test_the_whole_zoo_loads_alike_in_both_formats(shared):
    expected = sizes("zoo/")
    assert len(expected) == 276
    for name, size in expected.items():
        graphml = read_graph(shared / "networks" / name)
        gml = read_graph(shared / "networks" / name.replace("graphml", "gml"))
        assert type(graphml) is type(gml) is nx.MultiGraph
        assert (len(graphml), graphml.size()) == (len(gml), gml.size()) == size, name
        ids = {node: str(identifier) for node, identifier in gml.nodes(data="id")}
        assert sorted(sorted((ids[u], ids[v])) for u, v in gml.edges()) == sorted(
            map(sorted, graphml.edges())
        )


def test_power_and_water_networks(shared):
    for name, size in (sizes("power/") | sizes("water/")).items():
        graph = read_graph(shared / "networks" / name)
        assert (len(graph), graph.size()) == size, name


def test_columns_of_a_utility_table(shared):
    graph = read_graph(shared / "networks/power/rts-gmlc-branch.csv")
    assert (len(graph), graph.size()) == (73, 120)
    assert graph.edges["101", "102", 0].items() >= {"UID": "A1", "Perm OutRate": 0.24, "Duration": 16}.items()


@pytest.mark.parametrize(
    ("name", "directed"),
    [
        ("cytoscape_exptest.graphml", True),
        ("gephi_LesMiserables.gexf", False),
        ("igraph_test_defaults.graphml", False),
        ("osmnx_nyc.graphml", False),
        ("yed_Login.graphml", True),
        ("yed_groups.graphml", True),
    ],
)
def test_xml_exports_keep_every_node_and_link(shared, name, directed):
    path = shared / "networks/exports" / name
    text, graph = path.read_text("utf-8"), read_graph(path)
    assert graph.is_directed() == directed
    assert graph.size() == text.count("<edge ")
    assert len(graph) == text.count("<node ") - text.count("yfiles.foldertype")


def test_gephi_table(shared):
    graph = read_graph(shared / "networks/exports/gephi_edges.csv")
    assert (type(graph), graph.size()) == (nx.MultiGraph, 226)
    assert graph.edges["imbabura", "loja", 0] == {"Weight": 2}


def test_snap_lists_each_link_twice(shared):
    with pytest.warns(NetrelWarning, match="both directions"):
        graph = read_graph(shared / "networks/exports/snap_as20graph.txt")
    assert (len(graph), graph.size()) == (6474, 26467)
