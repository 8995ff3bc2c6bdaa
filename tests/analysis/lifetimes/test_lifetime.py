import math
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import netrel
from tests import brute_force
from tests.references import TEXTBOOK, textbook_system

PAIR = netrel.series("a", "b")


@pytest.mark.parametrize("unit", [1, 1e-5, 1e8])
@pytest.mark.parametrize("name", [name for name in TEXTBOOK if "lifetimes" in TEXTBOOK[name]])
def test_textbook_at_any_time_scale(name, unit):
    (system, components), expected = textbook_system(name), TEXTBOOK[name]["lifetimes"]
    laws = (netrel.weibull(shape, scale * unit) for shape, scale in expected["weibull_shape_scale"])
    lifetimes = dict(zip(components, laws, strict=True))
    times = unit * np.array([20, 40, 60])
    assert netrel.survival(system, lifetimes, times) == pytest.approx(
        expected["survival_at_20_40_60"], rel=1e-12, abs=0
    )
    assert netrel.mttf(system, lifetimes) == pytest.approx(unit * expected["mttf"], rel=1e-8, abs=0)
    for measure in ("barlow-proschan", "natvig"):
        result = netrel.lifetime_importance(system, lifetimes, measure)
        assert [result[c] for c in components] == pytest.approx(
            expected[measure.replace("-", "_")], rel=1e-7, abs=0
        )


@pytest.mark.parametrize(
    "law",
    [
        stats.lognorm(3, scale=1e-3),
        stats.uniform(1e6, 1),
        stats.gamma(0.2, scale=1e9),
        stats.weibull_min(0.1),
        stats.weibull_min(0.5, loc=3),
        stats.weibull_min(5000, scale=7),
        stats.pareto(1.01),
        stats.fisk(1.05),
        stats.fisk(1.001, scale=1e-9),
        stats.kappa3(1.1),
        stats.burr12(10, 0.105),
        stats.lognorm(12),
        stats.rv_histogram(([5, 0, 1, 3], [0, 1, 50, 50.001, 60]), density=False),
        stats.triang(0.3, scale=2),
        stats.Uniform(a=2, b=5),
        stats.truncate(stats.Normal(mu=10, sigma=4), lb=0),
    ],
)
def test_the_mttf_of_one_component_is_its_mean(law):
    assert netrel.mttf(netrel.series("a"), law) == pytest.approx(law.mean(), rel=1e-8, abs=0)
    shares = netrel.lifetime_importance(netrel.KOutOfN(2, 3), law, "barlow-proschan")
    assert list(shares.values()) == pytest.approx([1 / 3] * 3)


def test_rates_twelve_orders_apart():
    lifetimes = [netrel.exponential(1e3), netrel.exponential(1e-9)]
    assert netrel.mttf(PAIR, lifetimes) == pytest.approx(1e-3, rel=1e-10, abs=0)
    assert netrel.mttf(PAIR.dual(), lifetimes) == pytest.approx(1e9, rel=1e-10, abs=0)
    assert netrel.lifetime_importance(PAIR, lifetimes, "barlow-proschan")["b"] == pytest.approx(
        1e-12, rel=1e-6, abs=0
    )


def test_an_infinite_mttf_is_infinite():
    assert netrel.mttf(PAIR.dual(), [netrel.exponential(0), netrel.exponential(1)]) == math.inf
    assert netrel.mttf(PAIR.dual(), stats.pareto(1)) == math.inf
    assert netrel.mttf(PAIR, stats.pareto(0.5)) == math.inf
    assert netrel.mttf(netrel.series("a"), stats.halfcauchy()) == math.inf
    assert netrel.mttf(netrel.series("a"), stats.levy()) == math.inf
    assert netrel.mttf(netrel.series("a"), stats.fisk(0.9)) == math.inf
    assert netrel.availability(PAIR, stats.invweibull(0.4), 1).unavailability == 0
    assert netrel.mttf(PAIR, stats.pareto(0.6)) == pytest.approx(6)
    with pytest.raises(ValueError, match="infinite"):
        netrel.lifetime_importance(PAIR.dual(), stats.pareto(0.9), "natvig")


@pytest.mark.parametrize(
    "law",
    [
        stats.gamma(2, loc=100),
        stats.lognorm(0.001),
        stats.weibull_min(500),
        stats.uniform(0.7, 0.1),
        stats.uniform(1e6, 0.3),
        stats.pareto(1.002),
    ],
)
def test_a_finite_gain_is_not_taken_for_infinite(law):
    assert netrel.lifetime_importance(PAIR.dual(), law, "natvig") == pytest.approx({"a": 0.5, "b": 0.5})


def test_the_gain_from_a_heavy_tail():
    # With S = t ** -c from 1 on, -S log S integrates to c / (c - 1) ** 2; in series the exponents add up.
    shares = netrel.lifetime_importance(PAIR, [stats.pareto(0.4), stats.pareto(0.605)], "natvig")
    assert shares["a"] == pytest.approx(0.4 / 1.005, rel=1e-8, abs=0)


def test_the_far_tail_keeps_its_digits():
    times = np.array([1e5, 1e20, 1e200])
    found = netrel.survival(netrel.series("a"), stats.fisk(1.05), times)
    assert found == pytest.approx(1 / (1 + times**1.05), rel=1e-11, abs=0)


def test_a_mean_beyond_the_reach_of_floats_warns():
    with pytest.warns(netrel.NetrelWarning, match="extrapolated"):
        netrel.mttf(netrel.series("a"), stats.lognorm(25))


