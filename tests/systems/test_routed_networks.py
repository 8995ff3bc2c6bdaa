"""Flow and distance networks through every engine, against networkx's maximum flow and shortest paths."""

import csv
import math
import pickle
import random
from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pytest

import netrel
from netrel.analysis.bounds import by_states
from netrel.cmc.bits import packed, unpacked
from netrel.cmc.structure.formulas import structure_of
from tests import brute_force
from tests.analysis.simulation.test_awkward_networks import assert_within_errors

AMOUNTS = ["0", "0.1", "0.1", "0.2", "0.2", "0.3", "0.7", "1/3", "2/3"]
BOUNDS = ["0.2", "0.3", "0.4", "0.6", "1"]


def random_graph(rng, link_count):
    """With loops and parallel links. A link's `exact` amount is a fraction, and its `amount` a float."""
    graph = nx.MultiDiGraph() if rng.random() < 0.4 else nx.MultiGraph()
    graph.add_nodes_from(range(rng.randint(3, 5)))
    pairs = [(rng.randrange(node), node) for node in list(graph)[1:]]
    pairs += [rng.choices(list(graph), k=2) for _ in range(link_count - len(pairs))]
    for ends in pairs:
        exact = Fraction(rng.choice(AMOUNTS))
        graph.add_edge(*ends, exact=exact, amount=float(exact), directed=rng.random() < 0.5)
    return graph


def arcs_of(graph, links):
    for tail, head, key in links:
        own = graph.edges[tail, head, key]
        for ends in [(tail, head), (head, tail)][: 1 if graph.is_directed() and own["directed"] else 2]:
            yield *ends, own["exact"]


def maximum_flow(arcs, source, sink):
    merged = nx.DiGraph()
    merged.add_nodes_from([source, sink])
    for tail, head, capacity in arcs:
        merged.add_edge(
            tail, head, capacity=capacity + merged.get_edge_data(tail, head, {}).get("capacity", 0)
        )
    return nx.maximum_flow_value(merged, source, sink)


def random_system(seed, link_count=6):
    """A system, and its rule as a function of the set of working components."""
    rng = random.Random(seed)
    graph, bound = random_graph(rng, link_count), Fraction(rng.choice(BOUNDS))
    failing = rng.sample(list(graph), rng.choice([0, 0, 1]))
    risks = [netrel.Risk("duct", rng.sample(list(graph.edges), 2))] * (rng.random() < 0.25)
    options = {"failing_nodes": failing, "risks": risks}
    sink, terminals = rng.randrange(1, len(graph)), rng.sample(list(graph), rng.randint(1, 3))
    sources = rng.choice([None, [0], [0, sink]])

    def works(up):
        nodes = [node for node in graph if node not in failing or netrel.Node(node) in up]
        struck = {member for risk in risks if risk not in up for member in risk.members}
        arcs = list(
            arcs_of(
                graph,
                [
                    link
                    for link in graph.edges
                    if link in up and link not in struck and set(link[:2]) <= set(nodes)
                ],
            )
        )
        if seed % 2:
            return maximum_flow(arcs, 0, sink) >= bound / 2
        left = nx.MultiDiGraph()
        left.add_nodes_from(nodes)
        left.add_weighted_edges_from(arcs)
        starts = [
            set(start) & set(nodes) for start in ([sources] if sources else [[one] for one in terminals])
        ]
        return all(
            start and set(terminals) <= set(nx.multi_source_dijkstra_path_length(left, start, bound))
            for start in starts
        )

    if seed % 2:
        return netrel.FlowNetwork(graph, 0, sink, float(bound / 2), capacity="amount", **options), works
    return netrel.DistanceNetwork(
        graph, terminals, float(bound), sources=sources, length="amount", **options
    ), works


