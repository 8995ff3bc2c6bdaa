"""The states of an undirected sweep: which nodes of the frontier are connected.

Each frontier node has a *slot*, and each slot a field of a few bits in the key. The field holds a label:
the lowest slot of the node's block. So equal partitions have equal keys, and a slot that is not in use is a
block of its own, ready for the next node. Unless every node is a terminal, a field has one more bit, the
*mark*, set throughout a block that holds a terminal. A field of all ones is a failed node. A state with a
verdict keeps no blocks, only the failed nodes, on which the branches of a tree must still agree.

An operation works on all fields of a word at once, and on a whole group of states in a loop without
branches, which the compiler turns into vector instructions.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy import uint64

from netrel._arrays import Ints, Words, slices_of
from netrel._compiled import helper, popcount, zero_fields
from netrel._interpreted import InterpretedFirst
from netrel.sweep.steps import FAILS, IMPOSSIBLE, VERDICT_SHIFT, WORKS

JOIN = 1
"""Merge the blocks of two slots, unless one is a failed node."""
REMOVE = 2
"""Take a slot out of its block and leave it failed. If a terminal's block ends with it, the network fails."""
REVIVE = 3
"""Make a failed slot a block of its own."""
MARK = 4
"""Mark the block of a slot."""
CHECK = 5
"""Every terminal has been seen, so the network works if just one block is marked."""
DECIDE = 6
"""Give the states without a verdict the one that stands in place of the slot."""
REQUIRE = 7
"""Keep only the states in which the slot is failed (last number 1) or is not (0)."""

_GROUP = 512
_REPACKED_AT_ONCE = 2**13
_ZERO, _ONE = uint64(0), uint64(1)


