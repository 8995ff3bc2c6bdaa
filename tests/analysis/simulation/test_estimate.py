import math
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from functools import partial

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

import netrel
from tests import brute_force
from tests.references import generated_graph, network_of, table, textbook_system
from tests.strategies import networks, systems, with_q

METHODS = ["auto", "crude", "conditional", "permutation", "rare-event"]
SEVEN_LINKS = textbook_system("seven links (4.7.4, 7.1.5)")[0]
DODECAHEDRON = netrel.Network(nx.dodecahedral_graph(), [0, 15])
SURELY = 1 - 1e-6
uneven_weights_allowed = pytest.mark.filterwarnings("ignore:a few samples weigh heavily")


def assert_covers(result, r, q):
    low, high = result.q_interval(SURELY)
    assert low <= q <= high and low <= result.unreliability <= high
    low, high = result.interval(SURELY)
    assert low <= r <= high and low <= result.reliability <= high
    assert result.reliability + result.unreliability == pytest.approx(1)


def unequal(system, scale):
    return {component: scale * (1 + index % 4) for index, component in enumerate(system.components)}


@uneven_weights_allowed
@settings(max_examples=100)
@given(with_q(systems() | networks(failing_nodes=True)))
def test_every_method_agrees_with_brute_force(case):
    system, q = case
    exact = brute_force.values(system, q)
    for method in ("auto", "crude", "conditional", "rare-event"):
        assert_covers(netrel.estimate(system, q=q, method=method, samples=500, rng=0, workers=1), *exact)
    exact = brute_force.values(system, dict.fromkeys(q, 0.3))
    assert_covers(netrel.estimate(system, q=0.3, method="permutation", samples=500, rng=0, workers=1), *exact)


@pytest.mark.parametrize("method", METHODS)
def test_intervals_cover_as_often_as_they_say(method):
    q = 0.1 if method == "permutation" else unequal(SEVEN_LINKS, 0.04)
    exact = netrel.unreliability(SEVEN_LINKS, q=q)
    results = [
        netrel.estimate(SEVEN_LINKS, q=q, method=method, samples=1000, rng=seed) for seed in range(150)
    ]
    assert np.mean([low <= exact <= high for low, high in map(type(results[0]).q_interval, results)]) >= 0.91
    scatter = np.std([result.unreliability for result in results])
    assert np.mean([result.std_error for result in results]) == pytest.approx(scatter, rel=0.2)


@pytest.mark.parametrize("p", [0.1, 0.5, 0.9])
def test_conditioning_and_permutations_beat_crude_sampling(p):
    crude, *others = (
        netrel.estimate(SEVEN_LINKS, p, method=method, rng=0).std_error
        for method in ("crude", "conditional", "permutation")
    )
    assert max(others) < 0.9 * crude


RARE = [row for row in table("generated.tsv") if row["terminals"] in ("0 15", "0 5 30 35")]


@pytest.mark.parametrize("row", RARE, ids=lambda row: f"{row['graph']}, {row['q']}")
def test_the_rare_event_error_stays_bounded(row):
    network, exact = network_of(generated_graph(row["graph"]), row["terminals"]), float(row["unreliability"])
    result = netrel.estimate(network, q=float(row["q"]), method="rare-event", samples=10_000, rng=1)
    assert abs(result.unreliability - exact) < 4 * result.std_error
    assert result.std_error / exact < math.sqrt(10) * (0.01 if row["graph"] == "dodecahedron" else 0.02)


