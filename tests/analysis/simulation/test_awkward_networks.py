"""Every estimator and simulation against the exact engines, on networks with everything that is awkward:
loops, parallel and irrelevant links, loose nodes, failing nodes, several sources, overlapping risks, and
probabilities of 0 and 1."""

import random

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import netrel

pytestmark = pytest.mark.filterwarnings("ignore:a few samples weigh heavily")
SEEDS = range(10)
SURELY = 1 - 1e-7
ERRORS = 5.5


def awkward_network(rng):
    """Connected, so that there is something to estimate; `test_estimate` has the networks that are not."""
    count, is_directed = rng.randint(3, 5), rng.random() < 0.3
    graph = nx.MultiDiGraph() if is_directed else nx.MultiGraph()
    links = [(rng.randrange(node), node) for node in range(1, count)]
    links += [(rng.randrange(count), rng.randrange(count)) for _ in range(rng.randint(2, 5))]
    links += [rng.choice(links), (rng.randrange(count),) * 2, (rng.randrange(count), "dead end")]
    rng.shuffle(links)
    graph.add_edges_from((*ends, {"directed": rng.random() < 0.6}) for ends in links)
    graph.add_nodes_from(["loose"] * rng.randint(0, 1))
    terminals = rng.sample(range(1, count), rng.randint(1, count - 1))
    failing = rng.sample(list(graph), rng.choice([0, 0, 1, 2]))
    sources = [0, *rng.sample(list(graph), rng.choice([0, 0, 1, 2]))]
    members = [*graph.edges(keys=True), *map(netrel.Node, failing)]
    risks = [netrel.Risk(name, rng.sample(members, 3)) for name in range(rng.choice([0, 0, 1, 2]))]
    return netrel.Network(graph, terminals, sources=sources, failing_nodes=failing, risks=risks)


def awkward_case(seed, certain=(0.0, 1.0)):
    rng = random.Random(seed)
    network, scale = awkward_network(rng), rng.choice([0.3, 0.02, 1e-3, 1e-7])
    q = [
        rng.choice(certain) if rng.random() < 0.12 else scale * rng.randint(1, 3) for _ in network.components
    ]
    return network, dict(zip(network.components, q, strict=True))


def awkward_disasters(network, seed):
    rng = random.Random(seed)
    chances = rng.choice([(0.3, 0.01, 0), (1e-3, 1e-9), (0.5, 0.5)])
    return [
        netrel.Disaster(
            name, chance, {member: rng.choice([1, 1, 0.4, 0]) for member in rng.sample(network.components, 3)}
        )
        for name, chance in enumerate(chances)
    ]


def assert_within_errors(values, errors, exact):
    if isinstance(exact, dict):
        values, errors, exact = ([found[name] for name in exact] for found in (values, errors, exact))
    assert (np.abs(np.subtract(values, exact)) <= ERRORS * np.array(errors) + 1e-12 * np.abs(exact)).all()


def test_a_loop_does_not_bias_the_importance():
    triangle = netrel.Network(nx.MultiGraph([(0, 1), (1, 2), (0, 2), (0, 0)]))
    result = netrel.estimate_importance(triangle, q=1e-3, rng=1)
    assert result.importance[0, 1, 0] == pytest.approx(0.001998, rel=0.01)
    assert result.importance[0, 0, 0] == 0


@pytest.mark.parametrize("seed", SEEDS)
def test_estimates(seed):
    network, given = awkward_case(seed)
    for side in ("q", "p"):
        r, q = netrel.reliability(network, **{side: given}), netrel.unreliability(network, **{side: given})
        for method in ("auto", "crude", "conditional", "rare-event"):
            result = netrel.estimate(network, **{side: given}, method=method, samples=4000, rng=seed)
            low, high = result.q_interval(SURELY) if q < r else result.interval(SURELY)
            assert low * (1 - 1e-12) <= min(r, q) <= high * (1 + 1e-12), (side, method)


@pytest.mark.parametrize("seed", SEEDS)
def test_estimates_under_disasters(seed):
    network, q = awkward_case(seed)
    disasters = awkward_disasters(network, seed)
    exact = netrel.unreliability(network, q=q, disasters=disasters)
    for method in ("auto", "crude", "conditional", "rare-event"):
        result = netrel.estimate(network, q=q, disasters=disasters, method=method, samples=4000, rng=seed)
        low, high = result.q_interval(SURELY)
        assert low * (1 - 1e-12) <= exact <= high * (1 + 1e-12), method


@pytest.mark.parametrize("seed", SEEDS)
def test_importance(seed):
    for method, certain in (("auto", (0.0, 1.0)), ("crude", (0.0, 1.0)), ("rare-event", (1.0,))):
        network, q = awkward_case(seed, certain)
        if method == "rare-event" and netrel.unreliability(network, q=q) > 0.45:
            continue
        result = netrel.estimate_importance(network, q=q, method=method, samples=4000, rng=seed)
        assert_within_errors(result.importance, result.std_error, netrel.importance(network, q=q))


@pytest.mark.parametrize("seed", SEEDS)
def test_curves(seed):
    network, p = awkward_case(seed)[0], [0, 0.3, 0.9, 1]
    exact = [netrel.reliability(network, value) for value in p]
    for method in ("permutation", "crude"):
        low, high = netrel.estimate_curve(network, p, method=method, samples=4000, rng=seed).interval(SURELY)
        assert ((low <= exact) & (exact <= high)).all()


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_lifetimes(seed):
    rng = random.Random(seed)
    network = awkward_network(rng)
    kinds = [netrel.exponential(1), netrel.weibull(2, 1.5), stats.uniform(0, 2), netrel.exponential(0)]
    laws = {name: rng.choices(kinds, [4, 3, 2, 1])[0] for name in network.components}
    result = netrel.simulate_lifetimes(network, laws, [0, 0.5], runs=4000, rng=seed)
    assert_within_errors(result.survival, result.survival_std_error, netrel.survival(network, laws, [0, 0.5]))
    exact = netrel.importance_over_time(network, laws, [0, 0.5])
    assert_within_errors(result.birnbaum, result.birnbaum_std_error, exact)
    if result.mttf == np.inf:
        assert netrel.mttf(network, laws) == np.inf
        return
    assert_within_errors(result.mttf, result.mttf_std_error, netrel.mttf(network, laws))
    exact = netrel.lifetime_importance(network, laws, "barlow-proschan")
    assert_within_errors(result.barlow_proschan, result.barlow_proschan_std_error, exact)
    exact = netrel.lifetime_importance(network, laws, "natvig")
    assert_within_errors(result.natvig, result.natvig_std_error, exact)


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_repairs(seed):
    rng = random.Random(seed)
    network = awkward_network(rng)
    rates = np.array(rng.choices([0, 0.3, 1], [1, 4, 4], k=len(network.components)))
    lifetimes = dict(zip(network.components, map(netrel.exponential, rates.tolist()), strict=True))
    result = netrel.simulate_availability(
        network, lifetimes, netrel.exponential(2), 1, intervals=1, runs=4000, rng=seed
    ).pointwise
    q = dict(zip(network.components, rates / (rates + 2) * -np.expm1(-(rates + 2)), strict=True))
    assert_within_errors(result.unavailability, result.std_error, netrel.unreliability(network, q=q))
    exact = {name: [value] for name, value in netrel.importance(network, q=q).items()}
    assert_within_errors(result.criticality, result.criticality_std_error, exact)