@pytest.mark.filterwarnings("ignore:a few samples weigh heavily")
@pytest.mark.parametrize("seed", range(14))
def test_every_engine_against_networkx(seed, monkeypatch, link_count=6):
    system, works = random_system(seed, link_count)
    names, rng = system.components, random.Random(seed)
    up = np.array(list(product([False, True], repeat=len(names))))
    sets = [frozenset(name for name, is_up in zip(names, row, strict=True) if is_up) for row in up]
    verdicts = dict(zip(sets, map(works, sets), strict=True))
    truth = np.array(list(verdicts.values()))
    assert all(system.works(sets[row]) == truth[row] for row in rng.sample(range(len(up)), 10))

    structure = pickle.loads(pickle.dumps(structure_of(system)))
    assert (unpacked(structure.works(packed(up.T)))[: len(up)] == truth).all()
    steps = np.random.default_rng(seed).integers(0, 7, (30, len(names)), np.int32)
    rows = (steps[:, None, :] <= np.arange(6)[:, None]) @ 2 ** np.arange(len(names))[::-1]
    assert (structure.first_working(steps, 6) == (~truth[rows]).sum(axis=1)).all()

    q = {name: rng.choice([0, 1, 1e-4, 1e-4, 0.1, 0.1, 0.3, 0.3]) for name in names}
    plain = netrel.StructureFunction(lambda working: verdicts[frozenset(working)], names)
    r, unreliability = brute_force.values(plain, q)
    assert netrel.unreliability(system, q=q) == pytest.approx(unreliability, rel=1e-12, abs=0)
    assert set(netrel.minimal_cut_sets(system)) == brute_force.minimal_cut_sets(plain)
    low, high = netrel.estimate(system, q=q, samples=2000, rng=0).q_interval(1 - 1e-7)
    assert low <= unreliability <= high

    monkeypatch.setattr(by_states, "_EXACT_ATTEMPTS", ())
    for found in (netrel.bounds(system, q=q, tolerance=tolerance) for tolerance in (0.5, 1e-9)):
        assert found.q_lower <= unreliability <= found.q_upper and found.lower <= r <= found.upper
    assert found.q_upper - found.q_lower <= 1e-9 * unreliability + 1e-300
    dual = netrel.bounds(system.dual(), p=q, tolerance=1e-9)
    assert (dual.lower, dual.upper) == pytest.approx((unreliability, unreliability), rel=1e-8)


@pytest.mark.parametrize("seed", range(8))
def test_the_flow_distribution_against_networkx(seed, link_count=5):
    rng = random.Random(seed)
    graph, exact, laws = random_graph(rng, link_count), {}, {}
    for link in graph.edges:
        sizes = {Fraction(rng.choice(AMOUNTS)) for _ in range(3)}
        laws[link] = dict(
            zip(sorted(sizes), {1: [1], 2: [0.25, 0.75], 3: [0.125, 0.375, 0.5]}[len(sizes)], strict=True)
        )
    for sizes in product(*laws.values()):
        nx.set_edge_attributes(graph, dict(zip(laws, sizes, strict=True)), "exact")
        flow = maximum_flow(arcs_of(graph, laws), 0, 2)
        exact[flow] = exact.get(flow, 0) + math.prod(
            law[size] for law, size in zip(laws.values(), sizes, strict=True)
        )
    found = netrel.flow_distribution(
        graph, 0, 2, {link: {float(size): p for size, p in law.items()} for link, law in laws.items()}
    )
    assert list(found) == pytest.approx(sorted(exact), rel=1e-14)
    assert list(found.values()) == pytest.approx([exact[flow] for flow in sorted(exact)], rel=1e-14)


def test_the_published_flows(shared):
    with (shared / "studies/flow/21-arcs.csv").open() as file:
        laws = {
            (row["source"], row["target"]): {size: row[f"p_cap{size}"] for size in (0, 3, 5)}
            for row in csv.DictReader(file)
        }
    found = netrel.flow_distribution(nx.DiGraph(list(laws)), "n10", "n12", laws)
    below = [sum(chance for flow, chance in found.items() if flow < demand) for demand in (3, 5)]
    assert below == pytest.approx([0.02476821871565416, 0.05207690403712639], rel=1e-12)


@pytest.mark.parametrize(("detour", "exact"), [(15, 0.010952840858824787), (30, 0.0013760000915902196)])
def test_the_published_roads(shared, detour, exact):
    roads = netrel.read_graph(shared / "studies/roads/massachusetts.csv")
    limit = 46.644791270731176 + detour
    system = netrel.DistanceNetwork(roads, ["n52"], limit, sources=["n22", "n66"], length="length_km")
    assert netrel.unreliability(system) == pytest.approx(exact, rel=1e-12)


def test_a_sum_that_is_off_by_rounding_counts_as_equal():
    line, pair = nx.path_graph(3), nx.MultiGraph([(0, 1), (0, 1)])
    for lengths, limit, works in [
        ((0.1, 0.2), 0.3, True),
        ((0.1, 0.2), 0.3 - 1e-10, False),
        ((0, 0), 0, True),
    ]:
        system = netrel.DistanceNetwork(
            line, [0, 2], limit, length=dict(zip(line.edges, lengths, strict=True))
        )
        assert netrel.reliability(system, 0.5) == 0.25 * works
    for sizes, demand, r in [
        ((0.1, 0.7), 0.8, 0.25),
        ((0.1, 0.7), 0.8 + 1e-10, 0),
        ((math.inf, 1), 1e9, 0.5),
    ]:
        system = netrel.FlowNetwork(pair, 0, 1, demand, capacity=dict(zip(pair.edges, sizes, strict=True)))
        assert netrel.reliability(system, 0.5) == r


def test_a_bound_that_cannot_matter_is_left_to_the_sweep():
    grid, ends = nx.grid_2d_graph(4, 4), [(0, 0), (3, 3)]
    plain = netrel.assess(netrel.Network(grid, ends), q=0.1)
    assert netrel.assess(netrel.FlowNetwork(grid, *ends, 1, capacity=1), q=0.1) == plain
    assert netrel.assess(netrel.DistanceNetwork(grid, ends, math.inf), q=0.1) == plain


