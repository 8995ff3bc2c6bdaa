import math
from collections import Counter

import networkx as nx
import pytest
from hypothesis import given, settings

import netrel
from tests import brute_force
from tests.strategies import networks, systems, with_q


@settings(max_examples=30)
@given(with_q(systems() | networks(False, True, max_components=7, sources=True, risks=1)))
def test_each_stratum_agrees_with_brute_force(case):
    system, q = case
    chances, working = Counter(), Counter()
    for up, works in brute_force.states(system):
        chance = math.prod(1 - value if name in up else value for name, value in q.items())
        chances[len(up)] += chance
        working[len(up)] += chance * works
    result = netrel.cmc.conditional_estimate(system, q=q, samples=4000, rng=0)
    assert sum(stratum.probability for stratum in result.strata) == pytest.approx(1)
    assert sum(row.probability * row.reliability for row in result.strata) == pytest.approx(
        result.reliability
    )
    for stratum in result.strata:
        probability = sum(chances[count] for count in stratum.working)
        assert stratum.probability == pytest.approx(probability)
        exact = sum(working[count] for count in stratum.working) / probability
        assert abs(stratum.reliability - exact) <= 6 * stratum.std_error + 1e-9


def test_it_is_the_conditional_method_of_estimate():
    network = netrel.Network(nx.grid_2d_graph(5, 5))
    shown = netrel.cmc.conditional_estimate(network, 0.8, samples=200, rng=4)
    plain = netrel.estimate(network, 0.8, method="conditional", samples=200, rng=4)
    assert (shown.reliability, shown.interval()) == (plain.reliability, plain.interval())
    assert " to " in str(shown) and sum(stratum.samples for stratum in shown.strata) == 200
