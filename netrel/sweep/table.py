"""A set of states that numbers each in the order of its arrival.

The keys lie side by side in that order. An open-addressing index holds each state's number plus one, and 0
where it is empty. Looking up only reads, so threads can share it; adding is left to one thread, which makes
the numbers, and with them every sum, the same however many threads there are.
"""

import numpy as np
from numpy import uint64

from netrel._arrays import Ints, Words
from netrel._budget import too_large
from netrel._compiled import bare_kernel, helper, prefetch
from netrel.sweep.steps import IMPOSSIBLE, VERDICT_SHIFT

NO_STATE = -2
"""The number that `find` gives a key whose verdict is IMPOSSIBLE."""
_MISSING = -1
_STRIP = 256
_PREFETCH_DISTANCE = 16
_MIXER = uint64(0x9E3779B97F4A7C15)
_MOST_STATES = 2**29


class StateTable:
    def __init__(self, keys: Words, count: int) -> None:
        """The first `count` of `keys` are distinct states; the rest is room for more."""
        self.keys = keys
        self.count = count
        self._rebuild_index(keys.shape[1])

    @property
    def states(self) -> Words:
        return self.keys[:, : self.count]

    @property
    def nbytes(self) -> int:
        return self.keys.nbytes + self._index.nbytes

    def only(self, kept: Ints) -> "StateTable":
        """A new table of some of the states, with room to grow."""
        keys = np.empty((len(self.keys), 3 * len(kept)), uint64)
        keys[:, : len(kept)] = self.states.take(kept, axis=1)
        return StateTable(keys, len(kept))

    def find(self, candidates: Words, numbers: Ints, origin: int | None) -> Ints:
        """Fill in the candidates' numbers, and return the positions of those that are not in the table.

        If the candidates were made from this table's own states, starting at `origin`, those that did not
        change need no search.
        """
        missing, scratch = np.empty(len(numbers) + 1, np.int32), np.empty((3, _STRIP), uint64)
        origin = -1 if origin is None else origin
        return missing[: _find(self.keys, self._index, candidates, origin, numbers, missing, scratch)]

    def add(self, candidates: Words, numbers: Ints, missing: Ints) -> None:
        """Fill in the numbers that `find` could not, adding the states that are still new."""
        needed = self.count + len(missing)
        if needed > self.keys.shape[1]:
            if needed > _MOST_STATES:
                raise too_large(f"the sweep needs more than {_MOST_STATES:,} states at once")
            keys = np.empty((len(self.keys), 2 * needed), uint64)
            keys[:, : self.count] = self.states
            self.keys = keys
        if 3 * needed > len(self._index):
            self._rebuild_index(needed)
        self.count = _add(self.keys, self.count, self._index, candidates, numbers, missing)

    def _rebuild_index(self, capacity: int) -> None:
        # A sparse index has few collisions, but a large one is better small enough for the cache.
        self._index = np.zeros(1 << ((4 if capacity < 2**22 else 3) * capacity).bit_length(), np.int32)
        if self.count:
            _index_all(self.keys, self.count, self._index)


@helper
def _mix(mixed: uint64, word: uint64) -> uint64:
    mixed ^= word
    return (mixed ^ (mixed >> uint64(31))) * _MIXER


@helper
def _scaled(mixed: uint64, index_size: int) -> uint64:
    return (mixed >> uint64(32)) * uint64(index_size) >> uint64(32)


@helper
def _home(keys: Words, state: int, index_size: int) -> uint64:
    """Where the search for a key starts."""
    mixed = uint64(0)
    for word in range(len(keys)):
        mixed = _mix(mixed, keys[word, state])
    return _scaled(mixed, index_size)


@helper
def _difference(a: Words, a_state: int, b: Words, b_state: int) -> uint64:
    difference = a[0, a_state] ^ b[0, b_state]
    for word in range(1, len(a)):
        difference |= a[word, a_state] ^ b[word, b_state]
    return difference


@helper
def _probe(keys: Words, index: Ints, candidates: Words, i: uint64, place: uint64) -> uint64:
    """The first place from `place` on that holds candidate `i` or is empty."""
    while index[place] and _difference(candidates, i, keys, uint64(index[place] - 1)):
        place = (place + uint64(1)) & uint64(len(index) - 1)
    return place


@bare_kernel
def _find(
    keys: Words, index: Ints, candidates: Words, origin: int, numbers: Ints, missing: Ints, scratch: Words
) -> int:
    """Works through a strip of candidates in several loops, each of which starts the loads of the next.

    A list grows without a branch: the entry is written in any case, and counted only if it belongs there.
    """
    homes, wanted, pending = scratch[0], scratch[1], scratch[2]
    missing_count = uint64(0)
    for first in range(0, len(numbers), _STRIP):
        count, offset = min(_STRIP, len(numbers) - first), uint64(first)
        _start_strip(keys, len(index), candidates, origin, first, count, numbers[first:], homes, wanted)
        waiting = uint64(0)
        for i in range(count):
            pending[waiting] = i
            waiting += uint64(wanted[i] != 0)
        for k in range(waiting):
            prefetch(index, homes[pending[k]])
        for k in range(waiting):
            number = index[homes[pending[k]]] - 1
            numbers[offset + pending[k]] = number
            prefetch(keys[0], number)
        for k in range(waiting):
            i = offset + pending[k]
            number = numbers[i]
            if (_difference(candidates, i, keys, uint64(max(number, 0))) != 0) & (number != _MISSING):
                number = numbers[i] = index[_probe(keys, index, candidates, i, homes[pending[k]])] - 1
            missing[missing_count] = i
            missing_count += uint64(number == _MISSING)
    return int(missing_count)


@helper
def _start_strip(
    keys: Words,
    index_size: int,
    candidates: Words,
    origin: int,
    first: int,
    count: int,
    numbers: Ints,
    homes: Words,
    wanted: Words,
) -> None:
    """Hash the candidates, and number those that need no search: the unchanged and the impossible."""
    for i in range(count):
        homes[i] = wanted[i] = 0
    for word in range(len(keys)):
        new = candidates[word, first:]
        old = keys[word, origin + first :] if origin >= 0 else new
        for i in range(count):
            homes[i] = _mix(homes[i], new[i])
            wanted[i] |= new[i] ^ old[i]
    new = candidates[0, first:]
    for i in range(count):
        homes[i] = _scaled(homes[i], index_size)
        numbers[i] = origin + first + i if origin >= 0 else NO_STATE
        wanted[i] = wanted[i] if origin >= 0 else uint64(new[i] >> uint64(VERDICT_SHIFT) != IMPOSSIBLE)


@bare_kernel
def _add(keys: Words, count: int, index: Ints, candidates: Words, numbers: Ints, missing: Ints) -> int:
    for k in range(len(missing)):
        upcoming = missing[min(k + _PREFETCH_DISTANCE, len(missing) - 1)]
        prefetch(index, _home(candidates, uint64(upcoming), len(index)))
        i = uint64(missing[k])
        place = _probe(keys, index, candidates, i, _home(candidates, i, len(index)))
        if not index[place]:
            for word in range(len(keys)):
                keys[word, count] = candidates[word, i]
            count += 1
            index[place] = count
        numbers[i] = index[place] - 1
    return count


@bare_kernel
def _index_all(keys: Words, count: int, index: Ints) -> None:
    for state in range(count):
        prefetch(index, _home(keys, uint64(min(state + _PREFETCH_DISTANCE, count - 1)), len(index)))
        place = _home(keys, uint64(state), len(index))
        while index[place]:
            place = (place + uint64(1)) & uint64(len(index) - 1)
        index[place] = state + 1
