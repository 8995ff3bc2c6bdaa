import json
import math
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from netrel import skt
from netrel._budget import Budget
from netrel.skt import formula
from netrel.systems.inputs.probabilities import resolve
from tests import brute_force
from tests.strategies import networks, with_q

ANY_NETWORK = st.one_of(
    networks(), networks(failing_nodes=True), networks(directed=True), networks(True, True)
)


@st.composite
def digraphs(draw):
    """Dense enough for cycles that overlap, with one-way arcs only."""
    pairs = draw(st.permutations([(u, v) for u in range(5) for v in range(1, 5) if u != v]))
    graph = nx.DiGraph(pairs[:10])
    graph.add_nodes_from(range(5))
    return netrel.Network(graph, draw(st.lists(st.integers(1, 4), min_size=1, unique=True)), source=0)


def alternating_sums(network):
    """The Moebius transform of the structure function, one component at a time."""
    sums = {frozenset(network._indices(up)): int(works) for up, works in brute_force.states(network)}
    for index in range(len(network.components)):
        sums = {up: value - sums[up - {index}] if index in up else value for up, value in sums.items()}
    return {up: value for up, value in sums.items() if value}


def values(network, q, **limits):
    return skt.values(network._formula.network, *resolve(network, None, q).single("this"), Budget(**limits))


def one_way_grid(side):
    graph = nx.DiGraph(sorted(link) for link in nx.grid_2d_graph(side, side).edges)
    return netrel.Network(graph, [(side - 1, side - 1)], source=(0, 0))


def test_the_textbook_example_has_its_eleven_terms():
    examples = json.loads((Path(__file__).parents[1] / "reference" / "textbook.json").read_text())
    example = examples["directed with a cycle (4.6.4)"]
    arcs = list(map(tuple, example["system"]["edges"]))
    network = netrel.Network(nx.DiGraph(arcs), ["T"], source="S")
    expected = {
        frozenset(network._index(arcs[number - 1]) for number in numbers): sign
        for numbers, sign in example["signed_domination"]
    }
    assert skt.signed_terms(network._formula.network, Budget()) == expected
    assert skt.count_terms(network._formula.network, Budget()) == 11


@settings(max_examples=200)
@given(ANY_NETWORK | digraphs())
def test_terms_are_the_alternating_sums_and_none_cancels(network):
    expected = alternating_sums(network)
    assert skt.signed_terms(network._formula.network, Budget()) == expected
    assert skt.count_terms(network._formula.network, Budget()) == sum(map(abs, expected.values()))


@settings(max_examples=200)
@given(with_q(ANY_NETWORK))
def test_values_agree_with_enumeration_within_the_bound(case):
    network, q = case
    r, unreliability, size_r, size_q = values(network, q)
    exact_r, exact_q = brute_force.values(network, q)
    error = skt.relative_error(network._formula.network)
    assert abs(r - exact_r) <= 2e-15 * exact_r + error * size_r
    assert abs(unreliability - exact_q) <= 2e-15 * exact_q + error * size_q


def test_sizes_sum_the_absolute_terms():
    network = one_way_grid(3)
    terms = skt.signed_terms(network._formula.network, Budget())
    size = sum(0.9 ** len(term) for term in terms)
    assert values(network, 0.1)[2:] == pytest.approx((size, 1 + size))


@pytest.mark.parametrize("q", [1e-3, 1e-6, 1e-9, 1e-12])
def test_small_unreliabilities_keep_the_digits_that_the_bound_promises(q):
    network = one_way_grid(4)
    terms = skt.signed_terms(network._formula.network, Budget())
    exact = 1 - sum(sign * (1 - Fraction(q)) ** len(term) for term, sign in terms.items())
    _, unreliability, _, size = values(network, q)
    assert (
        abs(unreliability - exact)
        <= math.ulp(unreliability) + skt.relative_error(network._formula.network) * size
    )


def test_one_way_grid_of_five():
    network = one_way_grid(5)
    assert skt.count_terms(network._formula.network, Budget(memory_limit=1)) == 1_547_679
    assert values(network, 0.1)[1] == pytest.approx(netrel.unreliability(network, q=0.1), rel=1e-13)


def test_chunks_and_batches_do_not_change_the_result(monkeypatch):
    network = netrel.Network(nx.complete_graph(4), [0, 3], failing_nodes=True)
    expected = values(network, 0.2), skt.signed_terms(network._formula.network, Budget())
    monkeypatch.setattr(formula, "_STEPS_IN_A_CHUNK", 7)
    monkeypatch.setattr(formula, "_WORDS_IN_A_BATCH", 1)
    assert (values(network, 0.2), skt.signed_terms(network._formula.network, Budget())) == expected


def test_terms_of_more_than_64_variables():
    network = netrel.Network(nx.cycle_graph(200), [0, 70])
    terms = skt.signed_terms(network._formula.network, Budget())
    assert {len(term): sign for term, sign in terms.items()} == {70: 1, 130: 1, 200: -1}
    assert frozenset(range(200)) in terms


def test_limits_stop_the_work():
    with pytest.raises(netrel.TooLargeError, match="time limit"):
        values(one_way_grid(9), 0.1, time_limit=0.05, progress=True)
    with pytest.raises(netrel.TooLargeError, match="memory limit"):
        skt.signed_terms(one_way_grid(9)._formula.network, Budget(memory_limit=1e6))