class Layout(NamedTuple):
    field_bits: int
    label_bits: int
    slots: int

    @property
    def per_word(self) -> int:
        return VERDICT_SHIFT // self.field_bits

    @property
    def words(self) -> int:
        return -(-self.slots // self.per_word)

    @property
    def failed(self) -> int:
        return 2**self.field_bits - 1

    def read(self, keys: Words, slot: int) -> Words:
        word, place = divmod(slot, self.per_word)
        return (keys[word] >> uint64(place * self.field_bits)) & uint64(self.failed)

    def write(self, keys: Words, slot: int, fields: Words | uint64) -> None:
        """Fill a field that is still zero."""
        word, place = divmod(slot, self.per_word)
        keys[word] |= fields << uint64(place * self.field_bits)


@cache
def layout_for(width: int, marked: bool) -> Layout:
    """The roomiest of the shortest layouts with that many slots. The label of all ones is never a slot."""
    label_bits = max(4, width.bit_length())
    tight = Layout(label_bits + marked, label_bits, width)
    return tight._replace(slots=min(tight.words * tight.per_word, 2**label_bits - 1))


@cache
def _masks(layout: Layout) -> Words:
    """For each word: the lowest bit of every field, and the labels of slots that are each alone."""
    masks = np.zeros((2, layout.words, 1), uint64)
    for slot in range(layout.slots):
        layout.write(masks[0], slot, _ONE)
        layout.write(masks[1], slot, uint64(slot))
    return masks[:, :, 0].copy()


def all_apart(layout: Layout) -> Words:
    return _masks(layout)[1].reshape(-1, 1).copy()


def repacked(keys: Words, old: Layout, new: Layout) -> Words:
    """The same states in a layout with more slots."""
    result = np.zeros((new.words, keys.shape[1]), uint64)
    for some in slices_of(keys.shape[1], _REPACKED_AT_ONCE):
        _repack(keys[:, some], old, new, result[:, some])
    return result


def _repack(keys: Words, old: Layout, new: Layout, result: Words) -> None:
    result[0] = keys[0] >> uint64(VERDICT_SHIFT) << uint64(VERDICT_SHIFT)
    undecided = (result[0] == 0).astype(uint64)
    for slot in range(old.slots):
        fields = old.read(keys, slot)
        moved = fields & uint64(2**old.label_bits - 1) | fields >> old.label_bits << new.label_bits
        new.write(result, slot, np.where(fields == old.failed, uint64(new.failed), moved))
    for slot in range(old.slots, new.slots):
        new.write(result, slot, undecided * uint64(slot))


def expand(keys: Words, start: int, stop: int, moves: Ints, layout: Layout, keeps_failed: bool) -> Words:
    result = np.empty((len(keys), len(moves) * (stop - start)), uint64)
    scratch = np.empty((len(keys) + 4, _GROUP), uint64)
    _expand(keys, start, stop, moves, layout, _masks(layout), keeps_failed, scratch, result)
    return result


@InterpretedFirst
def _expand(
    keys: Words,
    start: int,
    stop: int,
    moves: Ints,
    layout: Layout,
    masks: Words,
    keeps_failed: bool,
    scratch: Words,
    result: Words,
) -> None:
    verdict, old, other, new, group = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4:]
    ones, bits, per_word = masks[0], uint64(layout.field_bits), VERDICT_SHIFT // layout.field_bits
    failed = (_ONE << bits) - _ONE
    mark = failed & (_ONE << uint64(layout.label_bits))
    for first in range(start, stop, _GROUP):
        count = min(_GROUP, stop - first)
        for move in range(len(moves)):
            _load(keys, first, count, group, verdict)
            for row in range(moves.shape[1]):
                operation, a, b = moves[move, row, 0], moves[move, row, 1], moves[move, row, 2]
                if operation == CHECK:
                    _check(group, count, masks, bits, mark, verdict, new)
                elif operation == DECIDE:
                    for i in range(count):
                        verdict[i] = verdict[i] if verdict[i] else uint64(a)
                elif operation:
                    word, shift = group[a // per_word], uint64(a % per_word) * bits
                    _read(word, count, shift, failed, old)
                    if operation == JOIN:
                        _read(group[b // per_word], count, uint64(b % per_word) * bits, failed, other)
                        _join(group, count, ones, bits, mark, old, other, new)
                    elif operation == REMOVE:
                        for i in range(count):
                            word[i] |= failed << shift
                        _relabel_rest(group, count, ones, bits, mark, old, new, verdict)
                    elif operation == REVIVE:
                        for i in range(count):
                            word[i] ^= (failed ^ uint64(a)) << shift if old[i] == failed else _ZERO
                    elif operation == MARK:
                        for i in range(count):
                            new[i] = old[i] | mark
                        _replace(group, count, ones, bits, old, new)
                    else:
                        for i in range(count):
                            verdict[i] |= uint64(IMPOSSIBLE) if (old[i] == failed) != (b == 1) else _ZERO
            place = move * (stop - start) + first - start
            _store(group, count, verdict, ones, bits, failed if keeps_failed else _ZERO, result, place)


@helper
def _load(keys: Words, first: int, count: int, group: Words, verdict: Words) -> None:
    for word in range(len(keys)):
        source = keys[word, first:]
        for i in range(count):
            group[word, i] = source[i]
    for i in range(count):
        verdict[i] = group[0, i] >> uint64(VERDICT_SHIFT)


@helper
def _read(word: Words, count: int, shift: uint64, field_mask: uint64, fields: Words) -> None:
    for i in range(count):
        fields[i] = (word[i] >> shift) & field_mask


@helper
def _replace(group: Words, count: int, ones: Words, bits: uint64, old: Words, new: Words) -> None:
    for word in range(len(group)):
        units = ones[word]
        for i in range(count):
            group[word, i] ^= zero_fields(group[word, i] ^ (old[i] * units), units, bits) * (old[i] ^ new[i])


@helper
def _join(
    group: Words, count: int, ones: Words, bits: uint64, mark: uint64, a: Words, b: Words, joined: Words
) -> None:
    failed = (_ONE << bits) - _ONE
    for i in range(count):
        low, high = min(a[i], b[i]), max(a[i], b[i])
        low = failed if high == failed else low
        a[i], b[i], joined[i] = high, low, min(low & ~mark, high & ~mark) | (high & mark)
    _replace(group, count, ones, bits, a, joined)
    if mark:
        _replace(group, count, ones, bits, b, joined)


@helper
def _relabel_rest(
    group: Words, count: int, ones: Words, bits: uint64, mark: uint64, old: Words, new: Words, verdict: Words
) -> None:
    """Label what is left of the block `old` by its lowest slot, or fail if a terminal is left with none."""
    failed = (_ONE << bits) - _ONE
    for i in range(count):
        new[i] = failed
    for word in range(len(group)):
        units, first_slot = ones[word], uint64(word) * (uint64(VERDICT_SHIFT) // bits)
        for i in range(count):
            members = zero_fields(group[word, i] ^ (old[i] * units), units, bits)
            lowest = first_slot + uint64(popcount((members - _ONE) & ~members & units))
            new[i] = min(new[i], lowest | (old[i] & mark) if (members != 0) & (old[i] != failed) else failed)
    for i in range(count):
        cut_off = (new[i] == failed) & (old[i] != failed) & ((old[i] & mark) == mark)
        verdict[i] = uint64(FAILS) if cut_off & (verdict[i] == 0) else verdict[i]
    _replace(group, count, ones, bits, old, new)


@helper
def _check(
    group: Words, count: int, masks: Words, bits: uint64, mark: uint64, verdict: Words, marked_blocks: Words
) -> None:
    """A marked block has exactly one marked slot that is its own label."""
    for i in range(count):
        marked_blocks[i] = 0
    for word in range(len(group)):
        units, leaders = masks[0, word], masks[1, word] | (masks[0, word] * mark)
        for i in range(count):
            marked_blocks[i] += uint64(popcount(zero_fields(group[word, i] ^ leaders, units, bits)))
    for i in range(count):
        verdict[i] = uint64(WORKS) if (marked_blocks[i] == 1) & (verdict[i] == 0) else verdict[i]


@helper
def _store(
    group: Words,
    count: int,
    verdict: Words,
    ones: Words,
    bits: uint64,
    kept: uint64,
    result: Words,
    place: int,
) -> None:
    """Write the keys out. Where there is a verdict, the fields of failed nodes become `kept`, the rest 0."""
    for word in range(len(group)):
        units, target = ones[word], result[word, place:]
        verdict_unit = _ONE << uint64(VERDICT_SHIFT) if word == 0 else _ZERO
        for i in range(count):
            decided = zero_fields(~group[word, i], units, bits) * kept | verdict[i] * verdict_unit
            target[i] = decided if verdict[i] else group[word, i]