@pytest.mark.parametrize(
    "system",
    [
        netrel.Network(generated_graph("one-way grid 4"), [15], source=0),
        netrel.Network(nx.petersen_graph(), [0, 2, 8], failing_nodes=[1, 3, 4, 5]),
        netrel.Network(nx.complete_graph(6)),
        netrel.Threshold([8, 7, 6, 5, 3, 2], 15),
        netrel.ConsecutiveKOutOfN(3, 12).dual(),
        netrel.parallel(SEVEN_LINKS, netrel.k_of(2, "x", "y", ("S", "A"))),
    ],
    ids=repr,
)
@pytest.mark.parametrize("given", ["q", "p"])
@pytest.mark.parametrize("scale", [0.02, 1e-9])
def test_rare_failures_and_rare_successes_of_every_kind_of_system(system, given, scale):
    probabilities = {given: unequal(system, scale)}
    name = "unreliability" if given == "q" else "reliability"
    exact = getattr(netrel, name)(system, **probabilities)
    result = netrel.estimate(system, **probabilities, method="rare-event", samples=10_000, rng=0)
    assert abs(getattr(result, name) - exact) < 4 * result.std_error < 0.3 * exact


def test_weights_too_small_to_square_keep_their_error():
    result = netrel.estimate(DODECAHEDRON, q=1e-90, samples=5000, rng=0)
    assert_covers(result, 1.0, 2e-270)
    assert 0.01 < result.std_error / 2e-270 < 0.1


