"""The reductions: irrelevant parts, blocks, series, parallel and degree-2, in near-linear time."""

from collections import Counter
from dataclasses import replace

import numpy as np

from netrel._budget import Budget
from netrel._collector import collector_paused
from netrel.reductions.blocks import search_blocks
from netrel.reductions.risks import independent_parts, isolating_risks, without_risks
from netrel.reductions.steps import DEGREE_TWO, PARALLEL, SERIES, Reduction
from netrel.systems.topology import NO_RISKS, PERFECT, Risks, Topology

# The way of a link, seen from one of its ends. From the other end it is the negative.
_OUT, _BOTH, _IN = 1, 0, -1

# Dropping arcs or risks can make room for more rules, so such blocks go round again. The cap keeps the time
# linear.
_MOST_ROUNDS = 8
_STEPS_BETWEEN_CHECKS = 4096

_End = tuple[int, int, Risks]
"""A link as one of its ends sees it: the other end, the way, and its risks."""


@collector_paused()
def reduce(topology: Topology, budget: Budget | None = None, variable_count: int | None = None) -> Reduction:
    """Simplify a network without looking at any probability.

    Its variables are 0, 1, 2, ..., or else some of those below `variable_count`. The rules hold whichever
    risks strike: links in series have the risks of both, and those in parallel merge only if theirs agree.
    """
    count = len(topology.variables) if variable_count is None else variable_count
    record = _Record(count, budget or Budget())
    # Without arcs, the search for blocks finds out whether the network is connected.
    record.connected = not topology.directed or topology.connected
    pending = [(topology, 1)] if record.connected else []
    cores = []
    while pending:
        network, rounds = pending.pop()
        blocks = _reduce_blocks(_with_fewer_risks(without_useless_arcs(network), record), record)
        if network.link_risks:
            blocks = independent_parts([without_risks(block, record.fatal_risks) for block in blocks])
        goes_round = (network.directed or network.link_risks) and rounds < _MOST_ROUNDS
        for core in blocks:
            if goes_round and _size(core) < _size(network):
                pending.append((core, rounds + 1))
            else:
                cores.append(core)
    steps = np.array(record.steps, np.int64).reshape(-1, 3)
    factors = np.array(record.factors + sorted(record.fatal_risks), np.int64)
    return Reduction(count, steps, factors, tuple(cores), record.connected)


def _size(network: Topology) -> int:
    return network.link_count + sum(map(len, network.link_risks))


class _Record:
    def __init__(self, variable_count: int, budget: Budget) -> None:
        self.budget = budget
        self.connected = True
        self.variable_count = variable_count
        self.steps: list[tuple[int, int, int]] = []
        self.factors: list[int] = []
        self.fatal_risks: set[int] = set()
        """They are factors too, so the rest of the network may take it that they do not strike."""

    def combine(self, kind: int, a: int, b: int) -> int:
        if a == PERFECT or b == PERFECT:
            return PERFECT if kind == PARALLEL else max(a, b)
        self.steps.append((kind, a, b))
        if len(self.steps) % _STEPS_BETWEEN_CHECKS == 0:
            self.budget.check_time()
        return self.variable_count + len(self.steps) - 1

    def require(self, value: int, risks: Risks = NO_RISKS) -> None:
        """The network works only while this value does, and none of these risks strikes."""
        if value != PERFECT:
            self.factors.append(value)
        if risks:
            self.fatal_risks |= risks


def _with_fewer_risks(network: Topology, record: _Record) -> Topology:
    """A risk that isolates a terminal is a factor, and one that has a single link is in series with it."""
    if not network.link_risks:
        return network
    fatal = isolating_risks(network)
    record.require(PERFECT, fatal)
    link_count = Counter(risk for risks in network.link_risks for risk in risks - fatal)
    values = network.link_variable.tolist()
    for link, risks in enumerate(network.link_risks):
        for risk in sorted(risks):
            if link_count[risk] == 1:
                values[link] = record.combine(SERIES, values[link], risk)
    private = {risk for risk, count in link_count.items() if count == 1}
    return replace(without_risks(network, fatal | private), link_variable=np.array(values, np.int64))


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
    blocks, needed, record.connected = search_blocks(network, record.budget)
    if not record.connected:
        return []
    node_values = network.node_variable.tolist()
    for node, value in enumerate(node_values):
        if value != PERFECT and needed[node]:
            record.require(value)
            node_values[node] = PERFECT

    columns = (network.tails, network.heads, np.where(network.one_way, _OUT, _BOTH), network.link_variable)
    rows = list(zip(*(column.tolist() for column in columns), network.risks_by_link, strict=True))
    cores = []
    for entry, links in blocks:
        if len(links) == 1:
            record.require(*rows[links[0]][-2:])
            continue
        block = _Block(entry, needed, node_values, record)
        for count, link in enumerate(links):
            if count % _STEPS_BETWEEN_CHECKS == 0:
                record.budget.check_time()
            block.connect(*rows[link])
        block.simplify()
        if len(block.links) > 2 or len(block.links[block.entry]) > 1:
            cores.append(block.as_topology())
        else:
            for (_, _, risks), value in block.links[block.entry].items():
                record.require(value, risks)
    return cores


