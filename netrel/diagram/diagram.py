"""A finished diagram, and building one level by level."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from netrel._arrays import Ints
from netrel._budget import Budget

FALSE, TRUE = 0, 1


@dataclass(frozen=True, eq=False)
class Diagram:
    """Node n goes on to `high[n]` if the variable `order[level[n]]` works, and otherwise to `low[n]`.

    Nodes 0 and 1 are FALSE and TRUE, at level `len(order)`. A node comes after its children, and the root
    reaches them all. A variable that is in no node need not be in `order`.
    """

    order: Ints
    level: Ints
    low: Ints
    high: Ints
    root: int

    def __len__(self) -> int:
        return len(self.level)

    @property
    def variable(self) -> Ints:
        """Of each node; -1 for FALSE and TRUE."""
        return np.append(self.order, -1)[self.level]

    def dual(self) -> "Diagram":
        swapped = np.arange(len(self), dtype=np.int32)
        swapped[:2] = TRUE, FALSE
        return replace(self, low=swapped[self.high], high=swapped[self.low], root=int(swapped[self.root]))

    def nodes_by_level(self) -> list[Ints]:
        """The nodes of each level, the lowest level first."""
        nodes = np.argsort(-self.level[2:], kind="stable") + 2
        return np.split(nodes, np.flatnonzero(np.diff(self.level[nodes])) + 1) if len(nodes) else []


def stretches(
    node_count: int, budget: Budget, length: int = 2**21, *, from_root: bool = False
) -> Iterator[tuple[int, int]]:
    """The start and stop of short runs of the nodes past TRUE, with a look at the clock before each."""
    starts = range(TRUE + 1, node_count, max(length, 1))
    for start in reversed(starts) if from_root else starts:
        budget.check_time()
        yield start, min(start + starts.step, node_count)


class LevelBuilder:
    """Builds a diagram from the bottom up, merging equal nodes and skipping those with equal children."""

    def __init__(self) -> None:
        self._variables: list[int] = []
        self._pairs = [np.array([0, 1 << 32 | 1])]
        self.node_count = 2

    def add_level(self, variable: int, low: Ints, high: Ints) -> Ints:
        """The node for each pair of children."""
        nodes, matters = low.astype(np.int64), low != high
        pairs, numbers = np.unique(nodes[matters] << 32 | high[matters], return_inverse=True)
        nodes[matters] = self.node_count + numbers
        self._variables.append(variable)
        self._pairs.append(pairs)
        self.node_count += len(pairs)
        return nodes

    def build(self, root: int) -> Diagram:
        pairs = np.concatenate(self._pairs)
        levels = np.repeat(np.arange(len(self._variables), -1, -1), [len(part) for part in self._pairs])
        level, low, high = (column.astype(np.int32) for column in (levels, pairs >> 32, pairs & (2**32 - 1)))
        return Diagram(np.array(self._variables[::-1], np.int64), level, low, high, int(root))
