"""The sweep by itself, on networks that no reduction has touched, along any path and any tree."""

import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import netrel
from netrel._budget import Budget
from netrel.sweep.derivatives import derivatives
from netrel.sweep.engine import record
from netrel.sweep.plan import BEGIN, MERGE, Plan
from netrel.sweep.pruned import pruned_sweep
from netrel.sweep.solver import Solver, path_for, steps_for
from netrel.systems.inputs.probabilities import resolve
from tests import brute_force
from tests.references import generated_graph
from tests.strategies import with_q


@st.composite
def sweepable_networks(draw, directed):
    """Node 0 reaches every node, and there are no loops."""
    count = draw(st.integers(2, 6))
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_edges_from((draw(st.integers(0, node - 1)), node) for node in range(1, count))
    pairs = st.sampled_from([(u, v) for u in range(count) for v in range(count) if u != v])
    for u, v in draw(st.lists(pairs, max_size=9 - count)):
        graph.add_edge(u, v, directed=draw(st.booleans()))
    terminals = draw(st.just(range(count)) | st.sets(st.integers(1, count - 1), min_size=1))
    failing = draw(st.sets(st.integers(0, count - 1), max_size=3))
    return netrel.Network(graph, terminals, source=0, failing_nodes=failing)


def random_plan(link_count, rng, branching):
    def branch(links):
        items = [links.pop()]
        while links:
            size = rng.randint(1, len(links)) if rng.random() < branching else 0
            items += [BEGIN, *branch([links.pop() for _ in range(size)]), MERGE] if size else [links.pop()]
        return items

    items = np.array(branch(rng.sample(range(link_count), link_count)))
    return Plan(items, np.ones(len(items)), 1.0)


def check_against_brute_force(network, q, plan):
    solver, numbers = Solver(network._topology, plan), resolve(network, None, q)
    expected = pytest.approx(brute_force.values(network, q), rel=1e-12, abs=0)
    assert np.ravel(solver.values(numbers.p, numbers.q, Budget())) == expected
    *values, derivatives = solver.birnbaum(numbers.p, numbers.q, Budget())
    assert np.ravel(values) == expected
    noise = 1e-27 * np.min(values)
    assert derivatives[:, 0] == pytest.approx(
        list(brute_force.birnbaum(network, q).values()), rel=1e-9, abs=noise
    )


@settings(max_examples=200)
@given(with_q(sweepable_networks(directed=False)), st.integers(0, 999), st.sampled_from([0, 0.5]))
def test_undirected_sweep_along_any_path_or_tree(case, seed, branching):
    network, q = case
    check_against_brute_force(
        network, q, random_plan(network._topology.link_count, random.Random(seed), branching)
    )


@settings(max_examples=200)
@given(with_q(sweepable_networks(directed=True)), st.integers(0, 999), st.sampled_from([0, 0.5]))
def test_directed_sweep_along_any_path_or_tree(case, seed, branching):
    network, q = case
    assume(network._topology.directed)
    check_against_brute_force(
        network, q, random_plan(network._topology.link_count, random.Random(seed), branching)
    )


@pytest.mark.parametrize("terminals", [None, [0, 1, 30]])
@pytest.mark.parametrize("failing_nodes", [False, True])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_frontier_of_many_words(terminals, failing_nodes, kind):
    """Certain links add no weight to their other outcome, so pruning keeps a 70-wide frontier exact."""
    graph = kind([*((0, node) for node in range(2, 72)), *((node, 1) for node in range(2, 72))])
    graph.add_edges_from([(3, 30), (30, 70), (2, 71)])
    network = netrel.Network(graph, terminals, source=0, failing_nodes=failing_nodes)
    q = {(u, v): float(1 in (u, v) and u + v < 70) for u, v in graph.edges}
    q |= {netrel.Node(node): 0.2 * (node in (3, 70)) for node in graph if failing_nodes}
    q |= {(0, 2): 0.1, (0, 30): 0.2, (0, 70): 0.3, (0, 71): 0.4, (69, 1): 0.5, (70, 1): 0.6, (71, 1): 0.7}
    q |= {(3, 30): 0.15, (30, 70): 0.25, (2, 71): 0.35}
    links = np.arange(graph.number_of_edges())
    steps = steps_for(network._topology, Plan(links, np.ones(len(links)), 1.0))
    result = pruned_sweep(steps, *resolve(network, None, q).single("the test"), 500, Budget())
    assert result.dropped == 0
    assert result.fails == pytest.approx(netrel.unreliability(network, q=q), rel=1e-12, abs=0)


@pytest.mark.parametrize("terminals", [None, [0, 99]])
def test_threads_change_no_digit(terminals):
    graph = generated_graph("grid 11" if terminals is None else "grid 10")
    assert (
        len({netrel.unreliability(netrel.Network(graph, terminals), q=0.1, workers=n) for n in (1, 2, 5)})
        == 1
    )


@pytest.mark.parametrize(("terminals", "failing_nodes"), [(None, False), ([0, 1, 2], False), ([0, 2], True)])
def test_a_tree_is_chosen_where_it_pays_and_agrees_with_the_path(terminals, failing_nodes):
    graph = nx.convert_node_labels_to_integers(
        nx.cartesian_product(nx.balanced_tree(3, 2), nx.cycle_graph(3))
    )
    network = netrel.Network(graph, terminals, failing_nodes=failing_nodes)
    topology, budget = network._topology, Budget()
    q = np.random.default_rng(0).random((len(network.components), 1)) / 10
    chosen, path = Solver(topology), Solver(topology, path_for(topology, budget))
    assert not chosen.plan(budget, uses=3e3).is_path
    for along_tree, along_path in zip(
        chosen.birnbaum(1 - q, q, budget), path.birnbaum(1 - q, q, budget), strict=True
    ):
        assert along_tree == pytest.approx(along_path, rel=1e-10, abs=0)


def test_moves_that_come_again_are_not_hashed_again_and_change_no_digit():
    topology = netrel.Network(nx.grid_2d_graph(5, 12), [(0, 0), (4, 11)])._formula.network
    q = np.random.default_rng(0).random((topology.link_count, 1))
    results = []
    for keeps in (True, False):
        steps = steps_for(topology, path_for(topology, Budget()))
        assert sum(step.move_recurs for step in steps) > len(steps) / 2
        for step in steps:
            step.move_recurs &= keeps
        results.append(np.vstack(derivatives(record(steps, Budget()), 1 - q, q, Budget())))
    assert results[0].tolist() == results[1].tolist()


def test_a_wide_sweep_rounds_no_tiny_weights_away():
    """Millions of them flow into the failed state. Added one by one, they leave Q 1e-12 too low."""
    solver = Solver(netrel.Network(nx.grid_2d_graph(12, 12))._topology)
    p, q = np.full((264, 1), 0.9), np.full((264, 1), 0.1)
    _, expected, _ = solver.compensated_values(p[:, 0], q[:, 0], Budget())
    assert solver.values(p, q, Budget())[1][0] == pytest.approx(expected, rel=1e-13, abs=0)
