"""Chooses the plan of a sweep, spending on the search in proportion to the work at stake.

Effort is counted in the plan's units of work, never by the clock, so a network always gets the same plan
and the same last digits.
"""

from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np
from numpy import uint64

from netrel._arrays import Floats, Ints
from netrel._budget import Budget
from netrel.sweep.orders import (
    MOST_PATH_EFFORT,
    SEARCH_SHARE,
    best_node_order,
    orders_for_failing_nodes,
    with_early_exits,
)
from netrel.sweep.plan import Plan, links_in_order, path_plan
from netrel.sweep.prediction import arc_share, is_dense, is_planar, predicted_states
from netrel.sweep.reach_planner import DIRECTED_WORK, best_directed_path
from netrel.sweep.threads import Threads
from netrel.sweep.tree_search import Tree, annealed, elimination_tree, path_tree
from netrel.systems.topology import PERFECT, Topology

_FIRST_PATH_EFFORT = 4e6
_MOST_ARCS = 0.25
"""With a greater share of one-way links, the width of the frontier no longer tells the states."""
_WORTH_A_PLANARITY_TEST = 6e7
"""In work, if links should cross."""
_MOST_TESTED_LINKS = 10_000
"""The test cannot be interrupted. A larger network is taken to be planar, which predicts the least."""
_WORTH_A_FIXED_ORDER = 150
"""In links."""

_TREE_SHARE = 0.006
"""Of the work, for the search, while no tree has paid: on a lattice none will."""
_CROSSING_TREE_SHARE = 0.25
_PAYING_TREE_SHARE = 0.3
_LEAST_TREE_WORK = 8e6
_MOST_TREE_EFFORT = 3e8
_MOST_TREE_BITS = 1e9
_MOST_STATES_TO_START_FROM = 1e30
"""A wider path is no start for a tree, and slow to lay out as one."""
_ROTATION_EFFORT = 4
_ELIMINATION_EFFORT = 4000
_FEWEST_ROTATIONS, _MOST_ROTATIONS = 200, 3000
"""For each link, in one round of the search."""
_CLEAR_GAIN = 2
"""On a planar network, a tree must promise this much less work than the path, whose prediction errs less."""
_FRESH_HEAT, _HEATS = 0.7, (0.6, 0.3)
_HOPELESS = (1e18, 1e14, 1e12, 1e11)
"""Work from which further rounds will not come down to any that can be done, after 1, 2, 3... rounds."""


def best_plan(topology: Topology, budget: Budget, uses: float = 1.0) -> Plan:
    """The path or the tree with the least predicted work, for a sweep that will run `uses` times."""
    if arc_share(topology) > _MOST_ARCS:
        return best_directed_path(topology, budget)
    topology, links = _in_fixed_order(topology)
    plan, crossing = _first_path(topology, budget, uses)
    uses *= DIRECTED_WORK if topology.directed else 1
    if is_worth_a_tree(plan, uses) and topology.link_count * topology.node_count < _MOST_TREE_BITS:
        plan = _tree_or_path(topology, plan, crossing, budget, uses)
    return _for_the_caller(plan, topology, links)


def best_path(topology: Topology, budget: Budget) -> Plan:
    """A plan without branches, as pruning and decision diagrams need."""
    if arc_share(topology) > _MOST_ARCS:
        return best_directed_path(topology, budget)
    topology, links = _in_fixed_order(topology)
    path, crossing = _first_path(topology, budget, 1.0)
    effort = min(SEARCH_SHARE * path.total_work, MOST_PATH_EFFORT)
    path = _better_path(topology, path, predicted_states(topology, crossing), budget, effort)
    return _for_the_caller(path, topology, links)


def rough_work(topology: Topology, budget: Budget, most_effort: float) -> float:
    """That of a small network along a path that is quickly found, for choosing between engines."""
    if arc_share(topology) > _MOST_ARCS:
        return best_directed_path(topology, budget).total_work
    path = _path_with(topology, predicted_states(topology, crossing=True), budget, most_effort)
    return path.total_work * (DIRECTED_WORK if topology.directed else 1)


def is_worth_a_tree(plan: Plan, uses: float) -> bool:
    return plan.is_path and uses * plan.total_work > max(_LEAST_TREE_WORK, 3e3 * len(plan.items))


def _first_path(topology: Topology, budget: Budget, uses: float) -> tuple[Plan, bool]:
    """A path that is quickly found, and whether links cross. Where little depends on that, they do not."""
    crossing = is_dense(topology)
    path = _path_with(topology, predicted_states(topology, crossing), budget, _FIRST_PATH_EFFORT)
    if crossing or uses * path.total_work < _WORTH_A_PLANARITY_TEST / 100:
        return path, crossing
    if_crossing = path_plan(topology, path.items, predicted_states(topology, crossing=True))
    matters = uses * if_crossing.total_work > _WORTH_A_PLANARITY_TEST or is_worth_a_tree(path, uses)
    if not matters or topology.link_count > _MOST_TESTED_LINKS or is_planar(topology):
        return path, False
    return if_crossing, True


