"""A network that one sweep solves: some small blocks, a whole block, or a region of one."""

from typing import Any, NamedTuple

import numpy as np

from netrel._arrays import Floats, Ints
from netrel._budget import Budget
from netrel._compiled import bare_kernel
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

    def planned(self, budget: Budget, most_effort: float, *, for_pruning: bool) -> "Piece":
        """The same with its links in a good order. The nodes must be connected without the root.

        An exact sweep comes to the root last: until then nothing is fed, so there are fewer states. A pruned
        one starts there: its likely states are then fed throughout, with short keys and no claims.
        """
        inner, links = self._inner()
        if not len(links):
            return self
        states = _EFFORT_PER_STATE * predicted_states(inner)
        order = links[links_in_order(inner, best_node_order(inner, states, budget, most_effort))]
        tails, heads, times = self.links.tails, self.links.heads, np.empty(len(self.links.tails))
        _schedule(tails, heads, order, np.empty(len(self.nodes) + 1), times)
        is_root_early = 2 * times[tails == ROOT].sum() < np.count_nonzero(tails == ROOT) * len(order)
        if is_root_early != for_pruning:
            _schedule(tails, heads, order[::-1].copy(), np.empty(len(self.nodes) + 1), times)
        return self._replace(links=self.links.take(np.argsort(times, kind="stable")))

    def with_feeds(self, fed: Ints, variable: int) -> tuple["Piece", Ints]:
        """With an arc from the root to each of these nodes, and the place of each among those arcs."""
        first = np.full(len(self.node_variables) + 1, len(self.links.tails))
        for ends in (self.links.tails, self.links.heads):
            np.minimum.at(first, ends, np.arange(len(ends)))
        feeds: tuple[Any, ...] = (ROOT, fed, False, variable)
        links = Links._make(
            np.insert(old, first[fed], new) for old, new in zip(self.links, feeds, strict=True)
        )
        return self._replace(links=links), np.argsort(np.argsort(first[fed], kind="stable"))

    def predicted_states(self) -> float:
        """Summed over the steps."""
        inner, links = self._inner()
        if not len(links):
            return len(self.links.tails)
        return path_plan(inner, np.arange(len(links)), predicted_states(inner)).total_work

    def _inner(self) -> tuple[Topology, Ints]:
        """What the planner sees, and its links. The root needs no slot; the outside always has one."""
        count, tails, heads = len(self.nodes), self.links.tails, self.links.heads
        links = np.flatnonzero((tails != ROOT) & (np.maximum(tails, heads) < count))
        one_way, perfect, everyone = np.zeros(len(links), bool), np.full(count, PERFECT), np.ones(count, bool)
        return Topology(tails[links], heads[links], one_way, links, perfect, everyone, 0), links


@bare_kernel
def _schedule(tails: Ints, heads: Ints, order: Ints, arrival: Floats, times: Floats) -> None:
    """Give each link its time. One from the root or the outside comes just after the first of its node."""
    outside = len(arrival) - 1
    arrival[outside] = -1
    for time in range(len(order) - 1, -1, -1):
        arrival[tails[order[time]]] = arrival[heads[order[time]]] = time
    for link in range(len(tails)):
        own_end = heads[link] if heads[link] != outside or tails[link] == ROOT else tails[link]
        times[link] = arrival[own_end] + 0.5
    for time in range(len(order)):
        times[order[time]] = time
