"""The compiled tests of a routing: augmenting paths for a flow, and Dijkstra's search for distances.

Each variable works from its own *step* on. A search goes as far as the arcs of the current step allow, keeps
the others *waiting*, and moves on to their earliest step when it is stuck. So one search finds the first step
at which the routing works, and the variables that it then *uses*: any state in which those work is good.
"""

from typing import Any, NamedTuple

import numpy as np

from netrel._arrays import Bools, Ints, Words
from netrel._compiled import bare_kernel, helper, popcount

_NONE, _KEY, _ITEM = -1, 0, 1
_ZERO: Any = np.int64(0)
"""For a plain 0, Numba would compile each helper a second time."""
_ONE, _ALL = np.uint64(1), np.uint64(2**64 - 1)


class Routes(NamedTuple):
    """A search starts at a *root*: an extra node with an arc to each of its origins."""

    starts: Ints
    """The arcs out of a node are those from `starts[node]` to `starts[node + 1]`."""
    tails: Ints
    heads: Ints
    needs: Ints
    """For each arc, the variables of its link and its head. The one after the last variable always works."""
    amounts: Ints
    opposites: Ints
    """For a flow, the arc that takes back what each one carries; for distances, empty."""
    ahead: Ints
    """For distances, each node's least to a target."""
    is_target: Bools
    targets: Ints
    bound: int


class Scratch(NamedTuple):
    steps: Ints
    is_used: Bools
    """By variable, as `steps` is."""
    distances: Ints
    arrivals: Ints
    """The arc by which each node was reached."""
    is_open: Bools
    """Whether a node's arcs have been looked at."""
    room: Ints
    """What more each arc can carry."""
    nearest: Ints
    waiting: Ints
    """Two heaps, of nodes and of arcs. A row is a key and an item, and row 0 holds the number of rows."""


def scratch_for(routes: Routes, variable_count: int) -> Scratch:
    nodes, arcs = len(routes.is_target), len(routes.heads)
    return Scratch(
        np.zeros(variable_count + 1, np.int32),
        np.zeros(variable_count + 1, bool),
        np.empty(nodes, np.int64),
        np.empty(nodes, np.int64),
        np.empty(nodes, bool),
        np.empty(arcs, np.int64),
        np.empty((2 * arcs + 2, 2), np.int64),
        np.empty((arcs + 1, 2), np.int64),
    )


@helper
def _push(heap: Ints, key: int, item: int) -> None:
    heap[0, _KEY] += 1
    place = heap[0, _KEY]
    while place > 1 and heap[place >> 1, _KEY] > key:
        heap[place, _KEY], heap[place, _ITEM] = heap[place >> 1, _KEY], heap[place >> 1, _ITEM]
        place >>= 1
    heap[place, _KEY], heap[place, _ITEM] = key, item


@helper
def _pop(heap: Ints) -> tuple[int, int]:
    top, last, place = (heap[1, _KEY], heap[1, _ITEM]), heap[0, _KEY], 1
    heap[0, _KEY] = last - 1
    while 2 * place < last:
        child = 2 * place + (heap[2 * place + 1, _KEY] < heap[2 * place, _KEY])
        if heap[child, _KEY] >= heap[last, _KEY]:
            break
        heap[place, _KEY], heap[place, _ITEM] = heap[child, _KEY], heap[child, _ITEM]
        place = child
    heap[place, _KEY], heap[place, _ITEM] = heap[last, _KEY], heap[last, _ITEM]
    return top


@helper
def _step_of(needs: Ints, steps: Ints, arc: int) -> int:
    return max(steps[np.uint64(needs[arc, 0])], steps[np.uint64(needs[arc, 1])])


@helper
def _shorten(routes: Routes, scratch: Scratch, arc: int) -> None:
    """Take an arc if it shortens the way to its head, and leaves room to go on to a target."""
    head, distance = routes.heads[arc], scratch.distances[routes.tails[arc]] + routes.amounts[arc]
    if distance < scratch.distances[head] and distance + routes.ahead[head] <= routes.bound:
        scratch.distances[head], scratch.arrivals[head] = distance, arc
        _push(scratch.nearest, distance + routes.ahead[head], head)


