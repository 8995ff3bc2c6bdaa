import pickle
from itertools import permutations, product

import networkx as nx
import numpy as np
import pytest

import netrel
from netrel import Network, parallel, series

PARTS = [
    Network(nx.Graph(["ba"])),
    Network(nx.Graph(["ab"])),
    Network(nx.MultiGraph(["ba"])),
    Network(nx.MultiGraph(["ab", "ab"])),
    Network(nx.MultiGraph([("a", "b", 1, {})])),
    Network(nx.DiGraph(["ab"]), source="a"),
    Network(nx.DiGraph(["ba"]), source="b"),
    Network(nx.DiGraph(["ab", "ba"]), source="a"),
    Network(nx.MultiDiGraph(["ab"]), source="a"),
    ("b", "a"),
]


def outcome(parts):
    try:
        return len(parallel(*parts).components)
    except netrel.InputError:
        return "refused"


def test_which_links_are_one_does_not_depend_on_the_order():
    for parts in (*product(PARTS, repeat=2), *product(PARTS[::2], PARTS[1::2], PARTS)):
        assert len(set(map(outcome, permutations(parts)))) == 1


@pytest.mark.parametrize(
    ("numbers", "count"),
    [
        ((0, 5), 1),
        ((0, 2), 1),
        ((2, 4), 2),
        ((5, 6), 2),
        ((7, 7), 2),
        ((0, 3), "refused"),
        ((0, 7), "refused"),
    ],
)
def test_the_rule(numbers, count):
    assert outcome([PARTS[number] for number in numbers]) == count


@pytest.mark.parametrize("name", [("a", "b"), ("b", "a"), ("a", "b", 0)])
def test_a_shared_link_takes_every_parts_spelling(name):
    for parts in permutations([PARTS[0], PARTS[8]]):
        assert netrel.unreliability(parallel(*parts), q={name: 0.1}) == 0.1


def test_arrays_that_print_alike_still_disagree():
    first, second = (Network(nx.Graph([(0, 1, {"q": np.array([0.1, q])})])) for q in (0.5, 0.5 + 1e-10))
    with pytest.raises(netrel.InputError, match="in one part"):
        netrel.unreliability(series(first, second))


def test_deep_nesting_is_joined_once(monkeypatch):
    joins, join = [], netrel.systems.composition.shared_components
    monkeypatch.setattr(
        "netrel.systems.composition.shared_components", lambda parts: joins.append(1) or join(parts)
    )
    system = series(0)
    for level in range(1, 2000):
        system = series(level, system.dual())
    assert netrel.reliability(pickle.loads(pickle.dumps(system)), 0.5) == pytest.approx(1 / 3)
    assert len(joins) < 10


def test_a_part_that_is_used_twice_is_built_once():
    system = series("a")
    for level in range(40):
        system = parallel(series(system, (level, 0)), series(system, (level, 1)))
    assert len(system._formula.gates) == 121
