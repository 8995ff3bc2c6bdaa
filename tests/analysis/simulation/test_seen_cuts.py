"""The cuts that rare-event samples find bound Q from below, and so expose an estimate that is too low."""

import networkx as nx
import numpy as np
import pytest

import netrel
from netrel._budget import Budget
from netrel.cmc.estimators.plan import plan_for


def flow_across(side):
    return netrel.FlowNetwork(nx.grid_2d_graph(side, side), (1, 1), (side - 2, side - 2), 2, capacity=1)


@pytest.mark.parametrize(("scale", "least_share"), [(1e-5, 0.999), (0.1, 0.5)])
def test_the_cuts_seen_bound_the_unreliability(scale, least_share):
    system = netrel.CutSets([set("ab"), set("bc"), set("acd"), set("de")])
    q = scale * np.linspace(0.5, 1, 5)
    plan = plan_for(system, 1 - q, q, "rare-event", 1000, Budget())
    rng = np.random.default_rng(0)
    seen = plan.seen_q(plan.draw(rng, 500) + plan.draw(rng, 500))
    assert least_share < seen / netrel.unreliability(system, q=q) <= 1


@pytest.mark.parametrize("disasters", [None, [netrel.Disaster("storm", 1e-9, [((9, 9), (9, 10))])]])
def test_long_routes_do_not_come_out_low_in_silence(disasters):
    """Sixteen cuts of three links hold nearly all of Q: four at each end, and four around each corner."""
    with pytest.warns(netrel.NetrelWarning, match=r"too low.* probability 1\.6e-11"):
        found = netrel.estimate(flow_across(20), q=1e-4, disasters=disasters, samples=1000, rng=6)
    assert found.q_interval()[1] < 1.6e-11
