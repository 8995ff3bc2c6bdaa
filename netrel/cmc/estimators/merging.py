"""The rare-event estimator on an undirected network with perfect nodes, in one pass of union-find.

A link inside a cluster no longer matters, so only the repairs that merge two clusters count, and a link
leaves `others` as soon as its ends are joined. That also lowers the variance.
"""

import numpy as np

from netrel._arrays import Floats, Ints
from netrel._compiled import helper, kernel
from netrel.cmc.estimators.rare_event import OUTSIDE_CUT, Histories, RareEvent
from netrel.cmc.structure.adjacency import Adjacency, adjacency_of
from netrel.systems.topology import Topology

_NEVER = 2**30


class MergingRareEvent(RareEvent):
    """Link k is variable k."""

    def __init__(self, topology: Topology, p: Floats, q: Floats) -> None:
        super().__init__(p, q, topology.link_count)
        self._graph = adjacency_of(topology)
        self.cost = 60.0 * topology.link_count

    def _histories(self, orders: Ints) -> Histories:
        others = np.zeros((len(orders), len(self._graph.is_terminal)))
        histories = Histories(others, np.full(orders.shape, OUTSIDE_CUT, np.int32))
        _merge(self._graph, self._rates, orders, histories)
        return histories


@helper
def _root(parent: Ints, node: int) -> int:
    while parent[node] != node:
        node = parent[node]
    return node


@helper
def _joined_at(parent: Ints, merged_at: Ints, a: int, b: int) -> int:
    """The merge that joined two nodes, or `_NEVER`. Merges get later towards the root."""
    merge = 0
    while a != b and merge != _NEVER:
        if merged_at[a] > merged_at[b]:
            a, b = b, a
        merge, a = merged_at[a], parent[a]
    return merge


@kernel
def _merge(graph: Adjacency, rates: Floats, orders: Ints, histories: Histories) -> None:
    """The forest is joined by size and never compressed, so that it tells when any two nodes were joined.

    A root keeps its number of terminals, one of them as its `anchor`, and the merge that `gathered` them.
    """
    links, is_terminal, (others, critical_from) = graph.links, graph.is_terminal, histories
    node_count, terminal_count = len(is_terminal), 0
    for node in range(node_count):
        terminal_count += is_terminal[node]
    parent, merged_at = np.empty(node_count, np.int64), np.empty(node_count, np.int64)
    size, terminals = np.empty(node_count, np.int64), np.empty(node_count, np.int64)
    anchor, gathered = np.empty(node_count, np.int64), np.empty(node_count, np.int64)
    for sample in range(len(orders)):
        for node in range(node_count):
            parent[node], merged_at[node], size[node] = node, _NEVER, 1
            terminals[node], anchor[node], gathered[node] = is_terminal[node], node, 0
        merges = 0
        for link in orders[sample]:
            a, b = _root(parent, links[link, 0]), _root(parent, links[link, 1])
            if size[a] < size[b]:
                a, b = b, a
            both_have_terminals = terminals[a] > 0 and terminals[b] > 0
            if a == b or (both_have_terminals and terminals[a] + terminals[b] == terminal_count):
                continue
            merges += 1
            parent[b], merged_at[b] = a, merges
            if both_have_terminals:
                gathered[a] = merges
            elif terminals[b]:
                anchor[a], gathered[a] = anchor[b], gathered[b]
            size[a] += size[b]
            terminals[a] += terminals[b]
        for link in range(len(rates)):
            if (
                links[link, 0] == links[link, 1]
            ):  # A loop is inside a cluster from the start, so it never counts.
                continue
            merge = _joined_at(parent, merged_at, links[link, 0], links[link, 1])
            if merge != _NEVER:
                others[sample, merge] += rates[link]
                continue
            # A link of the cut is critical once each of its ends is joined to all the terminals of its side.
            merge = 0
            for end in (links[link, 0], links[link, 1]):
                root = _root(parent, end)
                merge = max(merge, gathered[root], _joined_at(parent, merged_at, end, anchor[root]))
            critical_from[sample, link] = merge
