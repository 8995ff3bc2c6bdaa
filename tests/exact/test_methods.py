import math
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

import netrel
from netrel.exact.methods import _METHODS
from tests import brute_force
from tests.references import TEXTBOOK, generated_graph, textbook_system
from tests.strategies import systems, with_q


def fitting_methods(system):
    return [name for name, method in _METHODS.items() if method.fits(system)]


@pytest.mark.parametrize("name", TEXTBOOK)
def test_textbook_through_every_method(name):
    system, components = textbook_system(name)
    assert len(fitting_methods(system)) >= 7
    for values in TEXTBOOK[name]["values"]:
        p = dict(zip(components, values["p"], strict=True))
        for method in fitting_methods(system):
            assert netrel.reliability(system, p, method=method) == pytest.approx(
                values["reliability"], rel=1e-12, abs=0
            )


@pytest.mark.filterwarnings("ignore:the terms of the signed domination cancel")
@settings(max_examples=250)
@given(with_q(systems()))
def test_every_method_agrees_with_brute_force(case):
    system, q = case
    r, unreliability = brute_force.values(system, q)
    for method in fitting_methods(system):
        noise = 1e-26 * (method == "domination")
        assert netrel.reliability(system, q=q, method=method) == pytest.approx(r, rel=1e-11, abs=noise)
        assert netrel.unreliability(system, q=q, method=method) == pytest.approx(
            unreliability, rel=1e-11, abs=noise
        )


@pytest.mark.parametrize("method", ["diagram", "factoring"])
def test_engines_agree_on_a_larger_network(method):
    network = netrel.Network(generated_graph("grid 5"), [0, 12, 24], failing_nodes=[6, 7, 12])
    expected = netrel.unreliability(network, q=1e-4)
    assert netrel.unreliability(network, q=1e-4, method=method) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("method", ["auto", "convolution", "diagram"])
def test_500_out_of_1000(method):
    result = netrel.unreliability(netrel.KOutOfN(500, 1000), q=0.3, method=method)
    assert result == pytest.approx(stats.binom.sf(500, 1000, 0.3), rel=1e-10, abs=0)


def test_weights_with_many_digits():
    weights = np.random.default_rng(0).random(18) * 10.0 ** np.arange(-3, 3).repeat(3)
    system = netrel.Threshold(weights, weights.sum() / 2)
    expected = netrel.reliability(system, 0.6, method="enumeration")
    assert netrel.reliability(system, 0.6) == pytest.approx(expected, rel=1e-12, abs=0)


def test_a_network_inside_a_system_keeps_its_sweep():
    grid = netrel.Network(generated_graph("grid 10"), [0, 99])
    assert netrel.unreliability(netrel.parallel("spare", grid), q=0.1) == pytest.approx(0.0024338376858442)
    assert netrel.reliability(grid.dual(), p=0.1) == pytest.approx(0.024338376858442)


def test_cancellation_gives_a_warning():
    network = netrel.Network(nx.complete_graph(5), [0, 1])
    with pytest.warns(netrel.NetrelWarning, match="cancel"):
        netrel.unreliability(network, q=1e-9, method="domination")


@pytest.mark.parametrize("method", ["multiplication", "inclusion-exclusion"])
def test_the_other_alternating_sums_are_exact(method):
    assert netrel.unreliability(netrel.KOutOfN(2, 4), q=1e-30, method=method) == pytest.approx(
        4e-90, rel=1e-12, abs=0
    )


@pytest.mark.parametrize(
    ("system", "method", "message"),
    [
        (netrel.KOutOfN(2, 3), "sweep", 'is for networks.*"convolution"'),
        (netrel.Network(nx.DiGraph([(0, 1)]), source=0), "factoring", 'undirected.*"domination"'),
        (netrel.Network(nx.Graph([(0, 1)])), "convolution", 'threshold.*"sweep"'),
        (netrel.KOutOfN(2, 3), "magic", "no method 'magic'.*\"auto\""),
    ],
)
def test_a_method_that_does_not_fit_names_those_that_do(system, method, message):
    with pytest.raises(ValueError, match=message):
        netrel.reliability(system, 0.9, method=method)


def test_enumeration_of_60_components_is_refused():
    with pytest.raises(netrel.TooLargeError, match="60 components"):
        netrel.reliability(netrel.KOutOfN(30, 60), 0.9, method="enumeration")


@pytest.mark.parametrize("method", ["auto", "enumeration"])
def test_a_function_that_is_not_monotone_is_refused(method):
    with pytest.raises(ValueError, match=r"not monotone.*'b'"):
        netrel.reliability(netrel.StructureFunction(lambda up: up == {"a"}, ["a", "b"]), 0.9, method=method)


def test_dependent_components():
    joint = netrel.JointDistribution({(1, 2, 3): 0.7, (1, 2): 0.1, (3,): 0.15, (): 0.05})
    assert netrel.reliability(netrel.KOutOfN(2, 3), joint, method="enumeration") == pytest.approx(0.8)
    with pytest.raises(ValueError, match="4 is not in the joint"):
        netrel.reliability(netrel.KOutOfN(2, 4), joint)
    with pytest.raises(ValueError, match=r"add up to 0\.9"):
        netrel.JointDistribution({(1,): 0.9})


def test_scenarios_on_an_executor():
    network = netrel.Network(nx.complete_graph(5))
    q = dict.fromkeys(network.components, np.linspace(0, 1, 50))
    with ThreadPoolExecutor(2) as executor:
        spread = netrel.unreliability(network, q=q, executor=executor)
    assert spread == pytest.approx(netrel.unreliability(network, q=q), rel=1e-13, abs=0)
    assert math.isclose(spread[-1], 1)
