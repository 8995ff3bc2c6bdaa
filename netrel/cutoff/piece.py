"""A network that one sweep solves: some small blocks, a whole block, or a region of one."""

from typing import NamedTuple

import numpy as np

from netrel._arrays import Ints
from netrel._budget import Budget
from netrel.cutoff.steps import ROOT, Links
from netrel.sweep.orders import best_node_order
from netrel.sweep.plan import links_in_order, path_plan
from netrel.sweep.prediction import predicted_states
from netrel.systems.topology import PERFECT, Topology

_EFFORT_PER_STATE = 30
"""A state with its claims, in the planner's units of work."""


class Piece(NamedTuple):
    nodes: Ints
    """The network's number of each node. A last node beyond these stands for all that lies outside."""
    node_variables: Ints
    links: Links
    """In the order of the sweep, with the piece's own numbers for their ends."""

    @classmethod
    def of(cls, links: Links, node_variables: Ints) -> "Piece":
        """From links whose ends have the network's numbers."""
        nodes, ends = np.unique(np.concatenate([[ROOT], links.tails, links.heads]), return_inverse=True)
        tails, heads = ends[1:].reshape(2, -1) + ROOT
        return cls(nodes[1:], node_variables[nodes[1:]], links._replace(tails=tails, heads=heads))

    def planned(self, budget: Budget, most_effort: float, *, for_pruning: bool) -> tuple["Piece", float]:
        """The same with its links in a good order, and the predicted states summed over its steps.

        The root takes no slot, and the outside has one throughout. So the planner sees neither, and what it
        sees must be connected.
        """
        count, (tails, heads, _, _) = len(self.nodes), self.links
        is_inner = (tails != ROOT) & (tails < count) & (heads < count)
        if not is_inner.any():
            return self, float(len(tails))
        inner = _structure(count, tails[is_inner], heads[is_inner])
        states = predicted_states(inner)
        order = links_in_order(inner, best_node_order(inner, _EFFORT_PER_STATE * states, budget, most_effort))
        work = path_plan(inner, order, states).total_work

        # A link from the root or the outside goes with the first link of its node. An exact sweep comes to
        # the root last: until then nothing is fed, so there are fewer states. A pruned one starts there:
        # its likely states are then fed throughout, with short keys and no claims.
        times = np.empty(len(order))
        times[order] = np.arange(len(order))
        own_end = np.where(heads < count, heads, np.where(tails == ROOT, count, tails))[~is_inner]
        arrival = _arrivals(inner, times)
        root_is_early = arrival[heads[tails == ROOT]].sum() < (tails == ROOT).sum() * len(order) / 2
        if root_is_early != for_pruning:
            times = len(order) - 1 - times
            arrival = _arrivals(inner, times)
        all_times = np.empty(len(tails))
        all_times[is_inner], all_times[~is_inner] = times, arrival[own_end] + 0.5
        return self._replace(links=self.links.take(np.argsort(all_times, kind="stable"))), work


def _structure(node_count: int, tails: Ints, heads: Ints) -> Topology:
    one_way, perfect = np.zeros(len(tails), bool), np.full(node_count, PERFECT)
    return Topology(tails, heads, one_way, np.arange(len(tails)), perfect, np.ones(node_count, bool), 0)


def _arrivals(inner: Topology, times: np.ndarray) -> np.ndarray:
    """When each node's first link is taken. The outside, which is last, is there from the start."""
    arrival = np.append(np.full(inner.node_count, np.inf), -1)
    np.minimum.at(arrival, inner.tails, times)
    np.minimum.at(arrival, inner.heads, times)
    return arrival
