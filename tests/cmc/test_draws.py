from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from netrel.cmc.bits import count_set, unpacked
from netrel.cmc.draws import FailureCounts, independent_states, permutations, sorting_orders
from netrel.cmc.measurement import of_counts


def test_states_have_the_given_probabilities():
    q, count = np.array([0, 1, 0.5, 0.3, 0.999, 1e-4, 1e-300]), 10**6
    failed = count - count_set(independent_states(np.random.default_rng(0), 1 - q, q, count), count)
    assert (np.abs(failed - count * q) <= 4 * np.sqrt(count * q * (1 - q))).all()


def test_all_orders_are_equally_likely():
    seen = Counter(map(tuple, permutations(np.random.default_rng(0), 4, 24_000).tolist()))
    assert len(seen) == 24 and stats.chisquare(list(seen.values())).pvalue > 0.001


def test_states_with_a_given_number_of_failures_keep_their_odds():
    q = np.array([0.1, 0.5, 0.7, 0.3, 0.2])
    blocks = FailureCounts(1 - q, q).states(np.random.default_rng(0), np.full(64_000, 2))
    seen = Counter(tuple(np.flatnonzero(~state)) for state in unpacked(blocks).T)
    pairs = list(combinations(range(5), 2))
    odds = np.array([(q / (1 - q))[list(pair)].prod() for pair in pairs])
    assert stats.chisquare([seen[pair] for pair in pairs], 64_000 * odds / odds.sum()).pvalue > 0.001


@pytest.mark.parametrize("failures", [0, 1, 7, 500, 999, 1000])
def test_the_interval_of_a_count_is_close_to_clopper_and_pearson_s(failures):
    exact = stats.binomtest(failures, 1000).proportion_ci(0.95)
    low, high = of_counts(failures, 1000).q_interval(0.95)
    assert [low, high, 1 - low, 1 - high] == pytest.approx([*exact, 1 - exact.low, 1 - exact.high], rel=0.02)


def test_sorting_orders_equal_a_stable_argsort():
    times = np.random.default_rng(0).exponential(size=(20, 300))
    times[:, [3, 200]], times[:, [7, 256]], times[:, 9] = np.inf, 0.0, -0.0
    assert (sorting_orders(times) == np.argsort(times, axis=1, kind="stable")).all()
