import math
import random
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from importlib.util import find_spec
from multiprocessing import get_context
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from netrel import InputError, NetrelWarning, Network, TooLargeError
from netrel._budget import Budget
from netrel.cutoff import exactly, regions, rounds
from netrel.cutoff.blocks import Blocks
from netrel.cutoff.study import node_risks
from tests.plain_supply import Enumerated
from tests.references import table
from tests.strategies import networks, with_q

SUPPLIED = with_q(
    networks(sources=True)
    | networks(True, True, sources=True)
    | networks(False, True, sources=True, risks=2)
    | networks(True, True, sources=True, risks=2)
)
unreachable_is_fine = pytest.mark.filterwarnings("ignore:no source reaches")


def demands_of(network):
    return {terminal: 1 + number % 3 for number, terminal in enumerate(network.terminals)}


def assert_holds(result, truth):
    for terminal, cutoff in truth.cutoffs().items():
        assert Fraction(result.cutoff_lower[terminal]) <= cutoff <= Fraction(result.cutoff_upper[terminal])
    assert Fraction(result.unserved_lower) <= truth.unserved() <= Fraction(result.unserved_upper)


@unreachable_is_fine
@settings(max_examples=150)
@given(SUPPLIED, st.sampled_from([0, 1e-4]), st.booleans())
def test_exact_values_agree_with_enumeration(case, tolerance, planned):
    network, q = case
    truth = Enumerated(network, q, demands_of(network))
    with pytest.MonkeyPatch.context() as patch:
        for module in (exactly, rounds) if planned else ():
            patch.setattr(module, "SMALL_BLOCK_LINKS", 0)
        result = netrel.supply(network, q=q, demand=truth.demand, tolerance=tolerance)
    assert result.exact and result.converged
    assert_holds(result, truth)
    assert result.cutoff == pytest.approx(truth.cutoffs(), rel=1e-12, abs=0)
    assert result.savings == pytest.approx(truth.savings(), rel=1e-9, abs=1e-13 * result.unserved)


@unreachable_is_fine
@pytest.mark.filterwarnings("ignore:supply stopped")
@settings(max_examples=120)
@given(SUPPLIED, st.sampled_from([0, 8]), st.sampled_from([0, 16]))
def test_tiny_regions_with_few_states_hold_the_truth(case, last_attempt, few_root_links):
    network, q = case
    truth = Enumerated(network, q, demands_of(network))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exactly, "SMALL_BLOCK_LINKS", 0)
        patch.setattr(regions, "_FEW_ROOT_LINKS", few_root_links)
        tiny = {"SMALL_BLOCK_LINKS": 0, "_MOST_EXACT_LINKS": 0, "_CLUSTER_SIZE": 1, "_MOST_FIRST_ROUTES": 1}
        for name, value in (tiny | {"_REGION_STATES": 2, "_LAST_ATTEMPT": last_attempt}).items():
            patch.setattr(rounds, name, value)
        result = netrel.supply(network, q=q, demand=truth.demand, tolerance=1e-3)
    assert_holds(result, truth)
    assert result.converged or not last_attempt
    if result.converged and max(q.values(), default=0) <= 0.5:
        assert result.savings == pytest.approx(truth.savings(), abs=2e-3 * result.unserved)


@unreachable_is_fine
@settings(max_examples=30)
@given(with_q(networks(True, True, sources=True)))
def test_node_by_node_where_one_pass_is_too_wide(case):
    network, q = case
    truth = Enumerated(network, q, demands_of(network))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exactly, "SMALL_BLOCK_LINKS", 0)
        patch.setattr(exactly, "_BYTES_PER_PREDICTED_STATE", math.inf)
        result = netrel.supply(network, q=q, demand=truth.demand, tolerance=0)
    assert result.cutoff == pytest.approx(truth.cutoffs(), rel=1e-12, abs=0)
    assert result.savings == pytest.approx(truth.savings(), rel=1e-9, abs=1e-13 * result.unserved)


@settings(max_examples=40)
@given(SUPPLIED)
def test_frequencies_are_the_rates_of_the_critical_components(case):
    network, q = case
    rates = {component: 0.5 + number for number, component in enumerate(network.components)}
    column = np.array(list(q.values()), float).reshape(-1, 1)
    found = node_risks(
        Blocks(network._supply), 1 - column, column, np.ones(len(network.nodes)), 0, Budget(),
        rates=np.array(list(rates.values())),
    )  # fmt: skip
    for terminal in network.terminals:
        derivatives = Enumerated(network, q, {terminal: 1}).derivatives()
        expected = float(sum(derivatives[component] * Fraction(rate) for component, rate in rates.items()))
        assert found.frequencies[network.nodes.index(terminal)] == pytest.approx(expected, abs=1e-12)


@unreachable_is_fine
@settings(max_examples=30)
@given(SUPPLIED, st.sampled_from([0, 1e-4]))
def test_disasters_mix_their_scenarios(case, tolerance):
    network, q = case
    hit, demand = network.components[::2], demands_of(network)
    disasters = [
        netrel.Disaster("quake", 0.25, hit),
        netrel.Disaster("flood", 0.125, dict.fromkeys(hit[:1], 0.5)),
    ]
    flooded = {component: (1 + Fraction(str(q[component]))) / 2 for component in hit[:1]}
    truths = [Enumerated(network, q | change, demand) for change in ({}, dict.fromkeys(hit, 1), flooded)]
    result = netrel.supply(network, q=q, demand=demand, disasters=disasters, tolerance=tolerance)
    for found, part in ((result.cutoff, Enumerated.cutoffs), (result.savings, Enumerated.savings)):
        calm, quake, flood = map(part, truths)
        expected = {key: (5 * calm[key] + 2 * quake[key] + flood[key]) / 8 for key in calm}
        assert found == pytest.approx(expected, rel=1e-9, abs=1e-13)


