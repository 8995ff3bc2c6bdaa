"""The states of a directed sweep: what the source has reached, and what reaches what on the frontier.

A key is a row of *sets*, each a field of a few bits. Bit 0 of a set stands for the source and bit s + 1 for
the node in slot s. Only a node that still has arcs to come in is ever in a set.

- Set s holds the nodes that reach the node in slot s, itself included. Once the source does, nothing else
  matters: the set is just bit 0. It is empty for a node that has failed or can pass nothing on any more. A
  slot that is not in use holds only itself, ready for the next node.
- The other sets are *demands*, which terminals leave behind: the source must yet reach one node of each. A
  demand is dropped if another implies it, or the set of a terminal on the frontier does. The rest are sorted,
  so that equal states have equal keys.

So where links carry both ways, the sets are the blocks of a partition, and there are as few states as in an
undirected sweep.

A set too large for one word is cut into *parts*, and each word of the key into as many. The kernel works on a
whole group of states, as [row, part, state]: first the rows with the slots' sets, then one for each demand.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy import uint64

from netrel._arrays import Bools, Ints, Words
from netrel._compiled import helper, zero_fields
from netrel._interpreted import InterpretedFirst
from netrel.sweep.steps import FAILS, VERDICT_SHIFT, WORKS

ARC = 1
"""A working arc from the first slot, or from `SOURCE`, to the second."""
CLOSE_IN = 2
"""No more arcs come into the slot, so it leaves every set."""
CLEAR = 3
"""Empty the slot's set."""
REOPEN = 4
"""Put the slot into its own set."""
DEMAND = 5
"""Begin a demand."""
ADD_TO_DEMAND = 6
"""The newest demand is met by whatever reaches the slot."""
DECIDE = 7
"""Give the states without a verdict the one that stands in place of the slot."""
CONCLUDE = 8
"""Judge the states. The numbers say whether the source has no arcs left, and whether all terminals came."""
SOURCE = -1

_GROUP = 256
_ZERO, _ONE = uint64(0), uint64(1)


