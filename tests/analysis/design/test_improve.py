import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrel
from netrel import InputError, Network, NewLink, Upgrade
from netrel._budget import Budget
from netrel.cutoff import rounds
from netrel.planning import search
from netrel.planning.ancestry import Ancestry
from netrel.planning.choices import Choices
from netrel.planning.objectives import objective_for
from netrel.planning.small_cuts import SmallCuts
from netrel.planning.subsets import NOTHING, Subsets
from tests.strategies import networks, with_q

pytestmark = pytest.mark.filterwarnings("ignore:no source reaches", "ignore:the demand at source")


@st.composite
def rings_and_trees(draw):
    """Connected, with every node a terminal, where the sharper bounds apply."""
    count = draw(st.integers(3, 6))
    graph = nx.MultiGraph((node, draw(st.integers(0, node - 1))) for node in range(1, count))
    graph.add_edges_from(draw(st.lists(st.tuples(*[st.integers(0, count - 1)] * 2), max_size=2)))
    return Network(graph, sources=draw(st.sampled_from([None, [0], [0, 1]])))


@st.composite
def studies(draw):
    kinds = (
        networks(max_components=6) | rings_and_trees() | networks(True, True, sources=True, max_components=6)
    )
    kinds |= networks(False, True, sources=True, risks=1, max_components=6)
    chances = st.sampled_from([0.1, 0.25, 0.01, 0.5, 0.1, 0.0, 1.0])
    network, q = draw(with_q(kinds.filter(lambda one: len(one.nodes) > 1 and one.components), chances))
    options, costs = [], st.sampled_from([1, 1, 2, 0.5, 0])
    for _ in range(draw(st.integers(1, 4))):
        if draw(st.integers(0, 2)):
            u, v = draw(st.permutations(network.nodes))[:2]
            more = {"directed": False} if draw(st.booleans()) else {}
            more |= {"risks": [network.risks[0].name]} if network.risks and draw(st.booleans()) else {}
            options.append(NewLink(u, v, draw(costs), q=draw(chances), **more))
        else:
            component = draw(st.sampled_from(network.components))
            options.append(Upgrade(component, draw(costs), q=q[component] * draw(st.sampled_from([0, 0.5]))))
    keywords = {"objective": "unserved" if network.sources and draw(st.booleans()) else "unreliability"}
    if draw(st.integers(0, 3)) == 0:
        keywords["disasters"] = [netrel.Disaster("flood", 0.25, dict.fromkeys(network.components[::2], 0.5))]
    return network, q, options, keywords


def value_with(network, q, chosen, objective, disasters=()):
    """Builds the graph by hand, and asks the analyses that are tested against enumeration."""
    graph, drawn = nx.MultiDiGraph() if network._directed else nx.MultiGraph(), network._drawn
    graph.add_nodes_from(network.nodes)
    for link, one_way in zip(network.components, drawn.one_way, strict=False):
        graph.add_edge(*link, directed=bool(one_way))
    q, members = dict(q), {risk: list(risk.members) for risk in network.risks}
    for number, option in enumerate(chosen):
        if isinstance(option, Upgrade):
            q[option.component] = option.attributes["q"]
        else:
            link = (option.u, option.v, f"new {number}")
            graph.add_edge(*link, directed=option.attributes.get("directed", True))
            q[link] = option.attributes["q"]
            for name in option.attributes.get("risks", ()):
                members[netrel.Risk(name)].append(link)
    built = Network(
        graph,
        network.terminals,
        sources=network.sources or None,
        failing_nodes=[one.name for one in network.components if isinstance(one, netrel.Node)],
        risks=[netrel.Risk(risk.name, its_members) for risk, its_members in members.items()],
    )
    if objective == "unserved":
        return netrel.supply(built, q=q, disasters=disasters, tolerance=0).unserved
    return netrel.unreliability(built, q=q, disasters=disasters)


def all_sets(options):
    for size in range(len(options) + 1):
        for numbers in itertools.combinations(range(len(options)), size):
            upgraded = [options[k].component for k in numbers if isinstance(options[k], Upgrade)]
            if len(set(upgraded)) == len(upgraded):
                yield numbers


