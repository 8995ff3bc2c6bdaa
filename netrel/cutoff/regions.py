"""Regions around some nodes of a block that is too wide for one sweep.

Dropping all that lies outside a region can only hurt its nodes, and making it perfect can only help. So the
two bracket the truth, however the region is chosen. They are close if the region has no small cut that the
block has not, so it is grown along several routes from each node to the root, which share few components.
"""

import heapq
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netrel._arrays import Bools, Floats, Ints
from netrel._budget import ctrl_c_deferred
from netrel._compiled import helper, kernel
from netrel.cutoff.blocks import Blocks
from netrel.cutoff.piece import Piece
from netrel.cutoff.steps import ROOT, Exposure, Links
from netrel.systems.topology import PERFECT

_KNOWN_NODE_COST = 0.1
"""Of a route through a node that is in the region already, where a new node costs 1."""
_SHARED_PLAN = 0.8
"""A worst case with this share of the best case's nodes follows its plan."""
_FEW_ROOT_LINKS = 16
"""A block with no more keeps them all in every region's best case, since they may well fail together."""


class Incidence(NamedTuple):
    """The links at node v are `links[starts[v] : starts[v + 1]]`, and lead to `others`."""

    starts: Ints
    links: Ints
    others: Ints
    feeds: Bools
    """Whether the link carries from the other end to this one."""
    variables: Ints
    node_variables: Ints


class Growth(NamedTuple):
    """How far a region reaches beyond its cluster."""

    cluster: Ints
    routes: Ints
    """From each node of the cluster."""
    detour: float
    """How many new nodes a route takes in, rather than reuse a component of one earlier route."""
    margin: int
    """The nearest other nodes, which are added last."""


class Scratch(NamedTuple):
    """Arrays by node, with the root last, and one by variable. They serve one region after the other."""

    inside: Bools
    distance: Floats
    came_by: Ints
    came_from: Ints
    number: Ints
    uses: Floats


class Neighbourhoods:
    """The blocks, arranged for searching."""

    def __init__(self, blocks: Blocks) -> None:
        self._links, self._exposure, self._block_of = blocks.links, blocks.exposure, blocks.block_of
        self._variable_count = blocks.variable_count
        tails, heads, two_way, variables = blocks.links
        ends, others = np.concatenate([heads, tails]), np.concatenate([tails, heads])
        order = np.argsort(ends, kind="stable")[np.count_nonzero(tails == ROOT) :]
        links = order % max(len(tails), 1)
        starts = np.searchsorted(ends[order], np.arange(blocks.node_count + 1))
        feeds = (order < len(tails)) | two_way[links]
        self._graph = Incidence(starts, links, others[order], feeds, variables[links], blocks.node_variables)
        self._root_links = np.flatnonzero(tails == ROOT)
        self._root_link_blocks = blocks.block_of[heads[self._root_links]]

    def clusters(self, pending: Ints, size: int) -> list[Ints]:
        """Connected sets of nodes, each with up to `size` of the pending ones, and together with all."""
        with ctrl_c_deferred():
            members, stops = _clusters(self._graph, pending, size)
        return np.split(members, stops[:-1])

    def scratch(self) -> Scratch:
        count = len(self._block_of) + 1
        came_by, came_from, number = np.zeros((3, count), np.int64)
        uses = np.zeros(self._variable_count + 1)
        return Scratch(np.zeros(count, bool), np.zeros(count), came_by, came_from, number, uses)

    def around(
        self, growth: Growth, handicaps: Floats, scratch: Scratch, plan: Callable[[Piece], Piece]
    ) -> tuple[Piece, Piece]:
        """The best case and the worst case of a region. A variable's handicap counts as so many routes."""
        with ctrl_c_deferred():
            nodes, worst_count = _grown(self._graph, self._exposure, growth, handicaps, scratch)
            chosen, tails, heads = _links_at(self._graph, self._links, nodes, scratch.number)
        links = Links(tails, heads, self._links.two_way[chosen], self._links.variables[chosen])
        block = self._block_of[nodes[0]]
        from_root = self._root_links[slice(*np.searchsorted(self._root_link_blocks, [block, block + 1]))]
        keeps_outside = len(from_root) <= _FEW_ROOT_LINKS
        if keeps_outside:
            far = self._links.take(np.setdiff1d(from_root, chosen))
            far = far._replace(heads=np.full(len(far.heads), len(nodes)))
            links = Links._make(map(np.concatenate, zip(links, far, strict=True)))

        best = plan(Piece(nodes, np.append(self._graph.node_variables[nodes], PERFECT), links))
        is_within = np.maximum(best.links.tails, best.links.heads) < worst_count
        worst = Piece(nodes[:worst_count], best.node_variables[:worst_count], best.links.take(is_within))
        if worst_count < _SHARED_PLAN * len(nodes):
            worst = plan(worst)
        return best if keeps_outside else best._replace(
            links=_fed_from_outside(best.links, len(nodes))
        ), worst


def _fed_from_outside(links: Links, outside: int) -> Links:
    turned = links.heads == outside
    tails = np.where(turned | (links.tails == outside), ROOT, links.tails)
    heads = np.where(turned, links.tails, links.heads)
    return Links(tails, heads, links.two_way & (tails != ROOT), links.variables).take(links.two_way | ~turned)


