import math

import networkx as nx
import numpy as np
import pytest

import netrel
from netrel import _interpreted
from netrel._interpreted import InterpretedFirst


def answers(graph, **options):
    network = netrel.Network(graph, **options)
    q = dict(zip(network.components, np.linspace(0.01, 0.3, len(network.components)), strict=True))
    return netrel.unreliability(network, q=q), netrel.importance(network, q=q)


@pytest.mark.parametrize(
    ("graph", "options"),
    [
        (nx.petersen_graph(), {}),
        (nx.grid_2d_graph(3, 4), {"terminals": [(0, 0), (2, 3)], "failing_nodes": True}),
        (nx.wheel_graph(5).to_directed(), {"source": 1, "failing_nodes": [0], "terminals": [2, 3]}),
    ],
)
def test_interpreted_kernels_give_the_same_bits(graph, options, monkeypatch):
    monkeypatch.setattr(InterpretedFirst, "seconds_spent", math.inf)
    compiled = answers(graph, **options)
    monkeypatch.setattr(InterpretedFirst, "seconds_spent", 0.0)
    monkeypatch.setattr(
        InterpretedFirst, "_is_ready", property(lambda _: False, lambda *_: pytest.fail("compiled"))
    )
    monkeypatch.setattr(_interpreted, "_MOST_SECONDS", math.inf)
    assert answers(graph, **options) == compiled
    assert InterpretedFirst.seconds_spent > 0
