"""The minimal sets on which a diagram is true, held without listing them."""

import heapq
import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy import uint64

from netrel._arrays import Floats, Ints, Words
from netrel._budget import Budget
from netrel._compiled import bare_kernel
from netrel.diagram.diagram import FALSE, TRUE, Diagram
from netrel.diagram.store import (
    AND,
    BRANCHING,
    HOLDING_NONE,
    OR,
    PROGRAM_BYTES_PER_NODE,
    WITHOUT,
    Store,
    instructions,
    interleaved,
)

_BYTES_PER_TURN, _BYTES_PER_MEMBER = 256, 128
"""Of an entry in the queue of `heaviest_first`, and of a member of a set that its caller keeps."""


def minimal_sets(diagram: Diagram, budget: Budget, *, monotone: bool = True) -> "Family":
    """A node has its low child's sets, and its variable with each of its high child's that holds none.

    In a monotone diagram, a set of the high child can hold one of the low child's only by being equal to it.
    """
    budget.check_memory(PROGRAM_BYTES_PER_NODE * len(diagram), "finding the minimal sets")
    result = 2 * np.arange(len(diagram)) - 1
    result[:2] = FALSE, TRUE
    low, high = result[diagram.low[2:]], result[diagram.high[2:]]
    program = interleaved(
        instructions(WITHOUT if monotone else HOLDING_NONE, high, low),
        instructions(BRANCHING, low, result[2:] - 1, diagram.level[2:]),
    )
    store = Store(diagram.order, budget)
    return Family(store.export(int(store.run([FALSE, TRUE], program)[result[diagram.root]])))


def costs_of(weights: Floats) -> Floats:
    """Minus the logarithms. A weight of 0 costs more than any product of floats can, yet a finite amount."""
    return -np.log(weights, out=np.full(len(weights), -1e9), where=weights > 0)