@kernel
def _links_at(graph: Incidence, links: Links, nodes: Ints, number: Ints) -> tuple[Ints, Ints, Ints]:
    """The links that touch the nodes, and their ends by place in `nodes`; the next place is the outside."""
    room = 0
    for place, node in enumerate(nodes):
        number[node] = place - len(nodes)
        room += graph.starts[node + 1] - graph.starts[node]
    chosen, tails, heads = np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room, np.int64)
    count = 0
    for node in nodes:
        for entry in range(graph.starts[node], graph.starts[node + 1]):
            link = graph.links[entry]
            tail, head = links.tails[link], links.heads[link]
            if head == node or not number[head]:
                chosen[count], heads[count] = link, number[head] + len(nodes)
                tails[count] = ROOT if tail == ROOT else number[tail] + len(nodes)
                count += 1
    for node in nodes:
        number[node] = 0
    return chosen[:count], tails[:count], heads[:count]


@kernel
def _clusters(graph: Incidence, pending: Ints, size: int) -> tuple[Ints, Ints]:
    """Search breadth first from each pending node that is left. A cluster keeps the nodes on the way."""
    count = len(graph.starts) - 1
    is_left = np.zeros(count, np.bool_)
    for node in pending:
        is_left[node] = True
    seen_from, kept_for, parent = np.full(count, -1), np.full(count, -1), np.empty(count, np.int64)
    queue = np.empty(count, np.int64)
    members, stops = [0][:0], [0][:0]
    for start in pending:
        if not is_left[start]:
            continue
        queue[0], seen_from[start], parent[start] = start, start, start
        taken, position, length = 0, 0, 1
        while position < min(length, 3 * size) and taken < size:
            node = queue[position]
            position += 1
            for other in graph.others[graph.starts[node] : graph.starts[node + 1]]:
                if other != ROOT and seen_from[other] != start:
                    queue[length], seen_from[other], parent[other] = other, start, node
                    length += 1
            if is_left[node]:
                is_left[node] = False
                taken += 1
                while kept_for[node] != start:
                    members.append(node)
                    kept_for[node], node = start, parent[node]
        stops.append(len(members))
    return np.array(members), np.array(stops)


@kernel
def _grown(
    graph: Incidence,
    exposure: Exposure,
    growth: Growth,
    handicaps: Floats,
    scratch: Scratch,
) -> tuple[Ints, int]:
    """The nodes of the best case, and how many of them, from the first, the worst case has."""
    inside, uses = scratch.inside, scratch.uses
    region, enclosed, used = [0][:0], [0][:0], [0][:0]
    for node in growth.cluster:
        _admit(node, inside, region)
    for place, start in enumerate(growth.cluster):
        for _ in range(growth.routes[place]):
            node = _cheapest_route(graph, exposure, start, growth.detour, handicaps, scratch, enclosed)
            while node != start:
                _use(graph.variables[scratch.came_by[node]], exposure, uses, used)
                node = scratch.came_from[node]
                if node != start:
                    _use(graph.node_variables[node], exposure, uses, used)
                    _admit(node, inside, region)
        while used:
            uses[used.pop()] = 0
    size, position = len(region) + growth.margin, 0
    while position < len(region) < size:
        for other in graph.others[graph.starts[region[position]] : graph.starts[region[position] + 1]]:
            _admit(other, inside, region)
        position += 1
    worst_count = len(region)
    for node in enclosed:
        _admit(node, inside, region)
    for node in region:
        inside[node] = False
    return np.array(region), worst_count


@helper
def _admit(node: int, inside: Bools, region: list[int]) -> None:
    if node != ROOT and not inside[node]:
        inside[node] = True
        region.append(node)


@helper
def _use(variable: int, exposure: Exposure, uses: Floats, used: list[int]) -> None:
    if variable != PERFECT:
        uses[variable] += 1
        used.append(variable)
        for entry in range(exposure.starts[variable], exposure.starts[variable + 1]):
            uses[exposure.risks[entry]] += 1
            used.append(exposure.risks[entry])


@helper
def _reuses(variable: int, exposure: Exposure, uses: Floats, handicaps: Floats) -> float:
    total = uses[variable] + handicaps[variable]
    if len(exposure.risks) and variable != PERFECT:
        for entry in range(exposure.starts[variable], exposure.starts[variable + 1]):
            total += uses[exposure.risks[entry]] + handicaps[exposure.risks[entry]]
    return total


@helper
def _cheapest_route(
    graph: Incidence,
    exposure: Exposure,
    start: int,
    detour: float,
    handicaps: Floats,
    scratch: Scratch,
    enclosed: list[int],
) -> int:
    """Dijkstra's search against the arcs. It returns the root, from which `scratch` leads back to the start.

    If every way on has been used before, the nodes reached so far lie behind a small cut of the block. The
    best case must hold them all to see that cut, so they are added to `enclosed`.
    """
    distance = scratch.distance
    heap, touched, settled = [(1.0, start, False)], [start], [0][:0]
    distance[start], fresh_ways, listed, end = 1.0, 1, 0, start
    while heap:
        so_far, node, reused = heapq.heappop(heap)
        fresh_ways -= not reused
        if node == ROOT:
            end = ROOT
            break
        if so_far == distance[node]:
            settled.append(node)
            for entry in range(graph.starts[node], graph.starts[node + 1]):
                other = graph.others[entry]
                reuses = _reuses(graph.variables[entry], exposure, scratch.uses, handicaps)
                further = so_far + _KNOWN_NODE_COST
                if other != ROOT:
                    reuses += _reuses(graph.node_variables[other], exposure, scratch.uses, handicaps)
                    further += 0 if scratch.inside[other] else 1
                further += detour * reuses
                if graph.feeds[entry] and not 0 < distance[other] <= further:
                    distance[other], scratch.came_by[other], scratch.came_from[other] = further, entry, node
                    touched.append(other)
                    heapq.heappush(heap, (further, other, reuses > 0))
                    fresh_ways += reuses == 0
        if not fresh_ways:
            for place in range(listed, len(settled)):
                enclosed.append(settled[place])
            listed = len(settled)
    for node in touched:
        distance[node] = 0
    return end
