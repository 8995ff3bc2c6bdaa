import csv
import math
import random
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from netrel._budget import Budget
from netrel.factoring import factor, is_series_parallel
from netrel.factoring.solver import values
from netrel.systems.inputs.probabilities import resolve
from tests import brute_force
from tests.strategies import networks, with_q

REFERENCE = Path(__file__).parents[1] / "reference"
BOTH_SETTINGS = ["all", "series-parallel"]


def table(name):
    with open(REFERENCE / name) as file:
        return list(csv.DictReader(file, delimiter="\t"))


def network_of(row):
    kind, *size = row["graph"].split()
    graph = {
        "complete": nx.complete_graph,
        "petersen": nx.petersen_graph,
        "dodecahedron": nx.dodecahedral_graph,
        "grid": lambda side: nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)),
    }[kind](*map(int, size))
    return netrel.Network(graph, None if row["terminals"] == "all" else row["terminals"].split())


def domination(network):
    """Of the relevant components, by the alternating sum over all their subsets."""
    works = dict(brute_force.states(network))
    relevant = {link for up in works if works[up] for link in up if not works[up - {link}]}
    return abs(sum((-1) ** len(up) for up in works if works[up] and up <= relevant))


def sparse_network(rng, failing_nodes):
    """Long chains and few terminals make polygons of every type."""
    graph = nx.MultiGraph(nx.gnm_random_graph(rng.randint(2, 8), rng.randint(3, 15), seed=rng))
    graph.add_edges_from(rng.choices(list(graph.edges()), k=rng.randint(0, 3)))
    for u, v, key in list(graph.edges):
        if rng.random() < 0.4:
            graph.remove_edge(u, v, key)
            nx.add_path(graph, [u, *range(len(graph), len(graph) + rng.randint(1, 2)), v])
    nodes = [node for node in graph if graph.degree(node)]
    terminals = rng.sample(nodes, rng.randint(2, len(nodes)))
    failing = [node for node in graph if failing_nodes and rng.random() < 0.4]
    return netrel.Network(graph, terminals, failing_nodes=failing)


@pytest.mark.parametrize("row", table("factoring-leaves.tsv"), ids=lambda row: " ".join(row.values()))
def test_leaves_are_the_reference_domination(row):
    assert factor(network_of(row), 0.9, reductions="series-parallel").leaves == int(row["domination"])


@settings(max_examples=120)
@given(with_q(networks(max_components=10)))
def test_leaves_are_the_domination_whatever_the_probabilities(case):
    network, q = case
    leaves = factor(network, q=q, reductions="series-parallel").leaves
    assert leaves == max(domination(network), 1)
    assert is_series_parallel(network) == (leaves == 1)


@pytest.mark.parametrize("seed", range(25))
def test_leaves_of_an_all_terminal_network_are_a_value_of_its_tutte_polynomial(seed):
    graph = nx.connected_watts_strogatz_graph(7, 4, 0.6, seed=seed)
    # T(1, 0) counts the acyclic orientations whose only source is a given node.
    orders = [[0]]
    for _ in range(6):
        orders = [[*order, v] for order in orders for v in nx.node_boundary(graph, order)]
    orientations = {tuple(order.index(u) < order.index(v) for u, v in graph.edges) for order in orders}
    assert factor(netrel.Network(graph), 0.5, reductions="series-parallel").leaves == len(orientations)


@settings(max_examples=200)
@given(with_q(st.one_of(networks(), networks(failing_nodes=True, max_components=10))))
def test_values_agree_with_enumeration(case):
    network, q = case
    expected = pytest.approx(brute_force.values(network, q), rel=1e-13, abs=0)
    for reductions in BOTH_SETTINGS:
        result = factor(network, q=q, reductions=reductions)
        assert (result.reliability, result.unreliability) == expected
    assert values(network._formula.network, *resolve(network, None, q).single("this"), Budget()) == expected


