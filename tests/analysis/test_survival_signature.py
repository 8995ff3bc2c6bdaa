import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from tests import brute_force
from tests.strategies import systems

LAWS = [netrel.weibull(2, 50), netrel.exponential(0.01), netrel.on_demand(0.1)]
PAIR = netrel.parallel("a", "b")


@settings(max_examples=50)
@given(systems(), st.data())
def test_against_brute_force_and_the_survival_curve(system, data):
    type_of = {component: data.draw(st.integers(0, 2)) for component in system.components}
    types = [[component for component in type_of if type_of[component] == kind] for kind in range(3)]
    works, states = np.zeros((2, *(len(members) + 1 for members in types)))
    for up, verdict in brute_force.states(system):
        place = tuple(len(up.intersection(members)) for members in types)
        works[place] += verdict
        states[place] += 1
    signature = netrel.survival_signature(system, types)
    assert signature == pytest.approx(works / states, rel=1e-14, abs=0)
    times = [0, 1e-6, 40, 500]
    expected = netrel.survival(system, {component: LAWS[kind] for component, kind in type_of.items()}, times)
    assert netrel.survival_from_signature(signature, LAWS, times) == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize(("width", "height"), [(5, 5), (5, 6), (6, 6)])
def test_the_published_grids(shared, width, height):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(height, width), 1, ordering="sorted")
    network = netrel.Network(graph, [1, len(graph)], failing_nodes=True).given(working=graph.edges)
    found = netrel.survival_signature(network, [range(first, len(graph) + 1, 2) for first in (1, 2)])
    published = np.loadtxt(shared / "studies" / "signatures" / f"grid-{width}x{height}.csv", delimiter=",")
    assert found == pytest.approx(published, rel=1e-9, abs=0)


def test_more_states_than_a_float_can_count():
    signature = netrel.survival_signature(netrel.KOutOfN(3, 1100), {"all": range(1, 1101)})
    assert signature.tolist() == [0] * 3 + [1] * 1098


@pytest.mark.parametrize(
    ("types", "message"),
    [
        ([["a"]], "'b' is in no type"),
        ([["a", "b"], ["b"]], "'b' is listed in type 1, and again in type 2"),
        ({"pumps": ["a", "c"]}, "'pumps' takes 'c'"),
        ("kind", "a list of components"),
    ],
)
def test_bad_types_are_named(types, message):
    with pytest.raises(netrel.InputError, match=message):
        netrel.survival_signature(PAIR, types)


@pytest.mark.parametrize(
    ("signature", "lifetimes", "message"),
    [([[0, 1], [1, 1]], LAWS, "2 types"), ([0, 2], LAWS[0], "probabilities"), ([0, 1], [0.1], "type 1")],
)
def test_a_bad_curve_is_refused(signature, lifetimes, message):
    with pytest.raises(netrel.InputError, match=message):
        netrel.survival_from_signature(signature, lifetimes, 1)
