from copy import copy
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from tests.plain_supply import Enumerated
from tests.strategies import networks, with_q


@given(with_q(st.one_of(networks(failing_nodes=True), networks(True, True))))
def test_cutoff_by_blocks_equals_one_evaluation_for_each_node(case):
    network, q = case
    pairs = netrel.unreliability_by_terminals(network, [[0, node] for node in network.nodes], q=q)
    assert list(netrel.cutoff_probabilities(network, q=q, source=0).values()) == pytest.approx(
        pairs, rel=1e-12, abs=0
    )


def test_terminal_sets_equal_separate_networks():
    graph, sets = nx.petersen_graph(), [[0, 7], [1, 2, 9], [4]]
    expected = [netrel.unreliability(netrel.Network(graph, terminals), q=0.1) for terminals in sets]
    assert netrel.unreliability_by_terminals(netrel.Network(graph), sets, q=0.1) == pytest.approx(expected)


def test_on_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    network = netrel.Network(nx.petersen_graph(), source=0)
    q = {link: [0.1, 0.2, 0.3] for link in network.components}
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, distributed.Client(cluster) as client:
        assert netrel.cutoff_probabilities(network, q=0.1, executor=client) == netrel.cutoff_probabilities(
            network, q=0.1
        )
        assert netrel.supply(network, q=0.1, executor=client) == netrel.supply(network, q=0.1)
        assert netrel.reliability(network, q=q, executor=client) == pytest.approx(
            netrel.reliability(network, q=q)
        )


def test_a_source_is_required():
    with pytest.raises(ValueError, match="source="):
        netrel.cutoff_probabilities(netrel.Network(nx.path_graph(3)), q=0.1)


@settings(max_examples=30)
@given(with_q(networks(failing_nodes=True, risks=1) | networks(True, True)))
def test_pairs_agree_with_enumeration(case):
    network, q = case
    pairs = netrel.pair_unreliabilities(network, q=q)
    count = len(network.terminals)
    assert len(pairs) == count * (count - 1) // (1 if network._directed else 2)
    for start in network.terminals[:2]:
        from_start = copy(network)
        from_start._model = replace(network._model, is_source=np.array(network.nodes) == start)
        expected = Enumerated(from_start, q, {}).cutoffs()
        for end in set(network.terminals) - {start}:
            assert pairs[start, end] == pytest.approx(expected[end], rel=1e-12, abs=0)


def test_scenarios_share_one_pass():
    network, values = netrel.Network(nx.petersen_graph(), sources=[0, 7]), [0, 1e-9, 0.3, 1]
    together = netrel.cutoff_probabilities(network, q=dict.fromkeys(network.components, np.array(values)))
    for column, q in enumerate(values):
        alone = netrel.cutoff_probabilities(network, q=q)
        assert {node: together[node][column] for node in alone} == pytest.approx(alone, rel=1e-14, abs=0)
