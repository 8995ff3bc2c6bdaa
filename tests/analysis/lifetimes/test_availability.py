import math

import networkx as nx
import numpy as np
import pytest

import netrel

BRIDGE = netrel.Network(nx.Graph(["SA", "SB", "AB", "AT", "BT"]), ["S", "T"])


def test_the_bridge_settles_at_a_half():
    result = netrel.availability(BRIDGE, mttf=1, mttr=1)
    assert (result.availability, result.failure_frequency) == pytest.approx((0.5, (4 * 0.375 + 0.125) / 2))
    assert result.mean_up_time == result.mean_down_time == pytest.approx(0.5 / 0.8125)
    assert result.downtime_per_year == pytest.approx(4380)


def test_over_time():
    times = np.array([0, 1e-9, 0.7, 50])
    result = netrel.availability_over_time(netrel.parallel("a", "b"), times, mttf=1, mttr=1)
    assert result.unavailability == pytest.approx((np.expm1(-2 * times) / 2) ** 2, rel=1e-12, abs=0)


def test_any_law_gives_its_mean_but_only_exponential_ones_give_a_curve():
    law = netrel.weibull(2, 100)
    assert netrel.availability(BRIDGE, law, 5) == netrel.availability(BRIDGE, 100 * math.gamma(1.5), 5)
    with pytest.raises(ValueError, match="simulate_availability"):
        netrel.availability_over_time(BRIDGE, 1, law, 5)


def test_a_system_that_never_fails():
    result = netrel.availability(BRIDGE, failures_per_year=0, mttr=5)
    assert (result.unavailability, result.mean_up_time, result.mean_down_time) == (0, math.inf, 0)


def test_rts_gmlc(shared):
    network = netrel.Network(netrel.read_graph(shared / "networks/power/rts-gmlc-branch.csv"))
    result = netrel.availability(network, failures_per_year="Perm OutRate", mttr="Duration")
    assert (result.unavailability, result.failures_per_year) == pytest.approx(
        (6.956929237561e-4, 0.6126129784), rel=1e-10, abs=0
    )


def test_a_missing_repair_time_names_its_component():
    graph = nx.Graph([("a", "b", {"MTTF": 9, "MTTR": 1}), ("b", "c", {"MTTF": 9})])
    with pytest.raises(ValueError, match=r"\('b', 'c'\).*repair time"):
        netrel.availability(netrel.Network(graph))


def test_units_in_titles_and_rates_as_attributes():
    def link(**attributes):
        return netrel.Network(nx.Graph([("A", "B", attributes)]))

    expected = pytest.approx(8 / 87608, rel=1e-14, abs=0)
    titled = link(**{"MTTF (years)": 10, "r (h)": 8, "faults per month": 1 / 120})
    assert netrel.availability(titled, "MTTF (years)", "r (h)").unavailability == expected
    assert (
        netrel.availability(titled, None, 8, failures_per_year="faults per month").unavailability == expected
    )
    assert netrel.availability(link(failures_per_year=0.1, mttr=8)).unavailability == expected
    with pytest.warns(netrel.NetrelWarning, match="disagree"):
        netrel.availability(link(mttf=100, failures_per_year=0.1, mttr=8))
    with pytest.warns(netrel.NetrelWarning, match="converted to hours"):
        assert netrel.availability(titled, "MTTF (years)", 8).unavailability == expected


def test_a_tolerance_holds_for_the_frequency_too():
    network = netrel.Network(nx.grid_2d_graph(9, 9), [(0, 0), (4, 4), (8, 8)])
    times = np.random.default_rng(0).choice([0.5, 4, 40], len(network.components))
    mttr = dict(zip(network.components, times.tolist(), strict=True))
    exact, near = (netrel.availability(network, 20_000, mttr, tolerance=share) for share in (0, 0.05))
    assert near.unavailability == pytest.approx(exact.unavailability, rel=0.05, abs=0)
    assert near.failure_frequency == pytest.approx(exact.failure_frequency, rel=0.05, abs=0)
    with pytest.raises(ValueError, match="tolerance"):
        netrel.availability(network, 20_000, mttr, tolerance=-1)