def test_samples_that_miss_the_likeliest_cut_are_reported():
    graph = nx.Graph()
    for strand in range(7):
        graph.add_edges_from(((strand, u), (strand, v)) for u, v in nx.ladder_graph(25).edges)
        graph.add_edges_from(
            [("m", (strand, 0)), ("m", (strand, 25)), ("t", (strand, 24)), ("t", (strand, 49))]
        )
    graph = nx.MultiGraph(graph)
    graph.add_edges_from(("s", (strand % 7, 25 * (strand // 7))) for strand in range(11))
    with pytest.warns(netrel.NetrelWarning, match="missed a cut that fails with probability 1e-66"):
        netrel.estimate(netrel.Network(graph, ["s", "t"]), q=1e-6, samples=2000, rng=0)


@pytest.mark.parametrize("method", ["auto", "conditional", "rare-event"])
def test_k_out_of_n_is_exact_at_5000_components(method):
    result = netrel.estimate(netrel.KOutOfN(4000, 5000), q=0.1, method=method)
    assert result.unreliability == pytest.approx(stats.binom.sf(1000, 5000, 0.1), rel=1e-10, abs=0)
    assert (result.samples, result.std_error) == (0, 0)


def test_conditioning_does_not_underflow_at_5000_components():
    system = netrel.Threshold([1] * 2500 + [2] * 2500, 3750)
    doubles = np.arange(2501)
    exact = stats.binom.pmf(doubles, 2500, 0.52) @ stats.binom.cdf(3749 - 2 * doubles, 2500, 0.48)
    result = netrel.estimate(system, [0.48] * 2500 + [0.52] * 2500, method="conditional", samples=1000, rng=0)
    assert abs(result.unreliability - exact) < 4 * result.std_error < 0.05


def test_an_unlikely_stratum_that_holds_the_failures_is_sampled():
    system = netrel.CutSets([{1, 2, 3}, {1, 2, 4}, {1, 3, 4}])
    result = netrel.estimate(system, q=1e-6, method="conditional", samples=5000, rng=0)
    assert result.unreliability == pytest.approx(3e-18, rel=0.2, abs=0)


@pytest.mark.parametrize("method", ["crude", "conditional", "permutation"])
def test_seeing_no_failure_leaves_an_interval(method):
    result = netrel.estimate(DODECAHEDRON, q=1e-6, method=method, samples=20, rng=0)
    low, high = result.q_interval()
    assert low < 2e-18 < high and result.interval()[0] < 1 and result.std_error > 0


def test_what_the_reductions_solve_is_exact():
    result = netrel.estimate(netrel.Network(nx.cycle_graph(4), [0, 2]), q=1e-9)
    assert (result.unreliability, result.samples) == (pytest.approx(4e-18, rel=1e-8, abs=0), 0)


def test_several_cores_are_combined():
    chain = nx.Graph()
    for start in range(0, 30, 3):
        chain.add_edges_from((start + u, start + v) for u, v in nx.complete_graph(4).edges)
    network = netrel.Network(chain, [0, 30])
    for q in (0.3, 1e-5):
        result = netrel.estimate(network, q=q, samples=5000, rng=0)
        exact = netrel.unreliability(network, q=q)
        assert abs(result.unreliability - exact) < 4 * result.std_error < 0.1 * exact


@pytest.mark.parametrize("method", METHODS)
def test_one_seed_gives_one_answer_on_any_workers(method):
    estimate = partial(netrel.estimate, DODECAHEDRON, q=0.15, method=method, rel_error=0.02)
    alone = estimate(rng=5, workers=1)
    with ThreadPoolExecutor(3) as pool:
        assert alone == estimate(rng=5, workers=4) == estimate(rng=np.random.default_rng(5), executor=pool)
    assert alone != estimate(rng=6)
    assert alone.converged and 0.01 < alone.std_error / alone.unreliability <= 0.02


def test_rel_error_is_on_the_smaller_of_r_and_q():
    result = netrel.estimate(SEVEN_LINKS, p=0.05, method="crude", rel_error=0.03, rng=0)
    assert result.std_error <= 0.03 * result.reliability


def test_the_cap_and_the_time_limit_say_so():
    crude = partial(netrel.estimate, DODECAHEDRON, q=1e-6, method="crude", rng=0)
    with pytest.warns(netrel.NetrelWarning, match="after 5,000 samples, which is the cap"):
        assert not crude(rel_error=0.1, samples=5000).converged
    for stop in ({"rel_error": 0.1}, {}):
        with pytest.warns(netrel.NetrelWarning, match="time limit"):
            result = crude(samples=1e15, time_limit=0.02, **stop)
        assert not result.converged and 0 < result.samples < 1e15


def test_memory_does_not_grow_with_the_samples():
    peaks = []
    for samples in (1000, 5 * 10**6, 3 * 10**7):
        tracemalloc.start()
        netrel.estimate(DODECAHEDRON, q=0.1, method="crude", samples=samples, workers=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]


def test_progress_goes_to_standard_error(capsys):
    netrel.estimate(SEVEN_LINKS, 0.9, samples=100, progress=True)
    assert "samples" in capsys.readouterr().err


@pytest.mark.parametrize("method", METHODS)
def test_only_crude_sampling_takes_a_tree_that_is_not_monotone(method):
    tree = netrel.FaultTree("top", {"top": ("xor", "a", "b")})
    with nullcontext() if method in ("auto", "crude") else pytest.raises(netrel.InputError, match="monotone"):
        assert_covers(netrel.estimate(tree, q=0.1, method=method, rng=0), 0.82, 0.18)


@pytest.mark.parametrize("count", [3, 30])
def test_a_structure_function_that_is_not_monotone_is_refused(count):
    with pytest.raises(netrel.InputError, match="monotone"):
        netrel.estimate(netrel.StructureFunction(lambda up: len(up) % 2, count), 0.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "magic"}, "no method 'magic'"),
        *(({"samples": bad}, "samples must be") for bad in (1, 2.5, "10", math.inf, math.nan, True)),
        *(({"rel_error": bad}, "rel_error must") for bad in (0, 5, math.nan, "1%")),
        *(({"rng": bad}, "rng must") for bad in (-1, "seed", 0.5)),
        ({"executor": 4}, "executor must"),
        ({"q": unequal(SEVEN_LINKS, 0.1), "method": "permutation"}, 'use method="conditional"'),
        ({"q": dict.fromkeys(SEVEN_LINKS.components, (0.1, 0.2))}, "scenarios"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(netrel.InputError, match=message):
        netrel.estimate(SEVEN_LINKS, **{"q": 0.1, **arguments})


def test_a_level_is_a_share():
    with pytest.raises(netrel.InputError, match="level"):
        netrel.estimate(SEVEN_LINKS, 0.9, samples=10).interval(95)
