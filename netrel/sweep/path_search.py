"""A beam search for an order of the nodes with a narrow frontier.

*Finishing* a node takes all its remaining links. The frontier is then the unfinished neighbours of the
finished nodes. The search keeps the cheapest few partial orders of each length, each in a *row* of arrays.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from netrel._arrays import Floats, Ints, Words
from netrel._compiled import helper
from netrel._interpreted import InterpretedFirst
from netrel.systems.topology import Topology

_UNTOUCHED, _ON_FRONTIER, _FINISHED = 0, 1, 2
_LOOKAHEAD = 6.0
"""A partial order is ranked as if its frontier lasted this many more links."""
_MOST_CHOICES = 24


class Adjacency(NamedTuple):
    """The neighbours of node v, each once, are `neighbours[starts[v] : starts[v + 1]]`."""

    starts: Ints
    neighbours: Ints

    @classmethod
    def of(cls, topology: Topology) -> "Adjacency":
        count, tails, heads = topology.node_count, topology.tails, topology.heads
        pairs = np.unique(np.concatenate([tails * count + heads, heads * count + tails]))
        return cls(np.searchsorted(pairs, np.arange(count + 1) * count), pairs % count)


class _Beam(NamedTuple):
    """The partial orders, a row for each."""

    status: Ints
    untouched: Ints
    """For each node, how many of its neighbours are untouched."""
    frontiers: Ints
    """The frontier's length, then its nodes, oldest first."""
    costs: Floats
    names: Words
    rows: Ints
    """Those in use, the best first."""
    heirs: Ints


class _Choices(NamedTuple):
    """The ways of making a partial order one node longer."""

    parents: Ints
    nodes: Ints
    costs: Floats
    ranks: Floats
    names: Words
    ranked: Ints
    """The choices that are kept, the best first."""


def distances(graph: Adjacency, start: int) -> Ints:
    result = np.full(len(graph.starts) - 1, -1)
    _breadth_first(graph.starts, graph.neighbours, start, result, np.empty_like(result))
    return result


def search(graph: Adjacency, starts: Ints, beam_width: int, states: Floats) -> tuple[float, Ints]:
    """The cost and the node order of the best path found in a connected graph, from any of `starts`.

    A link costs `states[w]` while the frontier has w nodes. There are at most `beam_width` starts.
    """
    node_count = len(graph.starts) - 1
    beam = _Beam(
        status=np.zeros((beam_width, node_count), np.int8),
        untouched=np.empty((beam_width, node_count), np.int32),
        frontiers=np.zeros((beam_width, node_count + 1), np.int32),
        costs=np.zeros(beam_width),
        names=np.zeros(beam_width, uint64),
        rows=np.zeros(beam_width, np.int64),
        heirs=np.zeros(beam_width, np.int64),
    )
    beam.untouched[0] = np.diff(graph.starts)
    room = beam_width * _MOST_CHOICES
    (parents, nodes, ranked), (costs, ranks) = np.zeros((3, room), np.int64), np.zeros((2, room))
    options = _Choices(parents, nodes, costs, ranks, np.zeros(room, uint64), ranked)
    order, history = np.empty(node_count, np.int64), np.empty((node_count, beam_width, 2), np.int32)
    cost = _search(graph, starts, states, beam, options, order, history)
    return cost, order


@InterpretedFirst
def _breadth_first(starts: Ints, neighbours: Ints, start: int, distance: Ints, queue: Ints) -> None:
    queue[0], distance[start], length = start, 0, 1
    for position in range(len(queue)):
        node = queue[position]
        for k in range(starts[node], starts[node + 1]):
            if distance[neighbours[k]] < 0:
                distance[neighbours[k]] = distance[node] + 1
                queue[length] = neighbours[k]
                length += 1


@InterpretedFirst
def _search(
    graph: Adjacency,
    first_nodes: Ints,
    states: Floats,
    beam: _Beam,
    options: _Choices,
    order: Ints,
    history: Ints,
) -> float:
    """`history[length, row]` is the row that a partial order came from and the node that it finished."""
    starts, neighbours = graph
    status, untouched, frontiers, row_cost, row_name, rows, heirs = beam
    parents, nodes, costs, ranks, names, ranked = options
    beam_width, node_count = status.shape
    row_count, spent = 1, 0.0
    for length in range(node_count):
        count = 0
        for k in range(row_count):
            row, first = rows[k], count
            if length == 0:
                for node in first_nodes:
                    nodes[count] = node
                    count += 1
            else:
                count += _choices(
                    starts, neighbours, status[row], untouched[row], frontiers[row], nodes[count:]
                )
            for i in range(first, count):
                cost, width = _price(
                    starts, neighbours, status[row], untouched[row], frontiers[row, 0], nodes[i], states
                )
                parents[i], costs[i] = row, row_cost[row] + cost
                ranks[i], names[i] = costs[i] + _LOOKAHEAD * states[width], row_name[row] ^ _name(nodes[i])
        row_count = _best_distinct(ranks, names, count, beam_width, ranked)
        _assign_rows(ranked, row_count, parents, heirs, rows)
        for k in range(row_count):
            _copy_row(parents[ranked[k]], rows[k], status, untouched, frontiers)
        # Costs are kept relative to the best, so that a wide place does not drown later differences.
        best = costs[ranked[0]]
        spent += best
        for k in range(row_count):
            i, row = ranked[k], rows[k]
            _finish(starts, neighbours, status[row], untouched[row], frontiers[row], nodes[i])
            row_cost[row], row_name[row] = costs[i] - best, names[i]
            history[length, row, 0], history[length, row, 1] = parents[i], nodes[i]
    row = rows[0]
    for length in range(node_count - 1, -1, -1):
        row, order[length] = history[length, row, 0], history[length, row, 1]
    return spent