class _Block:
    """One block under the local rules. `links[node][neighbour, way, risks]` is the value of a link."""

    def __init__(self, entry: int, is_terminal: list[bool], node_values: list[int], record: _Record) -> None:
        self.links: dict[int, dict[_End, int]] = {entry: {}}
        self.entry = entry
        self._has_had_arcs = False
        self._is_terminal = is_terminal
        self._node_values = node_values
        self._record = record

    def connect(self, tail: int, head: int, way: int, value: int, risks: Risks = NO_RISKS) -> None:
        """Add a link, in parallel with its like if there is one."""
        if way != _BOTH and self.entry in (tail, head):
            if (head if way == _OUT else tail) == self.entry:
                return
            way = _BOTH
        self._has_had_arcs |= way != _BOTH
        from_tail, from_head = self.links.setdefault(tail, {}), self.links.setdefault(head, {})
        if (head, way, risks) in from_tail:
            value = self._record.combine(PARALLEL, from_tail[head, way, risks], value)
        from_tail[head, way, risks] = from_head[tail, -way, risks] = value

    def simplify(self) -> None:
        pending = list(self.links)
        while pending:
            node = pending.pop()
            links = self.links.get(node)
            if links is None:
                continue
            if self._is_terminal[node]:
                pending += self._degree_two(node) if len(links) == 2 else ()
            elif len(links) <= 4:
                neighbours = list({end[0]: None for end in links})
                pending += neighbours if len(neighbours) <= 2 and self._series(node) else ()

    def _series(self, node: int) -> bool:
        """Replace a node that only passes traffic on by direct links, or drop a dead end."""
        links = self.links[node]
        routes = [
            (into, out)
            for into in links
            for out in links
            if into[0] != out[0] and into[1] != _OUT and out[1] != _IN
        ]
        way = _OUT
        if len(routes) == 2 == len(links):
            routes, way = routes[:1], _BOTH
        shares_a_link = len({link for route in routes for link in route}) < 2 * len(routes)
        if shares_a_link or (len(routes) > 1 and self._node_values[node] != PERFECT):
            return False
        self._remove(node)
        for into, out in routes:
            value = self._record.combine(SERIES, links[into], links[out])
            value = self._record.combine(SERIES, value, self._node_values[node])
            self.connect(into[0], out[0], way, value, into[2] | out[2])
        return True

    def _degree_two(self, node: int) -> tuple[int, ...]:
        """A terminal between two terminals needs one of its two links, and joins those when it has both.

        Returns the neighbours, if the rule applied.
        """
        ((u, u_way, u_risks), a), ((v, v_way, v_risks), b) = self.links[node].items()
        if u_way != _BOTH or v_way != _BOTH or u_risks or v_risks:
            return ()
        if not (self._is_terminal[u] and self._is_terminal[v]):
            return ()
        if node == self.entry:
            if self._has_had_arcs:
                return ()
            self.entry = u
        self._remove(node)
        self._record.require(self._record.combine(PARALLEL, a, b))
        self.connect(u, v, _BOTH, self._record.combine(DEGREE_TWO, a, b))
        return u, v

    def _remove(self, node: int) -> None:
        for neighbour, way, risks in self.links.pop(node):
            del self.links[neighbour][node, -way, risks]

    def as_topology(self) -> Topology:
        number = {node: index for index, node in enumerate(self.links)}
        rows = [
            (number[node], number[neighbour], way, value, risks)
            for node, links in self.links.items()
            for (neighbour, way, risks), value in links.items()
            if way == _OUT or (way == _BOTH and node < neighbour)
        ]
        *columns, link_risks = zip(*rows, strict=True)
        tails, heads, ways, values = np.array(columns, np.int64)
        return Topology(
            tails=tails,
            heads=heads,
            one_way=ways == _OUT,
            link_variable=values,
            node_variable=np.array([self._node_values[node] for node in number], np.int64),
            is_terminal=np.array([self._is_terminal[node] for node in number]),
            source=number[self.entry],
            link_risks=link_risks if any(link_risks) else (),
        )