@settings(max_examples=70)
@given(studies(), st.sampled_from([1, 2, 2.5]), st.sampled_from([-1, 64]))
def test_gains_bounds_and_the_optimum_agree_with_exhaustive_search(study, budget, one_plan_links):
    network, q, options, keywords = study
    values = {s: value_with(network, q, [options[k] for k in s], **keywords) for s in all_sets(options)}
    before = values[()]
    gains = netrel.gains(network, options, q=q, **keywords)
    assert gains == pytest.approx({one: before - values[k,] for k, one in enumerate(options)}, abs=1e-13)

    if before:
        choices = Choices(network, options, None, q, keywords.get("disasters"), "test")
        objective = objective_for(choices, keywords["objective"], None, 1e-5, "test")
        coverage = Ancestry(choices, objective, Budget()).coverage(before)
        sets = np.array([[*numbers, *[NOTHING] * (len(options) - len(numbers))] for numbers in values])
        floors = coverage.floor(Subsets(coverage.items, choices, 1).covered(sets))
        if keywords["objective"] == "unreliability" and (cuts := SmallCuts.of(choices)):
            floors = np.maximum(floors, cuts.floors(sets))
        assert (floors <= np.array(list(values.values()))).all()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "_ONE_PLAN_LINKS", one_plan_links)
        result = netrel.improve(network, options, budget, q=q, **keywords)
    best = min(value for s, value in values.items() if sum(options[k].cost for k in s) <= budget)
    assert result.optimal and result.exact and result.cost <= budget
    assert (result.before, result.after, result.lower_bound) == pytest.approx((before, best, best), rel=1e-9)
    assert value_with(network, q, result.chosen, **keywords) == pytest.approx(best, rel=1e-9)
    if keywords == {"objective": "unreliability"}:
        assert netrel.unreliability(result.network) == pytest.approx(best, rel=1e-9)


def test_links_that_are_worthless_apart_and_decisive_together():
    graph = nx.path_graph(["s", "a", "t"])
    graph.add_node("relay")
    network = Network(graph, ["s", "t"])
    pair = (NewLink("s", "relay"), NewLink("relay", "t"))
    options = [Upgrade(("s", "a"), q=0.05), *pair, Upgrade(("a", "t"), q=0.05)]
    assert [netrel.gains(network, options, q=0.1)[link] for link in pair] == [0, 0]
    assert netrel.improve(network, options, 2, q=0.1).chosen == pair


def test_a_link_can_go_round_a_failed_node():
    network = Network(nx.path_graph(4), [2, 3], sources=[0], failing_nodes=[1])
    q = {**dict.fromkeys(network.components, 0.001), netrel.Node(1): 0.3}
    options = [Upgrade((2, 3), q=0), NewLink(0, 2, q=0.001)]
    assert netrel.improve(network, options, 1, q=q, objective="unserved").chosen == (options[1],)


def test_three_links_make_a_path_of_four_complete():
    path = nx.path_graph(4)
    result = netrel.improve(Network(path), [NewLink(*pair) for pair in nx.non_edges(path)], math.inf, q=0.1)
    assert nx.is_isomorphic(result.graph, nx.complete_graph(4)) and not result.graph.is_multigraph()
    assert result.after == pytest.approx(netrel.unreliability(Network(nx.complete_graph(4)), q=0.1))


def test_what_does_not_help_is_not_bought():
    network = Network(nx.path_graph(4), [0, 1])
    assert netrel.improve(network, [NewLink(2, 3), NewLink(0, 1)], 5, q=0.1).chosen == (NewLink(0, 1),)


def feeders(seed=0):
    rng, graph = random.Random(seed), nx.grid_2d_graph(7, 7)
    for number in range(25):
        graph.add_edge(rng.choice(list(graph)), number)
    options = [NewLink(*rng.sample(list(graph), 2)) for _ in range(14)]
    return Network(graph, sources=[(0, 0), (3, 3), (6, 2)]), options


def test_within_a_tolerance_beyond_exact(monkeypatch):
    (network, options), keywords = feeders(), {"q": 0.002, "objective": "unserved"}
    options += [Upgrade(link, q=0.001) for link in network.components[::30]]
    exact, best = netrel.gains(network, options, **keywords), netrel.improve(network, options, 2, **keywords)
    monkeypatch.setattr(rounds, "_MOST_EXACT_LINKS", 0)
    near = netrel.gains(network, options, tolerance=1e-3, **keywords)
    assert near != exact and near == pytest.approx(exact, abs=1e-3 * best.before)
    result = netrel.improve(network, options, 2, **keywords)
    assert result.optimal and not result.exact
    assert result.lower_bound <= best.after == pytest.approx(result.after, abs=1e-4 * best.before)


def test_regions_bound_a_link_that_feeds_their_outside(monkeypatch):
    """Every node hangs on the source's two links, so a link to any of them rescues all."""
    graph = nx.circular_ladder_graph(12)
    graph.add_edges_from([("source", 0), ("source", 6), ("other source", "relay")])
    network = Network(graph, sources=["source", "other source"])
    q = dict.fromkeys(network.components, 1e-6) | {(0, "source"): 0.1, (6, "source"): 0.1}
    options, keywords = (
        [NewLink("relay", 15, q=0), NewLink("relay", 9, q=0.5)],
        {"q": q, "objective": "unserved"},
    )
    exact = netrel.gains(network, options, **keywords)
    monkeypatch.setattr(rounds, "_MOST_EXACT_LINKS", 0)
    monkeypatch.setattr(rounds, "_CLUSTER_SIZE", 1)
    assert netrel.gains(network, options, tolerance=1e-3, **keywords) == pytest.approx(exact, rel=1e-3)
    assert netrel.improve(network, options, 1, **keywords).lower_bound <= 24 * 0.01 - exact[options[0]] + 1e-5


