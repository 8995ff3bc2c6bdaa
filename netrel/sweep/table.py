"""A set of states that numbers each in the order of its arrival.

The keys lie side by side in that order. An open-addressing index holds each state's number plus one, and 0
where it is empty. Adding is left to one thread, which makes the numbers, and with them every sum, the same
however many threads there are. The others look up meanwhile. They trust only the states that were there when
they began, and what they miss is looked up again when it is added.
"""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from numpy import uint64

from netrel._arrays import Ints, Words
from netrel._budget import too_large
from netrel._compiled import helper, prefetch
from netrel._interpreted import InterpretedFirst
from netrel.sweep import memory
from netrel.sweep.steps import IMPOSSIBLE, VERDICT_SHIFT

NO_STATE = -2
"""The number of a key whose verdict is IMPOSSIBLE."""
NO_NUMBERS = np.empty(0, np.int64)
_NO_INDEX = np.empty(0, np.int32)

_INDEX_LEAD, _KEY_LEAD = 48, 16
"""How many candidates ahead the index, and then the key that it points to, start loading into the cache."""
_MIXER = uint64(0x9E3779B97F4A7C15)
_ONE = uint64(1)
_MOST_STATES = 2**29
_CACHED_STATES = 2**19
_FEW_STATES = 2**13
"""A sum over so few loses no digit that matters."""
_LEAST_DECIDED_KEY = uint64(1 << VERDICT_SHIFT)


class Found(NamedTuple):
    """What `find` knew of some candidates. It has moved the others' keys to the front."""

    numbers: Ints
    missing: Ints
    """The positions that the others had."""


class StateTable:
    def __init__(self, keys: Words, count: int) -> None:
        """The first `count` of `keys` are distinct states; the rest is room for more."""
        self.keys = keys
        self.count = count
        self.transitions: dict[Hashable, list[Ints]] = {}
        """For moves that will come again, the children of the first states, chunk by chunk."""
        self._index = _NO_INDEX
        self._settled = keys, 0, _NO_INDEX
        """As the last `add` left them, for other threads to read."""
        self._sinks, self._searched = NO_NUMBERS, 0

    @property
    def states(self) -> Words:
        return self.keys[:, : self.count]

    @property
    def nbytes(self) -> int:
        index_bytes = self._index.nbytes or 4 * _index_size(self.keys.shape[1])
        return self.keys.nbytes + index_bytes + self.transition_bytes

    @property
    def transition_bytes(self) -> int:
        """At most."""
        return 4 * self.count * len(self.transitions)

    def sinks(self) -> Ints:
        """The numbers of the states with a verdict, into which a great many flow; none in a small table."""
        if self.count > max(self._searched, _FEW_STATES):
            (new,) = (self.keys[0, self._searched : self.count] >= _LEAST_DECIDED_KEY).nonzero()
            self._sinks = np.append(self._sinks, self._searched + new) if len(new) else self._sinks
            self._searched = self.count
        return self._sinks

    def only(self, kept: Ints) -> "StateTable":
        """A new table of some of the states, with room to grow."""
        keys = np.empty((len(self.keys), 3 * len(kept)), uint64)
        keys[:, : len(kept)] = self.states.take(kept, axis=1)
        return StateTable(keys, len(kept))

    def find(self, candidates: Words) -> Found | None:
        """Look the candidates up, even while another thread adds states. None if there is nothing to find."""
        keys, count, index = self._settled
        if not count:
            return None
        size = candidates.shape[1]
        numbers, places = np.empty(size, np.int32), np.empty(size + _INDEX_LEAD, np.uint32)
        return Found(numbers, places[: _number(keys, count, index, candidates, False, places, numbers)])

    def add(self, candidates: Words, found: Found | None = None) -> Ints:
        """The numbers of the candidates, after adding those that are new."""
        size = len(found.missing) if found else candidates.shape[1]
        self._reserve(self.count + size)
        numbers, places = np.empty(size, np.int32), np.empty(size + _INDEX_LEAD, np.uint32)
        self.count += _number(self.keys, self.count, self._index, candidates, True, places, numbers)
        self._settled = self.keys, self.count, self._index
        if not found:
            return numbers
        found.numbers.put(found.missing, numbers)
        return found.numbers

    def _reserve(self, needed: int) -> None:
        if 3 * needed > len(self._index):
            capacity = needed if len(self._index) else max(needed, self.keys.shape[1])
            self._index = memory.zeros(_index_size(capacity), np.int32)
            if self.count:
                _index_all(self.keys, self.count, self._index)
        if needed > self.keys.shape[1]:
            if needed > _MOST_STATES:
                raise too_large(f"the sweep needs more than {_MOST_STATES:,} states at once")
            keys = memory.empty((len(self.keys), 2 * needed), uint64)
            keys[:, : self.count] = self.states
            self.keys = keys


def _index_size(capacity: int) -> int:
    """A sparse index has few collisions, but a large one is better small enough for the cache."""
    return 1 << ((6 if capacity < _CACHED_STATES else 3) * capacity).bit_length()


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


@InterpretedFirst
def _number(
    keys: Words, count: int, index: Ints, candidates: Words, adds: bool, homes: Ints, numbers: Ints
) -> int:
    """Fill in the numbers, and count the keys that were absent. Those of one word get code of their own.

    Unless they are added, the absent keys move to the front of `candidates`, and their positions to `homes`.
    """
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
            while entry and (entry > uint64(count) or _differ(candidates, i, keys, entry - _ONE, words)):
                place = (place + _ONE) & uint64(len(index) - 1)
                entry = uint64(index[place])
            if not entry:
                if candidates[0, i] >> uint64(VERDICT_SHIFT) == uint64(IMPOSSIBLE):
                    numbers[i] = NO_STATE
                    continue
                if adds:
                    for word in range(words):
                        keys[word, uint64(count)] = candidates[word, i]
                    count += 1
                    index[place], entry = count, uint64(count)
                else:
                    for word in range(words):
                        candidates[word, uint64(absent)] = candidates[word, i]
                    homes[uint64(absent)] = i
                absent += 1
        numbers[i] = np.int64(entry) - 1
    return absent


@InterpretedFirst
def _index_all(keys: Words, count: int, index: Ints) -> None:
    for state in range(count):
        prefetch(index, _home(keys, len(keys), uint64(min(state + _INDEX_LEAD, count - 1)), len(index)))
        place = _home(keys, len(keys), uint64(state), len(index))
        while index[place]:
            place = (place + _ONE) & uint64(len(index) - 1)
        index[place] = state + 1
