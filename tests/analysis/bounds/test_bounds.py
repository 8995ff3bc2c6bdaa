import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from netrel._budget import Budget
from netrel.analysis.bounds.by_gates import gate_bounds
from netrel.sweep.pruned import pruned_sweep
from netrel.sweep.solver import Solver
from netrel.systems.inputs.probabilities import resolve
from tests import brute_force
from tests.references import generated_graph, textbook_system
from tests.strategies import networks, systems, with_q

CLASSICAL = ["first-order", "series-parallel", "path-cut", "product"]


def holds(result, r, q):
    return result.lower <= r <= result.upper and result.q_lower <= q <= result.q_upper


def fractions_of(system, q):
    """R and Q with no rounding at all."""
    q = {component: Fraction(str(value)) for component, value in q.items()}
    r = sum(
        math.prod(1 - value if component in up else value for component, value in q.items())
        for up, works in brute_force.states(system)
        if works
    )
    return r, 1 - r


AWKWARD = st.sampled_from([0.1, 0.5, 0.7, 0.999999, 1e-9, 1e-170, 0.9998765432101234, 0.0, 1.0])


@settings(max_examples=150)
@given(with_q(systems() | networks(sources=True, risks=2, max_components=6), AWKWARD))
def test_every_bound_holds_the_exact_value(case):
    system, q = case
    r, unreliability = fractions_of(system, q)
    results = {method: netrel.bounds(system, q=q, method=method) for method in [*CLASSICAL, "best", "auto"]}
    assert all(holds(result, r, unreliability) for result in results.values())
    assert holds(netrel.bounds(system, q=q, associated=True), r, unreliability)
    assert results["best"].lower >= max(results[method].lower for method in CLASSICAL) * (1 - 1e-12)
    assert results["auto"].converged or 0 < min(r, unreliability) < 1e-290
    worst, best = gate_bounds(system._formula, *resolve(system, None, q).single("the test"))
    assert worst[0] * (1 - 1e-14) <= r <= best[0] * (1 + 1e-14)


def connected(count, q):
    """The probability that a complete graph is connected, by the size of the first node's part."""
    r = [None, Fraction(1)]
    for n in range(2, count + 1):
        r.append(1 - sum(math.comb(n - 1, k - 1) * r[k] * q ** (k * (n - k)) for k in range(1, n)))
    return r[count]


@pytest.mark.parametrize("tolerance", [1e-3, 1e-11])
def test_millions_of_additions_do_not_break_the_bounds(tolerance):
    r = connected(11, Fraction(1, 10))
    result = netrel.bounds(netrel.Network(nx.complete_graph(11)), q=0.1, tolerance=tolerance)
    assert holds(result, r, 1 - r)
    assert result.converged


@pytest.mark.parametrize("method", [*CLASSICAL, "best", "auto"])
@pytest.mark.parametrize(("count", "q"), [(9, "1e-9"), (30, "1e-10"), (40, "1e-9"), (200, "0.03")])
def test_tiny_products_and_underflow(count, q, method):
    tiny = Fraction(q) ** count
    assert holds(netrel.bounds(netrel.parallel(*range(count)), q=float(q), method=method), 1 - tiny, tiny)
    assert holds(netrel.bounds(netrel.series(*range(count)), p=float(q), method=method), tiny, 1 - tiny)


@settings(max_examples=40)
@given(with_q(networks(failing_nodes=True, risks=1, max_components=6)), st.data())
def test_disasters_against_brute_force(case, data):
    system, q = case
    damages = st.dictionaries(st.sampled_from(system.components or [None]), st.sampled_from([1, 0.3]))
    chances = data.draw(st.sampled_from([[0.01, 1e-7], [0.75, 0.25], [0]]))
    disasters = [
        netrel.Disaster(name, chance, data.draw(damages) if system.components else [])
        for name, chance in enumerate(chances)
    ]
    r = (1 - sum(Fraction(str(chance)) for chance in chances)) * fractions_of(system, q)[0]
    for disaster in disasters:
        spared = {c: 1 - Fraction(str(disaster.damage.get(c, 0))) for c in q}
        struck = {c: 1 - (1 - Fraction(str(q[c]))) * spared[c] for c in q}
        r += Fraction(str(disaster.probability)) * fractions_of(system, struck)[0]
    result = netrel.bounds(system, q=q, disasters=disasters)
    assert holds(result, r, 1 - r)
    assert result.converged
    assert holds(netrel.bounds(system, q=q, disasters=disasters, method="best"), r, 1 - r)