class Layout(NamedTuple):
    slots: int
    field_bits: int
    parts: int

    @property
    def per_word(self) -> int:
        return VERDICT_SHIFT // self.field_bits

    def words(self, demands: int) -> int:
        return -(-(self.slots + demands) // self.per_word) * self.parts

    def demands_in(self, keys: Words) -> int:
        """The most that any of these states has."""
        first_row = self.slots // self.per_word
        rows = np.bitwise_or.reduce(keys[first_row * self.parts :], axis=1).reshape(-1, self.parts).tolist()
        sets = [
            row * self.per_word - (-(word & (2**VERDICT_SHIFT - 1)).bit_length() // self.field_bits)
            for row, words in enumerate(rows, first_row)
            for word in words
            if word & (2**VERDICT_SHIFT - 1)
        ]
        return max([self.slots, *sets]) - self.slots

    def members(self, keys: Words, sets: Ints, bits: Ints) -> Bools:
        """[state, set, bit]: which of these bits each of these sets has."""
        rows, places = np.divmod(sets[:, None], self.per_word)
        parts, shifts = np.divmod(bits, self.field_bits)
        shifts = (places * self.field_bits + shifts).astype(uint64)
        return (keys.T[:, rows * self.parts + parts] >> shifts & _ONE).astype(bool)


@cache
def layout_for(slots: int) -> Layout:
    parts = slots // VERDICT_SHIFT + 1
    return Layout(slots, slots // parts + 1, parts)


@cache
def all_apart(layout: Layout) -> Words:
    key = np.zeros((layout.words(0), 1), uint64)
    for slot in range(layout.slots):
        (row, place), (part, shift) = divmod(slot, layout.per_word), divmod(slot + 1, layout.field_bits)
        key[row * layout.parts + part] |= uint64(1 << (place * layout.field_bits + shift))
    return key


@cache
def _masks(layout: Layout, words: int, terminal_slots: frozenset[int]) -> Words:
    """For each row of a group: the lowest bit of every set, and of those that the source must reach."""
    slot_rows = layout.words(0) // layout.parts
    masks = np.ones((2, slot_rows + words // layout.parts * layout.per_word - layout.slots), uint64)
    masks[:, :slot_rows] = 0
    for slot in range(layout.slots):
        row, place = divmod(slot, layout.per_word)
        masks[: 1 + (slot in terminal_slots), row] |= uint64(1 << place * layout.field_bits)
    return masks


def expand(
    keys: Words, start: int, stop: int, moves: Ints, layout: Layout, terminal_slots: frozenset[int]
) -> Words:
    masks = _masks(layout, len(keys), terminal_slots)
    result = np.empty((len(keys), len(moves) * (stop - start)), uint64)
    group = np.empty((masks.shape[1] + 1, layout.parts, _GROUP), uint64)
    scratch = np.empty((4, _GROUP), uint64)
    _expand(keys, start, stop, moves, layout, masks, group, scratch, result)
    return result


@InterpretedFirst
def _expand(
    keys: Words,
    start: int,
    stop: int,
    moves: Ints,
    layout: Layout,
    masks: Words,
    group: Words,
    scratch: Words,
    result: Words,
) -> None:
    """The last row of `group` is for the set at hand."""
    slots, bits = layout.slots, layout.field_bits
    verdict, per_word, at_hand = scratch[0], VERDICT_SHIFT // bits, group[len(group) - 1]
    slot_rows, field = (slots + per_word - 1) // per_word, (_ONE << uint64(bits)) - _ONE
    for first in range(start, stop, _GROUP):
        count = min(_GROUP, stop - first)
        for move in range(len(moves)):
            rows = _load(keys, first, count, slots, bits, masks[0], group, verdict)
            for line in range(moves.shape[1]):
                operation, a, b = moves[move, line, 0], moves[move, line, 1], moves[move, line, 2]
                if not operation:
                    continue
                own, place = group[max(a, 0) // per_word], uint64(max(a, 0) % per_word * bits)
                part, shift = (a + 1) // bits, uint64((a + 1) % bits)
                if operation in (ARC, ADD_TO_DEMAND):
                    _take_set(own, count, place, field, a == SOURCE, at_hand)
                if operation == ARC:
                    _extend(group, rows, count, masks[0], (b + 1) // bits, uint64((b + 1) % bits), scratch[1])
                elif operation == CLOSE_IN:
                    for row in range(rows):
                        _change(group[row, part], count, ~(masks[0, row] << shift), _ZERO)
                elif operation == CLEAR:
                    for part in range(len(own)):
                        _change(own[part], count, ~(field << place), _ZERO)
                elif operation == REOPEN:
                    _change(own[part], count, ~_ZERO, _ONE << (place + shift))
                elif operation == DEMAND:
                    for part in range(len(own)):
                        _change(group[rows, part], count, _ZERO, _ZERO)
                    rows += 1
                elif operation == ADD_TO_DEMAND:
                    for part in range(len(own)):
                        for i in range(count):
                            group[rows - 1, part, i] |= at_hand[part, i]
                elif operation == DECIDE:
                    for i in range(count):
                        verdict[i] = verdict[i] if verdict[i] else uint64(a)
                else:
                    _judge(group, rows, count, masks, uint64(bits), a == 1, b == 1, scratch)
                    _drop_implied(group, slot_rows, rows, count, masks, uint64(bits), scratch[1], scratch[2])
            _sort_demands(group, slot_rows, rows, count, scratch[1])
            _store(group, rows, count, slots, bits, verdict, result, move * (stop - start) + first - start)


@helper
def _load(
    keys: Words, first: int, count: int, slots: int, bits: int, ones: Words, group: Words, verdict: Words
) -> int:
    """Return the number of rows in use. A state with fewer demands than others gets some that are met."""
    per_word, parts, field = VERDICT_SHIFT // bits, group.shape[1], (_ONE << uint64(bits)) - _ONE
    slot_rows, top, union = (slots + per_word - 1) // per_word, keys[0, first:], group[len(group) - 1, 0]
    for i in range(count):
        verdict[i] = top[i] >> uint64(VERDICT_SHIFT)
    for row in range(len(ones)):
        first_set = row * per_word if row < slot_rows else slots + row - slot_rows
        shift, mask, anything = uint64(first_set % per_word * bits), ones[row] * field, _ZERO
        for part in range(parts):
            source, target = keys[first_set // per_word * parts + part, first:], group[row, part]
            for i in range(count):
                target[i] = (source[i] >> shift) & mask
                anything |= target[i]
        if row >= slot_rows:
            if not anything:
                return row
            _unite_parts(group[row], count, union)
            for i in range(count):
                group[row, 0, i] |= uint64(union[i] == 0)
    return len(ones)


@helper
def _unite_parts(row: Words, count: int, union: Words) -> None:
    """A field of the union is zero where that set is empty."""
    for part in range(len(row)):
        for i in range(count):
            union[i] = row[part, i] | (union[i] if part else _ZERO)


@helper
def _change(words: Words, count: int, kept: uint64, added: uint64) -> None:
    for i in range(count):
        words[i] = words[i] & kept | added


@helper
def _take_set(row: Words, count: int, place: uint64, field: uint64, is_source: bool, at_hand: Words) -> None:
    mask = _ZERO if is_source else field
    for part in range(len(row)):
        source_bit = uint64(is_source and part == 0)
        for i in range(count):
            at_hand[part, i] = (row[part, i] >> place) & mask | source_bit


@helper
def _extend(group: Words, rows: int, count: int, ones: Words, part: int, shift: uint64, hits: Words) -> None:
    """Add the set at hand to every set that holds the head, which is that bit of that part."""
    at_hand = group[len(group) - 1]
    for row in range(rows):
        units = ones[row]
        for i in range(count):
            hits[i] = (group[row, part, i] >> shift) & units
        for other in range(group.shape[1]):
            for i in range(count):
                group[row, other, i] |= hits[i] * at_hand[other, i]


@helper
def _judge(
    group: Words,
    rows: int,
    count: int,
    masks: Words,
    bits: uint64,
    source_is_spent: bool,
    all_seen: bool,
    scratch: Words,
) -> None:
    """Give the verdicts that are due, and leave only bit 0 in the sets that have it."""
    verdict, cut_off, unserved, live = scratch[0], scratch[1], scratch[2], scratch[3]
    for i in range(count):
        cut_off[i], unserved[i], live[i] = _ZERO, uint64(not all_seen), uint64(not source_is_spent)
    for row in range(rows):
        units, needed, union = masks[0, row], masks[1, row], group[len(group) - 1, 0]
        _unite_parts(group[row], count, union)
        for i in range(count):
            reached = group[row, 0, i] & units
            cut_off[i] |= zero_fields(union[i], units, bits) & needed
            unserved[i] |= needed & ~reached
            live[i] |= reached
            union[i] = reached
        for part in range(group.shape[1]):
            source_bits = units if part == 0 else _ZERO
            for i in range(count):
                group[row, part, i] &= ~((union[i] << bits) - union[i]) | source_bits
    for i in range(count):
        due = uint64(FAILS) if (cut_off[i] != 0) | (live[i] == 0) else _ZERO
        verdict[i] = verdict[i] if verdict[i] else due if unserved[i] else uint64(WORKS)


@helper
def _drop_implied(
    group: Words,
    first: int,
    rows: int,
    count: int,
    masks: Words,
    bits: uint64,
    outside: Words,
    implied: Words,
) -> None:
    """A demand that contains another set which the source must reach is as good as met."""
    for demand in range(first, rows):
        _change(implied, count, _ZERO, _ZERO)
        for row in range(rows):
            units, needed = masks[0, row], masks[1, row]
            if needed and row != demand:
                _change(outside, count, _ZERO, _ZERO)
                for part in range(group.shape[1]):
                    for i in range(count):
                        outside[i] |= group[row, part, i] & ~(group[demand, part, i] * units)
                for i in range(count):
                    implied[i] |= zero_fields(outside[i], units, bits) & needed
        for part in range(group.shape[1]):
            for i in range(count):
                group[demand, part, i] = uint64(part == 0) if implied[i] else group[demand, part, i]


@helper
def _sort_demands(group: Words, first: int, rows: int, count: int, swaps: Words) -> None:
    """Empty those that are met, and put the largest first."""
    for unsorted in range(first, rows):
        _change(group[unsorted, 0], count, ~_ONE, _ZERO)
        for row in range(unsorted, first, -1):
            _change(swaps, count, _ZERO, _ZERO)
            for part in range(group.shape[1]):
                above, below = group[row - 1, part], group[row, part]
                for i in range(count):
                    swaps[i] = swaps[i] if above[i] == below[i] else uint64(above[i] < below[i])
            for part in range(group.shape[1]):
                above, below = group[row - 1, part], group[row, part]
                for i in range(count):
                    difference = above[i] ^ below[i] if swaps[i] else _ZERO
                    above[i] ^= difference
                    below[i] ^= difference


@helper
def _store(
    group: Words, rows: int, count: int, slots: int, bits: int, verdict: Words, result: Words, place: int
) -> None:
    """Write the keys out. A state with a verdict keeps no sets."""
    per_word, parts = VERDICT_SHIFT // bits, group.shape[1]
    slot_rows = (slots + per_word - 1) // per_word
    for word in range(len(result)):
        target, verdict_unit = result[word, place:], _ONE << uint64(VERDICT_SHIFT) if word == 0 else _ZERO
        for i in range(count):
            target[i] = verdict[i] * verdict_unit
    for row in range(rows):
        first_set = row * per_word if row < slot_rows else slots + row - slot_rows
        shift = uint64(first_set % per_word * bits)
        for part in range(parts):
            target = result[first_set // per_word * parts + part, place:]
            for i in range(count):
                target[i] |= _ZERO if verdict[i] else group[row, part, i] << shift
