import copy
import pickle

import networkx as nx
import numpy as np
import pytest

import netrel
from netrel import Network, Node, Risk


def test_components_are_links_in_graph_order_and_then_nodes():
    graph = nx.MultiGraph([("b", "c"), ("a", "b"), ("b", "c")])
    assert Network(graph, failing_nodes=["a", "c"]).components == (*graph.edges, Node("c"), Node("a"))


def test_the_graph_is_neither_changed_nor_followed():
    graph = nx.Graph([(0, 1, {"p": 0.9})])
    before, network = copy.deepcopy(graph), Network(graph)
    assert nx.utils.graphs_equal(graph, before)
    graph.edges[0, 1]["p"] = 0.1
    assert netrel.reliability(network) == 0.9


def test_other_spellings_of_a_link():
    network = Network(nx.MultiGraph([(0, 1), (1, 2), (1, 2)]))
    assert network.works([(1, 0), (2, 1, 1)])
    with pytest.raises(ValueError, match=r"could be any of \(1, 2, 0\), \(1, 2, 1\)"):
        network.works([(1, 2)])


def test_an_arc_has_one_spelling_unless_it_carries_both_ways():
    network = Network(nx.DiGraph([(0, 1), (2, 1, {"directed": False})]), source=0)
    assert network.works([(0, 1), (1, 2)])
    with pytest.raises(ValueError, match="not a component"):
        network.works([(1, 0)])


def test_terminals_by_text_then_label_then_id():
    graph = nx.path_graph(["1", "2", "x", "y"])
    nx.set_node_attributes(graph, {"x": {"label": "2", "id": 9}, "y": {"label": "Oslo"}})
    assert Network(graph, [2, "Oslo", 9]).terminals == ("2", "y", "x")


@pytest.mark.parametrize(
    ("terminals", "message"),
    [(["Pariss"], "did you mean 'Paris'"), (["None"], "label of 2 nodes"), ([], "empty")],
)
def test_bad_terminals(terminals, message):
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: "Paris", 1: "None", 2: "None"}, "label")
    with pytest.raises(netrel.InputError, match=message):
        Network(graph, terminals)


def test_a_directed_graph_needs_a_source():
    with pytest.raises(ValueError, match="source="):
        Network(nx.DiGraph([(0, 1)]))


def test_a_source_is_one_more_terminal():
    assert netrel.reliability(Network(nx.path_graph(4), [2], source=0), 0.5) == 0.25


@pytest.mark.parametrize("oriented", [False, True])
def test_from_an_incidence_matrix(oriented):
    matrix = nx.incidence_matrix(nx.cycle_graph(3, nx.DiGraph), oriented=oriented)
    assert netrel.reliability(Network.from_incidence_matrix(matrix, [2], source=0), 0.5) == (
        0.25 if oriented else 0.625
    )
    with pytest.raises(ValueError, match="column 0"):
        Network.from_incidence_matrix([[1], [1], [1]])


def test_a_network_travels_without_its_kept_work():
    network = Network(nx.complete_graph(5))
    expected = netrel.reliability(network, 0.9)
    assert netrel.reliability(pickle.loads(pickle.dumps(network)), 0.9) == expected


@pytest.mark.parametrize("kind", [np.array, list])
def test_later_changes_to_arrays_change_nothing(kind):
    q = kind([0.1, 0.2])
    graph = nx.Graph([(0, 1, {"q": q})], node_default={"q": q})
    network = Network(graph, failing_nodes=True, risks=[Risk("duct", [(0, 1)], q=q)])
    q[0] = 0.9
    assert netrel.reliability(network) == pytest.approx([0.9**4, 0.8**4])


def test_a_unique_name_names_its_link():
    names = {(0, 1): "north", (1, 2): 7, (2, 3): "Main St", (3, 4): "Main St"}
    network = Network(nx.Graph([(*link, {"name": name}) for link, name in names.items()]), [0, 2])
    assert netrel.reliability(network, {"north": 0.5, "7": 0.5, (2, 3): 0, (3, 4): 0}) == 0.25
    assert netrel.series(network, "north", 7).components == network.components
    with pytest.raises(netrel.InputError, match="'Main St' could be any of"):
        network.works(["Main St"])