@helper
def _name(node: int) -> uint64:
    """Random-looking bits. Their exclusive-or over the finished nodes tells equal partial orders."""
    mixed = uint64(node + 1) * uint64(0x9E3779B97F4A7C15)
    return (mixed ^ (mixed >> uint64(29))) * uint64(0xBF58476D1CE4E5B9)


@helper
def _choices(starts: Ints, neighbours: Ints, status: Ints, untouched: Ints, frontier: Ints, out: Ints) -> int:
    """List the nodes worth finishing next. One that does not widen the frontier is taken without choice."""
    width, least = frontier[0], len(status)
    for k in range(1, width + 1):
        if untouched[frontier[k]] < least:
            least, out[0] = untouched[frontier[k]], frontier[k]
    if least <= 1:
        return 1
    count = 0
    for extra in range(2):
        for k in range(1, width + 1):
            if untouched[frontier[k]] == least + extra and count < _MOST_CHOICES:
                out[count] = frontier[k]
                count += 1
    for k in range(1, width + 1):
        for position in range(starts[frontier[k]], starts[frontier[k] + 1]):
            node = neighbours[position]
            if status[node] == _UNTOUCHED and untouched[node] == 0:
                out[0] = node
                return 1
            if status[node] == _UNTOUCHED and untouched[node] < least and count < _MOST_CHOICES:
                out[count] = node
                count += 1
    return count


@helper
def _price(
    starts: Ints, neighbours: Ints, status: Ints, untouched: Ints, width: int, node: int, states: Floats
) -> tuple[float, int]:
    """What finishing a node costs, and the width after it. Its last new neighbour takes its slot."""
    width += status[node] == _UNTOUCHED
    cost = 0.0
    for k in range(starts[node], starts[node + 1]):
        cost += states[width] if status[neighbours[k]] == _ON_FRONTIER else 0.0
    for arrived in range(1, untouched[node] + 1):
        cost += states[width + min(arrived, untouched[node] - 1)]
    return cost, width + untouched[node] - 1


@helper
def _best_distinct(ranks: Floats, names: Words, count: int, most: int, best: Ints) -> int:
    """An insertion sort of the lowest ranks, with one of each name. Ties go to the older frontier node."""
    length = 0
    for i in range(count):
        if length == most and ranks[i] >= ranks[best[length - 1]]:
            continue
        place = 0
        while place < length and names[best[place]] != names[i]:
            place += 1
        if place == length:
            length = min(length + 1, most)
            place = length - 1
        elif ranks[best[place]] <= ranks[i]:
            continue
        while place > 0 and ranks[best[place - 1]] > ranks[i]:
            best[place] = best[place - 1]
            place -= 1
        best[place] = i
    return length


@helper
def _assign_rows(ranked: Ints, count: int, parents: Ints, heirs: Ints, rows: Ints) -> None:
    """A parent's best child inherits its row, which saves a copy. The others get rows that died out."""
    for row in range(len(heirs)):
        heirs[row] = -1
    for k in range(count - 1, -1, -1):
        heirs[parents[ranked[k]]] = k
    free = 0
    for k in range(count):
        rows[k] = parents[ranked[k]]
        if heirs[rows[k]] != k:
            while heirs[free] >= 0:
                free += 1
            rows[k], heirs[free] = free, k


@helper
def _copy_row(source: int, target: int, status: Ints, untouched: Ints, frontiers: Ints) -> None:
    if source != target:
        for node in range(status.shape[1]):
            status[target, node], untouched[target, node] = status[source, node], untouched[source, node]
        for k in range(frontiers[source, 0] + 1):
            frontiers[target, k] = frontiers[source, k]


@helper
def _finish(starts: Ints, neighbours: Ints, status: Ints, untouched: Ints, frontier: Ints, node: int) -> None:
    width = 0
    for k in range(1, frontier[0] + 1):
        frontier[width + 1] = frontier[k]
        width += frontier[k] != node
    for k in range(starts[node] - 1, starts[node + 1]):
        touched = node if k < starts[node] else neighbours[k]
        if status[touched] == _UNTOUCHED:
            status[touched] = _ON_FRONTIER
            for position in range(starts[touched], starts[touched + 1]):
                untouched[neighbours[position]] -= 1
            if touched != node:
                width += 1
                frontier[width] = touched
    status[node], frontier[0] = _FINISHED, width
