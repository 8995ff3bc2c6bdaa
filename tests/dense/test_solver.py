import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from netrel._budget import Budget
from netrel.dense.solver import SubsetSolver
from netrel.diagram.passes import DiagramEvaluator
from netrel.exact.engines import diagram_of
from tests import brute_force
from tests.strategies import networks, with_q


def columns(topology, q):
    """p and q as the solvers take them, from the q of each component."""
    failing = [Fraction(str(q[variable])) for variable in topology.variables]
    return (np.array(side, float).reshape(-1, 1) for side in ([1 - one for one in failing], failing))


def connected_chance(count, q):
    """Gilbert's recurrence for the complete graph, in exact fractions."""
    chances = [None]
    for n in range(1, count + 1):
        chances.append(
            1 - sum(math.comb(n - 1, k - 1) * chances[k] * q ** (k * (n - k)) for k in range(1, n))
        )
    return Fraction(chances[count])


@settings(max_examples=60)
@given(with_q(st.booleans().flatmap(lambda directed: networks(directed, True, max_components=8))))
def test_against_brute_force(case):
    network, q = case
    topology = network._formula.network
    solver, arrays = SubsetSolver(topology), list(columns(topology, list(q.values())))
    expected = brute_force.values(network, q)
    assert np.ravel(solver.values(*arrays, Budget())) == pytest.approx(expected, rel=1e-12, abs=0)
    importances = np.array(list(brute_force.birnbaum(network, q).values()))[topology.variables]
    assert solver.birnbaum(*arrays, Budget())[2][:, 0] == pytest.approx(importances, rel=1e-12, abs=0)


@pytest.mark.parametrize("q", ["1e-6", "0.8", "0.999999"])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_complete_graphs_against_the_recurrence(q, kind):
    topology = netrel.Network(nx.complete_graph(17, kind), source=0)._formula.network
    r = connected_chance(17, Fraction(q))
    found = SubsetSolver(topology).values(*columns(topology, [q] * topology.link_count), Budget())
    assert np.ravel(found) == pytest.approx([float(r), float(1 - r)], rel=1e-12, abs=0)


@pytest.mark.parametrize("directed", [False, True])
def test_against_the_sweeps_diagram(directed):
    graph = nx.gnm_random_graph(15, 40 if directed else 34, seed=2, directed=directed)
    network = netrel.Network(graph, [3, 7, 8], source=0, failing_nodes=[1, 2, 5])
    q = np.random.default_rng(0).uniform(0.05, 0.6, (len(network.components), 2))
    engines = SubsetSolver(network._formula.network), DiagramEvaluator(diagram_of(network, Budget()))
    found, expected = (engine.birnbaum(1 - q, q, Budget()) for engine in engines)
    assert expected[0].all()
    for own, theirs in zip(found, expected, strict=True):
        assert own == pytest.approx(theirs, rel=1e-11, abs=1e-25)


def test_threads_change_no_digit_and_limits_hold():
    topology = netrel.Network(nx.complete_graph(18), [0, 1])._formula.network
    q = np.random.default_rng(0).uniform(0.1, 0.9, (topology.link_count, 1))
    solver = SubsetSolver(topology)
    assert solver.values(1 - q, q, Budget(workers=1)) == solver.values(1 - q, q, Budget(workers=3))
    for limit in ({"time_limit": 1e-9}, {"memory_limit": 2**20}):
        with pytest.raises(netrel.TooLargeError, match="limit"):
            solver.values(1 - q, q, Budget(**limit))
