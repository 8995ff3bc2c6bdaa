import csv
import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from netrel._budget import Budget
from netrel.reductions.dominators import dominator_tree
from tests.strategies import networks

SWITCHING = 1.5
quiet_about_islands = pytest.mark.filterwarnings("ignore:no source reaches")


def near(expected):
    return pytest.approx(expected, rel=1e-11, abs=1e-13)


def random_feeders(seed):
    """Feeders with ties and loops; in some, links are one-way, and nodes and risks fail too."""
    rng = random.Random(seed)
    count, directed = rng.randint(2, 14), seed % 3 == 0
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_nodes_from((node, {"customers": rng.randint(1, 9)}) for node in range(count))
    pairs = [(rng.randrange(max(0, node - 3), node), node, False) for node in range(1, count)]
    pairs += [
        (rng.randrange(count), rng.randrange(count), rng.random() < 0.7) for _ in range(rng.randint(0, 5))
    ]
    for u, v, is_open in pairs:
        devices = {name: rng.choice([u, v, "both", *[None] * 4]) for name in ("breaker", "switch")}
        is_open = is_open or rng.random() < 0.03
        graph.add_edge(u, v, **devices, normally_open=is_open, directed=directed and rng.random() < 0.5)
    failing = rng.sample(range(count), rng.randint(0, 2))
    members = [*graph.edges(keys=True), *map(netrel.Node, failing)]
    risks = [netrel.Risk(k, rng.sample(members, min(2, len(members)))) for k in range(rng.randint(0, 2))]
    sources = {0, rng.choice([0, count - 1])}
    network = netrel.Network(graph, range(count), sources=sources, failing_nodes=failing, risks=risks)
    rates = {component: rng.choice([0, 0.1, 0.35, 2]) for component in network.components}
    return graph, network, rates, {component: rng.choice([0.5, 4, 30]) for component in network.components}


def zone(graph, faulty, kinds):
    """The links and nodes that the faulty ones reach without passing such a device or an open link."""
    touching = nx.Graph()
    touching.add_nodes_from(faulty)
    for *link, own in graph.edges(keys=True, data=True):
        for end in link[:2]:
            if not own["normally_open"] and not any(own[kind] in (end, "both") for kind in kinds):
                touching.add_edge(tuple(link), netrel.Node(end))
    return {element for start in faulty for element in nx.node_connected_component(touching, start)}


def fed(graph, sources, out, may_close):
    flows = nx.DiGraph([("grid", source) for source in sources])
    for u, v, key, own in graph.edges(keys=True, data=True):
        if (u, v, key) not in out and (may_close or not own["normally_open"]):
            flows.add_edges_from([(u, v)] if own["directed"] else [(u, v), (v, u)])
    flows.remove_nodes_from([element.name for element in out if isinstance(element, netrel.Node)])
    return nx.descendants(flows, "grid")


@quiet_about_islands
@pytest.mark.parametrize("seeds", [range(start, start + 50) for start in (0, 50, 100)])
def test_random_feeders_against_a_plain_reading_of_the_rule(seeds):
    for graph, network, rates, mttr in map(random_feeders, seeds):
        usually = fed(graph, network.sources, (), False)
        counts, hours = dict.fromkeys(graph, 0), {node: 8760 * (node not in usually) for node in graph}
        shares = dict.fromkeys(rates, 0)
        customers = dict(graph.nodes(data="customers"))
        for component, rate in rates.items():
            faulty = component.members if isinstance(component, netrel.Risk) else [component]
            restored = fed(graph, network.sources, zone(graph, faulty, ["breaker", "switch"]), True)
            for node in usually - fed(graph, network.sources, zone(graph, faulty, ["breaker"]), False):
                wait = SWITCHING if node in restored else mttr[component]
                counts[node] += rate
                hours[node] += rate * wait
                shares[component] += rate * wait * customers[node] / sum(customers.values())
        result = netrel.outages(network, None, mttr, failures_per_year=rates, switching_time=SWITCHING)
        assert result.outages_per_year == near(counts)
        assert result.hours_per_year == near(hours)
        assert result.saidi_by_component == near(shares)


def test_dominators_against_networkx():
    for seed in range(60):
        graph = nx.gnm_random_graph(25, 30 + seed, seed, directed=True)
        order, dominators = dominator_tree([list(graph[node]) for node in graph], 0, Budget())
        found = {node: order[place] for node, place in zip(order, dominators, strict=True)}
        assert found == nx.immediate_dominators(graph, 0) | {0: 0}


