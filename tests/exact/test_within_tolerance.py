import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from netrel.exact import within_tolerance
from tests import brute_force
from tests.strategies import networks, with_q

GRID = nx.grid_2d_graph(7, 7)
ENDS = [(0, 0), (6, 6)]


@pytest.fixture(autouse=True)
def narrow_sweeps(monkeypatch):
    monkeypatch.setattr(within_tolerance, "_FIRST_WIDTH", 2)
    monkeypatch.setattr(within_tolerance._Core, "_exact_is_cheaper", lambda *_: False)


@settings(max_examples=40)
@given(with_q(st.booleans().flatmap(lambda arcs: networks(arcs, True, sources=True, risks=1))))
def test_against_brute_force(case):
    network, q = case
    expected = {name: q[name] * value for name, value in brute_force.birnbaum(network, q).items()}
    found = netrel.importance(network, q=q, measure="improvement-potential", tolerance=0.3)
    assert found == pytest.approx(expected, abs=0.3 * brute_force.values(network, q)[1])


def one_way():
    graph = nx.DiGraph(sorted(link) for link in GRID.edges)
    nx.set_edge_attributes(graph, dict.fromkeys(list(graph.edges)[::2], False), "directed")
    return netrel.Network(graph, ENDS[1:], source=ENDS[0])


@pytest.mark.parametrize(
    "system",
    [
        netrel.Network(GRID, ENDS),
        netrel.Network(GRID, sources=ENDS, failing_nodes=True),
        netrel.Network(GRID, ENDS, risks=[netrel.Risk(n, list(GRID.edges(n))[:2]) for n in list(GRID)[1::4]]),
        netrel.parallel(
            netrel.Network(GRID, ENDS), netrel.series("relay", netrel.Network(nx.petersen_graph()))
        ),
        one_way(),
    ],
)
def test_shares_are_within_the_tolerance(system):
    rng = np.random.default_rng(0)
    q = dict(zip(system.components, rng.choice([0, 0.003, 0.02, 0.05], len(system.components)), strict=True))
    q[system.components[9]] = 0.999
    options = {
        "q": q,
        "disasters": [netrel.Disaster("flood", 0.1, [system.components[k] for k in (1, 7, 8, 20)])],
    }
    exact, near = (
        np.array(
            list(netrel.importance(system, measure="criticality", tolerance=tolerance, **options).values())
        )
        for tolerance in (0, 0.01)
    )
    assert 1e-14 < np.abs(near - exact).max() < 0.01


def test_a_link_that_never_fails_keeps_its_birnbaum_importance():
    network, link = netrel.Network(GRID, ENDS), ((0, 0), (0, 1))
    q = dict.fromkeys(network.components, 0.01) | {link: 0, ((0, 1), (0, 2)): 0}
    assert netrel.importance(network, q=q, tolerance=1e-3) == pytest.approx(
        netrel.importance(network, q=q), abs=1e-4
    )


def test_a_measure_that_is_no_share_is_refused():
    with pytest.raises(netrel.InputError, match="risk-achievement importance is no share of Q"):
        netrel.importance(netrel.series("a"), 0.9, measure="risk-achievement", tolerance=1e-4)