@pytest.mark.parametrize("p", [0.1, 0.7, 0.999])
def test_classical_bounds_follow_their_formulas(p):
    system, _ = textbook_system("bounds network (exercise 8.6)")
    paths = [p ** len(path) for path in netrel.minimal_path_sets(system)]
    cuts = [(1 - p) ** len(cut) for cut in netrel.minimal_cut_sets(system)]
    expected = {
        "first-order": (max(1 - sum(cuts), 0), min(sum(paths), 1)),
        "series-parallel": (p**7, 1 - (1 - p) ** 7),
        "path-cut": (max(paths), 1 - max(cuts)),
        "product": (math.prod(1 - cut for cut in cuts), 1 - math.prod(1 - path for path in paths)),
    }
    for method, interval in expected.items():
        result = netrel.bounds(system, p, method=method)
        assert (result.lower, result.upper) == pytest.approx(interval, rel=1e-10, abs=0)


def test_modules_tighten_the_best_bounds():
    system = netrel.PathSets([{1, 3}, {1, 4}, {2, 3}, {2, 4}, {5}])
    result = netrel.bounds(system, 0.5, method="best")
    assert (result.lower, result.upper) == pytest.approx((0.78125, 0.78125))
    assert netrel.bounds(system, 0.5, method="product").upper > 0.8


def test_association_rules_out_the_bounds_that_need_independence():
    system = netrel.parallel("a", "b")
    result = netrel.bounds(system, 0.9, associated=True)
    assert (result.lower, result.upper) == pytest.approx((0.9, 0.99))
    with pytest.raises(ValueError, match="independent"):
        netrel.bounds(system, 0.9, method="product", associated=True)


def test_joint_distributions():
    system = netrel.KOutOfN(2, 3)
    common_cause = netrel.JointDistribution({(1, 2, 3): 0.7, (1, 2): 0.1, (1,): 0.05, (): 0.15})
    assert netrel.is_associated(common_cause)
    path_cut, product = (netrel.bounds(system, common_cause, method=name) for name in ("path-cut", "product"))
    assert (path_cut.lower, path_cut.upper) == pytest.approx((0.8, 0.8))
    assert (product.lower, product.upper) == pytest.approx((0.85 * 0.85 * 0.8, 1 - 0.2 * 0.3 * 0.3))
    rivals = netrel.JointDistribution({(1, 2): 0.5, (3,): 0.5})
    assert holds(netrel.bounds(system, rivals), 0.5, 0.5)
    with pytest.raises(ValueError, match="associated"):
        netrel.bounds(system, rivals, method="product")


def test_independent_components_are_associated():
    system, q = netrel.KOutOfN(1, 4), [0.1, 0.3, 0.7, 1e-3]
    chances = {
        up: math.prod(1 - x if c in up else x for c, x in enumerate(q, 1))
        for up, _ in brute_force.states(system)
    }
    assert netrel.is_associated(netrel.JointDistribution(chances))


@pytest.mark.parametrize("width", [1, 3, 20])
@pytest.mark.parametrize("seed", range(6))
def test_a_tiny_sweep_still_holds_the_exact_value(seed, width):
    rng = np.random.default_rng(seed)
    graph = nx.random_regular_graph(4, 12, seed)
    network = netrel.Network(
        graph.to_directed() if seed % 2 else graph,
        [[5], None, [3, 7]][seed % 3],
        source=0,
        failing_nodes=seed > 2,
    )
    q = rng.random(len(network.components)) / 5
    works, fails, dropped = pruned_sweep(
        Solver(network._topology).path_steps(Budget()), 1 - q, q, width, Budget()
    )
    exact = netrel.unreliability(network, q=dict(zip(network.components, q.tolist(), strict=True)))
    assert fails <= exact <= fails + dropped
    assert works + fails + dropped == pytest.approx(1, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("limits", "reason"), [({"memory_limit": 2e5}, "memory"), ({"time_limit": 1e-6}, "time")]
)
def test_a_tiny_budget_gives_a_true_interval_and_says_so(limits, reason):
    network = netrel.Network(generated_graph("grid 12"), [0, 143])
    result = netrel.bounds(network, q=0.1, tolerance=1e-9, **limits)
    assert holds(result, 0.9756616302701722, 0.024338369729645662)
    assert (result.converged, result.stopped_by) == (False, reason)


def test_a_frontier_of_seventy_nodes():
    network = netrel.Network(nx.grid_2d_graph(70, 70))
    result = netrel.bounds(network, q=1e-7, tolerance=1e-2)
    assert result.converged
    assert result.q_lower < 4.00003e-14 < result.q_upper * (1 + 1e-5)


def test_a_wide_network_inside_a_system():
    wide = netrel.Network(generated_graph("grid 20"), [0, 399])
    result = netrel.bounds(netrel.parallel(wide, "spare"), q=1e-4, tolerance=1e-2)
    assert result.converged
    assert result.q_lower < 2.0004001e-12 < result.q_upper
