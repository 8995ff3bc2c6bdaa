"""Discrete-event simulation of components that fail and are repaired.

The runs are laid end to end and cut into *spells* in which nothing changes. One kernel makes a batch of
spells, the structure judges all their states at once, and another kernel adds them up. So memory depends
neither on the runs nor on the horizon.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netrel._arrays import Bools, Floats, Ints, Words
from netrel._compiled import bare_kernel, helper, popcount
from netrel._jobs import checkpoint
from netrel.cmc.bits import STATES_PER_WORD, block_count
from netrel.cmc.structure.base import Structure
from netrel.systems.inputs.laws import Laws

_INTERVAL_ENDS, _RUN_ENDS = -1, -2
"""What ends a spell, unless it is the number of a component that fails or is repaired."""
_NO_POOL = -1
_ONE, _ALL = np.uint64(1), np.uint64(2**64 - 1)
_BATCH_NANOSECONDS = 2e7
_POOL_SIZE = 2048

# The fields of a simulation's cursor. The components from _UNSCHEDULED up to _SCHEDULED wait for a time.
_RUNS_LEFT, _INTERVAL, _UNSCHEDULED, _SCHEDULED, _SPELLS = range(5)


class _Durations(NamedTuple):
    """The first three are [(repair, lifetime), component]. A duration is scale * drawn ** power."""

    pool_of: Ints
    powers: Floats
    scales: Floats
    pools: Floats
    """Rows of numbers that NumPy has drawn."""
    left: Ints
    """How many of each row are unused."""


class _Run(NamedTuple):
    """Where the simulation stands between two calls of its kernel."""

    cursor: Ints
    now: Floats
    up: Bools
    due: Floats
    """When each component next changes."""
    soonest: Ints
    """A tournament among the components: entry k holds the winner of 2k and 2k + 1, and 1 the next event."""


class _Spells(NamedTuple):
    endings: Ints
    lengths: Floats


class Repairs:
    """A tally is [(times true at the interval's end, sum of its share of the interval, sum of the squares),
    interval, quantity]. Quantity 0 is that the system is down; the others, that a component is critical.

    Durations come from *pools* that NumPy fills: pool 0 has standard exponentials, from which the kernel
    makes Weibull times, and each other law has its own.
    """

    def __init__(
        self, structure: Structure, lifetimes: Laws, repairs: Laws, ends: Floats, criticality: bool
    ) -> None:
        self._structure, self._ends, self._criticality = structure, ends, criticality
        laws = [*repairs.laws, *lifetimes.laws]
        law_of = np.stack([repairs.law_of, lifetimes.law_of + len(repairs.laws)])
        is_pooled = np.array([not law.weibull for law in laws], bool)
        self._pooled_laws = [law for law in laws if not law.weibull]
        self._pool_of = (np.cumsum(is_pooled) * is_pooled)[law_of]
        parameters = np.array([law.weibull or (1.0, 1.0) for law in laws]).reshape(-1, 2)
        self._powers, self._scales = (1 / parameters[:, 0])[law_of], parameters[:, 1][law_of]

        count = self._count = law_of.shape[1]
        cycles = np.array([float(law.isf(0.4)) for law in laws])[law_of].sum(axis=0)
        spell_cost = 40 + (structure.size + criticality * structure.critical_size(count)) / STATES_PER_WORD
        self.cost = spell_cost * (len(ends) + (2 * ends[-1] / cycles).sum()) + 30 * count
        self._batch = STATES_PER_WORD * int(
            np.clip(min(_BATCH_NANOSECONDS / spell_cost / STATES_PER_WORD, 2**18 / (count + 1)), 1, 512)
        )

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        quantities = 1 + self._criticality * self._count
        tally, time_true = np.zeros((3, len(self._ends), quantities)), np.zeros(quantities)
        up, interval = np.ones(self._count, bool), 0
        widths = np.diff(self._ends, prepend=0.0)
        for spells in self._spells(rng, count):
            checkpoint()
            blocks = np.empty((block_count(len(spells.endings)), self._count), np.uint64)
            _fill_states(spells.endings, up, blocks)
            truth = np.empty((len(blocks), quantities), np.uint64)
            truth[:, 0] = ~self._structure.works(blocks)
            if self._criticality:
                truth[:, 1:] = self._structure.critical(blocks)
            interval = _add_up(truth, spells, widths, interval, time_true, tally)
        return tally

    def _spells(self, rng: np.random.Generator, runs: int) -> Iterator[_Spells]:
        cursor, now = np.array([runs, 0, 0, self._count, 0]), np.zeros(1)
        up, due = np.ones(self._count, bool), np.full(self._count + 1, np.inf)
        soonest = np.concatenate([np.full(self._count + 1, self._count), np.arange(self._count + 1)])
        pools = np.empty((1 + len(self._pooled_laws), _POOL_SIZE))
        left = np.zeros(len(pools), np.int64)
        endings, lengths = np.empty(self._batch, np.int64), np.empty(self._batch)
        durations = _Durations(self._pool_of, self._powers, self._scales, pools, left)
        run = _Run(cursor, now, up, due, soonest)
        while cursor[_RUNS_LEFT]:
            empty = _advance(durations, self._ends, run, _Spells(endings, lengths))
            if empty == _NO_POOL:
                yield _Spells(endings[: cursor[_SPELLS]], lengths[: cursor[_SPELLS]])
                cursor[_SPELLS] = 0
            else:
                hazards = rng.standard_exponential(_POOL_SIZE)
                pools[empty] = self._pooled_laws[empty - 1].isf(np.exp(-hazards)) if empty else hazards
                left[empty] = _POOL_SIZE


@helper
def _schedule(due: Floats, soonest: Ints, component: int, time: float) -> None:
    due[component] = time
    match = (len(due) + component) // 2
    while match:
        a, b = soonest[2 * match], soonest[2 * match + 1]
        soonest[match] = a if due[a] <= due[b] else b
        match //= 2


@bare_kernel
def _advance(durations: _Durations, ends: Floats, run: _Run, spells: _Spells) -> int:
    """Add spells until the batch is full or the runs are done; or return a pool that has run empty."""
    pool_of, powers, scales, pools, left = durations
    cursor, now, up, due, soonest = run
    endings, lengths = spells
    while cursor[_RUNS_LEFT] and cursor[_SPELLS] < len(endings):
        while cursor[_UNSCHEDULED] < cursor[_SCHEDULED]:
            component = cursor[_UNSCHEDULED]
            phase = np.int64(up[component])
            pool, power = pool_of[phase, component], powers[phase, component]
            if not left[pool]:
                return pool
            left[pool] -= 1
            drawn = pools[pool, left[pool]]
            duration = scales[phase, component] * (drawn if power == 1 else drawn**power)
            _schedule(due, soonest, component, now[0] + duration)
            cursor[_UNSCHEDULED] += 1
        ending = soonest[1]
        time = min(due[ending], ends[cursor[_INTERVAL]])
        lengths[cursor[_SPELLS]], now[0] = time - now[0], time
        if time < ends[cursor[_INTERVAL]]:
            up[ending] = not up[ending]
            cursor[_UNSCHEDULED], cursor[_SCHEDULED] = ending, ending + 1
        elif cursor[_INTERVAL] + 1 < len(ends):
            ending = _INTERVAL_ENDS
            cursor[_INTERVAL] += 1
        else:
            ending, now[0] = _RUN_ENDS, 0.0
            cursor[_RUNS_LEFT] -= 1
            cursor[_INTERVAL], cursor[_UNSCHEDULED], cursor[_SCHEDULED] = 0, 0, len(up)
            for component in range(len(up)):
                up[component] = True
        endings[cursor[_SPELLS]] = ending
        cursor[_SPELLS] += 1
    return _NO_POOL


@bare_kernel
def _fill_states(endings: Ints, up: Bools, blocks: Words) -> None:
    """Write the state of each spell. `up` is that of the first, and moves on to the next batch's."""
    for block in range(len(blocks)):
        words = blocks[block]
        for component in range(len(up)):
            words[component] = _ALL * np.uint64(up[component])
        for spell in range(block * STATES_PER_WORD, min((block + 1) * STATES_PER_WORD, len(endings))):
            later, ending = (_ALL << np.uint64(spell % STATES_PER_WORD)) << _ONE, endings[spell]
            if ending >= 0:
                words[ending] ^= later
                up[ending] = not up[ending]
            elif ending == _RUN_ENDS:
                for component in range(len(up)):
                    words[component] |= later
                    up[component] = True


@bare_kernel
def _add_up(
    truth: Words, spells: _Spells, widths: Floats, interval: int, time_true: Floats, tally: Floats
) -> int:
    """Take the spells in stretches that share a block and an interval. Return the interval left open."""
    (endings, lengths), first, total = spells, 0, 0.0
    for last in range(len(endings)):
        total += lengths[last]
        bit = last % STATES_PER_WORD
        if endings[last] >= 0 and bit < STATES_PER_WORD - 1 and last < len(endings) - 1:
            continue
        words = truth[last // STATES_PER_WORD]
        stretch = (_ALL << np.uint64(first % STATES_PER_WORD)) & (
            _ALL >> np.uint64(STATES_PER_WORD - 1 - bit)
        )
        for quantity in range(len(words)):
            word = words[quantity] & stretch
            if word == stretch:
                time_true[quantity] += total
                continue
            while word:
                time_true[quantity] += lengths[last - bit + popcount(~word & (word - _ONE))]
                word &= word - _ONE
        if endings[last] < 0:
            for quantity in range(len(words)):
                share, time_true[quantity] = time_true[quantity] / widths[interval], 0.0
                tally[0, interval, quantity] += (words[quantity] >> np.uint64(bit)) & _ONE
                tally[1, interval, quantity] += share
                tally[2, interval, quantity] += share * share
            interval = (interval + 1) % len(widths)
        first, total = last + 1, 0.0
    return interval
