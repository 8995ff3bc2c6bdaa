"""The value of Satyanarayana's formula, and its terms."""

import sys
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache

import numpy as np

from netrel._arrays import Floats, Ints, Words
from netrel._budget import Budget
from netrel.errors import warn
from netrel.skt.arcs import Arcs, as_arcs
from netrel.skt.search import FINISHED, TERMS, Walk, advance, start_walk
from netrel.systems.topology import Topology

_TRUSTED_ERROR = 1e-9
_STEPS_IN_A_CHUNK = 2_000_000
_WORDS_IN_A_BATCH = 2**14
_BYTES_IN_DICTIONARIES = 250
"""What a term takes beside its set and its bits: an entry in two dictionaries, and their room to grow."""


def values(topology: Topology, p: Floats, q: Floats, budget: Budget) -> tuple[float, float, float, float]:
    """R and Q, then for each the sum of the absolute values of its terms, its *size*.

    `p` and `q` have an entry for each variable, and the larger is taken as one minus the smaller.
    Before the last rounding, each result is within `relative_error(topology)` times its size.
    """
    if topology.works(q == 0):
        return 1.0, 0.0, 1.0, 0.0
    nodes_up = topology.nodes_up(p > 0)
    may_work = (p[topology.link_variable] > 0) & nodes_up[topology.tails] & nodes_up[topology.heads]
    arcs = as_arcs(topology.with_links(may_work))
    if arcs is None:
        return 0.0, 1.0, 0.0, 1.0
    leading = np.where(q < p, 1 - q, p)
    rest = np.where(q < p, (1 - leading) - q, 0.0)
    walk = start_walk(arcs)
    for _ in _batches(arcs, walk, leading[arcs.variables], rest[arcs.variables], 0, budget):
        pass
    total, total_rest, size = walk.sums[0].tolist()
    return _clipped(total), _clipped((1 - total) - total_rest), size, 1 + size


def checked_values(topology: Topology, p: Floats, q: Floats, budget: Budget) -> tuple[float, float]:
    """R and Q, with a warning if the terms cancel so far that the smaller has few digits left."""
    r, unreliability, r_size, q_size = values(topology, p, q, budget)
    name, value, size = min(("R", r, r_size), ("Q", unreliability, q_size), key=lambda side: side[1])
    error = relative_error(topology) * size
    if error > _TRUSTED_ERROR * value:
        warn(
            f"the terms of the signed domination cancel: {name} = {value:.3g} may be off by {error:.1g}; "
            'netrel.reliability with method="auto" keeps all its digits'
        )
    return r, unreliability


def relative_error(topology: Topology) -> float:
    """The bound on the rounding errors of `values`, as a share of the size.

    At a node that k arcs enter, a term passes through at most k (k + 1) / 2 sums, each right to 2^-101.
    """
    heads = np.concatenate([topology.heads, topology.tails[~topology.one_way]])
    entering = np.bincount(heads)
    return int((entering * (entering + 1) // 2).sum() + topology.node_count) * 2.0**-101


def signed_terms(topology: Topology, budget: Budget) -> dict[frozenset[int], int]:
    """The signed domination of every set of variables for which it is not 0.

    Terms merge where two-way links can be taken in several ways. They then have one sign, so none cancel.
    """
    arcs = as_arcs(topology)
    if arcs is None:
        return {}
    words = int(arcs.variables.max(initial=0)) // 64 + 1
    no_numbers = np.zeros(len(arcs.tails))
    merged: Counter[bytes] = Counter()
    size = 0
    for sets, signs in _batches(arcs, start_walk(arcs), no_numbers, no_numbers, words, budget):
        keys = sets.astype("<u8").view(f"V{8 * words}").ravel().tolist()
        lengths = np.bitwise_count(sets).sum(axis=1).tolist()
        for key, sign, length in zip(keys, signs.tolist(), lengths, strict=True):
            if key not in merged:
                size += _set_size(length) + 8 * words + _BYTES_IN_DICTIONARIES
            merged[key] += sign
        budget.check_memory(size, "the signed domination")

    # Sets that share their integers take no memory for them.
    variables = np.arange(64 * words).astype(object)
    terms = {}
    for key, domination in merged.items():
        budget.check_time()
        bits = np.unpackbits(np.frombuffer(key, np.uint8), bitorder="little").view(bool)
        terms[frozenset(variables[bits].tolist())] = domination
    return terms


def terms_by_name(
    topology: Topology, names: Sequence[Hashable], budget: Budget
) -> dict[frozenset[Hashable], int]:
    """`signed_terms`, where variable k is called `names[k]`."""
    return named_terms(_emptied(signed_terms(topology, budget)), names, budget)


def named_terms(
    terms: Iterable[tuple[Iterable[int], int]], names: Sequence[Hashable], budget: Budget
) -> dict[frozenset[Hashable], int]:
    """The terms with the components' names in place of their numbers."""
    named, size = {}, 0
    for variables, domination in terms:
        members = frozenset([names[variable] for variable in variables])
        named[members] = domination
        size += _set_size(len(members)) + _BYTES_IN_DICTIONARIES
        budget.check_time()
        budget.check_memory(size, "the signed domination")
    return named


def _emptied(terms: dict[frozenset[int], int]) -> Iterator[tuple[frozenset[int], int]]:
    """The terms in order, each removed as it goes, so that they and their named copies share the memory."""
    pending = list(terms.items())[::-1]
    terms.clear()
    while pending:
        yield pending.pop()


def count_terms(topology: Topology, budget: Budget) -> int:
    """The number of terms before any are merged."""
    arcs = as_arcs(topology)
    if arcs is None:
        return 0
    walk, no_numbers = start_walk(arcs), np.zeros(len(arcs.tails))
    for _ in _batches(arcs, walk, no_numbers, no_numbers, 0, budget):
        pass
    return int(walk.counts[TERMS])


def _batches(
    arcs: Arcs, walk: Walk, p: Floats, p_rest: Floats, words: int, budget: Budget
) -> Iterator[tuple[Words, Ints]]:
    """Finish the walk, yielding the terms' sets and signs if a set is given any `words`."""
    rows = _WORDS_IN_A_BATCH // words + 1 if words else 0
    sets, signs = np.zeros((rows, words), np.uint64), np.zeros(rows, np.int64)
    with budget.progress(None, "terms") as report:
        while not walk.counts[FINISHED]:
            budget.check_time()
            before = walk.counts[TERMS]
            written = advance(arcs, walk, p, p_rest, _STEPS_IN_A_CHUNK, sets, signs)
            report(int(walk.counts[TERMS] - before))
            yield sets[:written], signs[:written]


@cache
def _set_size(length: int) -> int:
    return sys.getsizeof(frozenset(range(length)))


def _clipped(probability: float) -> float:
    return min(max(probability, 0.0), 1.0)
