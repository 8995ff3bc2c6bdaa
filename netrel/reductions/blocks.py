"""Splitting a network at its cut nodes, and dropping the parts that lead to no terminal."""

from dataclasses import replace
from itertools import compress

import numpy as np

from netrel._arrays import Bools, Ints
from netrel._budget import Budget
from netrel.systems.topology import PERFECT, Topology

_NODES_BETWEEN_CHECKS = 4096


def needed_blocks(
    topology: Topology, budget: Budget | None = None
) -> tuple[list[tuple[int, list[int]]], list[bool]]:
    """The blocks that lie between terminals, and for each node whether the network needs it.

    A block is its entry, the node nearest to the source, with its links. A node is needed if it is a
    terminal or the entry of such a block. Directions are ignored.
    """
    return search_blocks(topology, budget)[:2]


def search_blocks(
    topology: Topology, budget: Budget | None
) -> tuple[list[tuple[int, list[int]]], list[bool], bool]:
    """As `needed_blocks`, and whether every terminal was found.

    This is Hopcroft and Tarjan's search, with a stack of its own in place of recursion.
    """
    neighbours: list[list[tuple[int, int]]] = [[] for _ in range(topology.node_count)]
    for link, (tail, head) in enumerate(zip(topology.tails.tolist(), topology.heads.tolist(), strict=True)):
        neighbours[tail].append((head, link))
        neighbours[head].append((tail, link))

    needed = topology.is_terminal.tolist()
    leads_to_terminal = needed.copy()
    depth = [-1] * topology.node_count
    highest_reach = [0] * topology.node_count
    blocks = []
    open_links: list[int] = []
    depth[topology.source] = 0
    path = [(topology.source, iter(neighbours[topology.source]), -1, 0)]
    while path:
        node, unexplored, arrival, first_link = path[-1]
        for other, link in unexplored:
            if depth[other] < 0:
                depth[other] = highest_reach[other] = len(path)
                path.append((other, iter(neighbours[other]), link, len(open_links)))
                open_links.append(link)
                break
            if depth[other] < depth[node] and link != arrival:
                open_links.append(link)
                highest_reach[node] = min(highest_reach[node], depth[other])
        else:
            path.pop()
            if budget and node % _NODES_BETWEEN_CHECKS == 0:
                budget.check_time()
            if path:
                parent = path[-1][0]
                highest_reach[parent] = min(highest_reach[parent], highest_reach[node])
                leads_to_terminal[parent] |= leads_to_terminal[node]
                if highest_reach[node] >= depth[parent]:
                    if leads_to_terminal[node]:
                        blocks.append((parent, open_links[first_link:]))
                        needed[parent] = True
                    del open_links[first_link:]
    return blocks, needed, min(compress(depth, needed)) >= 0


def block_topology(topology: Topology, entry: int, links: list[int], needed: Bools) -> tuple[Topology, Ints]:
    """A block as a network whose terminals are the needed nodes, taken as perfect; and its nodes."""
    part = topology.with_links(np.array(links))
    nodes, ends = np.unique([part.tails, part.heads], return_inverse=True)
    tails, heads = ends.reshape(2, -1)
    node_variable = np.where(needed[nodes], PERFECT, topology.node_variable[nodes])
    source = int(np.searchsorted(nodes, entry))
    block = replace(
        part, tails=tails, heads=heads, node_variable=node_variable, is_terminal=needed[nodes], source=source
    )
    return block, nodes
