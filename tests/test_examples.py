import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import netrel
from tests import brute_force
from tests.references import table


@pytest.fixture(autouse=True)
def no_windows(monkeypatch):
    monkeypatch.setattr(plt, "show", plt.close)


def run(name):
    return runpy.run_path(str(Path(__file__).parents[1] / "examples" / name), run_name="__main__")


def test_fishing_boats():
    boats = run("fishing_boats.py")
    # The book's 0.63373 comes from probabilities that it had rounded to five digits.
    rounded = {"engine": 0.58852, "clutch": 0.10988, "auxiliary engine": 0.44678}
    assert round(netrel.unreliability(boats["one_engine"], q=rounded), 5) == 0.63373
    assert netrel.unreliability(boats["one_engine"]) == pytest.approx(0.633736, abs=1e-6)
    assert round(netrel.unreliability(boats["two_engines"]), 5) == 0.50675


def test_pulse_network():
    distribution_at = run("pulse_network.py")["distribution_at"]
    for row in table("pulse-network.tsv"):
        t, *expected = map(float, row.values())
        assert list(distribution_at(t).values()) == pytest.approx(expected, rel=1e-9, abs=0)


def test_availability_study():
    study = run("availability_study.py")
    q = {link: data["MTTR"] / (data["MTTF"] + data["MTTR"]) for link, data in study["graph"].edges.items()}
    expected = brute_force.values(study["supply"], q)[1]
    assert study["today"].unavailability == pytest.approx(expected, rel=1e-12, abs=0)
    assert study["cut_off"]["Hospital"] == pytest.approx(
        netrel.unreliability(study["supply"]), rel=1e-12, abs=0
    )
    assert study["improved"].unavailability / expected == pytest.approx(0.5, abs=1e-3)


def test_the_sweep_by_hand():
    sweep = run("bridge_sweep.py")
    assert sweep["verdicts"] == pytest.approx({"works": 0.97848, "fails": 0.02152})
    assert list(map(len, sweep["levels"])) == [1, 2, 3, 3, 1, 0]


def test_water_supply():
    study = run("water_supply.py")
    plan = study["plan"]
    assert plan.optimal and plan.cost <= 600
    assert netrel.supply(plan.network).unserved == pytest.approx(plan.after)
    assert plan.after < plan.before / 2
