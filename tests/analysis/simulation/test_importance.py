import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import netrel
from tests import brute_force
from tests.references import generated_graph
from tests.strategies import systems, with_q

DODECAHEDRON = netrel.Network(nx.dodecahedral_graph(), [0, 15])


def assert_within_errors(result, exact):
    for component, value in exact.items():
        assert abs(result.importance[component] - value) <= 5 * result.std_error[component]


@settings(max_examples=30)
@given(with_q(systems()))
def test_importance_agrees_with_brute_force(case):
    system, q = case
    result = netrel.estimate_importance(system, q=q, samples=2000, rng=0, workers=1)
    assert_within_errors(result, brute_force.birnbaum(system, q))


@pytest.mark.parametrize(
    "system",
    [DODECAHEDRON, netrel.Network(generated_graph("one-way grid 4"), [15], source=0), netrel.KOutOfN(3, 6)],
    ids=repr,
)
@pytest.mark.parametrize("scale", [0.1, 1e-6])
def test_weighted_failures_give_the_importance_in_reliable_systems(system, scale):
    q = {component: scale * (1 + index % 3) for index, component in enumerate(system.components)}
    result = netrel.estimate_importance(system, q=q, method="rare-event", samples=20_000, rng=0)
    exact = netrel.importance(system, q=q)
    assert_within_errors(result, exact)
    first = max(exact, key=exact.get)
    assert result.std_error[first] < 0.1 * exact[first]


@pytest.mark.parametrize(("q", "method"), [(0.2, "crude"), (1e-4, "rare-event")])
def test_the_error_is_the_scatter_between_seeds(q, method):
    results = [netrel.estimate_importance(DODECAHEDRON, q=q, samples=1000, rng=seed) for seed in range(60)]
    scatter = np.std([result.importance[0, 1] for result in results])
    assert np.mean([result.std_error[0, 1] for result in results]) == pytest.approx(scatter, rel=0.3, abs=0)
    assert results[0].method == method


def test_what_cannot_be_estimated_is_refused():
    with pytest.raises(netrel.InputError, match="monotone"):
        netrel.estimate_importance(netrel.FaultTree("top", {"top": ("not", "a")}), 0.5)
    with pytest.raises(netrel.InputError, match="'b', which never fails"):
        netrel.estimate_importance(netrel.series("a", "b"), [0.5, 1], method="rare-event")
    with pytest.raises(netrel.InputError, match="no method"):
        netrel.estimate_importance(netrel.series("a", "b"), 0.5, method="permutation")


def test_weighting_the_failures_of_a_system_that_usually_fails_is_warned_of():
    with pytest.warns(netrel.NetrelWarning, match="usually fails"):
        netrel.estimate_importance(DODECAHEDRON, q=0.7, method="rare-event", samples=100)