@dataclass(frozen=True, eq=False)
class Family:
    """A zero-suppressed diagram: each way to TRUE is the set of the variables on its high steps."""

    nodes: Diagram

    def count(self, budget: Budget | None = None) -> int:
        budget = budget or Budget()
        counts, size = np.zeros(len(self.nodes), object), 0
        counts[TRUE] = 1
        for level in self.nodes.nodes_by_level():
            budget.check_time()
            counts[level] = counts[self.nodes.low[level]] + counts[self.nodes.high[level]]
            size += len(level) * (sys.getsizeof(counts[level].max()) + 24)
            budget.check_memory(size, "counting the minimal sets")
        return int(counts[self.nodes.root])

    def sum_of_products(self, weights: Floats) -> float:
        """Over the sets, of their members' weights."""
        sums = np.zeros(len(self.nodes))
        sums[TRUE] = 1
        _sum_products(*self._arrays, weights, sums)
        return float(sums[self.nodes.root])

    def smallest_first(self, max_size: int | None = None) -> Iterator[list[int]]:
        smallest, sizes = np.zeros(len(self.nodes), np.int64), np.zeros(len(self.nodes), uint64)
        largest = np.zeros_like(smallest)
        _find_sizes(self.nodes.low, self.nodes.high, smallest, largest, sizes)
        variable, low, high = (array.data for array in self._arrays)
        least, most, masks = smallest.data, largest.data, sizes.data

        def has_size(node: int, size: int) -> bool:
            return least[node] <= size <= most[node] and bool(masks[node] >> min(size - least[node], 63) & 1)

        root = self.nodes.root
        for size in range(least[root], 1 + (most[root] if max_size is None else min(most[root], max_size))):
            members: list[int] = []
            pending = [(root, 0)] if has_size(root, size) else []
            while pending:
                node, length = pending.pop()
                del members[length:]
                while node > TRUE:
                    if has_size(high[node], size - len(members) - 1):
                        if has_size(low[node], size - len(members)):
                            pending.append((low[node], len(members)))
                        members.append(variable[node])
                        node = high[node]
                    else:
                        node = low[node] if has_size(low[node], size - len(members)) else FALSE
                if node == TRUE:
                    yield members.copy()

    def heaviest_first(self, weights: Floats, budget: Budget | None = None) -> Iterator[list[int]]:
        """The sets by the product of their members' weights, the largest first.

        The queue holds the turns not taken, each with how much dearer its best set is than the best of all.
        """
        budget, costs = budget or Budget(), costs_of(weights)
        cheapest = np.zeros(len(self.nodes))
        cheapest[FALSE] = math.inf
        _find_cheapest(*self._arrays, costs, cheapest)
        variable, low, high = (array.data for array in self._arrays)
        root, made, size = self.nodes.root, 0, 0
        queue: list[tuple[float, int, int, tuple[int, ...]]] = [] if root == FALSE else [(0.0, 0, root, ())]
        while queue:
            regret, _, node, members = heapq.heappop(queue)
            while node != TRUE:
                taken = (costs[variable[node]] + cheapest[high[node]], high[node], (*members, variable[node]))
                best, other = sorted([taken, (cheapest[low[node]], low[node], members)])
                if other[1] != FALSE:
                    made, size = made + 1, size + _BYTES_PER_TURN + 8 * len(members)
                    heapq.heappush(queue, (regret + other[0] - best[0], made, *other[1:]))
                _, node, members = best
            size += _BYTES_PER_TURN + _BYTES_PER_MEMBER * len(members)
            budget.check_time()
            budget.check_memory(size, "ranking the minimal sets")
            yield list(members)

    def unions_by_member(self, budget: Budget) -> Iterator[tuple[int, Diagram]]:
        """For each variable, the diagram of "some set that holds it is complete"."""
        nodes = self.nodes
        low, high = nodes.low, nodes.high
        budget.check_memory(PROGRAM_BYTES_PER_NODE * len(nodes), "joining the minimal sets")
        for level in np.unique(nodes.level[2:]).tolist():
            store = Store(nodes.order, budget)
            literals = store.variables()
            # Below the level every set counts. Above it, a way must still pass one of its nodes on high.
            result = len(literals) + 2 * np.arange(len(nodes)) - 1
            result[:2] = len(literals), len(literals) + 1
            skips = (nodes.level <= level) & (nodes.level[low] > level)
            kept_low = np.where(skips, FALSE, low)
            kept_high = np.where((nodes.level < level) & (nodes.level[high] > level), FALSE, high)
            both = instructions(AND, nodes.level[2:], result[kept_high[2:]])
            program = interleaved(both, instructions(OR, result[kept_low[2:]], result[2:] - 1))
            root = store.run([*literals, FALSE, TRUE], program)[result[nodes.root]]
            yield int(nodes.order[level]), store.export(int(root))

    @cached_property
    def _arrays(self) -> tuple[Ints, Ints, Ints]:
        return self.nodes.variable, self.nodes.low, self.nodes.high


@bare_kernel
def _sum_products(variable: Ints, low: Ints, high: Ints, weights: Floats, sums: Floats) -> None:
    for node in range(TRUE + 1, len(variable)):
        weight = weights[variable[node]]
        sums[node] = sums[low[node]] + (weight * sums[high[node]] if weight else 0.0)


@bare_kernel
def _find_cheapest(variable: Ints, low: Ints, high: Ints, costs: Floats, cheapest: Floats) -> None:
    for node in range(TRUE + 1, len(variable)):
        cheapest[node] = min(cheapest[low[node]], costs[variable[node]] + cheapest[high[node]])


@bare_kernel
def _find_sizes(low: Ints, high: Ints, smallest: Ints, largest: Ints, sizes: Words) -> None:
    """Bit k of `sizes` says that a node has a set of `smallest + k` members. Bit 63 says "perhaps"."""
    smallest[FALSE], largest[FALSE], sizes[TRUE] = 2**40, -1, 1
    for node in range(TRUE + 1, len(low)):
        smallest[node] = min(smallest[low[node]], smallest[high[node]] + 1)
        largest[node] = max(largest[low[node]], largest[high[node]] + 1)
        for added in range(2):
            child = high[node] if added else low[node]
            sizes[node] |= sizes[child] << uint64(min(smallest[child] + added - smallest[node], 63))
        sizes[node] |= uint64(1) << uint64(63)
