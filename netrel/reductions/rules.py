"""The reductions: irrelevant parts, blocks, series, parallel and degree-2, in near-linear time."""

from dataclasses import replace

import numpy as np

from netrel._budget import Budget
from netrel._collector import collector_paused
from netrel.reductions.blocks import needed_blocks
from netrel.reductions.steps import DEGREE_TWO, PARALLEL, SERIES, Reduction
from netrel.systems.topology import PERFECT, Topology

# The way of a link, seen from one of its ends. From the other end it is the negative.
_OUT, _BOTH, _IN = 1, 0, -1

# Dropping arcs can make new cut nodes, so directed blocks go round again. The cap keeps the time linear.
_DIRECTED_ROUNDS = 8
_STEPS_BETWEEN_CHECKS = 4096


@collector_paused()
def reduce(topology: Topology, budget: Budget | None = None) -> Reduction:
    """Simplify a network whose variables are 0, 1, 2, ..., without looking at any probability."""
    record = _Record(len(topology.variables), budget or Budget())
    connected = topology.connected
    pending = [(topology, 1)] if connected else []
    cores = []
    while pending:
        network, rounds = pending.pop()
        for core in _reduce_blocks(without_useless_arcs(network), record):
            if network.directed and core.link_count < network.link_count and rounds < _DIRECTED_ROUNDS:
                pending.append((core, rounds + 1))
            else:
                cores.append(core)
    steps = np.array(record.steps, np.int64).reshape(-1, 3)
    return Reduction(
        record.variable_count, steps, np.array(record.factors, np.int64), tuple(cores), connected
    )


class _Record:
    def __init__(self, variable_count: int, budget: Budget) -> None:
        self.budget = budget
        self.variable_count = variable_count
        self.steps: list[tuple[int, int, int]] = []
        self.factors: list[int] = []

    def combine(self, kind: int, a: int, b: int) -> int:
        self.steps.append((kind, a, b))
        if len(self.steps) % _STEPS_BETWEEN_CHECKS == 0:
            self.budget.check_time()
        return self.variable_count + len(self.steps) - 1


def without_useless_arcs(network: Topology) -> Topology:
    """Drop what lies on no walk from the source to a terminal, and let the source's own arcs carry both
    ways, which changes nothing but may leave the network undirected."""
    if not network.directed:
        return network
    network = network.with_links(~(network.one_way & (network.heads == network.source)))
    targets = [node for node in np.flatnonzero(network.is_terminal).tolist() if node != network.source]
    away_from_source = network.with_links(
        (network.tails != network.source) & (network.heads != network.source)
    )
    useful = network.reached([network.source]) & away_from_source.reached(targets, backwards=True)
    useful[network.source] = True
    network = network.with_links(useful[network.tails] & useful[network.heads])
    return replace(network, one_way=network.one_way & (network.tails != network.source))


def _reduce_blocks(network: Topology, record: _Record) -> list[Topology]:
    blocks, needed = needed_blocks(network, record.budget)
    node_values = network.node_variable.tolist()
    for node in np.flatnonzero(needed & (network.node_variable != PERFECT)).tolist():
        record.factors.append(node_values[node])
        node_values[node] = PERFECT

    columns = (network.tails, network.heads, np.where(network.one_way, _OUT, _BOTH), network.link_variable)
    rows = list(zip(*(column.tolist() for column in columns), strict=True))
    cores = []
    for entry, links in blocks:
        if len(links) == 1:
            record.factors.append(rows[links[0]][-1])
            continue
        block = _Block(entry, needed, node_values, record)
        for count, link in enumerate(links):
            if count % _STEPS_BETWEEN_CHECKS == 0:
                record.budget.check_time()
            block.connect(*rows[link])
        block.simplify()
        if len(block.links) > 2:
            cores.append(block.as_topology())
        else:
            record.factors.extend(block.links[block.entry].values())
    return cores