def test_many_times_keep_to_the_memory_limit():
    ring, times = netrel.Network(nx.cycle_graph(500)), np.linspace(1, 100, 1000)
    law, limit = netrel.weibull(2, 9e3), 2 << 20
    expected = netrel.survival(ring, law, times[::333])
    tracemalloc.start()
    found = netrel.survival(ring, law, times, memory_limit=limit)
    netrel.availability_over_time(ring, times, 1000, 1, memory_limit=limit)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < limit
    assert found[::333] == pytest.approx(expected, rel=1e-14, abs=0)
    with pytest.raises(netrel.TooLargeError, match="500,000 numbers"):
        netrel.importance_over_time(ring, law, times, memory_limit=limit)


def test_failure_on_demand_beside_lifetimes():
    backed, wear = netrel.parallel("grid", "diesel"), netrel.exponential(0.01)
    lifetimes = {"grid": wear, "diesel": netrel.on_demand(0.02)}
    assert netrel.failure_probability(backed, lifetimes, [0, 100]) == pytest.approx([0, 0.02 * wear.cdf(100)])
    assert netrel.mttf(backed, lifetimes) == netrel.lifetime_quantile(backed, lifetimes, 0.03) == math.inf
    assert netrel.lifetime_quantile(backed, lifetimes, 0.01) == pytest.approx(wear.median())
    assert netrel.lifetime_importance(backed, lifetimes) == {"grid": 1, "diesel": 0}
    with pytest.raises(ValueError, match="infinite"):
        netrel.lifetime_importance(backed, lifetimes, "natvig")

    chain = backed.dual()
    assert netrel.mttf(chain, lifetimes) == pytest.approx(98, rel=1e-12, abs=0)
    assert netrel.lifetime_quantile(chain, lifetimes, 0.01) == 0
    assert netrel.lifetime_importance(chain, lifetimes)["diesel"] == pytest.approx(0.02, rel=1e-10, abs=0)
    gain = -math.log(0.98)
    assert netrel.lifetime_importance(chain, lifetimes, "natvig")["diesel"] == pytest.approx(
        gain / (1 + gain)
    )
    lifetimes["diesel"] = netrel.on_demand("2%", then=wear)
    assert netrel.mttf(backed, lifetimes) == pytest.approx(0.02 * 100 + 0.98 * 150, rel=1e-12, abs=0)


def test_a_risk_ages_and_is_repaired_like_any_component():
    duct = netrel.Risk("duct", [("S", "A"), ("S", "B")])
    network = netrel.Network(nx.Graph(["SA", "SB", "AB", "AT", "BT"]), ["S", "T"], risks=[duct])
    lives = {component: 50.0 * (k + 1) for k, component in enumerate(network.components)}
    lifetimes = {component: netrel.exponential(1 / life) for component, life in lives.items()}
    failed = {component: -math.expm1(-30 / life) for component, life in lives.items()}
    assert netrel.survival(network, lifetimes, 30) == pytest.approx(brute_force.values(network, failed)[0])
    terms = brute_force.signed_domination(network).items()
    mean = sum(sign / sum(1 / lives[component] for component in up) for up, sign in terms)
    assert netrel.mttf(network, lifetimes) == pytest.approx(mean, rel=1e-10, abs=0)

    down = {component: 4 / (life + 4) for component, life in lives.items()}
    steady, critical = netrel.availability(network, lives, 4), brute_force.birnbaum(network, down)
    assert steady.unavailability == pytest.approx(brute_force.values(network, down)[1], rel=1e-12, abs=0)
    assert steady.failure_frequency == pytest.approx(sum(critical[c] / (lives[c] + 4) for c in lives))


def test_hazard_quantiles_and_importance_over_time():
    law, times = netrel.weibull(2, 50), np.array([0, 10, 200.0])
    assert netrel.hazard(PAIR, law, times) == pytest.approx(4 * times / 2500)
    assert netrel.importance_over_time(PAIR, law, times)["a"] == pytest.approx(law.sf(times))
    shares = np.array([1e-30, 0.5, 0.999999999999])
    expected = 50 * np.sqrt(np.array([1e-30, math.log(2), math.log(1e12)]) / 2)
    assert netrel.lifetime_quantile(PAIR, law, shares) == pytest.approx(expected, rel=1e-13, abs=0)


def test_attributes_hold_rates_unless_they_are_called_mttf():
    network = netrel.Network(nx.Graph([(0, 1, {"rate": 0.01, "MTTF": 50})]))
    assert netrel.mttf(network, "rate") == pytest.approx(100)
    assert netrel.mttf(netrel.Network(nx.Graph([(0, 1, {"lifetime": stats.gamma(3)})]))) == pytest.approx(3)
    assert netrel.mttf(network, "MTTF") == netrel.mttf(network) == pytest.approx(50)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (stats.norm(100, 1), "can be negative"),
        (stats.Normal(mu=100, sigma=1), "can be negative"),
        (stats.expon(scale=-1), "invalid parameters"),
        (stats.poisson(3), "discrete"),
        (stats.expon, "family"),
        (object(), "not a distribution"),
        (0.01, "not a distribution"),
    ],
)
def test_a_bad_law_names_its_component(law, message):
    with pytest.raises(ValueError, match=f"'b'.*{message}"):
        netrel.mttf(PAIR, {"a": netrel.exponential(1), "b": law})


def test_a_negative_rate_names_its_component():
    with pytest.raises(ValueError, match=r"\(0, 1\).*negative"):
        netrel.mttf(netrel.Network(nx.Graph([(0, 1, {"rate": -1})])), "rate")
