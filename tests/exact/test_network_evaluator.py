import tracemalloc

import networkx as nx
import numpy as np
import pytest

import netrel
from netrel._budget import Budget
from netrel.exact.network_evaluator import NetworkEvaluator
from netrel.reductions.rules import reduce
from netrel.sweep.solver import path_for, steps_for


def test_scenarios_go_in_batches_that_keep_the_memory_limit():
    topology = netrel.Network(nx.cycle_graph(300))._topology
    q = np.random.default_rng(0).random((300, 2000)) / 100
    p, evaluator, limit = 1 - q, NetworkEvaluator(topology), 2**21
    expected = evaluator.birnbaum(p, q, Budget())
    tracemalloc.start()
    values = evaluator.values(p, q, Budget(memory_limit=limit))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < limit
    assert np.array(values) == pytest.approx(np.array(expected[:2]), rel=1e-13)
    assert np.allclose(evaluator.birnbaum(p, q, Budget(memory_limit=limit))[2], expected[2], 1e-13, 0)


def test_reductions_and_the_writing_of_steps_keep_the_time_limit():
    topology = netrel.Network(nx.complete_graph(5))._topology
    with pytest.raises(netrel.TooLargeError, match="time limit"):
        reduce(topology, Budget(time_limit=1e-9))
    with pytest.raises(netrel.TooLargeError, match="time limit"):
        steps_for(topology, path_for(topology, Budget()), Budget(time_limit=1e-9))


def test_a_dense_core_goes_to_the_recursion_and_a_narrow_one_to_the_sweep():
    graph = nx.complete_graph(12)
    graph.update(nx.relabel_nodes(nx.circulant_graph(22, [1, 2]), lambda node: node + 11))
    evaluator = NetworkEvaluator(netrel.Network(graph)._formula.network)
    q = np.random.default_rng(0).random((graph.number_of_edges(), 1))
    found = evaluator.values(1 - q, q, Budget())
    cores = zip(evaluator.reduction.cores, evaluator.solvers, strict=True)
    assert {core.node_count: solver.known_work < np.inf for core, solver in cores} == {12: False, 22: True}
    swept = evaluator.reduction.values(
        1 - q,
        q,
        lambda k, p, q: evaluator.solvers[k].values(
            *np.array([p, q])[:, evaluator.reduction.cores[k].variables], Budget()
        ),
    )
    assert np.array(found) == pytest.approx(np.array(swept), rel=1e-12)
