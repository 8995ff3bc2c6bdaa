import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from tests import brute_force
from tests.strategies import with_q

WEIGHTS = st.lists(st.sampled_from([1 / 3, 2 / 3, 0.5, math.pi, 1e-30, 7e9, 0, 1]), min_size=1, max_size=7)


def test_weights_with_sixteen_digits():
    system = netrel.Threshold([1 / 3, 2 / 3, 0.5], 1)
    assert netrel.unreliability(system, q=0.1, method="convolution") == pytest.approx(0.19, rel=1e-15, abs=0)


@settings(max_examples=80)
@given(with_q(st.builds(netrel.Threshold, WEIGHTS, st.sampled_from([0, 1, 1.5, 4, 7e9, 1e11]))))
def test_any_weights_against_brute_force(case):
    system, q = case
    twice = {component: np.array([value, value]) for component, value in q.items()}
    found = [
        ask(system, q=twice, method="convolution")[1] for ask in (netrel.reliability, netrel.unreliability)
    ]
    assert found == pytest.approx(brute_force.values(system, q), rel=1e-13, abs=0)


def test_many_sums_are_merged_in_parts():
    weights = np.random.default_rng(0).random(22)
    system = netrel.Threshold(weights.tolist(), weights.sum() / 2)
    # A set and its complement are equally likely, and just one of them has over half the weight.
    assert netrel.reliability(system, 0.5, method="convolution") == pytest.approx(0.5, rel=1e-13, abs=0)
