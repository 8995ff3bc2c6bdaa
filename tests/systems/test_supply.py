"""Networks with several sources and with risks, through every engine and question."""

from itertools import compress, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from netrel import Network, Node, Risk
from netrel.exact.engines import evaluator_for
from netrel.systems.inputs.demand import per_terminal
from netrel.systems.supply import supply_model
from tests import brute_force
from tests.strategies import networks, with_q

SUPPLIED = st.tuples(st.booleans(), st.booleans(), st.sampled_from([0, 0, 2])).flatmap(
    lambda kind: networks(kind[0], kind[1], max_nodes=5, max_components=8, sources=True, risks=kind[2])
)


def served(network, working):
    """A plain reading of the rule, which knows nothing of formulas."""
    lost = {member for risk in network.risks if risk not in working for member in risk.members}
    down = lost | set(network.components) - working
    graph = nx.DiGraph()
    graph.add_nodes_from(node for node in network.nodes if Node(node) not in down)
    for link, attributes in zip(network.components, network._attributes, strict=True):
        if isinstance(link, tuple) and link not in down and link[0] in graph and link[1] in graph:
            graph.add_edge(*link[:2])
            if not network._directed or attributes.get("directed") is False:
                graph.add_edge(link[1], link[0])
    reached = {node for s in network.sources if s in graph for node in {s} | nx.descendants(graph, s)}
    return reached.issuperset(network.terminals)


@settings(max_examples=60)
@given(SUPPLIED)
def test_the_formula_is_the_rule(network):
    assert (network._formula.network is None) == bool(network.risks)
    for up in product([False, True], repeat=len(network.components)):
        working = set(compress(network.components, up))
        assert network.works(working) == served(network, working)


@settings(max_examples=50)
@given(with_q(SUPPLIED))
def test_every_engine_and_question(case):
    network, q = case
    expected = brute_force.values(network, q)[1]
    methods = ["auto", "sweep", "diagram", "enumeration", "inclusion-exclusion"]
    for method in methods if network._directed else [*methods, "factoring"]:
        assert netrel.unreliability(network, q=q, method=method) == pytest.approx(expected, rel=1e-12, abs=0)
    assert netrel.importance(network, q=q) == pytest.approx(brute_force.birnbaum(network, q), abs=1e-14)
    cuts = brute_force.minimal_cut_sets(network)
    assert set(netrel.minimal_cut_sets(network)) == cuts
    assert set(netrel.minimal_cut_sets(network, 2)) == {cut for cut in cuts if len(cut) <= 2}
    assert set(netrel.relevant_components(network)) == set().union(*cuts)
    assert netrel.signed_domination(network) == brute_force.signed_domination(network)
    found = netrel.bounds(network, q=q)
    assert found.q_lower <= expected <= found.q_upper
    sampled = netrel.estimate(network, q=q, samples=2000, rng=0)
    assert sampled.unreliability == pytest.approx(expected, abs=5 * sampled.std_error + 1e-5)


def line():
    graph = nx.path_graph("abcd")
    nx.set_node_attributes(graph, {"a": True, "b": "no", "d": "1"}, "Plant")
    nx.set_node_attributes(graph, {"a": 7, "b": "2.5"}, "demand")
    return graph


def test_sources_by_attribute():
    network = Network(line(), sources="plant")
    assert (network.sources, network.terminals, network.source) == (("a", "d"), ("b", "c"), None)
    assert netrel.reliability(network, 0.5) == 0.5


def test_risks_by_attribute():
    graph = nx.Graph([(0, 1, {"ducts": "x; y"}), (0, 2, {"ducts": ["x"]}), (1, 2)])
    network = Network(graph, risks="ducts")
    assert [(risk.name, risk.members) for risk in network.risks] == [
        ("x", ((0, 1), (0, 2))),
        ("y", ((0, 1),)),
    ]
    q = dict.fromkeys(graph.edges, 0) | {Risk("x"): 0.25, Risk("y"): 0.5}
    assert netrel.unreliability(network, q=q) == 0.25


