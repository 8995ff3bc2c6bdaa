import random

import networkx as nx
import numpy as np
import pytest

import netrel
from netrel._budget import Budget
from netrel.reductions.shortcuts import with_perfect_links
from netrel.sweep.engine import record
from netrel.sweep.planner import best_path, best_plan
from netrel.sweep.solver import Solver, steps_for
from tests.references import generated_graph


def shuffled(graph, seed):
    links = list(graph.edges)
    random.Random(seed).shuffle(links)
    return nx.Graph(links)


def most_states(topology, plan):
    return max(record(steps_for(topology, plan), Budget()).sizes())


def test_the_plan_does_not_depend_on_the_order_of_the_input():
    graph = nx.connected_watts_strogatz_graph(80, 4, 0.12, seed=1)
    orders = []
    for seed in range(3):
        network = netrel.Network(shuffled(graph, seed))
        plan = best_plan(network._formula.network, Budget(workers=1 + seed))
        orders.append([item if item < 0 else set(network.components[item]) for item in plan.items])
    assert orders[0] == orders[1] == orders[2]


@pytest.mark.parametrize(
    "graph", [generated_graph("grid 9"), nx.random_regular_graph(4, 36, seed=0), nx.grid_graph([3, 3, 5])]
)
def test_the_states_are_predicted_within_a_factor_of_three(graph):
    topology = netrel.Network(graph)._formula.network
    plan = best_plan(topology, Budget(), uses=300)
    assert 1 / 3 < most_states(topology, plan) / plan.most_states < 3


def test_a_few_arcs_leave_a_network_its_tree():
    graph = nx.convert_node_labels_to_integers(
        nx.cartesian_product(nx.balanced_tree(3, 2), nx.cycle_graph(3))
    )
    mixed = nx.DiGraph((u, v, {"directed": k % 9 == 0}) for k, (u, v) in enumerate(graph.edges))
    network = netrel.Network(mixed, source=0)
    topology, budget = network._formula.network, Budget()
    q = np.random.default_rng(0).random((len(network.components), 1)) / 10
    chosen, path = Solver(topology), Solver(topology, best_path(topology, budget))
    assert not chosen.plan(budget, uses=3e3).is_path
    assert np.vstack(chosen.birnbaum(1 - q, q, budget)) == pytest.approx(
        np.vstack(path.birnbaum(1 - q, q, budget)), rel=1e-10, abs=0
    )


def test_with_perfect_links_a_grid_takes_one_step_a_node_and_few_states():
    network = netrel.Network(shuffled(generated_graph("grid 8"), 0), [0, 63], failing_nodes=range(1, 63))
    q = np.array([[0.4 * isinstance(component, netrel.Node)] for component in network.components])
    drawn = network._formula.network
    topology = with_perfect_links(drawn, q[:, 0] == 0).renumbered()
    plan = best_path(topology, Budget())
    assert len(steps_for(topology, plan)) <= 63
    assert most_states(topology, plan) < 1500
    link_by_link = Solver(drawn).values(1 - q, q, Budget())[1][0]
    assert netrel.unreliability(network, q=dict(zip(network.components, q[:, 0], strict=True))) == (
        pytest.approx(link_by_link, rel=1e-12)
    )