class _Block:
    """One block under the local rules. `links[node][neighbour, way]` is the value of a link."""

    def __init__(self, entry: int, is_terminal: list[bool], node_values: list[int], record: _Record) -> None:
        self.links: dict[int, dict[tuple[int, int], int]] = {entry: {}}
        self.entry = entry
        self._has_had_arcs = False
        self._is_terminal = is_terminal
        self._node_values = node_values
        self._record = record

    def connect(self, tail: int, head: int, way: int, value: int) -> None:
        """Add a link, in parallel with its like if there is one."""
        if way != _BOTH and self.entry in (tail, head):
            if (head if way == _OUT else tail) == self.entry:
                return
            way = _BOTH
        self._has_had_arcs |= way != _BOTH
        from_tail, from_head = self.links.setdefault(tail, {}), self.links.setdefault(head, {})
        if (head, way) in from_tail:
            value = self._record.combine(PARALLEL, from_tail[head, way], value)
        from_tail[head, way] = from_head[tail, -way] = value

    def simplify(self) -> None:
        pending = list(self.links)
        while pending:
            node = pending.pop()
            if node in self.links and len(self.links[node]) <= 4:
                neighbours = list(dict.fromkeys(neighbour for neighbour, _ in self.links[node]))
                rule = self._degree_two if self._is_terminal[node] else self._series
                if len(neighbours) <= 2 and rule(node, neighbours):
                    pending += neighbours

    def _series(self, node: int, neighbours: list[int]) -> bool:
        """Replace a node that only passes traffic on by direct links, or drop a dead end."""
        links = self.links[node]
        routes = [
            (start, end, value_in, value_out)
            for (start, way_in), value_in in links.items()
            for (end, way_out), value_out in links.items()
            if start != end and way_in != _OUT and way_out != _IN
        ]
        way = _OUT
        if len(routes) == 2 == len(links):
            routes, way = routes[:1], _BOTH
        shares_a_link = len({value for route in routes for value in route[2:]}) < 2 * len(routes)
        if shares_a_link or (len(routes) > 1 and self._node_values[node] != PERFECT):
            return False
        self._remove(node)
        for start, end, value_in, value_out in routes:
            value = self._record.combine(SERIES, value_in, value_out)
            if self._node_values[node] != PERFECT:
                value = self._record.combine(SERIES, value, self._node_values[node])
            self.connect(start, end, way, value)
        return True

    def _degree_two(self, node: int, neighbours: list[int]) -> bool:
        """A terminal between two terminals needs one of its two links, and joins those when it has both."""
        links = self.links[node]
        if len(links) != 2 or len(neighbours) != 2 or any(way != _BOTH for _, way in links):
            return False
        if not all(self._is_terminal[neighbour] for neighbour in neighbours):
            return False
        if node == self.entry:
            if self._has_had_arcs:
                return False
            self.entry = neighbours[0]
        a, b = links.values()
        self._remove(node)
        self._record.factors.append(self._record.combine(PARALLEL, a, b))
        self.connect(neighbours[0], neighbours[1], _BOTH, self._record.combine(DEGREE_TWO, a, b))
        return True

    def _remove(self, node: int) -> None:
        for neighbour, way in self.links.pop(node):
            del self.links[neighbour][node, -way]

    def as_topology(self) -> Topology:
        number = {node: index for index, node in enumerate(self.links)}
        rows = [
            (number[node], number[neighbour], way, value)
            for node, links in self.links.items()
            for (neighbour, way), value in links.items()
            if way == _OUT or (way == _BOTH and node < neighbour)
        ]
        tails, heads, ways, values = np.array(rows, np.int64).T.copy()
        return Topology(
            tails=tails,
            heads=heads,
            one_way=ways == _OUT,
            link_variable=values,
            node_variable=np.array([self._node_values[node] for node in number], np.int64),
            is_terminal=np.array([self._is_terminal[node] for node in number]),
            source=number[self.entry],
        )
