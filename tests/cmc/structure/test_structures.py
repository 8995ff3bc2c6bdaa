import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import netrel
from netrel.cmc.bits import count_set, packed, unpacked
from netrel.cmc.structure.base import Structure
from netrel.cmc.structure.cuts import lightest_cut
from netrel.cmc.structure.formulas import structure_of
from netrel.cmc.structure.smallest_sets import smallest_sets
from netrel.systems.batch import works_in
from tests import brute_force
from tests.strategies import networks, systems

HUGE_WEIGHTS = netrel.Threshold([2**70, 2**70 + 1, 3, 2**69], 2**70 + 2)
ANY = systems() | networks(failing_nodes=True) | networks(True, True).map(netrel.System.dual)


@settings(max_examples=150)
@given(ANY)
@example(HUGE_WEIGHTS)
@example(HUGE_WEIGHTS.dual())
@example(netrel.ConsecutiveThreshold([2, 1, 2, 1, 1], 3).dual())
@example(netrel.FaultTree("top", {"top": ("xor", "a", "g", "c"), "g": ("not", "h"), "h": ("and", "a", "b")}))
def test_works_and_critical_agree_with_the_formula(system):
    structure, count = structure_of(system), len(system.components)
    up = np.random.default_rng(0).random((count, 100)) < 0.6
    works = works_in(system._formula, up)
    assert (unpacked(structure.works(packed(up)))[:100] == works).all()
    critical = unpacked(structure.critical(packed(up)))[:, :100]
    for component in range(count):
        changed = up ^ (np.arange(count) == component)[:, None]
        assert (critical[component] == (works != works_in(system._formula, changed))).all()
    assert (count_set(packed(up), 77) == up[:, :77].sum(axis=1)).all()


@settings(max_examples=150)
@given(ANY, st.sampled_from([5, 70]))
@example(HUGE_WEIGHTS.dual(), 5)
@example(netrel.KOutOfN(2, 3), 70)
def test_first_working_is_the_first_step_at_which_the_formula_works(system, never):
    steps = np.random.default_rng(0).integers(0, never + 1, (30, len(system.components)), np.int32)
    up = (steps.T[:, None, :] <= np.arange(never)[:, None]).reshape(len(steps.T), never * 30)
    failing_steps = (~works_in(system._formula, up)).reshape(never, 30).sum(axis=0)
    assert (structure_of(system).first_working(steps, never) == failing_steps).all()


@given(networks().filter(lambda network: len(network.components) <= 7))
def test_reading_permutations_either_way_gives_the_same_distribution(network):
    structure, count = structure_of(network), len(network.components)
    every = np.array(list(itertools.permutations(range(1, count + 1))), np.int32)
    assert sorted(structure.needed_at_random(every)) == sorted(structure.first_working(every, count + 1))


@pytest.mark.parametrize("terminals", [None, [0, 39], [3, 9, 20, 31], [5]])
def test_the_search_for_bridges_finds_what_changing_each_link_does(terminals):
    graph = nx.MultiGraph(nx.random_regular_graph(3, 40, seed=1))
    graph.add_edges_from([*list(graph.edges())[:6], (7, 7)])
    structure = structure_of(netrel.Network(graph, terminals))
    blocks = packed(np.random.default_rng(0).random((67, 640)) < np.linspace(0.4, 0.95, 640))
    assert structure._searches_for_bridges
    assert (structure.critical(blocks) == Structure.critical(structure, blocks)).all()


def true_sizes(system):
    count = len(system.components)
    sets = brute_force.minimal_path_sets(system), brute_force.minimal_cut_sets(system)
    return tuple(min(map(len, family), default=count + 1) for family in sets)


@settings(max_examples=60)
@given(systems())
def test_smallest_sets_are_never_overstated(system):
    bounds, sizes = smallest_sets(system._formula), true_sizes(system)
    assert bounds[0] <= sizes[0] and bounds[1] <= sizes[1]
    if isinstance(system, netrel.Threshold):
        assert bounds == sizes


@settings(max_examples=50)
@given(networks(True, True, max_components=7) | networks(failing_nodes=True, max_components=7))
def test_the_lightest_cut_is_exact(network):
    weights = np.random.default_rng(0).random(len(network.components))
    weight_of = dict(zip(network.components, weights, strict=True))
    cuts = brute_force.minimal_cut_sets(network)
    lightest = min((sum(map(weight_of.get, cut)) for cut in cuts), default=np.inf)
    assert lightest_cut(network._formula.network, weights) == pytest.approx(lightest)
