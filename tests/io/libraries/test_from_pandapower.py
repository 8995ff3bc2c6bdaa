import networkx as nx
import pytest

import netrel
from netrel import InputError, from_pandapower

pp = pytest.importorskip("pandapower")
pytest.importorskip("pandapower.topology")
CABLE = "NA2XS2Y 1x95 RM/25 12/20 kV"


@pytest.fixture(scope="module")
def net():
    """0 and 5 are grids. 0 = 1 -/- 2 - 5, with a switch from 1 to 3, and 4 out of service."""
    net = pp.create_empty_network()
    for index in range(6):
        pp.create_bus(net, 20, name=f"B{index}", in_service=index != 4, geodata=(index, 1))
    for bus, in_service in ((0, True), (5, True), (3, False)):
        pp.create_ext_grid(net, bus, in_service=in_service)
    pp.create_gen(net, 2, 1.0)
    pp.create_load(net, 1, 2.0, scaling=0.5, customers=10)
    pp.create_load(net, 1, 0.25, customers=5)
    pp.create_load(net, 3, 9.0, in_service=False)
    pp.create_line(net, 0, 1, 3.0, CABLE, parallel=2, name="twin", mttr=6)
    pp.create_line(net, 1, 2, 1.0, CABLE)
    pp.create_line(net, 2, 5, 1.0, CABLE)
    pp.create_line(net, 0, 5, 1.0, CABLE, in_service=False)
    pp.create_line(net, 3, 4, 1.0, CABLE)
    pp.create_switch(net, 0, 0, "l", type="CB")
    pp.create_switch(net, 1, 1, "l", type="LBS", closed=False)
    pp.create_switch(net, 2, 1, "l", type="LBS")
    pp.create_switch(net, 1, 3, "b")
    return net


def test_buses(net):
    graph = from_pandapower(net)
    assert dict(graph.nodes(data="is_source")) == {0: True, 1: False, 2: False, 3: False, 5: True}
    assert graph.nodes[1].items() >= {"demand": 1.25, "customers": 15, "label": "B1", "x": 1, "y": 1}.items()
    assert graph.nodes[3]["demand"] == 0
    assert from_pandapower(net, generators=True).nodes[2]["is_source"]


def test_links(net):
    titles = ("length", "breaker", "switch", "normally_open", "mttr")
    found = {
        link["name"]: (u, v, *map(link.get, titles)) for u, v, link in from_pandapower(net).edges(data=True)
    }
    assert found == {
        "twin (1)": (0, 1, 3, 0, None, None, 6),
        "twin (2)": (0, 1, 3, 0, None, None, 6),
        "line 1": (1, 2, 1, None, "both", True, None),
        "line 2": (2, 5, 1, None, None, None, None),
        "switch 3": (1, 3, 0, None, 1, None, None),
    }
    network = netrel.Network(from_pandapower(net), [1], sources="is_source")
    assert netrel.unreliability(network, q=0.1) == pytest.approx(0.01 * 0.19)


def test_a_three_winding_transformer_is_one_thing_that_fails():
    net = pp.create_empty_network()
    high, middle, low = (pp.create_bus(net, kv) for kv in (110, 20, 10))
    pp.create_ext_grid(net, high)
    pp.create_transformer3w(net, high, middle, low, "63/25/38 MVA 110/20/10 kV")
    net.trafo3w["failures_per_year"], net.trafo3w["mttr"] = 0.02, 100
    network = netrel.Network(from_pandapower(net), sources="is_source")
    assert netrel.unreliability(network, q=0.1) == pytest.approx(0.1)
    assert netrel.supply(network, q=0.1).cutoff == pytest.approx({middle: 0.1, low: 0.1})
    assert netrel.unreliability(network) == pytest.approx(100 / (8760 / 0.02 + 100))

    pp.create_switch(net, high, 0, "t3", type="CB")
    network = netrel.Network(from_pandapower(net), sources="is_source")
    assert netrel.outages(network, switching_time=1).hours_per_year == pytest.approx({middle: 2, low: 2})


def test_pandapower_finds_the_same_buses_joined(net):
    closed = [(u, v) for u, v, is_open in from_pandapower(net).edges(data="normally_open") if not is_open]
    assert nx.utils.edges_equal(nx.Graph(closed).edges, nx.Graph(pp.topology.create_nxgraph(net)).edges)


def test_refusals(net):
    with pytest.raises(InputError, match="takes a pandapowerNet"):
        from_pandapower(nx.Graph())
    broken = pp.pandapowerNet(net)
    broken.bus = net.bus.drop(2)
    with pytest.raises(InputError, match="gen 0 is at bus 2"):
        from_pandapower(broken)
