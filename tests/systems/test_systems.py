import networkx as nx
import pytest

import netrel


def test_sets_sort_their_components_where_they_can():
    assert netrel.PathSets([[3, 1], [2]]).components == (1, 2, 3)
    assert netrel.CutSets([["b", 1]]).components == ("b", 1)


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        (netrel.PathSets([]), 0),
        (netrel.PathSets([[]]), 1),
        (netrel.CutSets([], 2), 1),
        (netrel.series(), 1),
        (netrel.parallel(), 0),
        (netrel.KOutOfN(0, 2), 1),
        (netrel.Threshold([1, 1], 3), 0),
    ],
)
def test_trivial_systems(system, expected):
    assert netrel.reliability(system, 0.5) == expected
    assert netrel.reliability(system.dual(), 0.5) == 1 - expected


def test_weights_are_compared_as_typed():
    assert netrel.Threshold([0.1, 0.7], 0.8).works([1, 2])
    assert not netrel.Threshold([0.1, 0.2], 0.30000000000000004).works([1, 2])


def test_one_name_is_one_component():
    assert netrel.reliability(netrel.parallel(netrel.series("x", "a"), netrel.series("x", "b")), 0.5) == 0.375


def test_networks_share_a_link_under_either_spelling():
    first, second = netrel.Network(nx.Graph([(0, 1)])), netrel.Network(nx.Graph([(1, 0), (1, 2)]))
    assert netrel.series(first, second, (2, 1)).components == ((0, 1), (1, 2))


def test_parts_that_disagree_on_a_shared_probability():
    first, second = (netrel.Network(nx.Graph([(0, 1, {"p": p})])) for p in (0.9, 0.8))
    with pytest.raises(ValueError, match=r"0\.9 in one part.*0\.8 in another"):
        netrel.reliability(netrel.series(first, second))


def test_a_minor_takes_the_whole_systems_probabilities():
    minor = netrel.KOutOfN(2, "abc").given(working="a")
    assert minor.components == ("b", "c")
    assert netrel.reliability(minor, {"a": 0.1, "b": 0.5, "c": 0.5}) == 0.75


def test_a_deep_fault_tree_needs_no_recursion():
    gates = {level: ("or" if level % 2 else "and", f"e{level}", level + 1) for level in range(3000)}
    assert netrel.unreliability(netrel.FaultTree(0, gates), q=0.5) == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: netrel.PathSets([[1, 5]], components=3), "5 is in a set but not among"),
        (lambda: netrel.PathSets(["pump"]), "'pump' is not a set"),
        (lambda: netrel.KOutOfN(4, 3), "k is 4"),
        (lambda: netrel.KOutOfN(1, ["a", "a"]), "'a' is listed 2 times"),
        (lambda: netrel.Threshold({"a": -1}, 1), "weight of 'a'"),
        (lambda: netrel.series(["a", "b"]), r"unpack a list with \*"),
        (lambda: netrel.series("a").given(["a"], ["a"]), "both working and failed"),
        (lambda: netrel.FaultTree("top", {"top": ("or", "a", "g")}, {"a": 0.1}), "'g', which is no gate"),
        (lambda: netrel.FaultTree("top", {"top": ("or", "g"), "g": ("and", "top")}), "'top' is circular"),
        (lambda: netrel.reliability(nx.path_graph(2), 0.9), "netrel.Network"),
    ],
)
def test_bad_systems_name_the_cause(build, message):
    with pytest.raises(netrel.InputError, match=message):
        build()
