import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from tests import brute_force
from tests.references import generated_graph, network_of, table
from tests.strategies import networks, with_q


def both(system, **keywords):
    return netrel.reliability(system, **keywords), netrel.unreliability(system, **keywords)


def matches(row):
    return pytest.approx((float(row["reliability"]), float(row["unreliability"])), rel=1e-9, abs=0)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("failing_nodes", [False, True])
@settings(max_examples=80)
@given(data=st.data())
def test_small_networks_agree_with_brute_force(directed, failing_nodes, data):
    network, q = data.draw(with_q(networks(directed, failing_nodes)))
    expected = pytest.approx(brute_force.values(network, q), rel=1e-12, abs=0)
    assert both(network, q=q) == expected
    assert both(network, q=q, method="enumeration") == expected


@pytest.mark.parametrize("seed", range(12))
def test_middling_networks_agree_with_enumeration(seed):
    rng = random.Random(seed)
    graph = nx.gnm_random_graph(7, 17, seed, directed=seed % 2 == 0)
    terminals = rng.sample(range(7), rng.choice([1, 2, 7]))
    network = netrel.Network(graph, terminals, source=0, failing_nodes=rng.sample(range(7), seed % 4))
    q = {component: rng.choice([0.3, 0.01, 1e-5]) for component in network.components}
    assert both(network, q=q) == pytest.approx(both(network, q=q, method="enumeration"), rel=1e-11, abs=0)


@pytest.mark.parametrize(
    "row",
    [row for row in table("generated.tsv") if row["graph"] != "grid 14"],
    ids=lambda row: f"{row['graph']} {row['terminals']} {row['q']}",
)
def test_generated_references(row):
    assert both(network_of(generated_graph(row["graph"]), row["terminals"]), q=float(row["q"])) == matches(
        row
    )


def test_published_networks(shared):
    for row in table("networks.tsv"):
        network = network_of(netrel.read_graph(shared / "networks" / row["file"]), row["terminals"])
        assert both(network, q=float(row["q"])) == matches(row), row["file"]


def test_scenarios_equal_single_calls():
    network = netrel.Network(generated_graph("grid 5"), [0, 7, 24])
    rng = np.random.default_rng(1)
    q = {link: rng.random((2, 3)) if number % 2 else 0.1 for number, link in enumerate(network.components)}
    result = netrel.unreliability(network, q=q)
    assert result.shape == (2, 3)
    one = {link: float(np.broadcast_to(value, (2, 3))[1, 2]) for link, value in q.items()}
    assert result[1, 2] == pytest.approx(netrel.unreliability(network, q=one), rel=1e-13, abs=0)


def test_a_long_ring_needs_no_recursion():
    count, q = 20_000, 1e-6
    network = netrel.Network(nx.cycle_graph(count), [0, count // 2])
    assert netrel.unreliability(network, q=q) == pytest.approx(
        np.expm1(count / 2 * np.log1p(-q)) ** 2, rel=1e-9, abs=0
    )


def test_certain_links_bring_a_wide_network_within_reach():
    graph = nx.complete_graph(40)
    q = {(u, v): 0.0 if u % 2 == v % 2 else 1.0 for u, v in graph.edges} | {(0, 1): 0.5, (2, 3): 0.1}
    assert netrel.unreliability(netrel.Network(graph), q=q) == pytest.approx(0.05)


def test_opposite_arcs_of_equal_probability_cost_no_more_than_links():
    graph = generated_graph("grid 10")
    network = netrel.Network(graph.to_directed(), [99], source=0)
    assert netrel.unreliability(network, q=0.1) == pytest.approx(0.024338376858442083, rel=1e-9, abs=0)


def test_opposite_arcs_are_paired_for_one_evaluation_only():
    network = netrel.Network(nx.complete_graph(4).to_directed(), [3], source=0)
    netrel.reliability(network, p=0.5)
    q = {(u, v): 0.1 if u < v else 0.6 for u, v in network.components}
    assert both(network, q=q) == pytest.approx(brute_force.values(network, q))


@pytest.mark.parametrize(
    ("graph", "limits"),
    [("grid 40", {}), ("grid 11", {"memory_limit": 1e6}), ("grid 13", {"time_limit": 1e-3})],
)
def test_too_much_work_is_refused_with_advice(graph, limits):
    with pytest.raises(netrel.TooLargeError, match=r"netrel\.bounds.*netrel\.estimate"):
        netrel.reliability(netrel.Network(generated_graph(graph)), p=0.9, **limits)


def test_progress_goes_to_standard_error(capsys):
    netrel.reliability(netrel.Network(nx.complete_graph(6)), p=0.9, progress=True)
    assert "sweep" in capsys.readouterr().err