def test_a_search_that_is_cut_short_has_a_true_lower_bound(monkeypatch):
    network, options = feeders()
    best = netrel.improve(network, options[:8], 3, q=0.01)

    def out_of_time(self, budget):
        raise netrel.TooLargeError("no more")

    monkeypatch.setattr(search.Search, "_branch_and_bound", out_of_time)
    result = netrel.improve(network, options[:8], 3, q=0.01)
    assert not result.optimal and result.cost <= 3
    assert 0 < result.lower_bound <= best.after <= result.after * (1 + 1e-12) < 1.05 * best.after


def test_a_link_without_length_is_not_doubled_for_free_in_silence():
    with pytest.warns(netrel.NetrelWarning, match="free to double: 1, such as .'lake', 'works'"):
        netrel.doubled_links(Network(nx.Graph([("lake", "works", {"length": 0})])), "length")


def test_candidates():
    graph = nx.Graph()
    graph.add_nodes_from((name, {"lat": 0, "lon": k}) for k, name in enumerate("abcd"))
    graph.add_edges_from(["ab", "bc", "cd"], mttf=990, mttr=10, length=5)
    network = Network(graph, risks=[netrel.Risk("duct", [("a", "b")], q=0.001)])
    near = netrel.nearby_links(network, 250, cost_per_length=2, failures_per_length_year=0.01, mttr=10)
    assert sorted((link.u, link.v) for link in near) == [("a", "c"), ("b", "d")]
    assert near[0].cost == pytest.approx(2 * 222.39, abs=0.01)
    assert near[0].attributes["failures_per_year"] == pytest.approx(2.2239, abs=1e-4)

    doubled = netrel.doubled_links(network, "length")
    result = netrel.improve(network, doubled[:1], 5)
    assert result.after == pytest.approx(1 - 0.999 * (1 - 0.01**2) * 0.99**2)
    assert netrel.unreliability(result.network) == pytest.approx(result.after)
    flood = [netrel.Disaster("flood", 0.5, [("a", "b")])]
    calm = netrel.gains(network, doubled)[doubled[0]]
    assert netrel.gains(network, doubled, disasters=flood)[doubled[0]] == pytest.approx(calm / 2)

    faster = netrel.faster_repairs(network, 0.1)
    assert netrel.gains(network, faster)[faster[0]] == pytest.approx((0.01 - 1 / 991) * 0.999 * 0.99**2)


@pytest.mark.parametrize(
    ("options", "keywords", "message"),
    [
        ([NewLink(0, 7)], {}, r"NewLink\(0, 7.*7 is not a node"),
        ([NewLink(1, 1)], {}, "one node"),
        ([NewLink(0, 2, directed=True)], {}, "undirected"),
        ([NewLink(0, 2, risks="duct")], {}, "no risk 'duct'"),
        ([NewLink(0, 2, q=2)], {}, r"NewLink\(0, 2"),
        ([NewLink(0, 2)], {"q": {(0, 1): 0.1, (1, 2): 0.2}}, "no probability"),
        ([Upgrade((0, 2), q=0)], {}, "not a component"),
        ([Upgrade((0, 1))], {}, "changes nothing"),
        ([Upgrade((0, 1), q=0.5)], {}, "must not hurt"),
        ([Upgrade((0, 1), mttr=2)], {}, "no probability"),
        ([(0, 2)], {}, "NewLink"),
        ([], {"objective": "cost"}, "no objective 'cost'"),
        ([], {"objective": "unserved"}, "needs a source"),
        ([], {"demand": 2}, "unserved"),
        ([], {"budget": -1}, "budget"),
    ],
)
def test_bad_input(options, keywords, message):
    with pytest.raises(InputError, match=message):
        netrel.improve(Network(nx.path_graph(3)), options, **({"budget": 1, "q": 0.1} | keywords))


def test_a_new_link_whose_probability_has_another_title_gets_a_warning():
    link = NewLink("a", "b", failure_prob=0.5, length=0.3)
    with pytest.warns(netrel.NetrelWarning, match=r"get q = 0\.1, and their 'failure_prob' is not read"):
        assert netrel.gains(Network(nx.Graph(["ab"])), [link], q=0.1)[link] == pytest.approx(0.09)
