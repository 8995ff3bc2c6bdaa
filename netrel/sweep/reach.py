"""The states of a directed sweep: what the source has reached, and what reaches what on the frontier.

After word 0, which holds the verdict, a key is a row of *sets*, each a few bytes. Bit 0 of a set stands for
the source and bit s + 1 for the node in slot s. Only a node that still has arcs to come in is ever in a set.

- Set s holds the nodes that reach the node in slot s, itself included, for as long as it has arcs to go out.
  It is empty for a failed node. Once the source reaches the node, nothing else matters: it is just bit 0.
- The other sets are *demands*: the source must yet reach one node of each, or a terminal is cut off. A
  demand that another implies is dropped, and they are sorted, so that equal states have equal keys.
"""

import numpy as np
from numpy import uint8, uint64
from numpy.typing import NDArray

from netrel._arrays import Ints, Words
from netrel._compiled import bare_kernel, helper
from netrel.sweep.steps import FAILS, UNDECIDED, VERDICT_SHIFT, WORKS

ARC = 1
"""A working arc from the first slot to the second."""
OPEN = 2
"""A working node arrives in the slot: the source if the last number is 1."""
DEMAND = 3
"""The node in the slot is a terminal."""
CLOSE_IN = 4
"""No more arcs come into the slot."""
CLOSE_OUT = 5
"""No more arcs leave the slot."""
FAIL = 6
CONCLUDE = 7
"""Ends every move. Its numbers say whether the source has been seen, and whether every terminal has."""

Bytes = NDArray[uint8]


def set_bytes(slots: int) -> int:
    return slots // 8 + 1


def words_for(sets: int, slots: int) -> int:
    return 1 + -(-sets * set_bytes(slots) // 8)


def expand(keys: Words, start: int, stop: int, moves: Ints, slots: int) -> Words:
    result = np.empty((len(keys), len(moves) * (stop - start)), uint64)
    state, size = np.empty(len(keys), uint64), set_bytes(slots)
    row = state[1:].view(uint8)
    _expand(keys, start, stop, moves, slots, state, row[: len(row) // size * size].reshape(-1, size), result)
    return result


@bare_kernel
def _expand(
    keys: Words, start: int, stop: int, moves: Ints, slots: int, state: Words, sets: Bytes, result: Words
) -> None:
    """`sets` is a view of `state`, the key at hand."""
    for move in range(len(moves)):
        for source in range(start, stop):
            for word in range(len(keys)):
                state[word] = keys[word, source]
            verdict = np.int64(state[0] >> uint64(VERDICT_SHIFT))
            if verdict == UNDECIDED:
                verdict = _apply(moves[move], sets, slots)
            target = move * (stop - start) + source - start
            result[0, target] = uint64(verdict) << uint64(VERDICT_SHIFT)
            for word in range(1, len(keys)):
                result[word, target] = state[word] if verdict == UNDECIDED else uint64(0)


@helper
def _apply(move: Ints, sets: Bytes, slots: int) -> int:
    used = slots
    while used < len(sets) and not _is_empty(sets, used):
        used += 1
    for row in range(len(move)):
        operation, a, b = move[row, 0], move[row, 1], move[row, 2]
        if operation == ARC:
            _extend(sets, used, a, b)
        elif operation == OPEN:
            sets[a, 0 if b else _byte(a)] = 1 if b else _bit(a)
        elif operation == DEMAND:
            sets[used, _byte(a)] = _bit(a)
            used += 1
        elif operation == CLOSE_IN:
            for k in range(used):
                sets[k, _byte(a)] &= ~_bit(a)
        elif operation == CLOSE_OUT:
            _clear(sets, a)
        elif operation == FAIL:
            return FAILS
        elif operation == CONCLUDE:
            return _conclude(sets, slots, used, a == 1, b == 1)
    return UNDECIDED


@helper
def _byte(slot: int) -> int:
    return (slot + 1) >> 3


@helper
def _bit(slot: int) -> int:
    return 1 << ((slot + 1) & 7)


@helper
def _is_empty(sets: Bytes, k: int) -> bool:
    members = 0
    for byte in range(sets.shape[1]):
        members |= sets[k, byte]
    return members == 0


@helper
def _clear(sets: Bytes, k: int) -> None:
    for byte in range(sets.shape[1]):
        sets[k, byte] = 0


@helper
def _extend(sets: Bytes, used: int, tail: int, head: int) -> None:
    """Whatever the head reaches is now reached by all that reaches the tail."""
    is_reached = sets[tail, 0] & 1
    for k in range(used):
        if sets[k, _byte(head)] & _bit(head):
            for byte in range(sets.shape[1]):
                sets[k, byte] = sets[tail, byte] if is_reached else sets[k, byte] | sets[tail, byte]


@helper
def _conclude(sets: Bytes, slots: int, used: int, source_seen: bool, all_terminals_seen: bool) -> int:
    for k in range(slots, used):
        if _is_empty(sets, k):
            return FAILS
    _sort(sets, slots, used)
    kept = slots
    for k in range(slots, used):
        if not sets[k, 0] & 1 and not _is_implied(sets, slots, kept, k):
            for byte in range(sets.shape[1]):
                sets[kept, byte] = sets[k, byte]
            kept += 1
    for k in range(kept, used):
        _clear(sets, k)
    if all_terminals_seen and kept == slots:
        return WORKS
    any_reached = 0
    for k in range(slots):
        any_reached |= sets[k, 0] & 1
    return FAILS if source_seen and not any_reached else UNDECIDED


@helper
def _sort(sets: Bytes, first: int, stop: int) -> None:
    """In the order of their bytes, which puts a set before all that contain it."""
    for unsorted in range(first + 1, stop):
        for k in range(unsorted, first, -1):
            differing = 0
            while differing < sets.shape[1] - 1 and sets[k, differing] == sets[k - 1, differing]:
                differing += 1
            if sets[k, differing] >= sets[k - 1, differing]:
                break
            for byte in range(sets.shape[1]):
                sets[k, byte], sets[k - 1, byte] = sets[k - 1, byte], sets[k, byte]


@helper
def _is_implied(sets: Bytes, first: int, stop: int, k: int) -> bool:
    """Whether set k contains one of the sets from `first` to `stop`."""
    for other in range(first, stop):
        outside = 0
        for byte in range(sets.shape[1]):
            outside |= sets[other, byte] & ~sets[k, byte]
        if outside == 0:
            return True
    return False
