"""Random states and random orders of the components.

Each kernel runs the SplitMix64 generator from a seed that NumPy gives it, because a call into NumPy's own
generators would cost more than all that is done with the number.
"""

import math
from typing import NamedTuple

import numpy as np

from netrel._arrays import Floats, Ints, Words
from netrel._compiled import bare_kernel, helper
from netrel._jobs import checkpoint
from netrel.cmc.bits import STATES_PER_WORD, block_count

_STRIDE = np.uint64(0x9E3779B97F4A7C15)
_NONE, _ONE, _ALL = np.uint64(0), np.uint64(1), np.uint64(2**64 - 1)
_RARE = 0.015
"""Below this q, finding the next failure costs less than drawing the states up to it."""


class Damage(NamedTuple):
    """Disaster d takes the `members` from `starts[d]` to `starts[d + 1]`, each with its chance."""

    starts: Ints
    members: Ints
    chances: Floats


def independent_states(rng: np.random.Generator, p: Floats, q: Floats, count: int) -> Words:
    """Blocks that hold at least `count` states."""
    blocks = np.empty((block_count(count), len(p)), np.uint64)
    _fill_independent(_seed(rng), p, q, blocks)
    return blocks


def mostly_working_states(rng: np.random.Generator, p: Floats, q: Floats, count: int) -> Words:
    """`independent_states`, several times as fast where most components seldom fail."""
    is_rare = q < _RARE
    blocks = independent_states(rng, np.where(is_rare, 1.0, p), np.where(is_rare, 0.0, q), count)
    _add_rare_failures(_seed(rng), -np.log1p(-np.where(is_rare, q, 0.0)), blocks)
    return blocks


def add_damage(rng: np.random.Generator, damage: Damage, struck_by: Ints, blocks: Words) -> None:
    """Let the disaster `struck_by[k]` strike state k."""
    _add_damage(_seed(rng), damage, struck_by, blocks)


def permutations(rng: np.random.Generator, size: int, count: int) -> Ints:
    """Rows that each hold 1 to `size` in a random order."""
    rows = np.empty((count, size), np.int32)
    _fill_permutations(_seed(rng), rows)
    return rows


def sorting_orders(times: Floats) -> Ints:
    """`argsort` of each row of times, several times as fast: a time's last bits make way for its column.

    Times are not negative, so they sort as their bits do. Those that agree to a dozen digits count as tied.
    """
    column_bits = (1 << times.shape[1].bit_length()) - 1
    keys = times.view(np.int64) & (2**63 - 1 - column_bits)
    keys |= np.arange(times.shape[1])
    keys.sort(axis=1)
    keys &= column_bits
    return keys


class FailureCounts:
    """The distribution of the number of failed components, and random states with a given number.

    The components are the leaves of a binary tree, in which node k has the children 2k and 2k + 1. Each
    node holds the distribution of the failures below it, so memory grows as n log n. A term that underflows
    here belongs to states whose whole probability does.
    """

    def __init__(self, p: Floats, q: Floats) -> None:
        leaves = [np.array(pair) for pair in zip(p, q, strict=True)]
        nodes = [np.ones(1)] * max(len(leaves), 2 - len(leaves)) + leaves
        for node in range(len(leaves) - 1, 0, -1):
            checkpoint()
            nodes[node] = _convolved(nodes[2 * node], nodes[2 * node + 1])
        self.chances = nodes[1]
        self._component_count = len(leaves)
        self._starts = np.cumsum([0, *map(len, nodes)])
        self._tree = np.concatenate(nodes)

    def states(self, rng: np.random.Generator, failures: Ints) -> Words:
        """Blocks in which state k has `failures[k]` failed components."""
        blocks = np.full((block_count(len(failures)), self._component_count), _ALL)
        pending = np.empty((STATES_PER_WORD, 2), np.int64)
        _place_failures(_seed(rng), self._tree, self._starts, failures, pending, blocks)
        return blocks


def _convolved(a: Floats, b: Floats) -> Floats:
    """Long distributions have underflowed at both ends, and leaving those out saves quadratic time."""
    if len(a) < STATES_PER_WORD:
        return np.convolve(a, b)
    (a_start, a_end), (b_start, b_end) = (np.flatnonzero(chances)[[0, -1]] for chances in (a, b))
    chances = np.zeros(len(a) + len(b) - 1)
    chances[a_start + b_start : a_end + b_end + 1] = np.convolve(
        a[a_start : a_end + 1], b[b_start : b_end + 1]
    )
    return chances