def meshed(side, source_share, seed=0):
    rng = random.Random(seed)
    graph = nx.grid_2d_graph(side, side)
    graph.remove_edges_from(rng.sample(sorted(graph.edges), side * side // 4))
    graph = graph.subgraph(max(nx.connected_components(graph), key=len)).copy()
    nx.set_edge_attributes(graph, {link: rng.uniform(0, 1e-2) for link in graph.edges}, "q")
    return Network(graph, sources=rng.sample(sorted(graph), max(1, int(source_share * len(graph)))))


@pytest.mark.parametrize("source_share", [0, 0.05])
def test_regions_agree_with_one_pass(source_share, monkeypatch):
    network = meshed(11, source_share)
    exact = netrel.supply(network, tolerance=0)
    monkeypatch.setattr(rounds, "_MOST_EXACT_LINKS", 0)
    result = netrel.supply(network)
    assert result.converged and not result.exact and result.stopped_by == "tolerance"
    mean = exact.unserved / len(network.terminals)
    for node, value in exact.cutoff.items():
        assert result.cutoff_lower[node] <= value <= result.cutoff_upper[node]
        assert result.cutoff_upper[node] - result.cutoff_lower[node] <= 1e-4 * max(value, mean)
    assert result.savings == pytest.approx(exact.savings, abs=1e-4 * exact.unserved)
    far = max(exact.cutoff, key=exact.cutoff.get)
    assert [exact.cutoff[far]] == pytest.approx(
        netrel.unreliability_by_terminals(network, [[far]]), rel=1e-12
    )


def test_workers_and_executors_change_no_digit():
    network = meshed(30, 0.1)
    alone = netrel.supply(network, workers=1)
    assert alone.converged and not alone.exact
    assert netrel.supply(network, workers=3) == alone
    with ThreadPoolExecutor(2) as threads, ProcessPoolExecutor(1, get_context("spawn")) as processes:
        assert netrel.supply(network, executor=threads) == alone
        assert netrel.supply(network, executor=processes) == alone


@pytest.mark.parametrize(
    ("limit", "reason"),
    [({"memory_limit": 1}, "memory"), ({"memory_limit": 3e4}, "memory"), ({"time_limit": 1e-9}, "time")],
)
def test_at_a_limit_the_brackets_hold(limit, reason):
    network = meshed(11, 0)
    exact = netrel.supply(network, tolerance=0)
    with pytest.warns(NetrelWarning, match=f"{reason} limit"):
        result = netrel.supply(network, **limit)
    assert (result.converged, result.exact, result.stopped_by) == (False, False, reason)
    assert all(result.cutoff_lower[n] <= value <= result.cutoff_upper[n] for n, value in exact.cutoff.items())


@pytest.mark.filterwarnings("ignore::netrel.NetrelWarning")
@pytest.mark.parametrize("name", ["Net3", "Net6"])
def test_reference_brackets_of_the_water_networks(name):
    if (wntr := find_spec("wntr")) is None:
        pytest.skip("the water networks come with wntr")
    graph = netrel.read_graph(next(Path(wntr.origin).parent.rglob(f"{name}.inp")))
    result = netrel.supply(Network(graph, sources="is_source"), q=1e-3, demand=1)
    lower, upper = (
        {**result.cutoff_lower, "*": result.unserved_lower},
        {**result.cutoff_upper, "*": result.unserved_upper},
    )
    rows = [row for row in table("supply.tsv") if row["network"] == name]
    assert result.converged and len(rows) >= 20
    for row in rows:
        assert lower[row["node"]] <= float(row["upper"]) and float(row["lower"]) <= upper[row["node"]]


def test_no_tolerance_is_exact_or_refused():
    with pytest.raises(TooLargeError):
        netrel.supply(Network(nx.grid_2d_graph(40, 40), sources=[(0, 0)]), q=0.01, tolerance=0)


def test_a_terminal_out_of_reach_is_named():
    graph = nx.DiGraph([("well", "farm"), ("mill", "well")])
    with pytest.warns(NetrelWarning, match="no source reaches 'mill'"):
        result = netrel.supply(Network(graph, sources=["well"]), q=0.25)
    assert result.cutoff == {"farm": 0.25, "mill": 1}
    assert result.cutoff_lower["mill"] == result.cutoff_upper["mill"] == 1


@pytest.mark.parametrize(
    ("sources", "options", "message"),
    [
        (None, {}, "needs a source"),
        ([0], {"demand": {1: -2}}, "node 1"),
        ([0], {"demand": "load"}, "'load'"),
        ([0], {"tolerance": -1}, "tolerance"),
        ([0], {"q": {(0, 1): np.array([0.1, 0.2])}}, "cutoff_probabilities"),
    ],
)
def test_bad_input(sources, options, message):
    with pytest.raises(InputError, match=message):
        netrel.supply(Network(nx.path_graph(2), sources=sources), **({"q": 0.1} | options))
