from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import netrel

PAIR = netrel.parallel("a", "b")
DOUBT = stats.beta(2, 18)


def agrees(result, mean):
    return abs(result.unreliability - mean) < 4 * result.std_error < 0.1 * mean


def test_shared_draws_raise_the_mean_and_separate_ones_keep_it():
    assert agrees(netrel.uncertainty(PAIR, q=DOUBT, rng=0), DOUBT.moment(2))
    assert agrees(netrel.uncertainty(PAIR, q=DOUBT, shared=False, rng=0), 0.01)
    assert agrees(netrel.uncertainty(PAIR, q=[DOUBT, stats.beta(2, 18)], rng=0), 0.01)
    assert agrees(netrel.uncertainty(PAIR, {"a": stats.Uniform(a=0.8, b=1), "b": "50%"}, rng=0), 0.05)


def test_quantiles_follow_the_law():
    result = netrel.uncertainty(PAIR, q=DOUBT, samples=40_000, rng=0)
    levels = [0.05, 0.5, 0.95]
    assert result.quantile(levels) == pytest.approx(DOUBT.ppf(levels) ** 2, rel=0.05, abs=0)
    assert (len(result.values), result.converged, result.shared) == (40_000, True, True)
    with pytest.raises(netrel.InputError, match="95"):
        result.quantile(95)


def test_each_draw_is_solved_exactly():
    graph = nx.petersen_graph()
    nx.set_edge_attributes(graph, stats.rv_discrete(values=([0, 1], [0.5, 0.5])), "q")
    graph.edges[0, 1]["q"] = 0.25
    network, storm = netrel.Network(graph, [0, 1]), [netrel.Disaster("storm", 0.1, [(0, 1)])]
    values = netrel.uncertainty(network, samples=50, rng=0, disasters=storm).values
    assert set(values.round(14)) == {0, 0.325}
    with ThreadPoolExecutor(2) as pool:
        again = netrel.uncertainty(network, q="q", samples=50, rng=0, disasters=storm, executor=pool)
    assert np.array_equal(again.values, values)


def test_an_error_factor_keeps_the_mean_of_each_q():
    q = {"a": 1e-150, "b": 1e-20}
    assert agrees(netrel.uncertainty(PAIR, q=q, error_factor=3, shared=False, rng=0), 1e-170)
    together = netrel.uncertainty(PAIR, q=q, error_factor=2, rng=0)
    assert together.quantile(0.95) / together.quantile(0.5) == pytest.approx(4, rel=0.05)


def test_a_fault_trees_own_deviates(tmp_path):
    events = "".join(
        f'<define-basic-event name="{name}"><parameter name="doubt"/></define-basic-event>' for name in "ab"
    )
    Path(tmp_path, "tree.xml").write_text(
        '<opsa-mef><define-fault-tree name="t"><define-gate name="top"><and><basic-event name="a"/>'
        '<basic-event name="b"/></and></define-gate></define-fault-tree><model-data>'
        '<define-parameter name="doubt"><beta-deviate><float value="2"/><float value="18"/></beta-deviate>'
        f"</define-parameter>{events}</model-data></opsa-mef>"
    )
    assert agrees(netrel.uncertainty(netrel.read_fault_tree(tmp_path / "tree.xml"), rng=0), DOUBT.moment(2))


def test_draws_outside_the_unit_interval_are_moved_with_a_warning():
    with pytest.warns(netrel.NetrelWarning, match=r"draws for 'a' lay outside \[0, 1\]"):
        result = netrel.uncertainty(netrel.series("a"), q=stats.uniform(-0.25, 1.5), rng=0)
    assert (result.values.min(), result.values.max()) == (0, 1)
    assert agrees(result, 0.5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"q": 0.1}, "nothing is uncertain"),
        ({"q": stats.expon(scale=500)}, "'a' has the median"),
        ({"q": stats.beta}, "'a' is a family"),
        ({"q": [0.1, stats.beta(-1, 1)]}, "'b' has invalid"),
        ({"q": [DOUBT, 2]}, "'b'.*outside"),
        ({"q": {"a": DOUBT}}, "'b' has no q"),
        ({"q": DOUBT, "error_factor": 2}, "laws of their own"),
        ({"q": 0.1, "error_factor": 0.5}, "at least 1"),
        ({"q": DOUBT, "samples": 1}, "samples"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(netrel.InputError, match=message):
        netrel.uncertainty(PAIR, **options)
