import math

import networkx as nx
import numpy as np
import pytest

import netrel
from netrel import InputError, NetrelWarning
from netrel.io.link_rates import with_failure_rates
from netrel.systems.coordinates import node_positions

QUARTER_MERIDIAN_KM = 6371.0088 * math.pi / 2


def pair(first, second, **attributes):
    graph = nx.MultiGraph([("a", "b")], **attributes)
    graph.add_nodes_from([("a", first), ("b", second)])
    return graph


def test_rates_from_attributes_leave_the_graph_alone():
    graph = nx.MultiDiGraph([("a", "b", {"km": 10, "Rate": "0.5", "MTTR": 4})] * 2)
    rated = with_failure_rates(graph, "rate", "MTTR", length="km")
    assert type(rated) is nx.MultiDiGraph
    assert [(data["mttf"], data["mttr"]) for *_, data in rated.edges(data=True)] == [(1752, 4)] * 2
    assert "mttf" not in graph.edges["a", "b", 0]


def test_a_link_of_no_length_never_fails():
    graph = nx.Graph([("a", "b", {"length": 0}), ("b", "c", {"LENGTH": 876})])
    network = netrel.Network(with_failure_rates(graph, 0.01, 10))
    assert netrel.unreliability(network) == pytest.approx(10 / 1010, rel=1e-14)


@pytest.mark.parametrize(
    "graph",
    [
        pair({"Latitude": 0, "Longitude": 20}, {"Latitude": 90, "Longitude": 0}),
        pair({"lat": "0", "lon": "135", "x": 5e5, "y": 4e6}, {"lat": "0", "lon": "-135"}),
        pair({"x": 0, "y": 0}, {"x": 90, "y": 45}, crs="EPSG:4326"),
    ],
)
def test_great_circles(graph):
    assert with_failure_rates(graph, 1, 1).edges["a", "b", 0]["mttf"] == pytest.approx(
        8760 / QUARTER_MERIDIAN_KM
    )


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (pair({"lat": 0, "lon": 0}, {"label": "Depot"}), r"node 'b' \(Depot\) has no latitude"),
        (pair({"x": 0, "y": 0}, {"x": 1, "y": 1}), "node 'a' has no latitude"),
        (pair({"x": 0, "y": 0}, {"x": 1, "y": 1}, crs="+proj=utm +datum=WGS84"), "node 'a' has no latitude"),
        (pair({"lat": 120, "lon": 30}, {"lat": 0, "lon": 0}), "not degrees"),
        (nx.Graph([("a", "b", {"length": 1}), ("b", "c")]), r"\('b', 'c'\) has no value under 'length'"),
        (nx.Graph([("a", "b", {"length": -1})]), "must not be negative"),
    ],
)
def test_no_length_is_guessed(graph, message):
    with pytest.raises(InputError, match=message):
        with_failure_rates(graph, 1, 1)


def test_earlier_values_are_never_dropped_in_silence():
    with pytest.warns(NetrelWarning, match="keeps its p"):
        rated = with_failure_rates(nx.Graph([("a", "b", {"length": 1, "p": 0.5})]), 1, 1)
    with pytest.raises(InputError, match="contradictory"):
        netrel.unreliability(netrel.Network(rated))
    with pytest.warns(NetrelWarning, match="MTTF .* was 5 and is replaced by 8760"):
        rated = with_failure_rates(nx.Graph([("a", "b", {"length": 1, "MTTF": 5})]), 1, 1)
    assert rated.edges["a", "b"] == {"length": 1, "mttf": 8760, "mttr": 1}


@pytest.mark.parametrize(
    "attributes",
    [
        {"Longitude": 1, "Latitude": 2, "x": 8, "y": 9},
        {"X": "1", "Y": "2"},
        {"pos": np.array([1, 2])},
        {"pos": "1,2!"},
    ],
)
def test_node_positions(attributes):
    assert node_positions(pair(attributes, {"x": math.nan, "y": 0, "pos": "here"})) == {"a": (1, 2)}


def test_positions_of_two_kinds_are_not_mixed():
    graph = pair({"lon": 1, "lat": 2, "x": 500, "y": 600}, {"x": 700, "y": 800})
    assert node_positions(graph) == {"a": (500, 600), "b": (700, 800)}