@helper
def _first_within_distance(routes: Routes, scratch: Scratch, root: int, never: int) -> int:
    steps, is_used, distances, arrivals, is_open, _, nearest, waiting = scratch
    for node in range(len(distances)):
        distances[node], is_open[node] = routes.bound + 1, False
    distances[root] = nearest[0, _KEY] = waiting[0, _KEY] = step = 0
    _push(nearest, _ZERO, root)
    missing = len(routes.targets)
    while missing:
        if nearest[0, _KEY]:
            key, tail = _pop(nearest)
            if key == distances[tail] + routes.ahead[tail]:
                missing -= routes.is_target[tail] and not is_open[tail]
                for arc in range(routes.starts[tail], routes.starts[tail + 1]):
                    own = _step_of(routes.needs, steps, arc)
                    if own <= step:
                        _shorten(routes, scratch, arc)
                    elif own < never and not is_open[tail]:
                        _push(waiting, np.int64(own), arc)
                is_open[tail] = True
        elif waiting[0, _KEY]:
            step = waiting[1, _KEY]
            while waiting[0, _KEY] and waiting[1, _KEY] == step:
                _shorten(routes, scratch, _pop(waiting)[1])
        else:
            return never
    for node in routes.targets:
        while node != root and is_open[node]:
            arc, is_open[node] = arrivals[node], False
            is_used[routes.needs[arc, 0]] = is_used[routes.needs[arc, 1]] = True
            node = routes.tails[arc]
    return step


@helper
def _first_with_a_path(routes: Routes, scratch: Scratch, root: int, step: int, never: int) -> int:
    """Search breadth first for a path with room, from `step` on. It is left in `arrivals`."""
    steps, _, queue, arrivals, _, room, _, waiting = scratch  # A flow needs no distances, but a queue.
    for node in range(len(arrivals)):
        arrivals[node] = _NONE
    queue[0], front, back = root, 0, 1
    arrivals[root] = waiting[0, _KEY] = 0
    while arrivals[routes.targets[0]] == _NONE:
        if front < back:
            for arc in range(routes.starts[queue[front]], routes.starts[queue[front] + 1]):
                if room[arc] and arrivals[routes.heads[arc]] == _NONE:
                    own = _step_of(routes.needs, steps, arc)
                    if own <= step:
                        arrivals[routes.heads[arc]], queue[back] = arc, routes.heads[arc]
                        back += 1
                    elif own < never:
                        _push(waiting, np.int64(own), arc)
            front += 1
        elif waiting[0, _KEY]:
            own, arc = _pop(waiting)
            if arrivals[routes.heads[arc]] == _NONE:
                arrivals[routes.heads[arc]], queue[back], step = arc, routes.heads[arc], own
                back += 1
        else:
            return never
    return step


@helper
def _first_with_flow(routes: Routes, scratch: Scratch, root: int, never: int) -> int:
    room, arrivals, lacking, step = scratch.room, scratch.arrivals, routes.bound, _ZERO
    for arc in range(len(room)):
        room[arc] = routes.amounts[arc]
    while lacking:
        step = _first_with_a_path(routes, scratch, root, step, never)
        if step == never:
            return never
        node, amount = routes.targets[0], lacking
        while node != root:
            node, amount = routes.tails[arrivals[node]], min(amount, room[arrivals[node]])
        node, lacking = routes.targets[0], lacking - amount
        while node != root:
            room[arrivals[node]] -= amount
            room[routes.opposites[arrivals[node]]] += amount
            node = routes.tails[arrivals[node]]
    for arc in range(len(room)):
        if room[arc] < routes.amounts[arc]:
            scratch.is_used[routes.needs[arc, 0]] = scratch.is_used[routes.needs[arc, 1]] = True
    return step


@bare_kernel
def _search(routes: Routes, scratch: Scratch, root: int, never: int) -> int:
    for variable in range(len(scratch.is_used)):
        scratch.is_used[variable] = False
    if len(routes.opposites):
        return _first_with_flow(routes, scratch, root, never)
    return _first_within_distance(routes, scratch, root, never)


@bare_kernel
def raise_first_steps(
    routes: Routes, scratch: Scratch, root: int, steps: Ints, never: int, first: Ints, is_used: Bools
) -> None:
    """For each row of steps, raise `first` to this root's first step, and mark the variables that it uses."""
    for row in range(len(steps)):
        if first[row] < never:
            for variable in range(steps.shape[1]):
                scratch.steps[variable] = steps[row, variable]
            first[row] = max(first[row], _search(routes, scratch, root, never))
            for variable in range(steps.shape[1]):
                is_used[row, variable] |= scratch.is_used[variable]


@bare_kernel
def clear_failing(
    routes: Routes, scratch: Scratch, root: int, usual: Ints, blocks: Words, works: Words
) -> None:
    """Clear the bits of the states in which this root's search fails.

    Most states need none: all that the `usual` route uses works in them, or all that an earlier search used.
    """
    for block in range(len(blocks)):
        up, good = blocks[block], _ALL
        for variable in usual:
            good &= up[variable]
        unknown = works[block] & ~good
        while unknown:
            state = np.uint64(popcount(~unknown & (unknown - _ONE)))
            for variable in range(len(up)):
                scratch.steps[variable] = (~up[variable] >> state) & _ONE
            if _search(routes, scratch, root, np.int64(1)):
                works[block] ^= _ONE << state
                unknown ^= _ONE << state
                continue
            good = _ALL
            for variable in range(len(up)):
                good &= up[variable] if scratch.is_used[variable] else _ALL
            unknown &= ~good
