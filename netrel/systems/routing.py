"""The rule of a `Kind.ROUTING` gate: a network that must carry a flow, or whose routes must be short."""

import heapq
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np

from netrel._arrays import Bools, Floats, Ints
from netrel._jobs import checkpoint
from netrel.systems.topology import Topology

_DIGITS = 14
ROUNDING = 1e-12
"""A flow or a distance that misses its bound by less than this share of it counts as equal to it."""

Arcs = list[list[tuple[int, int]]]
"""For each node, the far node and the link of each way out of it."""


@dataclass(frozen=True, eq=False)
class Routing(ABC):
    """Input k of the gate is the topology's variable k. Amounts are whole numbers, so sums are exact and
    every engine draws the line in the same place."""

    topology: Topology
    """Only its links and nodes count, not its source and terminals."""
    origins: Ints
    targets: Ints
    amounts: Ints
    """Each link's capacity or length, in the units of `bound`."""
    bound: int
    """The least flow or the longest distance that works."""

    def __call__(self, up: Sequence[bool]) -> bool:
        network, states = self.topology, np.array(up, bool)
        nodes_up = network.nodes_up(states)
        usable = states[network.link_variable] & nodes_up[network.tails] & nodes_up[network.heads]
        return bool(nodes_up[self.targets].all()) and self._works_with(usable)

    @abstractmethod
    def _works_with(self, usable: Bools) -> bool:
        """Whether those links are enough, given that the targets work."""

    def hops_from_origins(self) -> Floats:
        """For each variable, how many links lie before it. A link counts as half-way between its ends."""
        network = self.topology
        arcs = self.arcs(np.ones(network.link_count, bool))
        hops = _distances(arcs, [1] * network.link_count, self.origins.tolist(), network.node_count)
        result = np.empty(len(network.variables) + 1)
        result[network.node_variable] = hops
        result[network.link_variable] = (hops[network.tails] + hops[network.heads]) / 2
        return result[:-1]

    def arcs(self, usable: Bools, *, backwards: bool = False) -> Arcs:
        network = self.topology
        tails, heads = (network.heads, network.tails) if backwards else (network.tails, network.heads)
        links = np.flatnonzero(usable & (tails != heads))
        arcs: Arcs = [[] for _ in range(network.node_count)]
        columns = (links, tails[links], heads[links], network.one_way[links])
        for link, tail, head, one_way in zip(*(column.tolist() for column in columns), strict=True):
            arcs[tail].append((head, link))
            if not one_way:
                arcs[head].append((tail, link))
        return arcs


class FlowRouting(Routing):
    """Works while `bound` can flow from its one origin to its one target."""

    def _works_with(self, usable: Bools) -> bool:
        graph, capacities = nx.DiGraph(), self.amounts.tolist()
        graph.add_nodes_from(range(self.topology.node_count))
        for tail, arcs in enumerate(self.arcs(usable)):
            for head, link in arcs:
                so_far = graph.get_edge_data(tail, head, {"capacity": 0})["capacity"]
                graph.add_edge(tail, head, capacity=so_far + capacities[link])
        ends, method = (int(self.origins[0]), int(self.targets[0])), nx.flow.edmonds_karp
        return nx.maximum_flow_value(graph, *ends, flow_func=method, cutoff=self.bound) >= self.bound


@dataclass(frozen=True, eq=False)
class DistanceRouting(Routing):
    """Works while every target is within `bound` of the nearest origin or, `from_each`, of every origin."""

    from_each: bool = False

    @property
    def starts(self) -> list[list[int]]:
        """The origins of each search that must reach all the targets."""
        return self.origins[:, None].tolist() if self.from_each else [self.origins.tolist()]

    @cached_property
    def behind(self) -> Ints:
        """Each node's distance from the nearest origin when nothing has failed."""
        return self._distances(self.arcs(self.amounts <= self.bound), self.origins.tolist())

    @cached_property
    def ahead(self) -> Ints:
        """Likewise, to the nearest target."""
        return self._distances(self.arcs(self.amounts <= self.bound, backwards=True), self.targets.tolist())

    @cached_property
    def is_useful(self) -> Bools:
        """For each link, whether a walk from an origin to a target can take it and stay within the bound."""
        network, room = self.topology, self.bound - self.amounts
        forwards = self.behind[network.tails] + self.ahead[network.heads] <= room
        backwards = self.behind[network.heads] + self.ahead[network.tails] <= room
        return (forwards | (backwards & ~network.one_way)) & (network.tails != network.heads)

    def _works_with(self, usable: Bools) -> bool:
        arcs = self.arcs(usable & self.is_useful)
        for start in self.starts:
            checkpoint()
            farthest = self._distances(arcs, start)[self.targets].max()
            if farthest > self.bound:
                return False
            if 2 * farthest <= self.bound and not self.topology.directed:  # Any two can meet at this one.
                break
        return True

    def _distances(self, arcs: Arcs, start: Iterable[int]) -> Ints:
        return _distances(arcs, self.amounts.tolist(), start, self.bound)


def _distances(arcs: Arcs, lengths: list[int], start: Iterable[int], bound: int) -> Ints:
    """By Dijkstra's search. Whatever is beyond the bound gets one more than the bound."""
    distances, pending = [bound + 1] * len(arcs), sorted((0, node) for node in start)
    while pending:
        distance, node = heapq.heappop(pending)
        if distance < distances[node]:
            distances[node] = distance
            for head, link in arcs[node]:
                heapq.heappush(pending, (distance + lengths[link], head))
    return np.array(distances, np.int64)


def in_whole_units(amounts: Floats, bound: float) -> tuple[Ints, int, int]:
    """The amounts and the bound in a decimal unit that gives the bound 15 digits; and the slack for rounding.

    Decimals stay exact, so 0.1 + 0.2 is 0.3. An amount beyond twice the bound is cut down to that.
    """
    if bound == 0:
        return (amounts > 0).astype(np.int64), 0, 0
    decade = 10.0 ** math.floor(math.log10(bound))
    with np.errstate(over="ignore"):
        whole = np.rint(np.minimum(amounts / decade, 2 * (bound / decade)) * 10.0**_DIGITS).astype(np.int64)
    whole_bound = round(bound / decade * 10.0**_DIGITS)
    return whole, whole_bound, max(round(ROUNDING * whole_bound), len(amounts))
