"""Which nodes the source reaches, in 64 states at once.

The nodes are numbered in the order in which a search meets them when nothing has failed. One pass in that
order then settles nearly all states, and reads memory nearly in sequence. A node is *pending* while it has
been reached in states that it has not passed on; a bit for each node says so. Detours make earlier nodes
pending, and those wait for the next pass.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from netrel._arrays import Ints, Words
from netrel._compiled import bare_kernel, helper, popcount
from netrel.cmc.structure.adjacency import Adjacency
from netrel.systems.topology import PERFECT

_NONE, _ONE, _ALL = np.uint64(0), np.uint64(1), np.uint64(2**64 - 1)
Indices = NDArray[np.uint32]
"""Unsigned, so that a kernel need not test them for counting from the end."""


class _Ordered(NamedTuple):
    heads: Indices
    variables: Indices
    starts: Indices
    """The arcs out of a node are the entries of those two from `starts[node]` to `starts[node + 1]`."""
    node_variable: Ints
    terminals: Indices


class Spreading:
    def __init__(self, graph: Adjacency) -> None:
        count, (heads, links) = len(graph.is_terminal), graph.arcs.T.copy()
        matrix = csr_array((np.ones(len(heads)), heads, graph.starts.astype(np.int32)), (count, count))
        met = breadth_first_order(matrix, graph.source, return_predecessors=False)
        order = np.concatenate([met, np.flatnonzero(np.bincount(met, minlength=count) == 0)])
        self.place = np.argsort(order)
        """The column of each node in `reached`."""
        degrees = np.diff(graph.starts)
        arcs = np.argsort(np.repeat(self.place, degrees), kind="stable")
        self._graph = _Ordered(
            self.place[heads[arcs]].astype(np.uint32),
            graph.links[links[arcs], 2].astype(np.uint32),
            np.append(0, np.cumsum(degrees[order])).astype(np.uint32),
            graph.node_variable[order],
            np.flatnonzero(graph.is_terminal[order]).astype(np.uint32),
        )

    def works(self, blocks: Words) -> Words:
        """For each block, the states in which every terminal is reached."""
        return self._run(blocks, 1)[0]

    def reached(self, blocks: Words) -> Words:
        """Blocks that say, for each node, in which states it works and the source reaches it."""
        return self._run(blocks, len(blocks))[1]

    def _run(self, blocks: Words, rows: int) -> tuple[Words, Words]:
        count = len(self.place)
        works, reached = np.empty(len(blocks), np.uint64), np.empty((rows, count), np.uint64)
        _spread(self._graph, blocks, np.zeros(count // 64 + 1, np.uint64), works, reached)
        return works, reached


@helper
def _pass_on(
    graph: _Ordered, up: Words, reached: Words, pending: Words, first: int, last: int
) -> tuple[int, int]:
    """Go once through the words of `pending` from `first` on. Return the range of those that are left."""
    heads, variables, starts, node_variable, _ = graph
    word, next_first, next_last = first, len(pending), -1
    while word <= last:
        nodes = pending[np.uint64(word)]
        if not nodes:
            word += 1
            continue
        tail = np.uint64(64 * word + popcount(~nodes & (nodes - _ONE)))
        pending[np.uint64(word)] = nodes & (nodes - _ONE)
        spreading = (
            reached[tail] if node_variable[tail] == PERFECT else reached[tail] & up[node_variable[tail]]
        )
        lowest = word
        for arc in range(starts[tail], starts[tail + _ONE]):
            head = heads[arc]
            newly = spreading & up[variables[arc]] & ~reached[head]
            reached[head] |= newly
            # Written in any case, since a branch would be mispredicted.
            pending[head // np.uint32(64)] |= np.uint64(newly != 0) << np.uint64(head % np.uint32(64))
            touched: Any = np.int64(head // np.uint32(64)) if newly else word
            lowest, last = min(lowest, touched), max(last, touched)
        if lowest < word:
            next_first, next_last = min(next_first, lowest), word
    return next_first, next_last


@bare_kernel
def _spread(graph: _Ordered, blocks: Words, pending: Words, works: Words, all_reached: Words) -> None:
    """`all_reached` has a row for each block, or one row that they use in turn. The source is node 0."""
    node_variable = graph.node_variable
    for block in range(len(blocks)):
        up, reached = blocks[block], all_reached[min(block, len(all_reached) - 1)]
        for node in range(len(reached)):
            reached[node] = _NONE
        reached[0], pending[0] = _ALL, _ONE
        first = last = 0
        while first <= last:
            first, last = _pass_on(graph, up, reached, pending, first, last)
        for node in range(len(reached)):
            if node_variable[node] != PERFECT:
                reached[node] &= up[node_variable[node]]
        connected = _ALL
        for terminal in graph.terminals:
            connected &= reached[terminal]
        works[block] = connected
