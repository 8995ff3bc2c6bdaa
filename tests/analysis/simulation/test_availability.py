import tracemalloc
from functools import partial

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import netrel
from netrel import _jobs

BRIDGE = netrel.Network(nx.Graph(["SA", "SB", "AB", "AT", "BT"]), ["S", "T"])
UNIT = netrel.exponential(1)


def assert_within_errors(values, errors, exact):
    assert (np.abs(values - exact) <= 4.5 * errors).all()


def test_the_repairable_bridge_settles():
    result = netrel.simulate_availability(BRIDGE, UNIT, UNIT, 1000, intervals=100, runs=1000, rng=0)
    for curves, deviation in ((result.interval, 0.0043), (result.pointwise, 0.0158)):
        settled = curves.t > 20
        assert curves.availability[settled].mean() == pytest.approx(0.5, abs=deviation / 2)
        assert curves.availability[settled].std() == pytest.approx(deviation, rel=0.2)
        assert curves.std_error[settled].mean() == pytest.approx(deviation, rel=0.03)
        for link, values in curves.criticality.items():
            exact = 0.125 if link == ("A", "B") else 0.375
            assert_within_errors(values[settled], curves.criticality_std_error[link][settled], exact)
    assert (result.pointwise.t[0], result.interval.t[0]) == (10, 5)


def test_the_first_hours_match_the_exact_curves():
    system, rates = netrel.series("a", netrel.parallel("b", "c")), {"a": 0.3, "b": 1.0, "c": 2.0}
    lifetimes = {name: netrel.exponential(rate) for name, rate in rates.items()}
    result = netrel.simulate_availability(system, lifetimes, UNIT, 2, intervals=4, runs=20_000, rng=0)

    def q_at(t):
        return {name: rate / (rate + 1) * -np.expm1(-(rate + 1) * t) for name, rate in rates.items()}

    points, means = result.pointwise, result.interval
    assert_within_errors(
        points.unavailability, points.std_error, netrel.unreliability(system, q=q_at(points.t))
    )
    within = q_at((np.arange(400).reshape(4, 100) + 0.5) / 200)
    assert_within_errors(
        means.availability, means.std_error, netrel.reliability(system, q=within).mean(axis=1)
    )
    for name, exact in netrel.importance(system, q=within).items():
        assert_within_errors(means.criticality[name], means.criticality_std_error[name], exact.mean(axis=1))


def test_any_laws_settle_where_their_means_say():
    network = netrel.Network(nx.circular_ladder_graph(22), [0, 11])
    kinds = [netrel.weibull(2, 10), stats.lognorm(0.5, scale=8), netrel.exponential(0)]
    lifetimes = {link: kinds[index % 3] for index, link in enumerate(network.components)}
    q = {link: 3 / (3 + law.mean()) for link, law in lifetimes.items()}
    curves = netrel.simulate_availability(
        network, lifetimes, stats.uniform(1, 4), 400, intervals=2, runs=40, rng=0
    ).interval
    assert_within_errors(curves.unavailability[1], curves.std_error[1], netrel.unreliability(network, q=q))
    exact = netrel.importance(network, q=q)
    link = max(exact, key=exact.get)
    assert_within_errors(curves.criticality[link][1], curves.criticality_std_error[link][1], exact[link])


def test_a_system_that_is_never_seen_down_has_an_error():
    result = netrel.simulate_availability(
        BRIDGE, netrel.exponential(1e-9), UNIT, 1, runs=10, criticality=False
    )
    assert (result.interval.availability == 1).all() and (result.interval.std_error > 0).all()
    assert result.interval.criticality is None


def test_a_system_without_components():
    assert (
        netrel.simulate_availability(netrel.series(), UNIT, UNIT, 1, runs=2).interval.availability == 1
    ).all()


def test_one_seed_gives_one_answer_on_any_workers():
    simulate = partial(netrel.simulate_availability, BRIDGE, UNIT, stats.uniform(0, 1), 100, runs=500, rng=1)
    assert (simulate(workers=1).interval.availability == simulate(workers=3).interval.availability).all()


def test_memory_grows_neither_with_the_runs_nor_with_the_horizon():
    peaks = []
    for horizon, runs in ((1, 2), (1e4, 2), (2e5, 2), (1e3, 400)):
        tracemalloc.start()
        netrel.simulate_availability(BRIDGE, UNIT, UNIT, horizon, runs=runs, workers=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert max(peaks[2:]) < 1.5 * peaks[1]


def test_the_time_limit_ends_even_one_endless_run(monkeypatch):
    monkeypatch.setattr(_jobs, "_GRACE_SECONDS", 0)
    with pytest.raises(netrel.TooLargeError, match="before the first"):
        netrel.simulate_availability(BRIDGE, UNIT, UNIT, 1e13, time_limit=0.05)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"horizon": 0}, "horizon"),
        ({"horizon": float("inf")}, "horizon"),
        ({"intervals": 0}, "intervals must"),
        ({"repair_times": {"a": UNIT}}, "'b'"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(netrel.InputError, match=message):
        netrel.simulate_availability(
            netrel.series("a", "b"), UNIT, **{"repair_times": UNIT, "horizon": 1, **arguments}
        )