def test_beyond_exact_there_are_bounds_and_then_samples():
    wide = netrel.FlowNetwork(nx.grid_2d_graph(11, 11), (4, 4), (5, 7), 2, capacity=1)
    found = netrel.assess(wide, q=1e-5, memory_limit=4e6)
    assert found.method == "bounds" and found.unreliability == pytest.approx(8e-15, rel=0.01, abs=0)
    sampled = netrel.assess(wide, q=0.3, memory_limit=2e5, rng=0)
    held = netrel.bounds(wide, q=0.3, memory_limit=2e5)
    assert (sampled.method, sampled.confidence) == ("crude", 0.95)
    assert held.stopped_by == "memory" and held.q_lower < sampled.unreliability < held.q_upper


def test_the_other_analyses_answer_for_the_limit():
    system, law = netrel.DistanceNetwork(nx.petersen_graph(), [0, 2], 3), netrel.weibull(2, 1)
    paths = [set(path) for path in nx.all_simple_edge_paths(nx.petersen_graph(), 0, 2, 3)]
    same = netrel.PathSets([{tuple(sorted(link)) for link in path} for path in paths], system.components)
    exact = netrel.importance(same, q=0.2)
    assert netrel.importance(system, q=0.2) == pytest.approx(exact)
    found = netrel.estimate_importance(system, q=0.2, samples=5000, rng=0)
    assert_within_errors(found.importance, found.std_error, exact)
    lives = netrel.simulate_lifetimes(system, law, runs=2000, rng=0)
    assert netrel.mttf(system, law) == pytest.approx(netrel.mttf(same, law))
    assert_within_errors(lives.mttf, lives.mttf_std_error, netrel.mttf(same, law))
    assert netrel.reliability(system, q=0.2, method="enumeration") == pytest.approx(
        netrel.reliability(same, q=0.2)
    )


@pytest.mark.parametrize(
    "analysis", [netrel.supply, netrel.estimate_supply, netrel.cutoff_probabilities, netrel.factoring.factor]
)
def test_what_knows_only_connection_refuses_by_name(analysis):
    with pytest.raises(netrel.InputError, match="DistanceNetwork"):
        analysis(netrel.DistanceNetwork(nx.cycle_graph(5), [2], 2, source=0), 0.9)


LINE = nx.Graph([("a", "b", {"capacity": 3, "km": -1}), ("b", "c", {"km": 2})])
SURE = {1: 1}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: netrel.FlowNetwork(LINE, "a", "c", 1), r"link \('b', 'c'\) has no capacity"),
        (
            lambda: netrel.FlowNetwork(LINE, "a", "c", 1, capacity={("b", "a"): 1}),
            r"\('b', 'c'\) has no capacity",
        ),
        (lambda: netrel.FlowNetwork(LINE, "a", "c", 0, capacity=1), "demand is 0"),
        (lambda: netrel.FlowNetwork(LINE, "a", "a", 1, capacity=1), "both 'a'"),
        (lambda: netrel.FlowNetwork(LINE, "a", "z", 1, capacity=1), "'z' is not a node"),
        (lambda: netrel.DistanceNetwork(LINE, None, 5, length="km"), r"length of link \('a', 'b'\) is -1"),
        (lambda: netrel.DistanceNetwork(LINE, None, 5, length=[1, 2]), "not a list"),
        (lambda: netrel.DistanceNetwork(LINE, None, -1), "limit is -1"),
        (
            lambda: netrel.flow_distribution(LINE, "a", "c", {("a", "b"): SURE}),
            r"\('b', 'c'\) has no capacity",
        ),
        (
            lambda: netrel.flow_distribution(LINE, "a", "c", {("a", "b"): SURE, ("b", "c"): {1: 0.9}}),
            r"\('b', 'c'\)",
        ),
        (lambda: netrel.flow_distribution(LINE, "a", "c", {("a", "b"): SURE, ("b", "c"): {-1: 1}}), "is -1"),
        (
            lambda: netrel.flow_distribution(LINE, "a", "c", {("a", "b"): SURE, ("b", "c"): 4}),
            "needs a mapping",
        ),
        (
            lambda: netrel.flow_distribution(LINE, "a", "c", {("a", "b"): SURE, ("b", "c"): {1e30: 1}}),
            "lost in sums",
        ),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(netrel.InputError, match=message):
        make()


def test_a_hopeless_flow_is_refused_before_the_memory_is_spent():
    with pytest.raises(netrel.TooLargeError, match="memory limit"):
        netrel.reliability(
            netrel.FlowNetwork(nx.grid_2d_graph(12, 12), (0, 0), (11, 11), 2, capacity=1), 0.9, time_limit=20
        )
