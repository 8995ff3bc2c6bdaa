import math
import pickle
from concurrent.futures import Future
from functools import partial

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import netrel
from tests.references import TEXTBOOK, textbook_system

UNIT = netrel.exponential(1)


def assert_within_errors(values, errors, exact):
    assert (np.abs(np.subtract(values, exact)) <= 4.5 * np.array(errors)).all()


def assert_measure(result, name, exact):
    values, errors = getattr(result, name), getattr(result, name + "_std_error")
    for component, value in exact.items():
        assert_within_errors(values[component], errors[component], value)


@pytest.mark.parametrize("name", [name for name, entry in TEXTBOOK.items() if "lifetimes" in entry])
def test_the_worked_examples(name):
    (system, components), exact = textbook_system(name), TEXTBOOK[name]["lifetimes"]
    laws = {
        c: netrel.weibull(*pair) for c, pair in zip(components, exact["weibull_shape_scale"], strict=True)
    }
    result = netrel.simulate_lifetimes(system, laws, [20, 40, 60], rng=0)
    assert_within_errors(result.mttf, result.mttf_std_error, exact["mttf"])
    assert_within_errors(result.survival, result.survival_std_error, exact["survival_at_20_40_60"])
    assert_measure(result, "birnbaum", netrel.importance_over_time(system, laws, [20, 40, 60]))
    for measure in ("barlow_proschan", "natvig"):
        assert_measure(result, measure, dict(zip(components, exact[measure], strict=True)))
        assert sum(getattr(result, measure).values()) == pytest.approx(1)
    assert result.mttf_std_error < 0.002 * result.mttf and max(result.natvig_std_error.values()) < 0.004


@pytest.mark.parametrize("scale", [1e-3, 1e9])
def test_any_laws_on_a_directed_network_with_a_failing_node(scale):
    network = netrel.Network(nx.DiGraph(["sa", "sb", "ab", "at", "bt"]), "t", source="s", failing_nodes="b")
    kinds = [stats.lognorm(0.5, scale=scale), stats.uniform(0, 2 * scale), netrel.weibull(0.7, scale)]
    laws = dict(zip(network.components, [*kinds, *kinds[:2], netrel.exponential(0)], strict=True))
    result = netrel.simulate_lifetimes(network, laws, scale, runs=20_000, rng=0)
    assert_within_errors(result.mttf, result.mttf_std_error, netrel.mttf(network, laws))
    assert_measure(result, "birnbaum", netrel.importance_over_time(network, laws, scale))
    assert_measure(result, "natvig", netrel.lifetime_importance(network, laws, "natvig"))
    assert isinstance(result.survival, float)


def test_natvig_importance_where_many_components_are_critical_at_once():
    system = netrel.Threshold(range(1, 25), 120)
    result = netrel.simulate_lifetimes(system, netrel.weibull(2, 1), runs=20_000, rng=0)
    assert_measure(result, "natvig", netrel.lifetime_importance(system, netrel.weibull(2, 1), "natvig"))


def test_the_errors_are_the_scatter_between_seeds():
    system = netrel.series("a", netrel.parallel("b", "c"))
    results = [netrel.simulate_lifetimes(system, UNIT, runs=500, rng=seed) for seed in range(200)]
    pairs = [
        [
            (r.mttf, r.mttf_std_error),
            (r.natvig["a"], r.natvig_std_error["a"]),
            (r.natvig["b"], r.natvig_std_error["b"]),
        ]
        for r in results
    ]
    values, errors = np.transpose(pairs)
    assert errors.mean(axis=1) == pytest.approx(values.std(axis=1), rel=0.15)


def test_one_seed_gives_one_answer_on_any_workers():
    class Pickling:
        def submit(self, job):
            future = Future()
            future.set_result(pickle.loads(pickle.dumps(job))())
            return future

    simulate = partial(
        netrel.simulate_lifetimes, netrel.KOutOfN(2, 4), stats.gamma(2), 1.0, runs=30_000, rng=3
    )
    assert vars(simulate(workers=1)) == vars(simulate(workers=3)) == vars(simulate(executor=Pickling()))


def test_a_system_that_never_fails_or_never_works():
    lasting = netrel.simulate_lifetimes(netrel.parallel(1, 2), [UNIT, netrel.exponential(0)], 5, runs=100)
    assert (lasting.mttf, lasting.survival, lasting.barlow_proschan) == (math.inf, 1, None)
    broken = netrel.simulate_lifetimes(netrel.PathSets([], 2), UNIT, 0, runs=100)
    assert (broken.mttf, broken.survival, broken.natvig) == (0, 0, None)
    assert netrel.simulate_lifetimes(netrel.series(), UNIT, 1, runs=100).mttf == math.inf


def test_heavy_tails_give_an_infinite_mean_or_a_warning():
    simulate = partial(netrel.simulate_lifetimes, lifetimes=stats.pareto(0.8), runs=20_000, rng=0)
    endless = simulate(netrel.parallel(1, 2))
    assert endless.mttf == math.inf and endless.natvig is None and endless.barlow_proschan
    with pytest.warns(netrel.NetrelWarning, match="heavy a tail"):
        assert simulate(netrel.series(1, 2)).mttf < math.inf
    light = simulate(netrel.series(1, 2, 3, 4, 5))
    assert_within_errors(light.mttf, light.mttf_std_error, 4 / 3)


def test_only_the_measures_asked_for_are_there():
    result = netrel.simulate_lifetimes(netrel.series(1, 2), UNIT, 1, importance="natvig", runs=100)
    assert result.natvig and result.birnbaum is None and result.barlow_proschan is None


def test_the_time_limit_says_so():
    with pytest.warns(netrel.NetrelWarning, match="time limit"):
        assert not netrel.simulate_lifetimes(netrel.series(1, 2), UNIT, runs=1e13, time_limit=0.02).converged


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"importance": "birnbaum"}, "needs the times"),
        ({"importance": ["natvig", "best"]}, "no measure 'best'"),
        ({"t": -1}, "not negative"),
        ({"runs": 0}, "runs must"),
        ({"lifetimes": {"a": UNIT, "b": stats.norm()}}, "'b' can be negative"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(netrel.InputError, match=message):
        netrel.simulate_lifetimes(netrel.series("a", "b"), **{"lifetimes": UNIT, **arguments})


def test_a_failure_on_demand_counts_from_the_start():
    system, laws = (
        netrel.series("a", netrel.parallel("b", "c")),
        {"a": UNIT, "b": netrel.on_demand(0.3), "c": netrel.on_demand(0.2, then=UNIT)},
    )
    result = netrel.simulate_lifetimes(system, laws, [0, 1], runs=20_000, rng=0)
    assert_within_errors(result.survival, result.survival_std_error, netrel.survival(system, laws, [0, 1]))
    assert_within_errors(result.mttf, result.mttf_std_error, netrel.mttf(system, laws))
    assert_measure(result, "birnbaum", netrel.importance_over_time(system, laws, [0, 1]))
    assert result.barlow_proschan is None
    assert netrel.simulate_lifetimes(netrel.series("b"), laws["b"], runs=100).mttf == math.inf
    with pytest.raises(netrel.InputError, match="lifetime of 'b' can be 0"):
        netrel.simulate_availability(system, laws, UNIT, 10)
