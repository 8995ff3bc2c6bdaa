import csv
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from netrel import Disaster
from tests import brute_force
from tests.strategies import networks, systems, with_q

PUMPS = netrel.parallel("a", "b")


@st.composite
def struck(draw):
    system, q = draw(
        with_q(systems() | networks(failing_nodes=True, max_components=7, sources=True, risks=1))
    )
    chances = st.sampled_from([1, 1, 0.5, 0])
    damage = st.dictionaries(st.sampled_from(system.components), chances) if q else st.just({})
    weights = draw(st.sampled_from([[0.01], [0.25, 0.75], [1e-9, 0.1, 0]]))
    return system, q, [Disaster(number, weight, draw(damage)) for number, weight in enumerate(weights)]


def terms(system, q, disasters, fixed=()):
    """The probability that each disaster, or none, strikes and the system fails."""
    left = 1 - sum(Fraction(str(one.probability)) for one in disasters)
    result = {}
    for name, weight, damage in [(None, left, {}), *((d.name, d.probability, d.damage) for d in disasters)]:
        hit = {c: 1 - (1 - Fraction(str(q[c]))) * (1 - Fraction(damage.get(c, 0))) for c in q}
        result[name] = float(weight) * brute_force.values(system, hit | dict(fixed))[1]
    return result


@settings(max_examples=30)
@given(struck())
def test_against_brute_force(case):
    system, q, disasters = case
    parts = terms(system, q, disasters)
    total = sum(parts.values())
    for method in ("auto", "diagram", "enumeration", "multiplication"):
        found = netrel.unreliability(system, q=q, disasters=disasters, method=method)
        assert found == pytest.approx(total, rel=1e-12, abs=0)
    assert netrel.reliability(system, q=q, disasters=disasters) == pytest.approx(1 - total)
    result = netrel.assess(system, q=q, disasters=disasters)
    assert (result.exact, result.unreliability) == (True, pytest.approx(total, rel=1e-12, abs=0))
    if not total:
        return
    shares = pytest.approx({name: part / total for name, part in parts.items()})
    assert netrel.disaster_shares(system, disasters, q=q) == shares
    assert result.disaster_shares == shares
    for component in system.components[-1:]:
        perfect, failed = (sum(terms(system, q, disasters, {component: v}).values()) for v in (0, 1))
        for measure, expected in {
            "birnbaum": failed - perfect,
            "criticality": 1 - perfect / total,
            "risk-achievement": failed / total,
            "risk-reduction": total / perfect if perfect else np.inf,
        }.items():
            found = netrel.importance(system, q=q, disasters=disasters, measure=measure)[component]
            assert found == pytest.approx(expected, rel=1e-9, abs=1e-14)


def test_arrays_batches_and_executors_give_the_same_digits():
    disasters = [Disaster("flood", 0.1, ["a", "b"]), Disaster("fire", 0.2, {"a": 0.5})]
    q = {"a": np.linspace(0.1, 0.9, 6).reshape(2, 3), "b": [0.1, 0.2, 0.3]}
    whole = netrel.unreliability(PUMPS, q=q, disasters=disasters)
    assert whole[1, 2] == pytest.approx(0.1 + 0.2 * 0.95 * 0.3 + 0.7 * 0.9 * 0.3)
    birnbaum = netrel.importance(PUMPS, q=q, disasters=disasters)["b"]
    assert birnbaum[1, 2] == pytest.approx(0.1 + 0.2 * 0.95 + 0.7 * 0.9)
    with ThreadPoolExecutor(2) as pool:
        for options in ({"executor": pool}, {"memory_limit": 7000}):
            assert (netrel.unreliability(PUMPS, q=q, disasters=disasters, **options) == whole).all()
            assert (netrel.importance(PUMPS, q=q, disasters=disasters, **options)["b"] == birnbaum).all()


def test_scenarios_keep_to_the_memory_limit():
    system, q = netrel.series(*range(500)), np.linspace(0, 1e-3, 4000)
    netrel.reliability(system, 0.5)
    tracemalloc.start()
    r = netrel.reliability(system, q=dict.fromkeys(system.components, q), memory_limit=8 << 20)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 << 20
    assert r == pytest.approx((1 - q) ** 500)


@pytest.mark.parametrize(("q", "expected"), [(0, 0.06538681743828641), (0.001, 0.06649265999437004)])
def test_the_italian_earthquakes(shared, q, expected):
    folder, quakes = shared / "studies" / "earthquakes", {}
    for row in csv.DictReader((folder / "italy-disasters.csv").read_text().splitlines()):
        quakes.setdefault((row["disaster"], row["probability"]), []).append(row["component"])
    disasters = [Disaster(*key, links) for key, links in quakes.items()]
    network = netrel.Network(netrel.read_graph(folder / "italy-links.csv"))
    assert netrel.unreliability(network, q=q, disasters=disasters) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("disasters", "message"),
    [
        (lambda: [Disaster("x", 0.6, ["a"]), Disaster("y", 0.5, ["b"])], "add up to 1.1"),
        (lambda: [Disaster("x", 0.1, ["a"]), Disaster("x", 0.1, ["b"])], "2 disasters called 'x'"),
        (lambda: [Disaster("x", 0.1, ["c"])], "disaster 'x' takes 'c', which is not a component"),
        (lambda: [Disaster("x", 1.5, ["a"])], "probability of disaster 'x' is 1.5"),
        (lambda: [Disaster("x", 0.1, {"a": -1})], "q of 'a' in disaster 'x'"),
        (lambda: "quakes.csv", "must be a netrel.Disaster"),
    ],
)
def test_bad_disasters_are_named(disasters, message):
    with pytest.raises(netrel.InputError, match=message):
        netrel.reliability(PUMPS, 0.9, disasters=disasters())


def test_a_node_goes_by_its_bare_name():
    network = netrel.Network(nx.path_graph("abc"), ["a", "c"], failing_nodes=["b"])
    assert netrel.unreliability(network, q=0, disasters=[Disaster("fire", 0.25, ["b"])]) == 0.25
