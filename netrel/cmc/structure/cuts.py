"""The weight of a network's lightest cut, by augmenting paths."""

import math
from collections import defaultdict, deque

import numpy as np

from netrel._arrays import Floats
from netrel._jobs import checkpoint
from netrel.systems.topology import PERFECT, Topology

Room = dict[int, dict[int, float]]
"""What more can flow, by head and then by tail. A failing node is entered as `node` and left as `~node`."""


def lightest_cut(topology: Topology, weights: Floats) -> float:
    """`weights` are those of the variables, and finite. A network that cannot fail has an infinite cut.

    The flow goes to each terminal in turn, from the source and the terminals before it. It is kept from one
    terminal to the next: it runs between nodes that are all sources by then, and it keeps the searches short.
    """
    variables = topology.node_variable[topology.is_terminal]
    lightest = float(weights[variables[variables != PERFECT]].min(initial=math.inf))
    room, sources = _empty_flow(topology, weights.tolist()), {topology.source}
    for terminal in np.flatnonzero(topology.is_terminal).tolist():
        if terminal not in sources:
            flow = 0.0
            while flow < lightest and (more := _augment(room, sources, terminal)):
                flow += more
            lightest = min(lightest, flow)
            sources.add(terminal)
    return lightest


def _empty_flow(topology: Topology, weights: list[float]) -> Room:
    room: Room = defaultdict(lambda: defaultdict(float))
    is_split = (topology.node_variable != PERFECT) & ~topology.is_terminal
    for node in np.flatnonzero(is_split).tolist():
        room[~node][node] = weights[topology.node_variable[node]]
    columns = (topology.tails, topology.heads, topology.one_way, topology.link_variable)
    for tail, head, one_way, variable in zip(*(column.tolist() for column in columns), strict=True):
        for start, end in [(tail, head)] if one_way else [(tail, head), (head, tail)]:
            room[end][~start if is_split[start] else start] += weights[variable]
    return room


def _augment(room: Room, sources: set[int], terminal: int) -> float:
    """Search backwards from the terminal, fill the first path from a source, and return what it took."""
    checkpoint()
    towards, queue = {terminal: terminal}, deque([terminal])
    while queue:
        node = queue.popleft()
        if node in sources:
            path = []
            while node != terminal:
                path.append((node, towards[node]))
                node = towards[node]
            amount = min(room[head][tail] for tail, head in path)
            for tail, head in path:
                room[head][tail] -= amount
                room[tail][head] += amount
            return amount
        for tail, free in room[node].items():
            if free and tail not in towards:
                towards[tail] = node
                queue.append(tail)
    return 0.0
