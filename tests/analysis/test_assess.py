import networkx as nx
import pytest

import netrel

FLOOD = [netrel.Disaster("flood", 0.01, [(0, other) for other in range(1, 30)])]


def test_an_exact_answer_names_its_method():
    assert netrel.assess(netrel.KOutOfN(2, 3), 0.5).method == "convolution"
    assert netrel.assess(netrel.PathSets([{1, 2}, {2, 3}, {3, 4}]), 0.5).method == "diagram"
    joint = netrel.JointDistribution({("a",): 0.75, (): 0.25})
    assert netrel.assess(netrel.series("a"), joint).q_interval == (0.25, 0.25)


@pytest.mark.parametrize(("q", "confidence", "expected"), [(1e-3, 1, 0.01), (0.8, 0.95, None)])
def test_beyond_exact_the_disasters_still_count(q, confidence, expected):
    network = netrel.Network(nx.complete_graph(30))
    result = netrel.assess(network, q=q, disasters=iter(FLOOD), rng=0, memory_limit=1e6)
    # Nearly always, it is a single node that is cut off.
    expected = expected or 0.01 + 0.99 * (1 - (1 - q**29) ** 30)
    assert (result.exact, result.confidence) == (False, confidence)
    assert result.unreliability == pytest.approx(expected, rel=0.05)
    with pytest.raises(netrel.TooLargeError):
        netrel.assess(network, q=q, exact=True, memory_limit=1e6)


def test_arrays_of_scenarios_are_refused():
    with pytest.raises(netrel.InputError, match="assess takes one probability"):
        netrel.assess(netrel.series("a"), {"a": [0.1, 0.2]})
