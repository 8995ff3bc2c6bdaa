import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from netrel.reductions.rules import reduce
from netrel.systems.formula import Formula, Gate, Kind
from netrel.systems.inputs.probabilities import resolve
from tests import brute_force
from tests.strategies import networks, with_q

ANY_NETWORK = st.one_of(
    networks(), networks(failing_nodes=True), networks(directed=True), networks(True, True)
)


def solve_by_brute_force(core, q):
    variables = core.variables.tolist()
    gate = Gate(Kind.NETWORK, tuple(range(len(variables))), topology=core.renumbered())
    system = netrel.System(variables, Formula(len(variables), (gate,)))
    numbers = {variable: float(q[variable, 0]) for variable in variables}
    r, unreliability = brute_force.values(system, numbers)
    derivatives = list(brute_force.birnbaum(system, numbers).values())
    return np.array([r]), np.array([unreliability]), np.array(derivatives)[:, None]


@settings(max_examples=300)
@given(with_q(ANY_NETWORK, st.sampled_from([0.1, 0.3, 0.5, 1e-6, 0.0, 1.0])))
def test_reductions_keep_values_and_derivatives(case):
    network, q = case
    reduction = reduce(network._topology)
    numbers = resolve(network, None, q)
    r, unreliability, derivatives = reduction.birnbaum(
        numbers.p, numbers.q, lambda number, _p, q: solve_by_brute_force(reduction.cores[number], q)
    )
    assert (r[0], unreliability[0]) == pytest.approx(brute_force.values(network, q), rel=1e-9, abs=0)
    assert derivatives[:, 0] == pytest.approx(
        list(brute_force.birnbaum(network, q).values()), rel=1e-9, abs=0
    )


@pytest.mark.parametrize("terminals", [None, [0, 8]])
@pytest.mark.parametrize("graph", [nx.cycle_graph(9), nx.ladder_graph(8), nx.balanced_tree(2, 3)])
def test_series_parallel_networks_leave_no_core(graph, terminals):
    assert reduce(netrel.Network(graph, terminals)._topology).cores == ()


def test_blocks_become_separate_cores_and_a_block_without_terminals_goes():
    graph = nx.Graph()
    for nodes in ([0, 1, 2, 3], [3, 4, 5, 6], [6, 7, 8, 9]):
        graph.update(nx.complete_graph(nodes))
    assert [core.node_count for core in reduce(netrel.Network(graph, [0, 5])._topology).cores] == [4, 4]
