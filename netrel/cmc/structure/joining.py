"""Union-find: how many links, taken in a given order, it takes to join the terminals.

A tree's *weight* counts its nodes in the lower half of a word and its terminals in the upper half. Each join
must wait for the one before it, so a few samples go side by side, each in its own stretch of the forest.
"""

import numpy as np
from numpy import uint32

from netrel._arrays import Bools, Ints
from netrel._compiled import helper, kernel

_TERMINAL = 2**32
_SIDE_BY_SIDE = 4


def first_joined(links: Ints, is_terminal: Bools, steps: Ints, never: int) -> Ints:
    """For each row, the step at which the terminals are joined if each link comes at its own step."""
    orders = np.empty_like(steps)
    _sort_by_step(steps, never, orders)
    needed = links_needed(links, is_terminal, orders)
    first = np.where(needed == 0, 0, never).astype(np.int32)
    rows = np.flatnonzero((needed > 0) & (needed <= len(links)))
    first[rows] = steps[rows, orders[rows, needed[rows] - 1] - 1]
    return first


def links_needed(links: Ints, is_terminal: Bools, orders: Ints) -> Ints:
    """For each row of link numbers, which start at 1, how many it takes; or one more than there are."""
    needed = np.zeros(len(orders), np.int32)
    if (terminal_count := np.count_nonzero(is_terminal)) > 1:
        _join_in_order(links, 1 + _TERMINAL * is_terminal, _TERMINAL * terminal_count, orders, needed)
    return needed


@kernel
def _sort_by_step(steps: Ints, never: int, orders: Ints) -> None:
    places = np.empty(never + 1, uint32)
    for sample in range(len(steps)):
        for step in range(len(places)):
            places[step] = 0
        for link in range(steps.shape[1]):
            places[uint32(steps[sample, link])] += 1
        earlier = 0
        for step in range(len(places)):
            places[step], earlier = earlier, earlier + places[step]
        for link in range(steps.shape[1]):
            own = uint32(steps[sample, link])
            orders[sample, places[own]] = link + 1
            places[own] += 1


@kernel
def _join_in_order(links: Ints, node_weights: Ints, goal: int, orders: Ints, needed: Ints) -> None:
    nodes = len(node_weights)
    parent, weights = np.empty(_SIDE_BY_SIDE * nodes, uint32), np.empty(_SIDE_BY_SIDE * nodes, np.int64)
    heaviest = np.empty(_SIDE_BY_SIDE, np.int64)
    for start in range(0, len(orders), _SIDE_BY_SIDE):
        rows, counts = orders[start : start + _SIDE_BY_SIDE], needed[start : start + _SIDE_BY_SIDE]
        for row in range(len(rows)):
            heaviest[row], counts[row] = 0, 1
            for node in range(nodes):
                place = np.uint64(row * nodes + node)
                parent[place], weights[place] = place, node_weights[node]
        for turn in range(rows.shape[1]):
            apart = 0
            for row in range(len(rows)):
                link = uint32(rows[row, turn] - 1)
                tail, head = uint32(row * nodes + links[link, 0]), uint32(row * nodes + links[link, 1])
                weight = heaviest[row] = max(heaviest[row], _join(parent, weights, tail, head))
                counts[row] += weight < goal
                apart += weight < goal
            if not apart:
                break


@helper
def _join(parent: Ints, weights: Ints, tail: uint32, head: uint32) -> int:
    """Hang the lighter tree under the heavier, if they are two, and return the weight of the whole."""
    a, b = _root(parent, tail), _root(parent, head)
    a_is_heavier = uint32((weights[b] - weights[a]) >> 63)  # A mask, since a branch would be mispredicted.
    root, weight = uint32(b ^ ((a ^ b) & a_is_heavier)), weights[a] + weights[b] * (a != b)
    parent[a] = parent[b] = root
    weights[root] = weight
    return weight


@helper
def _root(parent: Ints, node: uint32) -> uint32:
    """Three steps up nearly always reach the root, and cost less than one mispredicted branch."""
    root = parent[parent[parent[node]]]
    while parent[root] != root:
        root = parent[root]
    parent[node] = root
    return root
