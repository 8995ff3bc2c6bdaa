"""The critical links of an undirected network with perfect nodes, by one depth-first search in each state."""

import numpy as np

from netrel._arrays import Words
from netrel._compiled import kernel
from netrel.cmc.bits import STATES_PER_WORD
from netrel.cmc.structure.adjacency import Adjacency

_UNSEEN = -1


@kernel
def mark_critical(graph: Adjacency, blocks: Words, critical: Words) -> None:
    """Set bits in `critical`. Link k is variable k.

    While the terminals are connected, the critical links are the bridges with a terminal on each side.
    While they are in two parts, they are the failed links between those. With more parts there are none.
    """
    links, _, arcs, starts, _, is_terminal, _ = graph
    node_count, terminals = len(is_terminal), np.flatnonzero(is_terminal)
    order, lowest = np.empty(node_count, np.int32), np.empty(node_count, np.int32)
    terminals_below, next_arc = np.empty(node_count, np.int32), np.empty(node_count, np.int32)
    parent, arrival = np.empty(node_count, np.int32), np.empty(node_count, np.int32)
    bridges = np.empty(node_count, np.int32)
    for state in range(STATES_PER_WORD * len(blocks)):
        up, marks, bit = (
            blocks[state // STATES_PER_WORD],
            critical[state // STATES_PER_WORD],
            np.uint64(1) << np.uint64(state % STATES_PER_WORD),
        )
        for node in range(node_count):
            order[node] = _UNSEEN
        seen = parts = bridge_count = in_first_part = 0
        for root in terminals:
            if order[root] != _UNSEEN:
                continue
            parts, in_first_part = parts + 1, seen
            if parts > 2:
                break
            node, parent[root], arrival[root] = int(root), _UNSEEN, _UNSEEN
            while node != _UNSEEN:
                if order[node] == _UNSEEN:
                    order[node] = lowest[node] = seen
                    terminals_below[node], next_arc[node] = is_terminal[node], starts[node]
                    seen += 1
                if next_arc[node] < starts[node + 1]:
                    head, link = arcs[next_arc[node], 0], arcs[next_arc[node], 1]
                    next_arc[node] += 1
                    if up[link] & bit and link != arrival[node]:
                        if order[head] == _UNSEEN:
                            parent[head], arrival[head], node = node, link, head
                        else:
                            lowest[node] = min(lowest[node], order[head])
                    continue
                child, node = node, parent[node]
                if node != _UNSEEN:
                    lowest[node] = min(lowest[node], lowest[child])
                    terminals_below[node] += terminals_below[child]
                    bridges[bridge_count] = arrival[child]
                    bridge_count += lowest[child] == order[child] and terminals_below[child] > 0
        if parts == 1:
            for number in range(bridge_count):
                marks[bridges[number]] |= bit
        elif parts == 2:
            for link in range(len(links)):
                a, b = order[links[link, 0]], order[links[link, 1]]
                if _UNSEEN < min(a, b) < in_first_part <= max(a, b):
                    marks[link] |= bit
