import json
import math
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from netrel import InputError, read_graph, write_graph

NAMES = st.sampled_from(["007", "7", "Tromsø", "New York", 'a&b <"c">', "n0", "two\nlines"])
VALUES = st.sampled_from(
    [True, 0, -3, 0.1, 1e-300, math.inf, "12", "true", " a\r\n<b> ", ["duct", 2], {"a": [1]}]
)
ATTRIBUTES = st.dictionaries(st.sampled_from(["q", "name", "oneway", "q (%)", "MTTF (years)", "x<y"]), VALUES)


def contents(graph):
    def text(*parts):
        return json.dumps(parts, sort_keys=True)

    return (
        graph.is_directed(),
        text(dict(graph.nodes(data=True))),
        sorted(text(*link) for link in graph.edges(data=True)),
    )


@pytest.mark.filterwarnings("ignore:.*both directions")
@pytest.mark.parametrize("name", ["a.graphml", "a.json", "a.graphml.gz"])
@settings(max_examples=30)
@given(
    nodes=st.dictionaries(NAMES, ATTRIBUTES),
    links=st.lists(st.tuples(NAMES, NAMES, ATTRIBUTES, st.booleans()), max_size=6),
    directed=st.booleans(),
)
def test_a_graph_comes_back_whole(tmp_path, name, nodes, links, directed):
    graph = nx.MultiDiGraph(crs="epsg:4326") if directed else nx.MultiGraph()
    graph.add_nodes_from(nodes.items())
    graph.add_edge("7", "007")
    for tail, head, attributes, two_way in links:
        graph.add_edge(tail, head, **attributes, **{"directed": False} if directed and two_way else {})
    write_graph(graph, tmp_path / name)
    back = read_graph(tmp_path / name)
    assert (contents(back), back.graph) == (contents(graph), graph.graph)


@pytest.mark.parametrize("name", ["a.graphml", "a.json"])
def test_networkx_reads_it_too(tmp_path, name):
    graph = read_graph("data/water.inp", links="data/water-links.csv", nodes="data/water-nodes.csv")
    graph.add_edge("Works", "Centre", directed=False, q=0.5)
    write_graph(graph, tmp_path / name)
    if name == "a.json":
        data = json.loads((tmp_path / name).read_text())
        back = nx.node_link_graph(data | {"links": data["edges"]})  # The key before networkx 3.6.
    else:
        back = nx.read_graphml(tmp_path / name)
    assert contents(back) == contents(graph)


@pytest.mark.parametrize("name", ["a.graphml", "a.json"])
@pytest.mark.parametrize("p", [Decimal("0.99999999999999999999"), 1 - Fraction(1, 10**20)])
def test_digits_past_a_float_are_kept(tmp_path, name, p):
    write_graph(nx.Graph([(0, (1, 2), {"p": p, "km": np.float32(2), "empty": None})]), tmp_path / name)
    graph = read_graph(tmp_path / name)
    assert (list(graph), netrel.unreliability(netrel.Network(graph))) == (["0", "(1, 2)"], 1e-20)


@pytest.mark.parametrize(
    ("graph", "name", "message"),
    [
        (nx.path_graph(2), "a.csv", "graphml or .json"),
        (nx.path_graph(2), "absent/a.json", "cannot be written"),
        (nx.Graph([(1, "1")]), "a.json", "for 1 and '1'"),
        (nx.Graph([(1, 2, {"law": object()})]), "a.json", r"'law' of \(1, 2\)"),
        (nx.Graph([(1, 2, {"source": "survey"})]), "a.json", "use .graphml"),
        (nx.Graph([(1, "\x01")]), "a.graphml", "use .json"),
        ("lines.csv", "a.json", "networkx graph"),
    ],
)
def test_refusals(tmp_path, graph, name, message):
    with pytest.raises(InputError, match=message):
        write_graph(graph, tmp_path / name)
    assert not (tmp_path / name).exists()
