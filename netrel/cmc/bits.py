"""States packed 64 to a word, so that one machine instruction evaluates them all.

An array of *blocks* has a row for every 64 states and a column for each component. Bit k of a word is set
if the component works in state k of its block.
"""

import numpy as np

from netrel._arrays import Bools, Words

STATES_PER_WORD = 64


def block_count(states: int) -> int:
    return -(-states // STATES_PER_WORD)


def packed(up: Bools) -> Words:
    """Blocks, from an array [component, state]. The last block is filled with failed components."""
    octets = np.zeros((len(up), 8 * block_count(up.shape[1])), np.uint8)
    octets[:, : -(-up.shape[1] // 8)] = np.packbits(up, axis=1, bitorder="little")
    return octets.view("<u8").T.astype(np.uint64, order="C")


def unpacked(blocks: Words) -> Bools:
    """The array [component, state]; or from one word for each block, the array [state]."""
    octets = blocks.T.astype("<u8", order="C").view(np.uint8)
    return np.unpackbits(octets, axis=-1, bitorder="little").view(bool)


def count_set(blocks: Words, states: int) -> np.ndarray:
    """For each column, in how many of the first `states` states its bit is set."""
    whole, rest = divmod(states, STATES_PER_WORD)
    counts = np.bitwise_count(blocks[:whole]).sum(axis=0, dtype=np.int64)
    return counts + np.bitwise_count(blocks[whole] & np.uint64(2**rest - 1)) if rest else counts
