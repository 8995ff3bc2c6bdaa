"""Random small networks and probabilities for hypothesis."""

import networkx as nx
from hypothesis import strategies as st

import netrel
from netrel import Risk

FAILURE_PROBABILITIES = st.sampled_from([0.1, 0.25, 0.5, 0.7, 0.03, 0.999999, 1e-6, 0.0, 1.0])


@st.composite
def networks(
    draw, directed=False, failing_nodes=False, max_nodes=6, max_components=9, sources=False, risks=0
):
    """Multigraphs with loops and loose nodes. Directed ones have some two-way links.

    With `sources` they have one to three. `risks` is how many risks they have, among their components.
    """
    nodes = range(draw(st.integers(1, max_nodes)))
    node = st.sampled_from(nodes)
    failing = draw(st.lists(node, unique=True, max_size=3)) if failing_nodes else []
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_nodes_from(nodes)
    # Plain random graphs nearly all reduce to nothing, so most of these start from a dense simple one.
    pairs = draw(st.permutations([(u, v) for u in nodes for v in nodes if u < v]))
    room = max_components - len(failing) - risks
    pairs = pairs[: room - draw(st.integers(0, room))]
    pairs += draw(st.lists(st.tuples(node, node), max_size=room - len(pairs)))
    for u, v in pairs:
        way = draw(st.sampled_from(["on", "on", "back", "both"])) if directed else "on"
        graph.add_edge(
            *((v, u) if way == "back" else (u, v)), **({"directed": False} if way == "both" else {})
        )
    terminals = draw(st.none() | st.lists(node, min_size=1, unique=True))
    options = {"source": 0 if directed else None, "failing_nodes": failing}
    if sources:
        options |= {"source": None, "sources": draw(st.lists(node, min_size=1, max_size=3, unique=True))}
        terminals = terminals or (nodes if len(options["sources"]) == len(nodes) else None)
    if risks:
        members = [*graph.edges, *map(netrel.Node, failing)]
        groups = st.lists(st.sampled_from(members), min_size=1, max_size=4) if members else st.just([])
        options["risks"] = [Risk(f"risk {number}", draw(groups)) for number in range(risks)]
    return netrel.Network(graph, terminals, **options)


@st.composite
def with_q(draw, systems, probabilities=FAILURE_PROBABILITIES):
    """A system with a mapping of failure probabilities."""
    system = draw(systems)
    return system, {component: draw(probabilities) for component in system.components}


NAMES = st.sampled_from(range(1, 7))


def _weighted(kind):
    weights = st.dictionaries(NAMES, st.sampled_from([0, 0.1, 0.2, 0.3, 1, 2, 5]), min_size=1)
    return st.builds(kind, weights, st.sampled_from([0, 0.3, 1, 2.1, 3, 6]))


def _as_function(system):
    return netrel.StructureFunction(system.works, system.components)


@st.composite
def _minor(draw, systems):
    system = draw(systems)
    states = [draw(st.sampled_from("uuuwf")) for _ in system.components]
    known = list(zip(system.components, states, strict=True))
    return system.given([c for c, state in known if state == "w"], [c for c, state in known if state == "f"])


@st.composite
def _k_of(draw, systems):
    parts = draw(st.lists(systems | NAMES, min_size=2, max_size=3))
    return netrel.k_of(draw(st.integers(1, len(parts))), *parts)


def systems():
    """Monotone systems of every kind, nested and with shared components."""
    sets = st.lists(st.sets(NAMES, min_size=1, max_size=4), min_size=1, max_size=6)
    ring = nx.cycle_graph("abc")
    plain = st.one_of(
        st.builds(netrel.PathSets, sets),
        st.builds(netrel.CutSets, sets),
        _weighted(netrel.Threshold),
        _weighted(netrel.ConsecutiveThreshold),
        st.builds(netrel.PathSets, sets).map(_as_function),
        st.sampled_from([netrel.Network(ring), netrel.Network(ring, ["a", "b"]), netrel.PathSets([], 2)]),
    )
    nested = st.recursive(
        plain, lambda inner: _k_of(inner) | _minor(inner) | inner.map(netrel.System.dual), max_leaves=3
    )
    return st.one_of(nested, nested, networks(max_components=8), networks(True, True, max_components=8))