@pytest.mark.parametrize("case", ["bus2-A", "bus2-D", "bus2-E", "bus4-A", "bus6"])
def test_the_roy_billinton_test_systems(shared, case):
    folder = shared / "studies" / "rbts"
    graph = netrel.read_graph(folder / f"{case}-links.csv", nodes=folder / f"{case}-nodes.csv")
    result = netrel.outages(netrel.Network(graph, sources="is_source"), switching_time=1)
    with open(shared / "reference" / "rbts.tsv", newline="") as file:
        rows = [row[1:] for row in csv.reader(file, delimiter="\t") if row[0] == case]
    assert len(rows) > 20
    for node, *values in rows:
        found = [result.saifi, result.saidi, result.unserved_energy]
        if node != "system":
            found = [result.outages_per_year[node], result.hours_per_year[node]]
        assert found == pytest.approx([float(value) for value in values if value], rel=1e-9, abs=0)
    assert sum(result.saidi_by_component.values()) == near(result.saidi)
    assert (result.caidi, result.asai) == near((result.saidi / result.saifi, 1 - result.saidi / 8760))


@quiet_about_islands
@settings(max_examples=40)
@given(
    networks(sources=True, failing_nodes=True, risks=1) | networks(True, True, sources=True),
    st.sampled_from([0, 1e-9]),
    st.data(),
)
def test_instant_rerouting_against_availability_node_by_node(network, tolerance, data):
    mttf, mttr = (
        {component: data.draw(st.sampled_from(times)) for component in network.components}
        for times in ([50, 3000, float("inf")], [0, 2, 30])
    )
    result, model = netrel.outages(network, mttf, mttr, tolerance=tolerance), network._supply
    for terminal in network.terminals:
        only = replace(model, is_terminal=np.array([node == terminal for node in network.nodes]))
        alone = netrel.availability(netrel.System(network.components, only.formula()), mttf, mttr)
        found = result.outages_per_year[terminal], result.hours_per_year[terminal]
        assert found == pytest.approx((alone.failures_per_year, alone.downtime_per_year), rel=1e-8, abs=1e-9)
    for component in network.components[:1]:
        mended = netrel.outages(network, mttf | {component: float("inf")}, mttr, tolerance=0)
        assert result.saidi_by_component[component] == pytest.approx(result.saidi - mended.saidi, abs=1e-6)


def line(**attributes):
    return netrel.Network(nx.Graph([(1, 2, attributes), (2, 3)]), sources=[1])


@pytest.mark.parametrize("devices", [{"breaker": 2}, {"Fuse": "2"}, {"breaker": 2.0}, {"fuse": " Both"}])
def test_ways_to_name_an_end(devices):
    network = netrel.Network(nx.Graph([(1, 2, {"breaker": False}), (2, 3, devices)]), sources=[1])
    result = netrel.outages(network, mttr=4, failures_per_year=1, switching_time=1)
    assert (result.outages_per_year, result.method) == ({2: 1, 3: 2}, "protection and switching")


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        (line(breaker=1), {}, "1 breaker.*switching_time"),
        (line(normally_open="yes"), {}, "normally open.*switching_time"),
        (line(breaker=3), {"switching_time": 1}, "breaker=3.*1 or 2"),
        (line(valve=True), {"switching_time": 1}, "valve=True"),
        (line(normally_open="perhaps"), {"switching_time": 1}, "perhaps"),
        (line(), {"switching_time": -1}, "switching_time"),
        (line(), {"switching_time": 1, "instant": True}, "not both"),
        (line(), {"customers": 0}, "customers"),
        (netrel.Network(nx.path_graph(3)), {}, "source"),
    ],
)
def test_bad_input_is_named(network, options, message):
    with pytest.raises(netrel.InputError, match=message):
        netrel.outages(network, 1000, 4, **options)


def test_doubtful_results_warn():
    with pytest.warns(netrel.NetrelWarning, match="no source reaches 2, 3"):
        assert netrel.outages(line(normally_open=True), 1000, 4, switching_time=1).saidi == 8760
    with pytest.warns(netrel.NetrelWarning, match="more than a year"):
        netrel.outages(line(), 1, 4, switching_time=1)
    assert netrel.outages(line(normally_open=True), 996, 4, instant=True).hours_per_year[2] == near(35.04)
