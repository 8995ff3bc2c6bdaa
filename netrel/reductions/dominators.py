"""The dominator tree: a vertex *dominates* those that the root cannot reach without it."""

from collections.abc import Sequence

from netrel._budget import Budget

_VERTICES_BETWEEN_CHECKS = 2**14


def dominator_tree(
    successors: Sequence[Sequence[int]], root: int, budget: Budget
) -> tuple[list[int], list[int]]:
    """The vertices that the root reaches, in depth-first order; and for each, its nearest dominator.

    A dominator is given by its place in that order, and comes before what it dominates. The root has itself.
    This is Lengauer and Tarjan's algorithm with path compression, which takes O(m log n) steps. That of
    networkx takes O(n ** 2) on a long ring.
    """
    order, parents, predecessors = _depth_first(successors, root)
    count = len(order)
    # A vertex's semidominator is the earliest from which a path leads to it through later vertices alone.
    semidominators, dominators = list(range(count)), [0] * count
    # The vertices done so far form a forest. `best` has the earliest semidominator on the way to `above`.
    above, best = parents.copy(), list(range(count))
    waiting: list[list[int]] = [[] for _ in order]

    def best_on_path(vertex: int, last_undone: int) -> int:
        path, top = [], vertex
        while above[top] > last_undone:
            path.append(top)
            top = above[top]
        for lower in reversed(path):
            if semidominators[best[top]] < semidominators[best[lower]]:
                best[lower] = best[top]
            above[lower], top = above[top], lower
        return best[vertex]

    for vertex in range(count - 1, 0, -1):
        if vertex % _VERTICES_BETWEEN_CHECKS == 0:
            budget.check_time()
        semidominators[vertex] = min(
            source if source <= vertex else semidominators[best_on_path(source, vertex)]
            for source in predecessors[vertex]
        )
        waiting[semidominators[vertex]].append(vertex)
        parent = parents[vertex]
        for below in waiting[parent]:
            rival = best_on_path(below, vertex - 1)
            dominators[below] = rival if semidominators[rival] < semidominators[below] else parent
        waiting[parent] = []
    for vertex in range(1, count):
        if dominators[vertex] != semidominators[vertex]:
            dominators[vertex] = dominators[dominators[vertex]]
    return order, dominators


def _depth_first(
    successors: Sequence[Sequence[int]], root: int
) -> tuple[list[int], list[int], list[list[int]]]:
    """The vertices in the order that they are met; and by their places, their parents and predecessors."""
    places = [-1] * len(successors)
    order: list[int] = []
    parents: list[int] = []
    predecessors: list[list[int]] = []
    pending = [(root, 0)]
    while pending:
        vertex, source = pending.pop()
        if places[vertex] < 0:
            places[vertex] = len(order)
            order.append(vertex)
            parents.append(source)
            predecessors.append([])
            pending += [(following, places[vertex]) for following in successors[vertex]]
        predecessors[places[vertex]].append(source)
    return order, parents, predecessors
