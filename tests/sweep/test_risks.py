"""Risks and perfect links, through the reductions, the sweep and the diagram."""

import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import netrel
from netrel._budget import Budget
from netrel.diagram.network import Blocks
from netrel.diagram.passes import DiagramEvaluator
from netrel.exact.engines import engine_name
from netrel.exact.network_evaluator import NetworkEvaluator
from netrel.reductions.risks import network_with_risks
from netrel.reductions.rules import reduce
from netrel.sweep.pruned import pruned_sweep
from netrel.sweep.solver import Solver, path_for, steps_for
from netrel.systems.inputs.probabilities import resolve
from netrel.systems.risk import Risk
from netrel.systems.topology import PERFECT
from tests import brute_force
from tests.references import generated_graph
from tests.strategies import networks, with_q
from tests.sweep.test_solver import random_plan, sweepable_networks

BOOLEAN = st.booleans()
RISKY = st.tuples(BOOLEAN, BOOLEAN, BOOLEAN, st.integers(1, 3)).flatmap(
    lambda kind: networks(kind[0], kind[1], max_nodes=5, sources=kind[2], risks=kind[3])
)


def enumerated(topology, q):
    """R, Q and the derivatives, for a topology with the variables 0, 1, 2, ..."""
    up = (np.arange(2 ** len(q))[:, None] >> np.arange(len(q)) & 1).astype(bool)
    works, chances = np.array([topology.works(row) for row in up]), np.where(up, 1 - q, q)
    critical = [up[:, k] & works & ~works[np.arange(len(up)) ^ 1 << k] for k in range(len(q))]
    derivatives = [np.delete(chances[rows], k, axis=1).prod(axis=1).sum() for k, rows in enumerate(critical)]
    return [chances[works].prod(axis=1).sum(), chances[~works].prod(axis=1).sum(), *derivatives]


@settings(max_examples=60)
@given(with_q(RISKY))
def test_networks_with_risks_agree_with_brute_force(case):
    network, q = case
    topology, numbers, budget = network_with_risks(network._formula), resolve(network, None, q), Budget()
    evaluator = NetworkEvaluator(topology, len(q))
    expected = pytest.approx(brute_force.values(network, q), rel=1e-12, abs=0)
    assert np.ravel(evaluator.values(numbers.p, numbers.q, budget)) == expected
    *values, derivatives = evaluator.birnbaum(numbers.p, numbers.q, budget)
    assert np.ravel(values) == expected
    importances = list(brute_force.birnbaum(network, q).values())
    assert derivatives[:, 0] == pytest.approx(importances, rel=1e-9, abs=1e-27 * np.min(values))
    assert netrel.unreliability(network, q=q) == pytest.approx(values[1][0], rel=1e-12, abs=0)
    diagram = DiagramEvaluator(Blocks(topology, budget).diagram(budget))
    assert np.ravel(diagram.values(numbers.p, numbers.q, budget)) == expected


@settings(max_examples=80)
@given(BOOLEAN.flatmap(sweepable_networks), st.integers(0, 9999), st.sampled_from([0, 0.5]))
def test_any_path_or_tree_with_risks_and_perfect_links(network, seed, branching):
    rng, topology = random.Random(seed), network._formula.network
    topology = replace(
        topology,
        link_variable=np.array([rng.choice([link, PERFECT]) for link in topology.link_variable]),
        link_risks=tuple(
            frozenset(rng.sample([20, 21, 22], rng.choice([0, 0, 1, 2]))) for _ in topology.tails
        ),
    ).renumbered()
    assume(len(topology.variables) <= 8)
    q = np.array([rng.choice([0.1, 0.3, 0.6]) for _ in topology.variables])
    solver = Solver(topology, random_plan(topology.link_count, rng, branching))
    expected = enumerated(topology, q)
    assert np.ravel(solver.values(1 - q[:, None], q[:, None], Budget())) == pytest.approx(expected[:2], 1e-12)
    found = np.vstack(solver.birnbaum(1 - q[:, None], q[:, None], Budget()))
    assert found[:, 0] == pytest.approx(expected, 1e-11)


def test_more_risks_at_once_than_a_word_has_bits():
    """Risks that never strike add no weight, so pruning keeps the sweep exact."""
    graph = nx.ladder_graph(12)
    links = list(graph.edges)
    risks = [Risk(number, [links[0], links[-1], links[1 + number % 30]]) for number in range(70)]
    network = netrel.Network(graph, [5, 18], risks=risks)
    topology = network_with_risks(network._formula)
    q = np.array([0.1] * len(links) + [0.2 * (number in (3, 69)) for number in range(70)])
    result = pruned_sweep(steps_for(topology, path_for(topology, Budget())), 1 - q, q, 200, Budget())
    two = netrel.Network(graph, [5, 18], risks=[risks[3], risks[69]])
    assert result.dropped == 0
    assert result.fails == pytest.approx(
        netrel.unreliability(two, q=dict(zip(two.components, q[q > 0], strict=True)), method="diagram"), 1e-12
    )


def test_a_risk_that_cuts_the_network_alone_needs_no_sweep():
    ring = netrel.Network(nx.cycle_graph(6), risks=[Risk("duct", [(0, 1), (1, 2)]), Risk("own", [(3, 4)])])
    assert reduce(network_with_risks(ring._formula)).cores == ()


def test_ducts_in_a_grid_agree_with_conditioning_on_them():
    graph = generated_graph("grid 6")
    ducts = [Risk(node, list(graph.edges(node))[:2]) for node in (7, 8, 15, 22, 28)]
    plain, network = netrel.Network(graph, [0, 35]), netrel.Network(graph, [0, 35], risks=ducts)
    struck = np.arange(32)[:, None] >> np.arange(5) & 1
    q = {link: np.full(32, 0.1) for link in plain.components}
    for duct, strikes in zip(ducts, struck.T, strict=True):
        for link in duct.members:
            q[link if link in q else link[::-1]][strikes == 1] = 1
    expected = np.where(struck, 0.1, 0.9).prod(axis=1) @ netrel.unreliability(plain, q=q)
    assert engine_name(network) == "sweep"
    assert netrel.unreliability(network, q=0.1) == pytest.approx(expected, 1e-12)
