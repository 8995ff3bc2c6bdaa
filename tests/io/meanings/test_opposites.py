"""A link that is listed in both directions loses nothing in silence when it becomes one."""

import json

import networkx as nx
import pytest

import netrel
from netrel import InputError, NetrelWarning
from tests.io.reading import links, read


def neighbours(there, back):
    return json.dumps({"a": {"b": there}, "b": {"a": back}})


def adjacency_data(there, back):
    rows = [[{"id": "b", **there}], [{"id": "a", **back}]]
    return json.dumps({"directed": False, "nodes": [{"id": "a"}, {"id": "b"}], "adjacency": rows})


@pytest.mark.parametrize("written", [neighbours, adjacency_data])
def test_an_adjacency_list_keeps_what_either_end_says(tmp_path, written):
    graph = read(tmp_path, "a.json", written({"length": 2}, {"q": 0.1, "length": 2.0}))
    assert links(graph) == [("a", "b", {"length": 2, "q": 0.1})]
    with pytest.raises(InputError, match=r"from 'a' to 'b' has q = 0\.1, and the one back 0\.2"):
        read(tmp_path, "a.json", written({"q": 0.1}, {"q": 0.2}))


def test_unlike_directions_can_be_read_as_arcs(tmp_path):
    graph = read(tmp_path, "a.json", neighbours({"q": 0.1}, {"q": 0.2}), directed=True)
    assert links(graph) == [("a", "b", {"q": 0.1}), ("b", "a", {"q": 0.2})]


def test_parallel_links_are_paired_in_their_order(tmp_path):
    graph = nx.MultiGraph([("a", "b", {"q": 0.1}), ("a", "b", {"q": 0.2})])
    for written in (nx.to_dict_of_dicts, nx.adjacency_data):
        found = read(tmp_path, "a.json", json.dumps(written(graph)))
        assert [q for *_, q in found.edges(data="q")] == [0.1, 0.2]


@pytest.mark.parametrize("title", ["q", "capacity", "mttr", "failures_per_year"])
def test_a_street_whose_rows_differ_gets_a_warning(tmp_path, title):
    text = f"u,v,osmid,oneway,{title}\n1,2,7,False,0.1\n2,1,7,False,0.2"
    with pytest.warns(NetrelWarning, match=rf"{title} = 0\.1, and the one back 0\.2"):
        assert [own[title] for *_, own in links(read(tmp_path, "streets.csv", text))] == [0.1]


def test_a_street_from_osmnx():
    arcs = nx.MultiDiGraph()
    arcs.add_edge(1, 2, osmid=7, oneway=False, length=30.0, bearing=10)
    arcs.add_edge(2, 1, osmid=7, oneway=False, length=30.000000001, bearing=190, q=0.2)
    assert [q for *_, q in netrel.from_osmnx(arcs).edges(data="q")] == [0.2]
    assert "q" not in arcs.edges[1, 2, 0]
    arcs.edges[1, 2, 0]["q"] = 0.1
    with pytest.warns(NetrelWarning, match=r"q = 0\.1, and the one back 0\.2"):
        netrel.from_osmnx(arcs)
