from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import netrel

ONE = netrel.series("a")


def link(**attributes):
    return netrel.Network(nx.Graph([("S", "T", attributes)]))


@pytest.mark.parametrize(
    ("p", "q"),
    [
        (0.999999999999, 1e-12),
        (0.9999999999999999, 1e-16),
        (np.float32(0.999), 1e-3),
        (Decimal("0.99999999999999999999"), 1e-20),
        (Fraction(2, 3), 1 / 3),
        ("99.9%", 1e-3),
        (1, 0),
    ],
)
def test_the_complement_comes_from_the_digits(p, q):
    assert netrel.unreliability(ONE, {"a": p}) == q
    assert netrel.unreliability(ONE, [p]) == q
    assert netrel.unreliability(ONE, {"a": np.array([p, p])}).tolist() == [q, q]
    assert netrel.unreliability(link(Availability=p)) == q


@pytest.mark.parametrize(
    "attributes",
    [
        {"P": 0.99},
        {"unavailability": 0.01},
        {"MTTF": 99, "mttr": 1},
        {"p": 0.99, "q": 0.01},
        {"p": "", "q": 0.01},
    ],
)
def test_own_attributes(attributes):
    assert netrel.unreliability(link(**attributes)) == 0.01


def test_a_named_attribute_settles_a_contradiction():
    assert netrel.unreliability(link(p=0.5, Outage=0.01), q="outage") == 0.01


@pytest.mark.parametrize(
    ("attributes", "given", "message"),
    [
        ({}, {}, r"\('S', 'T'\) has no probability"),
        ({"mttf": 5}, {}, r"\('S', 'T'\) has no probability"),
        ({"weight": 0.9}, {}, "p='weight'"),
        ({"p": 0.9, "q": 0.2}, {}, r"\('S', 'T'\) has contradictory"),
        ({"p": 99.5}, {}, r"\('S', 'T'\) is 99.5.*99.5%"),
        ({"p": "high"}, {}, "'high', which is not a number"),
        ({"cost": 1}, {"p": "price"}, "no value under 'price'.*'cost'"),
        ({}, {"p": 1.5}, r"p is 1.5, outside \[0, 1\]"),
        ({}, {"q": float("nan")}, "not a finite number"),
        ({}, {"p": True}, "not a number"),
        ({}, {"p": 0.9, "q": 0.1}, "not both"),
        ({}, {"p": [0.9]}, "no sequence"),
        ({}, {"p": {}}, r"\('S', 'T'\) has no p"),
        ({}, {"p": {("S", "T"): 0.9, ("S", "X"): 0.9}}, r"\('S', 'X'\) is not a component"),
        ({}, {"p": {("S", "T"): 0.9, ("T", "S"): 0.8}}, "two values"),
        ({}, {"p": {("S", "T"): 0.9, "S": 0.8}}, r"netrel.Node\('S'\)"),
        ({}, {"p": {("S", "T"): [0.9, -0.1]}}, r"\('S', 'T'\) is -0.1"),
    ],
)
def test_bad_probabilities_name_the_cause(attributes, given, message):
    with pytest.raises(netrel.InputError, match=message):
        netrel.reliability(link(**attributes), **given)


def test_scenarios_must_have_one_shape():
    with pytest.raises(ValueError, match=r"'b' has scenarios of shape \(3,\)"):
        netrel.reliability(netrel.series("a", "b"), {"a": [0.1, 0.2], "b": [0.1, 0.2, 0.3]})


@pytest.mark.parametrize("p", [None, "p", {("S", "T"): 0.9, netrel.Node("S"): 0.5}])
def test_ignored_node_probabilities_give_a_warning(p):
    graph = nx.Graph([("S", "T", {"p": 0.9})])
    graph.nodes["S"]["p"] = 0.5
    with pytest.warns(netrel.NetrelWarning, match="'S'.*ignored.*failing_nodes"):
        assert netrel.reliability(netrel.Network(graph), p) == 0.9
    assert netrel.reliability(netrel.Network(graph, failing_nodes=["S"]), p) == 0.45


@pytest.mark.parametrize(
    "ask",
    [
        lambda graph: netrel.reliability(netrel.Network(graph)),
        lambda graph: netrel.reliability(netrel.Network(graph), q="risk"),
        lambda graph: netrel.reliability(netrel.Network(graph), q={}),
        lambda graph: netrel.reliability(netrel.Network(graph), q={"P7": 2}),
        lambda graph: netrel.availability(netrel.Network(graph)),
        lambda graph: netrel.mttf(netrel.Network(graph)),
        lambda graph: netrel.FlowNetwork(graph, "a", "b", 1),
        lambda graph: netrel.with_failure_rates(graph, "rate", 5),
    ],
)
def test_a_message_has_the_name_of_a_link(ask):
    with pytest.raises(netrel.InputError, match=r"P7 \('a', 'b'\)"):
        ask(nx.Graph([("a", "b", {"name": "P7"})]))


def test_one_number_for_the_links_does_not_replace_that_of_a_risk_in_silence():
    graph = nx.Graph(["ab"])
    network = netrel.Network(graph, risks=[netrel.Risk("duct", [("a", "b")], q=0.5, mttr=100)])
    with pytest.warns(netrel.NetrelWarning, match=r"replaces the q of Risk\('duct'\)"):
        assert netrel.reliability(network, q=0.1) == pytest.approx(0.81)
    assert netrel.reliability(network, q=0.5) == 0.25
    assert netrel.importance(network, measure="structural")["a", "b"] == 0.5

    network = netrel.Network(graph, risks=[netrel.Risk("duct", [("a", "b")], mttr=100)])
    with pytest.warns(netrel.NetrelWarning, match=r"replaces the mttr of Risk\('duct'\)"):
        netrel.availability(network, mttf=1000, mttr=5)