def _better_path(topology: Topology, path: Plan, states: Floats, budget: Budget, effort: float) -> Plan:
    """Search again, unless so little is at stake that the first search did as much."""
    if effort < _FIRST_PATH_EFFORT:
        return path
    return min(path, _path_with(topology, states, budget, effort), key=lambda plan: plan.total_work)


def _path_with(topology: Topology, states: Floats, budget: Budget, most_effort: float) -> Plan:
    order = best_node_order(topology, states, budget, most_effort)
    candidates = [links_in_order(topology, order)]
    if topology.directed:
        candidates.append(candidates[0][::-1])
    takes_nodes = topology.has_failing_nodes and (topology.link_variable == PERFECT).any()
    if takes_nodes:
        candidates += orders_for_failing_nodes(topology, order)
    plans = [path_plan(topology, links, states) for links in candidates]
    best = min(plans, key=lambda plan: plan.total_work)
    return with_early_exits(topology, best) if takes_nodes else best


def _tree_or_path(topology: Topology, path: Plan, crossing: bool, budget: Budget, uses: float) -> Plan:
    """Each round anneals a fresh tree, since a first shape is hard to leave, and the best one so far.

    Only the first round shows how much is at stake, and so how long to search for a better path. That path is
    the fresh tree of the second round.
    """
    states, seeds = predicted_states(topology, crossing), np.random.default_rng(0)
    first_share = _CROSSING_TREE_SHARE if crossing and not is_dense(topology) else _TREE_SHARE
    gain = 1 if crossing else _CLEAR_GAIN
    is_narrow = path.most_states < _MOST_STATES_TO_START_FROM
    fresh = elimination_tree(topology, states, seeds, budget)
    best = path_tree(topology, path.items, states, budget) if is_narrow else fresh
    if best is None:
        return path
    rotations, spent = _FEWEST_ROTATIONS, 0.0
    with Threads(budget.workers) as threads:
        for rounds in count(1):
            rivals = [fresh or elimination_tree(topology, states, seeds, budget) or best, best]
            heats = [_FRESH_HEAT, _HEATS[rounds % len(_HEATS)]]
            jobs = [
                partial(annealed, tree, states, rotations * topology.link_count, heat, rng, budget)
                for tree, heat, rng in zip(rivals, heats, seeds.spawn(2), strict=True)
            ]
            best, fresh = min(best, *threads.results(jobs), key=Tree.work), None
            spent += (2 * _ROTATION_EFFORT * rotations + _ELIMINATION_EFFORT) * topology.link_count
            rotations = min(rotations + rotations // 2, _MOST_ROTATIONS)
            if best.work() > _HOPELESS[min(rounds, len(_HOPELESS)) - 1]:
                break
            at_stake = uses * min(best.work(), path.total_work)
            if rounds == 1:
                effort = min(SEARCH_SHARE * at_stake, MOST_PATH_EFFORT / 4)
                better = _better_path(topology, path, states, budget, effort) if is_narrow else path
                if better is not path:
                    path, fresh = better, path_tree(topology, better.items, states, budget)
            share = _PAYING_TREE_SHARE if gain * best.work() < path.total_work else first_share
            if spent > min(share * at_stake, _MOST_TREE_EFFORT):
                break
    return best.as_plan() if gain * best.work() < path.total_work else path


def _in_fixed_order(topology: Topology) -> tuple[Topology, Ints]:
    """The network numbered by its structure, so that the plan does not depend on the order of the input; and
    the caller's number of each link.

    A node is named by a hash of its neighbours' names, over and over. Only nodes that this cannot tell apart
    stay in the order of the input.
    """
    if topology.link_count < _WORTH_A_FIXED_ORDER:
        return topology, np.arange(topology.link_count)
    names = (1 + topology.is_terminal + 2 * (topology.node_variable != PERFECT)).astype(uint64)
    for _ in range(8):
        sums = names * uint64(0x9E3779B97F4A7C15)
        np.add.at(sums, topology.tails, names[topology.heads])
        np.add.at(sums, topology.heads, names[topology.tails])
        names = (sums ^ sums >> uint64(29)) * uint64(0xBF58476D1CE4E5B9)
    nodes = np.argsort(names, kind="stable")
    number = np.argsort(nodes)
    tails, heads = number[topology.tails], number[topology.heads]
    links = np.lexsort((np.maximum(tails, heads), np.minimum(tails, heads)))
    turned = ~topology.one_way & (tails > heads)
    ordered = replace(
        topology,
        tails=np.where(turned, heads, tails),
        heads=np.where(turned, tails, heads),
        node_variable=topology.node_variable[nodes],
        is_terminal=topology.is_terminal[nodes],
        source=int(number[topology.source]),
    )
    return ordered.with_links(links), links


def _for_the_caller(plan: Plan, topology: Topology, links: Ints) -> Plan:
    items = np.where(plan.items < 0, plan.items, links.take(plan.items, mode="clip"))
    return Plan(items, plan.work * (DIRECTED_WORK if topology.directed else 1), plan.most_states)
