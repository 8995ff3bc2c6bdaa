"""Runs the steps of a sweep, merging equal states, and tells a listener where each state went."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import NamedTuple, Protocol

import numpy as np

from netrel._arrays import Ints, Words
from netrel._budget import Budget
from netrel.sweep import memory
from netrel.sweep.steps import BRANCH, Step, verdicts
from netrel.sweep.table import StateTable
from netrel.sweep.threads import Threads

_CHUNK_WORDS = 2**15  # The new keys of a chunk stay in the processor's cache.
_ROUND_CHUNKS = 32  # How many chunks the threads look up before the new states among them are added.
_FEWEST_CHUNK_STATES = 512
_STATES_TO_PROJECT_FROM = 10**6
_PROJECTION_SLACK = 4


class Chunk(NamedTuple):
    """Some of a step's transitions, few enough to stay in the processor's cache.

    Outcome `first_outcome + j` takes state `first_state + i` to `children[j, i]`, if that is not negative.
    """

    first_state: int
    first_outcome: int
    children: Ints
    states_so_far: int
    """How many states the step has made, up to and with this chunk."""


class Listener(Protocol):
    """Hears of every step in order, and then of its chunks. An idle outcome has no chunks."""

    @property
    def nbytes(self) -> int: ...

    def begin(self, step: Step) -> None: ...

    def flow(self, chunk: Chunk) -> None: ...


@dataclass
class Layer:
    step: Step
    chunks: list[Chunk] = field(default_factory=list)


class Recording:
    """A listener that keeps every transition, so that other weights can flow without any hashing."""

    def __init__(self) -> None:
        self.layers: list[Layer] = []
        self.nbytes = 0
        self.verdicts: Ints = np.empty(0, np.int8)
        """Those of the last states."""

    def begin(self, step: Step) -> None:
        self.layers.append(Layer(step))

    def flow(self, chunk: Chunk) -> None:
        self.layers[-1].chunks.append(chunk)
        self.nbytes += chunk.children.nbytes

    def replay(self, listener: Listener, budget: Budget) -> None:
        for layer in self.layers:
            listener.begin(layer.step)
            for chunk in layer.chunks:
                budget.check_time()
                listener.flow(chunk)

    def sizes(self) -> list[int]:
        """The number of states after each step."""
        return [layer.chunks[-1].states_so_far for layer in self.layers]


def record(steps: Sequence[Step], budget: Budget) -> Recording:
    recording = Recording()
    recording.verdicts = sweep(steps, recording, budget)
    return recording


def sweep(steps: Sequence[Step], listener: Listener, budget: Budget) -> Ints:
    """Run all steps, and return the verdicts of the last states."""
    widest = max(step.work for step in steps if step.variable != BRANCH)
    with (
        Threads(budget.workers) as threads,
        budget.progress(sum(step.work for step in steps), "sweep") as done,
    ):
        engine = Engine(listener, threads, budget)
        for step in steps:
            engine.advance(step)
            done(step.work)
            table = engine.tables[-1]
            if table.count > _STATES_TO_PROJECT_FROM and step.work and step.variable != BRANCH:
                # How the prediction has fared so far tells whether the widest place is hopeless.
                budget.check_memory(table.nbytes * widest / step.work / _PROJECTION_SLACK, "the sweep")
        threads.catch_up()
        return verdicts(engine.tables[-1].states)


class _Lookup:
    """One chunk on its way. Any thread may `prepare` it, which leaves the main one only the new states."""

    def __init__(self, step: Step, source: Words, moves: Ints, states: range, chosen: slice) -> None:
        self._expand = partial(step.expand, source, states.start, states.stop, moves[chosen])
        self._states, self._first_outcome = states, int(step.idle_outcome == 0) + chosen.start
        self._numbers: Ints | None = None

    def prepare(self, target: StateTable) -> None:
        candidates = self._expand()
        self._numbers, self._missing = target.find(candidates)
        self._newcomers = candidates.take(self._missing, axis=1)

    def finish(self, target: StateTable) -> Chunk:
        if self._numbers is None:
            self._numbers = target.add(self._expand())
        elif len(self._missing):
            self._numbers[self._missing] = target.add(self._newcomers)
        children = self._numbers.reshape(-1, len(self._states))
        return Chunk(self._states.start, self._first_outcome, children, target.count)


class Engine:
    """`tables` holds the states of each branch that is under way, the current one last."""

    def __init__(self, listener: Listener, threads: Threads, budget: Budget) -> None:
        self.tables: list[StateTable] = []
        self._listener, self._threads, self._budget = listener, threads, budget

    def advance(self, step: Step) -> None:
        """Take one step. The listener may lag behind, until the threads catch up."""
        if step.begins_branch:
            self.tables.append(StateTable(step.first_key(), 1))
        moves = step.moves(self.tables.pop().states if step.variable == BRANCH else None)
        source, count = self.tables[-1].keys, self.tables[-1].count
        idle = step.idle_outcome
        repacked = step.make_room(source, count, moves)
        source = source if repacked is None else repacked
        if idle is None:
            self.tables[-1] = StateTable(memory.empty((len(source), count + 8), np.uint64), 0)
        elif repacked is not None:
            self.tables[-1] = StateTable(source, count)
        target = self.tables[-1]
        self._threads.defer(partial(self._listener.begin, step))

        lookups = (_Lookup(step, source, moves, *chunk) for chunk in _chunks(count, len(moves), len(source)))
        for this_round in self._rounds(lookups, first_size=_ROUND_CHUNKS if idle is not None else 1):
            self._check_budget(source.nbytes + moves.nbytes)
            self._threads.share(
                [partial(lookup.prepare, target) for lookup in this_round] if len(this_round) > 1 else []
            )
            for lookup in this_round:
                self._threads.defer(partial(self._listener.flow, lookup.finish(target)))

    def _rounds(self, lookups: Iterable[_Lookup], first_size: int) -> Iterator[list[_Lookup]]:
        """Looking up in a table that is still nearly empty finds nothing, so such rounds start small."""
        largest = _ROUND_CHUNKS if self._threads.workers > 1 else 1
        size = min(first_size, largest)
        while this_round := list(islice(lookups, size)):
            yield this_round
            size = min(2 * size, largest)

    def _check_budget(self, other_bytes: int) -> None:
        self._budget.check_time()
        held = other_bytes + self._listener.nbytes + sum(table.nbytes for table in self.tables)
        # A table that grows holds its old and its new arrays for a moment.
        self._budget.check_memory(held + self.tables[-1].nbytes, "the sweep")


def _chunks(state_count: int, move_count: int, words: int) -> Iterator[tuple[range, slice]]:
    """Cut the pairs of a state and a move into chunks. Many moves of few states find the same children."""
    size = max(_CHUNK_WORDS // words, _FEWEST_CHUNK_STATES)
    states_each = min(state_count, max(size // move_count, _FEWEST_CHUNK_STATES))
    moves_each = size // states_each
    for state in range(0, state_count, states_each):
        for move in range(0, move_count, moves_each):
            yield range(state, min(state + states_each, state_count)), slice(move, move + moves_each)