@pytest.mark.parametrize(
    ("given", "expected"), [(None, [0, 2.5, 0, 0]), (3, [0, 3, 3, 0]), ({"c": 4, "a": 1}, [0, 0, 4, 0])]
)
def test_demand(given, expected):
    assert per_terminal(Network(line(), sources="Plant"), given, "demand").tolist() == expected


def test_each_terminal_counts_once_where_no_node_has_the_attribute():
    assert per_terminal(Network(line(), sources="Plant"), None, "customers").tolist() == [0, 1, 1, 0]


def test_demand_at_a_failing_source_is_not_dropped_in_silence():
    with pytest.warns(netrel.NetrelWarning, match="demand at source 'a'"):
        per_terminal(Network(line(), sources="Plant", failing_nodes=True), None, "demand")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Network(line(), sources=["a", "x"]), "source 'x' is not a node"),
        (lambda: Network(line(), sources=[]), "sources is empty"),
        (lambda: Network(line(), sources="plants"), "no node has the attribute 'plants'.*'Plant'"),
        (lambda: Network(line(), sources="a"), r"sources=\['a'\]"),
        (lambda: Network(line(), sources="demand"), "node 'a' has demand=7"),
        (lambda: Network(line(), source="a", sources=["d"]), "not both"),
        (lambda: Network(line(), sources=list("abcd")), "every node is a source"),
        (lambda: Network(line(), risks=[Risk("r", [("a", "c")])]), r"risk 'r' takes \('a', 'c'\)"),
        (lambda: Network(line(), risks=[Risk("r", ["b"])]), "node 'b', which cannot fail"),
        (lambda: Network(line(), risks=[Risk("r"), Risk("r")]), "two risks called 'r'"),
        (lambda: Network(line(), risks="duct"), "attribute 'duct'"),
        (lambda: supply_model(Network(line()), "supply"), "supply needs a source"),
        (lambda: supply_model(Network(line(), source="a").dual(), "supply"), "supply takes a plain"),
        (lambda: per_terminal(Network(line()), {"b": -1}, "demand"), "demand of node 'b' is -1"),
        (lambda: per_terminal(Network(line()), "load", "demand"), "no node has the attribute 'load'"),
        (lambda: per_terminal(Network(line(), ["a"]), {"b": 1}, "demand"), "'b', which is not a terminal"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(netrel.InputError, match=message):
        call()


def test_risks_and_failing_sources_stay_on_the_undirected_sweep():
    graph = nx.grid_2d_graph(4, 4)
    ducts = [Risk(node, list(graph.edges(node))[:2]) for node in graph]
    network = Network(graph, sources=[(0, 0), (3, 3)], failing_nodes=[(0, 0), (3, 3)], risks=ducts)
    assert not evaluator_for(network)._topology.directed
    for system in (network, network.dual(), netrel.series(network, "control")):
        assert netrel.assess(system, 0.9).method == "sweep"


def test_links_that_are_one_piece_of_equipment():
    graph = nx.complete_graph("abc")
    for key, value in (("fails_as", "T"), ("q", 0.1), ("mttf", 9), ("mttr", 1)):
        nx.set_edge_attributes(graph, value, key)
    network = Network(graph, sources=["a"])
    for q in (None, 0.1, "q", {Risk("T"): 0.1}):
        assert netrel.unreliability(network, q=q) == pytest.approx(0.1)
        assert netrel.supply(network, q=q).cutoff == pytest.approx({"b": 0.1, "c": 0.1})
    q = dict.fromkeys(network.components, np.array([0.1, 0.2]))
    assert netrel.cutoff_probabilities(network, q=q)["b"] == pytest.approx([0.1, 0.2])
    assert netrel.availability(network).unavailability == pytest.approx(0.1)
    assert list(netrel.minimal_cut_sets(network)) == [{Risk("T")}]
    assert netrel.unreliability(network, q=0, disasters=[netrel.Disaster("fire", 0.5, [("a", "b")])]) == 0.5
    with pytest.raises(netrel.InputError, match="fails only as part of 'T'"):
        network.given(failed=[("a", "b")])
