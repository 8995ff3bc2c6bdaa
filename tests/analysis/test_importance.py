import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings

import netrel
from tests import brute_force
from tests.references import TEXTBOOK, generated_graph, textbook_system
from tests.strategies import systems, with_q


@pytest.mark.parametrize("name", TEXTBOOK)
def test_textbook(name):
    system, components = textbook_system(name)
    for values in TEXTBOOK[name]["values"]:
        result = netrel.importance(system, dict(zip(components, values["p"], strict=True)))
        assert [result[component] for component in components] == pytest.approx(
            values["birnbaum"], rel=1e-11, abs=0
        )


@settings(max_examples=200)
@given(with_q(systems()))
def test_birnbaum_is_the_pivotal_difference(case):
    system, q = case
    noise = 1e-27 * min(brute_force.values(system, q))
    assert netrel.importance(system, q=q) == pytest.approx(
        brute_force.birnbaum(system, q), rel=1e-9, abs=noise
    )


@settings(max_examples=60)
@given(with_q(systems()))
def test_the_other_measures_follow_their_definitions(case):
    system, q = case
    total = brute_force.values(system, q)[1]
    assume(total > 0 and system.components)
    component = system.components[-1]
    if_failed, if_perfect = (brute_force.values(system, q | {component: value})[1] for value in (1, 0))
    gain = q[component] * brute_force.birnbaum(system, q)[component]
    own_cuts = [cut for cut in brute_force.minimal_cut_sets(system) if component in cut]
    expected = {
        "improvement-potential": gain,
        "criticality": gain / total,
        "fussell-vesely": gain / total,
        "fussell-vesely-cuts": brute_force.values(netrel.CutSets(own_cuts, system.components), q)[1] / total,
        "risk-achievement": if_failed / total,
        "risk-reduction": total / if_perfect if if_perfect else math.inf,
        "structural": brute_force.birnbaum(system, dict.fromkeys(q, 0.5))[component],
    }
    for measure, value in expected.items():
        assert netrel.importance(system, q=q, measure=measure)[component] == pytest.approx(
            value, rel=1e-9, abs=1e-25
        )


def test_links_keep_their_digits_far_below_the_unreliability():
    network = netrel.Network(generated_graph("grid 5"), [0, 24])
    result, q = netrel.importance(network, q=1e-6), Fraction(1, 10**6)

    def exact(minor):
        counts = netrel.polynomial(minor).counts
        return sum(
            count * (1 - q) ** size * q ** (len(counts) - 1 - size) for size, count in enumerate(counts)
        )

    for link in [(0, 1), (12, 13), (3, 4), (8, 13)]:
        expected = float(exact(network.given(working=[link])) - exact(network.given(failed=[link])))
        assert result[link] == pytest.approx(expected, rel=1e-9, abs=0)
    assert min(result.values()) < 1e-17


def test_opposite_arcs_differ_in_importance():
    result = netrel.importance(netrel.Network(nx.path_graph(3).to_directed(), [2], source=0), p=0.5)
    assert result == {(0, 1): 0.5, (1, 0): 0, (1, 2): 0.5, (2, 1): 0}


def test_scenarios():
    result = netrel.importance(netrel.series("a", "b"), {"a": np.array([0.1, 0.2]), "b": 0.5})
    assert result["b"] == pytest.approx([0.1, 0.2])


def test_a_share_of_no_risk_is_nan_with_a_warning():
    with pytest.warns(netrel.NetrelWarning, match="cannot fail"):
        assert math.isnan(netrel.importance(netrel.series("a"), p=1, measure="criticality")["a"])
