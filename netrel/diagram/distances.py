"""Dijkstra's search in every state of a network at once.

An *arrival* is a node, a distance, and the diagram of the states in which some walk gets there within that
distance. Arrivals are taken nearest first. Each passes on all the states in which its node is reached by
then, unless it has added none, which ends every cycle.

With real lengths, hardly any two walks would arrive together. But two distances are as good as each other if
the same ways on to a target fit behind both. So a distance is rounded up to the last at which they all do.
"""

import heapq
from bisect import bisect_right
from collections.abc import Callable

import numpy as np

from netrel._arrays import Ints
from netrel._budget import Budget
from netrel.diagram.diagram import FALSE, TRUE
from netrel.diagram.store import AND, OR, Store, instructions
from netrel.systems.routing import DistanceRouting

_MOST_WAYS_ON = 100_000
_WAYS_ON_PER_LINK = 500
_BYTES_PER_WALK = 100


def within_distance(routing: DistanceRouting, store: Store, diagram_of: Ints, budget: Budget) -> int:
    """The node of the states in which the routing works. `diagram_of` has that of each variable."""
    search, works = _Search(routing, store, diagram_of, budget), TRUE
    with budget.progress(len(routing.starts), "distances") as advance:
        for origins in routing.starts:
            reached = search.reached_from(origins, advance)
            works = _combined(store, AND, [works, *(reached[target] for target in routing.targets.tolist())])
    return works


class _Search:
    def __init__(self, routing: DistanceRouting, store: Store, diagram_of: Ints, budget: Budget) -> None:
        self._store, self._budget, self._bound = store, budget, routing.bound
        self._lengths, self._ahead = routing.amounts.tolist(), routing.ahead.tolist()
        self._arcs = routing.arcs(routing.is_useful)
        self._links_work = diagram_of[routing.topology.link_variable].tolist()
        self._nodes_work = diagram_of[routing.topology.node_variable].tolist()
        self._ways_on, self._horizon = _ways_on(routing, budget)

    def reached_from(self, origins: list[int], advance: Callable[[float], object]) -> list[int]:
        """For each node, the states in which it is reached in time to go on to a target."""
        store, reached = self._store, [FALSE] * len(self._arcs)
        arrivals = {(0, origin): [TRUE] for origin in origins}
        pending, walk_count, done = sorted(arrivals), 0, 0
        while pending:
            distance, node = heapq.heappop(pending)
            advance((distance - done) / (self._bound or 1))
            states = _combined(store, OR, arrivals.pop((distance, node)))
            states, done = _combined(store, AND, [states, self._nodes_work[node]]), distance
            before, reached[node] = reached[node], _combined(store, OR, [reached[node], states])
            for head, link in self._arcs[node] if reached[node] != before else ():
                if distance + self._lengths[link] + self._ahead[head] <= self._bound:
                    arrival = self._rounded_up(distance + self._lengths[link], head), head
                    if arrival not in arrivals:
                        heapq.heappush(pending, arrival)
                    onward = store.apply(AND, reached[node], self._links_work[link])
                    arrivals.setdefault(arrival, []).append(onward)
                    walk_count += 1
            self._budget.check_memory(_BYTES_PER_WALK * walk_count, "the exact search over the routes")
        return reached

    def _rounded_up(self, distance: int, node: int) -> int:
        room, ways_on = self._bound - distance, self._ways_on[node]
        return self._bound - ways_on[bisect_right(ways_on, room) - 1] if room < self._horizon else distance


def _ways_on(routing: DistanceRouting, budget: Budget) -> tuple[list[list[int]], int]:
    """For each node, in order, the lengths of its walks to a target; and below which length none is missing.

    A walk that turns straight back is left out, and so is one that no route from an origin has room for.
    """
    arcs, lengths = routing.arcs(routing.is_useful, backwards=True), routing.amounts.tolist()
    room = (routing.bound - routing.behind).tolist()
    pending = [(0, target, target) for target in routing.targets.tolist()]
    found: list[list[int]] = [[] for _ in arcs]
    seen, most = set(pending), min(_WAYS_ON_PER_LINK * int(routing.is_useful.sum()), _MOST_WAYS_ON)
    while pending and len(seen) <= most + len(routing.targets):
        budget.check_time()
        length, node, following = heapq.heappop(pending)
        found[node].append(length)
        for tail, link in arcs[node]:
            walk = length + lengths[link], tail, node
            if tail != following and walk[0] <= room[tail] and walk not in seen:
                seen.add(walk)
                heapq.heappush(pending, walk)
    return found, pending[0][0] if pending else routing.bound + 1


def _combined(store: Store, operation: int, nodes: list[int]) -> int:
    """In pairs, so that most operations are on small diagrams."""
    neutral = TRUE if operation == AND else FALSE
    nodes = [node for node in nodes if node != neutral] or [neutral]
    if len(nodes) == 1:
        return nodes[0]
    firsts = 2 * np.arange(len(nodes) - 1)
    return int(store.run(nodes, instructions(operation, firsts, firsts + 1))[-1])
