import pickle
import random
from concurrent.futures import Future
from functools import partial
from itertools import product

import networkx as nx
import numpy as np
import pytest

import netrel
from tests.analysis.simulation.test_awkward_networks import assert_within_errors

GRID = netrel.Network(nx.grid_2d_graph(6, 6), sources=[(0, 0), (5, 5)])


def random_study(seed):
    rng = random.Random(seed)
    graph = nx.MultiDiGraph() if rng.random() < 0.5 else nx.MultiGraph()
    graph.add_nodes_from(range(5))
    graph.add_edges_from(
        (rng.randrange(5), rng.randrange(5), {"directed": rng.random() < 0.5}) for _ in range(6)
    )
    sources, failing = rng.sample(range(5), rng.randint(1, 3)), rng.sample(range(5), rng.randint(0, 2))
    members = [*graph.edges(keys=True), *map(netrel.Node, failing)]
    risks = [netrel.Risk("duct", rng.sample(members, 2))] * rng.randint(0, 1)
    terminals = rng.choice([None, rng.sample(range(5), 3)])
    network = netrel.Network(graph, terminals, sources=sources, failing_nodes=failing, risks=risks)
    q = {name: rng.choice([0, 1, 0.01, 0.01, 0.2, 0.2, 0.6]) for name in network.components}
    disasters = [
        netrel.Disaster(name, chance, {member: rng.choice([1, 0.5]) for member in rng.sample(members, 2)})
        for name, chance in enumerate(rng.choice([(), (0.2, 1e-3)]))
    ]
    return graph, network, q, disasters


def served(graph, network, up):
    failed = {name for name in network.components if not up[name]}
    failed |= {member for risk in network.risks if risk in failed for member in risk.members}
    working = nx.DiGraph()
    working.add_edges_from(("supply", source) for source in network.sources)
    for tail, head, key, is_one_way in graph.edges(keys=True, data="directed"):
        if (tail, head, key) not in failed:
            working.add_edges_from(
                [(tail, head), (head, tail)][: 1 if graph.is_directed() and is_one_way else 2]
            )
    working.remove_nodes_from(name.name for name in failed if isinstance(name, netrel.Node))
    return nx.descendants(working, "supply")


def exact_cutoff(graph, network, q, disasters):
    cases = [(1 - sum(one.probability for one in disasters), {})]
    cases += [(one.probability, one.damage) for one in disasters]
    cutoff = dict.fromkeys(network.terminals, 0.0)
    weights = np.array([weight for weight, _ in cases])
    p = np.array([[(1 - q[name]) * (1 - damage.get(name, 0)) for name in q] for _, damage in cases])
    for up in product([False, True], repeat=len(q)):
        if chance := weights @ np.where(up, p, 1 - p).prod(axis=1):
            for terminal in set(cutoff) - served(graph, network, dict(zip(q, up, strict=True))):
                cutoff[terminal] += chance
    return cutoff


@pytest.mark.filterwarnings("ignore:no source reaches")
@pytest.mark.parametrize("seed", range(20))
def test_against_every_state(seed):
    graph, network, q, disasters = random_study(seed)
    exact, demand = (
        exact_cutoff(graph, network, q, disasters),
        {node: node + 0.5 for node in network.terminals},
    )
    result = netrel.estimate_supply(
        network, q=q, demand=demand, disasters=disasters, samples=20_001, rng=seed
    )
    assert list(result.cutoff) == list(network.terminals)
    assert_within_errors(result.cutoff, result.cutoff_std_error, exact)
    assert_within_errors(result.unserved, result.std_error, sum(exact[node] * demand[node] for node in exact))
    assert max(result.cutoff_std_error.values()) < 0.01


def test_the_errors_are_the_scatter_between_seeds():
    results = [netrel.estimate_supply(GRID, q=0.2, samples=20_000, rng=seed) for seed in range(80)]
    pairs = [[(r.unserved, r.std_error), (r.cutoff[0, 5], r.cutoff_std_error[0, 5])] for r in results]
    values, errors = np.transpose(pairs)
    assert errors.mean(axis=1) == pytest.approx(values.std(axis=1), rel=0.2)


def test_rare_failures_are_drawn_at_their_own_rates():
    star = netrel.Network(nx.star_graph(4), sources=[0])
    q = dict(zip(star.components, [1e-4, 0.003, 0.0149, 0.0151], strict=True))
    result = netrel.estimate_supply(star, q=q, samples=2_000_000, rng=0)
    assert_within_errors(
        result.cutoff, result.cutoff_std_error, {leaf: value for (_, leaf), value in q.items()}
    )


def test_what_was_never_seen_keeps_an_error_and_what_is_certain_has_none():
    graph = nx.Graph(["sa", "ab", "xy"])
    with pytest.warns(netrel.NetrelWarning, match="no source reaches 'x', 'y'"):
        result = netrel.estimate_supply(
            netrel.Network(graph, sources=["s"]),
            q={("s", "a"): 0, ("a", "b"): 1e-9, ("x", "y"): 0.1},
            samples=100,
        )
    assert result.cutoff == {"a": 0, "b": 0, "x": 1, "y": 1}
    assert result.cutoff_std_error == {"a": 0, "b": 0.015, "x": 0, "y": 0}
    assert (result.unserved, result.std_error) == (2, 0.015)
    assert netrel.estimate_supply(GRID, q=0).samples == 0


def test_a_rare_disaster_is_seen():
    quake = netrel.Disaster("quake", 1e-9, [((0, 5), (0, 4)), ((0, 5), (1, 5))])
    result = netrel.estimate_supply(GRID, q=0, disasters=[quake], samples=10_000, rng=0)
    assert result.cutoff[0, 5] == pytest.approx(1e-9, rel=0.01, abs=0)


def test_one_seed_gives_one_answer_on_any_workers():
    class Pickling:
        def submit(self, job):
            future = Future()
            future.set_result(pickle.loads(pickle.dumps(job))())
            return future

    estimate = partial(netrel.estimate_supply, GRID, q=0.1, samples=300_000, rng=3)
    assert estimate(workers=1) == estimate(workers=3) == estimate(executor=Pickling())


def test_the_time_limit_says_so():
    with pytest.warns(netrel.NetrelWarning, match="time limit"):
        assert not netrel.estimate_supply(GRID, q=0.1, samples=1e13, time_limit=0.02).converged


@pytest.mark.parametrize(
    ("system", "arguments", "message"),
    [
        (netrel.Network(nx.path_graph(3)), {}, "needs a source"),
        (netrel.KOutOfN(2, 3), {}, "not a KOutOfN"),
        (GRID, {"demand": -1}, "demand"),
        (GRID, {"samples": 0}, "samples must"),
    ],
)
def test_bad_input_is_named(system, arguments, message):
    with pytest.raises(netrel.InputError, match=message):
        netrel.estimate_supply(system, q=0.1, **arguments)
