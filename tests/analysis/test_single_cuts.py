"""Large networks get their cuts of one component from the blocks, without a sweep."""

import math
from unittest import mock

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from tests import brute_force
from tests.strategies import networks, with_q


@settings(max_examples=60)
@given(with_q(st.booleans().flatmap(lambda directed: networks(directed, True, max_components=7))))
def test_against_brute_force(case):
    network, q = case
    cuts = brute_force.minimal_cut_sets(network)
    chances = sorted((math.prod(q[member] for member in cut) for cut in cuts), reverse=True)
    with mock.patch("netrel.analysis.minimal_sets._MANY_LINKS", 0):
        assert set(netrel.minimal_cut_sets(network, 1)) == {cut for cut in cuts if len(cut) <= 1}
        for n in (1, 2):
            found = netrel.most_probable_cut_sets(network, n, q=q)
            assert [chance for _, chance in found] == pytest.approx(chances[:n], abs=0)
            assert {cut for cut, _ in found} <= cuts


def test_a_network_too_wide_for_a_sweep():
    graph = nx.random_regular_graph(4, 1000, seed=0)
    graph.add_edges_from([(0, "a"), (1, "b")])
    network, spurs = netrel.Network(graph), {frozenset([(0, "a")]), frozenset([(1, "b")])}
    assert set(netrel.minimal_cut_sets(network, 1)) == spurs
    assert {cut for cut, _ in netrel.most_probable_cut_sets(network, 2, q=0.01)} == spurs
