import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netrel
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
        assert netrel.reliability(network, q=q, executor=client) == pytest.approx(
            netrel.reliability(network, q=q)
        )


def test_a_source_is_required():
    with pytest.raises(ValueError, match="source="):
        netrel.cutoff_probabilities(netrel.Network(nx.path_graph(3)), q=0.1)
