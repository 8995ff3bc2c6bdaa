"""The work on a finished diagram keeps to the limits too."""

import tracemalloc

import numpy as np
import pytest

import netrel
from netrel._budget import Budget
from netrel.diagram.expansions import counts_by_size, multilinear_terms
from netrel.diagram.passes import DiagramEvaluator
from netrel.exact.engines import cut_family, diagram_of


@pytest.fixture(scope="module")
def system():
    return netrel.KOutOfN(30, 60)


@pytest.mark.parametrize("limit", [{"time_limit": 1e-9}, {"memory_limit": 1000}], ids=str)
def test_passes_and_expansions_stop_at_a_limit(system, limit):
    diagram, cuts, half = diagram_of(system, Budget()), cut_family(system, Budget()), np.full((60, 1), 0.5)
    for work in (
        lambda budget: DiagramEvaluator(diagram).values(half, half, budget),
        lambda budget: counts_by_size(diagram, 60, budget),
        lambda budget: multilinear_terms(diagram, budget),
        lambda budget: cuts.count(budget),
        lambda budget: next(cuts.heaviest_first(half[:, 0], budget)),
    ):
        with pytest.raises(netrel.TooLargeError, match="limit"):
            work(Budget(**limit))


def test_ranking_more_cuts_than_fit_is_refused(system):
    with pytest.raises(netrel.TooLargeError, match="memory limit"):
        netrel.most_probable_cut_sets(system, 10**20, q=0.1, memory_limit=2**20)


def test_many_scenarios_go_in_batches_that_fit(system):
    evaluator = DiagramEvaluator(diagram_of(system, Budget()))
    q = np.random.default_rng(0).uniform(0, 1, (60, 500))
    p = 1 - q
    expected = evaluator.birnbaum(p, q, Budget())
    tracemalloc.start()
    found = evaluator.birnbaum(p, q, Budget(memory_limit=2**20))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 2**20
    assert all(map(np.array_equal, found, expected))


@pytest.mark.parametrize("kind", [netrel.Threshold, netrel.ConsecutiveThreshold])
def test_levels_that_are_made_in_pieces(monkeypatch, kind):
    monkeypatch.setattr("netrel.diagram.gates._STATES_AT_ONCE", 3)
    monkeypatch.setattr("netrel.diagram.gates._MOST_SUMS", 8)
    system = kind(np.random.default_rng(0).random(10).tolist(), 2)
    pieces, whole = (netrel.reliability(system, 0.7, method=name) for name in ("diagram", "enumeration"))
    assert pieces == pytest.approx(whole)
