from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from tests import brute_force
from tests.fault_trees import fault_trees


@settings(max_examples=60)
@given(fault_trees(), st.integers(0, 3))
def test_cuts_are_the_minimal_sets_that_cause_the_top_event_alone(tree, max_size):
    everything = frozenset(tree.components)
    causes = [everything - working for working, works in brute_force.states(tree) if not works]
    expected = {cut for cut in causes if not any(other < cut for other in causes)}
    assert set(netrel.minimal_cut_sets(tree)) == expected
    assert set(netrel.minimal_cut_sets(tree, max_size)) == {cut for cut in expected if len(cut) <= max_size}
    assert netrel.count_minimal_cut_sets(tree) == len(expected)
    likeliest = netrel.most_probable_cut_sets(tree, 2, q=0.5)
    assert [chance for _, chance in likeliest] == [0.5**size for size in sorted(map(len, expected))[:2]]
