"""Orders of the nodes and links in which a path keeps its frontier narrow."""

from collections.abc import Iterator
from itertools import islice, permutations

import numpy as np

from netrel._arrays import Floats, Ints
from netrel._budget import Budget
from netrel.sweep.path_search import Adjacency, distances, search
from netrel.sweep.plan import Plan, links_in_order, path_plan
from netrel.systems.topology import Topology

MOST_PATH_EFFORT = 2e8
SEARCH_SHARE = 0.02
"""Of the best path's work, for finding a better path."""
_WIDEST_BEAM = 256
_MOST_BEAM_NODES = 2e7


def best_node_order(
    topology: Topology, states: Floats, budget: Budget, most_effort: float = MOST_PATH_EFFORT
) -> Ints:
    """An order in which to finish the nodes, given the states to expect for each width."""
    graph = Adjacency.of(topology)
    best_cost, best_order, spent = np.inf, np.arange(topology.node_count), 0.0
    for starts, beam_width in _attempts(graph):
        effort = 3000 + topology.node_count * beam_width * (30 + beam_width / 2 + topology.node_count / 100)
        if spent and spent + effort > min(SEARCH_SHARE * best_cost, most_effort):
            break
        budget.check_time()
        cost, order = search(graph, starts, beam_width, states)
        spent += effort
        if topology.link_risks:
            cost = path_plan(topology, links_in_order(topology, order), states).total_work
        if cost < best_cost:
            best_cost, best_order = cost, order
    return best_order


def orders_for_failing_nodes(topology: Topology, node_order: Ints) -> Iterator[Ints]:
    """Orders of the links in which each node arrives with all its links to the nodes before it.

    With perfect links, a frontier whose nodes are neighbours has far fewer states than a scattered one. The
    search does not see that: it crosses a grid along the diagonals. Nodes that are equally much nearer to one
    corner than to the next make the rows. The corners are two far ends, and then those across from them.
    """
    graph = Adjacency.of(topology)
    corners = [distance for _, distance in islice(_far_ends(graph), 2)]
    midway = np.minimum.reduce(corners)
    sideways = distances(graph, int(np.argmax(midway)))
    for _ in range(3):
        sideways = distances(graph, int(np.argmax(sideways + midway)))
        corners.append(sideways)
    by_rows = [np.lexsort((one, one - other)) for one, other in permutations(corners, 2)]
    for order in (node_order, node_order[::-1], *by_rows):
        position = np.argsort(order)
        ends = position[topology.tails], position[topology.heads]
        yield np.lexsort((np.minimum(*ends), np.maximum(*ends)))


def with_early_exits(topology: Topology, path: Plan) -> Plan:
    """Where a node's last link is another's first, take it as soon as it is the last.

    The frontier is as wide, but it forgets sooner whether the node has failed.
    """
    ends = list(zip(topology.tails[path.items].tolist(), topology.heads[path.items].tolist(), strict=True))
    times: list[list[int]] = [[] for _ in range(topology.node_count)]
    for time, nodes in enumerate(ends):
        for node in nodes:
            times[node].append(time)
    new_times = np.arange(len(ends), dtype=float)
    for time, (u, v) in enumerate(ends):
        for leaving, arriving in ((u, v), (v, u)):
            if times[leaving][0] < time == times[leaving][-1] == times[arriving][0]:
                new_times[time] = times[leaving][-2] + 0.5
    order = np.argsort(new_times, kind="stable")
    return Plan(path.items[order], path.work[order], path.most_states)


def _far_ends(graph: Adjacency) -> Iterator[tuple[int, Ints]]:
    """Nodes that are each as far as can be from those before, with their distances to all nodes."""
    node_count, degrees = len(graph.starts) - 1, np.diff(graph.starts)
    remoteness = distances(graph, 0)
    for number in range(node_count):
        node = int(np.argmax(remoteness * node_count - degrees))
        from_newest = distances(graph, node)
        yield node, from_newest
        remoteness = np.minimum(remoteness, from_newest) if number else from_newest


def _attempts(graph: Adjacency) -> Iterator[tuple[Ints, int]]:
    """Starts and beam widths: greedy runs from the network's far ends first, then ever wider beams."""
    node_count, far_ends = len(graph.starts) - 1, []
    for node, _ in islice(_far_ends(graph), 6):
        far_ends.append(node)
        yield np.array([node]), 1
    rng = np.random.default_rng(0)
    beam_width = 4
    while True:
        for start in far_ends[:4]:
            yield np.array([start]), beam_width
        for _ in range(4):
            yield rng.permutation(node_count)[: beam_width // 4], beam_width
        if 2 * beam_width <= min(_WIDEST_BEAM, _MOST_BEAM_NODES / node_count):
            beam_width *= 2
