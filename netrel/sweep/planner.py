"""Chooses the plan of an undirected sweep, spending on the search in proportion to the work at stake.

Effort is counted in the plan's units of work, never by the clock, so a network always gets the same plan
and the same last digits.
"""

from collections.abc import Iterator

import numpy as np

from netrel._arrays import Floats, Ints
from netrel._budget import Budget
from netrel.sweep.path_search import Adjacency, distances, search
from netrel.sweep.plan import Plan, links_in_order, path_plan, predicted_states
from netrel.sweep.tree_search import Tree, annealed, elimination_tree, path_tree
from netrel.systems.topology import Topology

_SEARCH_SHARE = 0.02
"""Of the best path's work, for finding a better path."""
_MOST_PATH_EFFORT = 2e8
_WIDEST_BEAM = 256
_MOST_BEAM_NODES = 2e7

_TREE_SHARE = 0.006
"""Of the work, while no tree has paid: on a lattice none will."""
_PAYING_TREE_SHARE = 0.5
"""Large, since a network that branches also has crossing links, and so far more states than predicted."""
_LEAST_TREE_WORK = 8e6
_MOST_TREE_EFFORT = 3e8
_MOST_TREE_BITS = 1e9
_ROTATION_EFFORT = 3
_ELIMINATION_EFFORT = 1500
_CLEAR_GAIN = 2
"""A tree must promise this much less work than the path, whose prediction errs less."""
_HOPELESS = 1e16


def best_plan(topology: Topology, budget: Budget, uses: float = 1.0) -> Plan:
    """The path or the tree with the least predicted work, for a sweep that will run `uses` times."""
    path = best_path(topology, budget, _MOST_PATH_EFFORT / 4)
    if not is_worth_a_tree(path, uses) or topology.link_count * topology.node_count > _MOST_TREE_BITS:
        return path
    states, rng = predicted_states(topology), np.random.default_rng(0)
    unbranched = best = path_tree(topology, path.items, states)
    rotations, spent, share = 100 * topology.link_count, 0.0, _TREE_SHARE
    while spent < min(share * uses * best.work(), _MOST_TREE_EFFORT) and (
        not spent or best.work() < _HOPELESS
    ):
        fresh = elimination_tree(topology, states, rng, budget) or unbranched
        rivals = [
            annealed(start, states, rotations, heat, rng, budget) for start, heat in ((fresh, 1), (best, 0.5))
        ]
        best = min(best, *rivals, key=Tree.work)
        spent += 2 * _ROTATION_EFFORT * rotations + _ELIMINATION_EFFORT * topology.link_count
        rotations += rotations // 2
        if best.work() < unbranched.work() / _CLEAR_GAIN:
            share = _PAYING_TREE_SHARE
    return path if share == _TREE_SHARE else best.as_plan()


def is_worth_a_tree(plan: Plan, uses: float) -> bool:
    return plan.is_path and uses * plan.total_work > max(_LEAST_TREE_WORK, 3e3 * len(plan.items))


def best_path(topology: Topology, budget: Budget, most_effort: float = _MOST_PATH_EFFORT) -> Plan:
    states = predicted_states(topology)
    order = best_node_order(topology, states, budget, most_effort)
    return path_plan(topology, links_in_order(topology, order), states)


def best_node_order(
    topology: Topology, states: Floats, budget: Budget, most_effort: float = _MOST_PATH_EFFORT
) -> Ints:
    graph = Adjacency.of(topology)
    best_cost, best_order, spent = np.inf, np.arange(topology.node_count), 0.0
    for starts, beam_width in _attempts(graph):
        effort = 3000 + topology.node_count * beam_width * (30 + beam_width / 2 + topology.node_count / 100)
        if spent and spent + effort > min(_SEARCH_SHARE * best_cost, most_effort):
            break
        budget.check_time()
        cost, order = search(graph, starts, beam_width, states)
        spent += effort
        if topology.link_risks:
            cost = path_plan(topology, links_in_order(topology, order), states).total_work
        if cost < best_cost:
            best_cost, best_order = cost, order
    return best_order


def _attempts(graph: Adjacency) -> Iterator[tuple[Ints, int]]:
    """Starts and beam widths: greedy runs from the network's far ends first, then ever wider beams."""
    node_count = len(graph.starts) - 1
    degrees = np.diff(graph.starts)
    remoteness = distances(graph, 0)
    far_ends: list[int] = []
    while len(far_ends) < min(6, node_count):
        far_ends.append(int(np.argmax(remoteness * node_count - degrees)))
        yield np.array(far_ends[-1:]), 1
        from_newest = distances(graph, far_ends[-1])
        remoteness = from_newest if len(far_ends) == 1 else np.minimum(remoteness, from_newest)
    rng = np.random.default_rng(0)
    beam_width = 4
    while True:
        for start in far_ends[:4]:
            yield np.array([start]), beam_width
        for _ in range(4):
            yield rng.permutation(node_count)[: beam_width // 4], beam_width
        if 2 * beam_width <= min(_WIDEST_BEAM, _MOST_BEAM_NODES / node_count):
            beam_width *= 2
