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
from netrel.sweep import memory
from netrel.sweep.steps import IMPOSSIBLE, VERDICT_SHIFT

NO_STATE = -2
"""The number of a key whose verdict is IMPOSSIBLE."""
_MISSING = -1

_INDEX_LEAD, _KEY_LEAD = 48, 16
"""How many candidates ahead the index, and then the key that it points to, start loading into the cache."""
_MIXER = uint64(0x9E3779B97F4A7C15)
_ONE = uint64(1)
_MOST_STATES = 2**29
_CACHED_STATES = 2**19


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

    def find(self, candidates: Words) -> tuple[Ints, Ints]:
        """The numbers of the candidates, and the positions of those that have none yet."""
        numbers, absent = self._numbered(candidates, adds=False)
        return numbers, np.flatnonzero(numbers == _MISSING) if absent else numbers[:0]

    def add(self, candidates: Words) -> Ints:
        """The numbers of the candidates, after adding those that are new."""
        needed = self.count + candidates.shape[1]
        if needed > self.keys.shape[1]:
            if needed > _MOST_STATES:
                raise too_large(f"the sweep needs more than {_MOST_STATES:,} states at once")
            keys = memory.empty((len(self.keys), 2 * needed), uint64)
            keys[:, : self.count] = self.states
            self.keys = keys
        if 3 * needed > len(self._index):
            self._rebuild_index(needed)
        numbers, added = self._numbered(candidates, adds=True)
        self.count += added
        return numbers

    def _numbered(self, candidates: Words, adds: bool) -> tuple[Ints, int]:
        numbers = np.empty(candidates.shape[1], np.int32)
        homes = np.empty(len(numbers) + _INDEX_LEAD, np.uint32)
        return numbers, _number(self.keys, self.count, self._index, candidates, adds, homes, numbers)

    def _rebuild_index(self, capacity: int) -> None:
        # A sparse index has few collisions, but a large one is better small enough for the cache.
        size = 1 << ((6 if capacity < _CACHED_STATES else 3) * capacity).bit_length()
        self._index = memory.empty((size,), np.int32)
        self._index.fill(0)
        if self.count:
            _index_all(self.keys, self.count, self._index)


@helper
def _home(keys: Words, words: int, state: int, index_size: int) -> uint64:
    """Where the search for a key starts."""
    mixed = keys[0, state] * _MIXER
    for word in range(1, words):
        mixed = (mixed ^ (mixed >> uint64(31)) ^ keys[word, state]) * _MIXER
    return (mixed >> uint64(32)) * uint64(index_size) >> uint64(32)


@helper
def _differ(a: Words, a_state: int, b: Words, b_state: uint64, words: int) -> bool:
    difference = a[0, a_state] ^ b[0, b_state]
    for word in range(1, words):
        difference |= a[word, a_state] ^ b[word, b_state]
    return difference != 0


@bare_kernel
def _number(
    keys: Words, count: int, index: Ints, candidates: Words, adds: bool, homes: Ints, numbers: Ints
) -> int:
    """Fill in the numbers, and count the keys that were absent. Those of one word get code of their own."""
    if len(keys) == 1:
        return _number_each(keys, 1, count, index, candidates, adds, homes, numbers)
    return _number_each(keys, len(keys), count, index, candidates, adds, homes, numbers)


@helper
def _number_each(
    keys: Words,
    words: int,
    count: int,
    index: Ints,
    candidates: Words,
    adds: bool,
    homes: Ints,
    numbers: Ints,
) -> int:
    """Neighbouring states often have neighbouring children, so the next number is tried before the index."""
    for i in range(len(numbers)):
        homes[i] = _home(candidates, words, i, len(index))
    for i in range(_INDEX_LEAD):
        homes[len(numbers) + i] = 0
    entry, absent = uint64(0), 0
    for i in range(len(numbers)):
        prefetch(index, uint64(homes[i + _INDEX_LEAD]))
        prefetch(keys[0], uint64(index[homes[i + _KEY_LEAD]]))
        if entry < uint64(count) and not _differ(candidates, i, keys, entry, words):
            entry += _ONE
        else:
            place = uint64(homes[i])
            entry = uint64(index[place])
            while entry and _differ(candidates, i, keys, entry - _ONE, words):
                place = (place + _ONE) & uint64(len(index) - 1)
                entry = uint64(index[place])
            if not entry:
                if candidates[0, i] >> uint64(VERDICT_SHIFT) == uint64(IMPOSSIBLE):
                    numbers[i] = NO_STATE
                    continue
                absent += 1
                if adds:
                    for word in range(words):
                        keys[word, uint64(count)] = candidates[word, i]
                    count += 1
                    index[place], entry = count, uint64(count)
        numbers[i] = entry - _ONE
    return absent


@bare_kernel
def _index_all(keys: Words, count: int, index: Ints) -> None:
    for state in range(count):
        prefetch(index, _home(keys, len(keys), uint64(min(state + _INDEX_LEAD, count - 1)), len(index)))
        place = _home(keys, len(keys), uint64(state), len(index))
        while index[place]:
            place = (place + _ONE) & uint64(len(index) - 1)
        index[place] = state + 1
