from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from tests import brute_force
from tests.strategies import networks, systems


def acts_as_one(system, members):
    """Whatever the others do, the system is constant or is one and the same function of the members."""
    responses = {}
    for working, works in brute_force.states(system):
        responses.setdefault(working - members, {})[working & members] = works
    return (
        len({frozenset(table.items()) for table in responses.values() if len(set(table.values())) > 1}) <= 1
    )


@settings(max_examples=150)
@given(systems())
def test_random_systems(system):
    works = dict(brute_force.states(system))
    relevant = frozenset().union(*brute_force.minimal_path_sets(system))
    assert set(netrel.relevant_components(system)) == relevant
    assert netrel.is_coherent(system) == (0 < len(relevant) == len(system.components))

    state = frozenset(system.components[::2])
    assert netrel.critical_components(system, state) == {
        c for c in system.components if works[state ^ {c}] != works[state]
    }

    for members in [*combinations(system.components[:4], 2), *combinations(system.components[-4:], 3)]:
        assert netrel.is_module(system, members) == acts_as_one(system, frozenset(members))

    parts = netrel.modular_decomposition(system)
    assert sum(len(module.components) for module in parts.modules) == len(relevant)
    for working in list(works)[:: 1 + len(works) // 40]:
        up = [k for k, module in enumerate(parts.modules) if module.works(working & set(module.components))]
        assert parts.organiser.works(up) == works[working]


def test_the_modules_of_a_bridge_with_doubled_and_split_links():
    graph = nx.MultiGraph(["SA", "SA", "SB", "Ax", "xB", "AT", "BT", "Tz"])
    parts = netrel.modular_decomposition(netrel.Network(graph, ["S", "T"]))
    assert parts.kind == "other"
    assert sorted(len(module.components) for module in parts.modules) == [1, 1, 1, 2, 2]
    assert parts.irrelevant == (("T", "z", 0),)


def test_unknown_component_is_named():
    with pytest.raises(ValueError, match=r"'pmp' is not a component.*'pump'"):
        netrel.critical_components(netrel.series("pump", "valve"), ["pmp"])


@settings(max_examples=100)
@given(networks(False, True, sources=True) | networks(True, True), st.data())
def test_critical_components_of_a_network(network, data):
    working = {component for component in network.components if data.draw(st.integers(0, 5))}
    works = network.works(working)
    expected = {
        component for component in network.components if network.works(working ^ {component}) != works
    }
    assert netrel.critical_components(network, working) == expected
