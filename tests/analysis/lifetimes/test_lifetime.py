import math

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import netrel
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
    assert netrel.mttf(PAIR, stats.pareto(0.6)) == pytest.approx(6)
    with pytest.raises(ValueError, match="infinite"):
        netrel.lifetime_importance(PAIR.dual(), stats.pareto(0.9), "natvig")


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
    assert netrel.mttf(network, "MTTF") == netrel.mttf(network) == pytest.approx(50)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (stats.norm(100, 1), "can be negative"),
        (stats.Normal(mu=100, sigma=1), "can be negative"),
        (stats.expon(scale=-1), "invalid parameters"),
        (stats.poisson(3), "discrete"),
        (stats.expon, "family"),
        (0.01, "not a distribution"),
    ],
)
def test_a_bad_law_names_its_component(law, message):
    with pytest.raises(ValueError, match=f"'b'.*{message}"):
        netrel.mttf(PAIR, {"a": netrel.exponential(1), "b": law})


def test_a_negative_rate_names_its_component():
    with pytest.raises(ValueError, match=r"\(0, 1\).*negative"):
        netrel.mttf(netrel.Network(nx.Graph([(0, 1, {"rate": -1})])), "rate")