def _seed(rng: np.random.Generator) -> np.uint64:
    return np.uint64(rng.bit_generator.random_raw())


@helper
def _random_word(counter: np.uint64) -> np.uint64:
    word = (counter ^ (counter >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@helper
def _uniform(counter: np.uint64) -> float:
    return (_random_word(counter) >> np.uint64(11)) * 2.0**-53


@bare_kernel
def _fill_independent(counter: np.uint64, p: Floats, q: Floats, blocks: Words) -> None:
    """Compare 64 uniform numbers with the smaller of p and q, a binary digit at a time, until all differ."""
    for block in range(len(blocks)):
        for component in range(len(p)):
            digits = min(p[component], q[component])
            below, tied = _NONE, _ALL
            while tied and digits > 0:
                counter += _STRIDE
                differing = tied & _random_word(counter)
                tied ^= differing
                digits *= 2
                if digits >= 1:
                    digits -= 1
                    below |= differing
            blocks[block, component] = below if p[component] <= q[component] else ~below


@bare_kernel
def _add_rare_failures(counter: np.uint64, hazards: Floats, blocks: Words) -> None:
    """Lay all the bits end to end, each as long as its hazard, and skip an exponential length each time."""
    counter += _STRIDE
    skip = -math.log1p(-_uniform(counter))
    for block in range(len(blocks)):
        for component in range(len(hazards)):
            bit, hazard = 0, hazards[component]
            while skip < (STATES_PER_WORD - bit) * hazard:
                bit = min(bit + int(skip / hazard), STATES_PER_WORD - 1)
                blocks[block, component] &= ~(_ONE << np.uint64(bit))
                bit += 1
                counter += _STRIDE
                skip = -math.log1p(-_uniform(counter))
            skip -= (STATES_PER_WORD - bit) * hazard


@bare_kernel
def _add_damage(counter: np.uint64, damage: Damage, struck_by: Ints, blocks: Words) -> None:
    starts, members, chances = damage
    for state in range(len(struck_by)):
        for entry in range(starts[struck_by[state]], starts[struck_by[state] + 1]):
            counter += _STRIDE
            if _uniform(counter) < chances[entry]:
                blocks[state // STATES_PER_WORD, members[entry]] &= ~(
                    _ONE << np.uint64(state % STATES_PER_WORD)
                )


@bare_kernel
def _fill_permutations(counter: np.uint64, rows: Ints) -> None:
    for row in rows:
        for last in range(len(row)):
            counter += _STRIDE
            place = ((_random_word(counter) >> np.uint64(24)) * np.uint64(last + 1)) >> np.uint64(40)
            row[last] = row[place]
            row[place] = last + 1


@bare_kernel
def _place_failures(
    counter: np.uint64, tree: Floats, starts: Ints, failures: Ints, pending: Ints, blocks: Words
) -> None:
    """Share each node's failures between its children, from the root down."""
    leaves = blocks.shape[1]
    for state in range(len(failures)):
        pending[0, 0], pending[0, 1] = 1, failures[state]
        waiting = 1
        while waiting:
            waiting -= 1
            node, count = pending[waiting, 0], pending[waiting, 1]
            while count and node < leaves:
                left, right, end = starts[2 * node], starts[2 * node + 1], starts[2 * node + 2]
                counter += _STRIDE
                rest = _uniform(counter) * tree[starts[node] + count]
                on_left = max(0, count - (end - right - 1))
                for share in range(on_left, min(count, right - left - 1) + 1):
                    chance = tree[left + share] * tree[right + count - share]
                    if chance > 0:
                        on_left, rest = share, rest - chance
                        if rest < 0:
                            break
                pending[waiting, 0], pending[waiting, 1] = 2 * node + 1, count - on_left
                waiting += 1
                node, count = 2 * node, on_left
            if count:
                blocks[state // STATES_PER_WORD, node - leaves] ^= _ONE << np.uint64(state % STATES_PER_WORD)
