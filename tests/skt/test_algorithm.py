import math

import networkx as nx
import pytest
from hypothesis import given, settings

import netrel
from tests import brute_force
from tests.strategies import networks, with_q

RING = nx.cycle_graph(4)


@pytest.mark.filterwarnings("ignore:the terms of the signed domination cancel")
@settings(max_examples=30)
@given(with_q(networks(True, True, max_components=7) | networks(False, True, max_components=7, sources=True)))
def test_the_terms_are_those_of_brute_force_and_add_up(case):
    network, q = case
    result, expected = netrel.skt.expand(network, q=q), brute_force.signed_domination(network)
    assert {frozenset(term.components): term.domination for term in result.terms} == expected
    assert netrel.skt.signed_terms(network) == expected
    r, unreliability = brute_force.values(network, q)
    assert (result.reliability, result.unreliability) == pytest.approx((r, unreliability))
    assert math.fsum(term.value for term in result.terms) == pytest.approx(r)
    assert netrel.skt.values(network, q=q)[0] == result.reliability


def test_cancelling_terms_are_reported():
    with pytest.warns(netrel.NetrelWarning, match="cancel"):
        netrel.skt.expand(netrel.Network(nx.complete_graph(4)), q=1e-12)


@pytest.mark.parametrize("function", [netrel.skt.expand, netrel.skt.values, netrel.factoring.factor])
@pytest.mark.parametrize(
    ("system", "message"),
    [
        (netrel.Network(RING, risks=[netrel.Risk("duct", [(0, 1), (1, 2)])]), "with risks"),
        (netrel.series(netrel.Network(RING), "pump"), "plain netrel.Network"),
        (netrel.Network(RING).dual(), "plain netrel.Network"),
        (netrel.KOutOfN(2, 3), "not a KOutOfN"),
    ],
)
def test_what_is_more_than_a_network_is_refused_by_name(function, system, message):
    with pytest.raises(netrel.InputError, match=message):
        function(system, 0.9)


def test_factoring_takes_several_sources_unless_they_can_fail():
    network = netrel.Network(nx.petersen_graph(), sources=[0, 1, 7])
    exact = netrel.unreliability(network, q=0.1)
    assert netrel.factoring.factor(network, q=0.1).unreliability == pytest.approx(exact)
    assert netrel.factoring.factoring_tree(network, q=0.1).unreliability == pytest.approx(exact)
    with pytest.raises(netrel.InputError, match="several sources of which some can fail"):
        netrel.factoring.factor(netrel.Network(RING, sources=[0, 2], failing_nodes=[0]), 0.9)
