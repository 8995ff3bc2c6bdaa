import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from tests import brute_force
from tests.strategies import NAMES

SMALL = st.builds(netrel.PathSets, st.lists(st.sets(NAMES, min_size=1), max_size=3))


@settings(max_examples=50)
@given(st.lists(SMALL, min_size=1, max_size=3))
def test_joint_states_agree_with_brute_force(systems):
    result, together = netrel.joint_state_distribution(systems, p=0.7), netrel.series(*systems)
    expected = dict.fromkeys(result, 0.0)
    for working, _ in brute_force.states(together):
        states = tuple(system.works(working & set(system.components)) for system in systems)
        expected[states] += 0.7 ** len(working) * 0.3 ** (len(together.components) - len(working))
    assert result == pytest.approx(expected)


def test_the_sum_of_two_dice():
    die = dict.fromkeys(range(1, 7), 1 / 6)
    assert netrel.function_distribution(lambda a, b: a + b, die, die)[7] == pytest.approx(1 / 6)


def test_a_distribution_must_add_up_to_one():
    with pytest.raises(ValueError, match="variable 2 add up"):
        netrel.function_distribution(max, {0: 1}, {0: 0.5})
