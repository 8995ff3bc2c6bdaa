import math
import random

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netrel
from netrel.factoring import factor, factoring_tree, reduce_network
from tests import brute_force
from tests.factoring.test_algorithm import BOTH_SETTINGS, sparse_network
from tests.strategies import networks, with_q


def check_subproblem(tree):
    """The numbers shown must add up."""
    below = [child.probability * child.reliability for child in tree.children]
    rest = math.prod(below) if tree.pivot is None else sum(below)
    factors = math.prod(step.factor for step in tree.steps)
    assert tree.reliability == pytest.approx(factors * rest, rel=1e-12, abs=0)
    for child in tree.children:
        check_subproblem(child)


@given(with_q(networks(failing_nodes=True)), st.sampled_from(BOTH_SETTINGS))
def test_the_factor_and_the_cores_give_the_reliability(case, reductions):
    network, q = case
    reduced = reduce_network(network, q=q, reductions=reductions)
    product = reduced.factor * math.prod(factor(core).reliability for core in reduced.cores)
    assert product == pytest.approx(brute_force.values(network, q)[0], rel=1e-12, abs=0)


@pytest.mark.parametrize("reductions", BOTH_SETTINGS)
def test_the_steps_account_for_every_link(reductions):
    rng, rules = random.Random(2), set()
    for _ in range(150):
        network = sparse_network(rng, failing_nodes=rng.random() < 0.3)
        reduced = reduce_network(network, 0.8, reductions=reductions)
        rules |= {step.rule for step in reduced.steps}
        assert reduced.factor == pytest.approx(math.prod(step.factor for step in reduced.steps))
        product = reduced.factor * math.prod(factor(core).reliability for core in reduced.cores)
        assert product == pytest.approx(factor(network, 0.8).reliability)
        links = {link for link in network.components if not isinstance(link, netrel.Node)}
        for step in reduced.steps:
            for link in step.removed:
                if not isinstance(link, netrel.Node):
                    links.remove(link)
            links.update(step.added)
        if reduced.factor:
            left = [link for core in reduced.cores for link in core.components if isinstance(link, tuple)]
            assert links == set(left)
    plain = {"irrelevant", "parallel", "series", "bridge", "needed node", "disconnected"}
    assert rules == (plain | {"degree-2", "polygon-to-chain"} if reductions == "all" else plain)


@pytest.mark.parametrize("reductions", BOTH_SETTINGS)
def test_the_tree_is_what_factor_does(reductions):
    rng = random.Random(3)
    for _ in range(40):
        network = sparse_network(rng, failing_nodes=rng.random() < 0.5)
        result = factor(network, 0.8, reductions=reductions)
        if result.leaves <= 200:
            tree = factoring_tree(network, 0.8, reductions=reductions)
            assert (tree.reliability, tree.unreliability) == (result.reliability, result.unreliability)
            assert tree.leaves == result.leaves
            assert str(tree).startswith("network: R = ")
            check_subproblem(tree)


def test_a_failing_node_is_decided_with_the_pivot():
    network = netrel.Network(nx.diamond_graph(), [0, 3], failing_nodes=[1, 2])
    tree = factoring_tree(network, 0.9)
    assert tree.pivot_node == netrel.Node(tree.merge[0])
    assert [child.probability for child in tree.children] == pytest.approx([0.81, 0.19])
    assert f"and node {tree.merge[0]}" in str(tree)


def test_a_core_keeps_the_digits_of_small_failure_probabilities():
    graph = nx.complete_graph(4)
    graph.remove_edge(0, 1)
    nx.add_path(graph, [0, "middle", 1])
    network = netrel.Network(graph, range(4))
    (core,) = reduce_network(network, q=1e-12).cores
    assert factor(core).unreliability == pytest.approx(6e-36, rel=1e-9, abs=0)


def test_a_large_tree_is_refused():
    with pytest.raises(netrel.TooLargeError, match="1,000 leaves"):
        factoring_tree(netrel.Network(nx.complete_graph(9)), 0.9)
