"""Chooses the order of a sweep whose links are mostly one-way.

The width of the frontier is not all that counts here. Going with the arcs, a state is only which nodes the
source has reached; going across them, it is also what reaches what. So several orders are priced.
"""

import math
from collections import Counter
from collections.abc import Iterator

import networkx as nx
import numpy as np

from netrel._arrays import Ints
from netrel._budget import Budget
from netrel.sweep.orders import best_node_order
from netrel.sweep.path_search import Adjacency, search
from netrel.sweep.plan import Plan, links_in_order
from netrel.sweep.prediction import predicted_states, risk_factors
from netrel.sweep.reach_steps import arcs_by_link
from netrel.systems.topology import Topology

DIRECTED_WORK = 4.0
"""A directed transition, in the work of an undirected one."""
_GOOD_ENOUGH = 3e4
"""Work for each link at which pricing another order costs more than it can save."""
_INDEPENDENCE = 0.9
"""The sets of one state constrain each other, so their bits count for less than they add up to."""
_MOST_BITS = 600


def best_directed_path(topology: Topology, budget: Budget) -> Plan:
    plans = []
    for links in _link_orders(topology, budget):
        plans.append(_priced(topology, links, budget))
        if plans[-1].total_work < _GOOD_ENOUGH * topology.link_count:
            break
    return min(plans, key=lambda plan: plan.total_work)


def _link_orders(topology: Topology, budget: Budget) -> Iterator[Ints]:
    states = predicted_states(topology)
    _, from_source = search(Adjacency.of(topology), np.array([topology.source]), 8, states)
    yield links_in_order(topology, from_source)
    narrowest = best_node_order(topology, states, budget, most_effort=2e7)
    links = links_in_order(topology, narrowest)
    yield links
    yield links[::-1]
    for order in (from_source, narrowest, narrowest[::-1]):
        yield links_in_order(topology, _with_the_arcs(topology, order))


def _with_the_arcs(topology: Topology, order: Ints) -> Ints:
    """The order nearest to this one in which arcs point forward, except on cycles."""
    position = np.argsort(order)
    parts = nx.condensation(nx.DiGraph(arc for link in arcs_by_link(topology) for arc in link))
    members = {part: sorted(nodes, key=position.__getitem__) for part, nodes in parts.nodes(data="members")}
    forward = nx.lexicographical_topological_sort(parts, key=lambda part: position[members[part][0]])
    return np.array([node for part in forward for node in members[part]])


def _priced(topology: Topology, links: Ints, budget: Budget) -> Plan:
    """Follow the state in which everything works: each of its sets bounds the choices in the others."""
    arcs = arcs_by_link(topology)
    to_go_out = Counter(tail for link in arcs for tail, _ in link)
    to_come_in = Counter(head for link in arcs for _, head in link)
    reached_by: dict[int, set[int]] = {}
    demanded: set[int] = set()
    open_terminals: set[int] = set()
    bits = []
    for link in links.tolist():
        budget.check_time()
        for tail, head in arcs[link]:
            for node in (tail, head):
                if to_go_out[node] and node not in reached_by:
                    reached_by[node] = {node} if to_come_in[node] or node == topology.source else set()
            if topology.is_terminal[head]:
                open_terminals.add(head)
                demanded.add(head)
            to_go_out[tail] -= 1
            to_come_in[head] -= 1
            for members in (*reached_by.values(), demanded):
                if head in members:
                    members |= reached_by[tail]
                    members -= set() if to_come_in[head] else {head}
            open_terminals -= set() if to_come_in[head] else {head}
            if not to_go_out[tail]:
                del reached_by[tail]
        choices = sum(math.log2(1 + len(members) - (node in members)) for node, members in reached_by.items())
        bits.append(_INDEPENDENCE * (choices + len(demanded - open_terminals)))
    states = np.exp2(np.minimum(bits, _MOST_BITS)) * risk_factors(topology, links)
    return Plan(links, DIRECTED_WORK * states, float(states.max()))
