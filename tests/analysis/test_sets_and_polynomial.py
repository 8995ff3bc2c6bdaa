import math
from collections import Counter
from itertools import islice

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import netrel
from tests import brute_force
from tests.references import TEXTBOOK, generated_graph, textbook_system
from tests.strategies import systems, with_q


@pytest.mark.parametrize("name", TEXTBOOK)
def test_textbook(name):
    (system, components), example = textbook_system(name), TEXTBOOK[name]

    def numbered(members):
        return sorted(components.index(member) + 1 for member in members)

    assert list(netrel.polynomial(system).counts) == example["path_set_counts_by_size"]
    if "minimal_path_sets" in example:
        assert sorted(map(numbered, netrel.minimal_path_sets(system))) == example["minimal_path_sets"]
        assert sorted(map(numbered, netrel.minimal_cut_sets(system))) == example["minimal_cut_sets"]
        terms = netrel.signed_domination(system).items()
        assert sorted([numbered(members), value] for members, value in terms) == example["signed_domination"]


@settings(max_examples=200)
@given(with_q(systems()))
def test_random_systems(case):
    system, q = case
    paths, cuts = list(netrel.minimal_path_sets(system)), list(netrel.minimal_cut_sets(system))
    assert Counter(paths) == Counter(brute_force.minimal_path_sets(system))
    assert Counter(cuts) == Counter(brute_force.minimal_cut_sets(system))
    assert cuts == sorted(cuts, key=len)
    assert set(netrel.minimal_cut_sets(system, max_size=2)) == {cut for cut in cuts if len(cut) <= 2}
    assert (netrel.count_minimal_path_sets(system), netrel.count_minimal_cut_sets(system)) == (
        len(paths),
        len(cuts),
    )
    assert set(netrel.minimal_path_sets(system.dual())) == set(cuts)
    assert dict(brute_force.states(system.dual().dual())) == dict(brute_force.states(system))
    assert netrel.signed_domination(system) == brute_force.signed_domination(system)

    likeliest = sorted((math.prod(q[member] for member in cut) for cut in cuts), reverse=True)[:3]
    assert [chance for _, chance in netrel.most_probable_cut_sets(system, 3, q=q)] == pytest.approx(
        likeliest, rel=1e-12, abs=0
    )

    sizes = Counter(len(working) for working, works in brute_force.states(system) if works)
    assert netrel.polynomial(system).counts == tuple(
        sizes[size] for size in range(len(system.components) + 1)
    )


def test_sets_come_lazily_from_an_astronomical_number():
    network = netrel.Network(generated_graph("grid 7"), [0, 48])
    assert netrel.count_minimal_path_sets(network) == 575_780_564  # self-avoiding walks between corners
    assert {len(path) for path in islice(netrel.minimal_path_sets(network), 900)} == {12}


def test_polynomial_keeps_its_digits_and_takes_arrays():
    h = netrel.polynomial(netrel.Network(nx.dodecahedral_graph(), [0, 15]))
    assert h.unreliability(1e-6) == pytest.approx(2.0000060000179993e-18, rel=1e-12, abs=0)
    assert h(np.array([0, 0.9, 1])) == pytest.approx([0, 0.9971203987466076, 1])


def test_polynomial_with_counts_past_any_float():
    assert netrel.polynomial(netrel.KOutOfN(751, 1501))(0.5) == pytest.approx(0.5)


def test_signature_of_the_bridge():
    bridge = netrel.Network(nx.Graph(["SA", "SB", "AB", "AT", "BT"]), ["S", "T"])
    assert netrel.signature(bridge) == (0, 0.2, 0.6, 0.2, 0)


@pytest.mark.parametrize("seed", range(6))
def test_small_and_likely_cuts_are_those_of_the_whole_family(seed):
    graph = nx.gnm_random_graph(9, 20, seed, directed=seed % 2 == 0)
    network = netrel.Network(graph, [[5], None, [3, 7]][seed % 3], source=0, failing_nodes=seed > 3)
    cuts = list(netrel.minimal_cut_sets(network))
    for size in range(5):
        assert set(netrel.minimal_cut_sets(network, size)) == {cut for cut in cuts if len(cut) <= size}
    q = dict(zip(network.components, 10 ** -np.random.default_rng(seed).uniform(0, 5, 29), strict=False))
    likeliest = sorted(cuts, key=lambda cut: -math.prod(q[member] for member in cut))[:8]
    assert [cut for cut, _ in netrel.most_probable_cut_sets(network, 8, q=q)] == likeliest


def test_small_cuts_of_a_network_too_wide_for_a_whole_diagram():
    network = netrel.Network(generated_graph("grid 25"))
    assert Counter(map(len, netrel.minimal_cut_sets(network, max_size=3))) == {2: 4, 3: 4 * 23 + 8}


def test_a_small_family_that_takes_many_operations():
    graph = nx.grid_2d_graph(8, 8)
    spanning_trees = netrel.count_minimal_path_sets(netrel.Network(graph))
    assert spanning_trees == pytest.approx(np.linalg.det(nx.laplacian_matrix(graph).toarray()[1:, 1:]))


def test_the_signature_of_thousands_of_components():
    assert netrel.signature(netrel.KOutOfN(1000, 3000)).index(1.0) == 2000