@pytest.mark.parametrize("failing_nodes", [False, True])
@pytest.mark.parametrize(
    "choices", [[0.1, 0.3, 0.6], [1e-9, 3e-9], [1e-9, 0.5, 0.999999999], [0, 0.2, 0.2, 0.7, 0.7, 1]], ids=str
)
def test_all_reductions_agree_with_series_and_parallel_alone(choices, failing_nodes):
    rng = random.Random(1)
    for _ in range(150):
        network = sparse_network(rng, failing_nodes)
        q = {component: rng.choice(choices) for component in network.components}
        full, plain = (factor(network, q=q, reductions=reductions) for reductions in BOTH_SETTINGS)
        assert full.reliability == pytest.approx(plain.reliability, rel=1e-13, abs=0)
        assert full.unreliability == pytest.approx(plain.unreliability, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    "row",
    [row for row in table("generated.tsv") if row["graph"] in ("dodecahedron", "complete 8", "complete 10")],
    ids=lambda row: f"{row['graph']} {row['terminals']} {row['q']}",
)
def test_reference_values(row):
    result = factor(network_of(row), q=float(row["q"]))
    assert result.unreliability == pytest.approx(float(row["unreliability"]), rel=1e-12, abs=0)


def test_ieee57(shared):
    (row,) = (row for row in table("networks.tsv") if row["file"] == "power/ieee57.csv")
    with open(shared / "networks" / row["file"]) as file:
        graph = nx.MultiGraph([(link["source"], link["target"]) for link in csv.DictReader(file)])
    result = factor(netrel.Network(graph), q=float(row["q"]))
    assert result.unreliability == pytest.approx(float(row["unreliability"]), rel=1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_a_series_parallel_graph_needs_no_pivot_wherever_its_terminals_are(seed):
    rng, graph = random.Random(seed), nx.Graph([(0, 1)])
    for node in range(2, 60):
        graph.add_edges_from((node, end) for end in rng.choice(list(graph.edges)))
    assert factor(netrel.Network(graph, rng.sample(range(60), rng.randint(2, 30))), 0.9).leaves == 1


def test_blocks_add_their_leaves_in_place_of_multiplying_them():
    graph = nx.compose_all(nx.complete_graph(range(start, start + 5)) for start in (0, 4, 8))
    one = factor(netrel.Network(nx.complete_graph(5)), 0.7)
    three = factor(netrel.Network(graph), 0.7)
    assert (three.leaves, three.reliability) == (3 * one.leaves, pytest.approx(one.reliability**3))
    assert factor(netrel.Network(graph), 0.7, reductions="series-parallel").leaves == 24**3


def test_certain_links_bring_a_large_network_within_reach():
    graph = nx.grid_2d_graph(12, 12)
    q = {(u, v): 0.5 if (0, 0) in (u, v) else 0.0 for u, v in graph.edges}
    assert factor(netrel.Network(graph), q=q, time_limit=60).unreliability == 0.25


def test_links_that_hardly_ever_work():
    network = netrel.Network(nx.diamond_graph(), [0, 3])
    assert factor(network, 1e-100).reliability == pytest.approx(2e-200, rel=1e-14, abs=0)


def test_a_long_ring_keeps_its_digits():
    result = factor(netrel.Network(nx.cycle_graph(20_000)), q=1e-15)
    assert result.unreliability == pytest.approx(math.comb(20_000, 2) * 1e-30, rel=1e-10, abs=0)


def test_limits_stop_the_work():
    network = netrel.Network(nx.complete_graph(30))
    with pytest.raises(netrel.TooLargeError, match="time limit"):
        factor(network, 0.9, time_limit=0.05, progress=True)
    with pytest.raises(netrel.TooLargeError, match="memory limit"):
        values(
            network._formula.network, *resolve(network, 0.9, None).single("this"), Budget(memory_limit=1e4)
        )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: factor(netrel.Network(nx.DiGraph([(0, 1)]), source=0), 0.9), '"sweep", "domination"'),
        (lambda: is_series_parallel(netrel.Network(nx.DiGraph([(0, 1)]), source=0)), "undirected"),
        (lambda: factor(nx.path_graph(2), 0.9), "netrel.Network"),
        (lambda: factor(netrel.Network(nx.path_graph(2)).dual(), 0.9), "takes a plain netrel.Network"),
        (lambda: factor(netrel.Network(nx.path_graph(2)), 0.9, reductions="none"), "series-parallel"),
        (lambda: factor(netrel.Network(nx.path_graph(2)), {(0, 1): [0.1, 0.2]}), "scenarios"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(netrel.InputError, match=message):
        call()
