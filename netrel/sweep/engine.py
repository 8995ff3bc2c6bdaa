"""Runs the steps of a sweep, merging equal states, and tells a listener where each state went."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from netrel._arrays import Ints, Words
from netrel._budget import Budget
from netrel.sweep import memory
from netrel.sweep.steps import BRANCH, Step, verdicts
from netrel.sweep.table import NO_NUMBERS, StateTable
from netrel.sweep.threads import Job, Threads

T = TypeVar("T")

_MOST_KEPT_BYTES = 2**27
_CHUNK_WORDS = 2**15  # The new keys of a chunk stay in the processor's cache.
_FEWEST_SHARED_WORDS = 3 * _CHUNK_WORDS  # In a smaller step, waking other threads costs more than it saves.
_FEW_TRANSITIONS = 16  # A step this small is all overhead, so it takes the shortest way.
_WORDS_PER_CALL = 2**11  # What a chunk costs however small it is.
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
    sinks: Ints = NO_NUMBERS
    """Those of them that have a verdict, if the step is large."""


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


class _Task(NamedTuple):
    """What the chunks of a step have in common."""

    step: Step
    source: Words
    is_shared: bool
    kept: list[Ints] | None
    """Where to keep their children, if the move will come again."""


class Engine:
    """`tables` holds the states of each branch that is under way, the current one last.

    A step with an idle outcome only adds to its table. So if its move has been made before, as on every row
    of a lattice, the states that were there then have the same children, and need no hashing.
    """

    def __init__(self, listener: Listener, threads: Threads, budget: Budget) -> None:
        self.tables: list[StateTable] = []
        self._listener, self._threads, self._budget = listener, threads, budget
        self._unchecked_words, self._may_lag = _CHUNK_WORDS, False
        self._most_kept_bytes = min(_MOST_KEPT_BYTES, budget.memory_limit / 16)

    def advance(self, step: Step) -> None:
        """Take one step. The listener may lag behind, until the threads catch up."""
        idle = step.idle_outcome
        moves, source, count = self._prepare_table(step, idle)
        table, first_outcome = self.tables[-1], int(idle == 0)
        if count * len(moves) <= _FEW_TRANSITIONS:
            self._count_work(0, 0)
            children = table.add(step.expand(source, 0, count, moves)).reshape(-1, count)
            self._threads.catch_up()
            self._listener.begin(step)
            self._listener.flow(Chunk(0, first_outcome, children, table.count))
            return
        known = table.transitions.pop(step.move_name, []) if step.move_name else []
        start = sum(children.shape[1] for children in known) if known else 0
        if len(known) > 1 and start <= _CHUNK_WORDS:
            known = [np.concatenate(known, axis=1)]
        words = (count - start) * len(moves) * len(source)
        is_shared = self._threads.workers > 1 and words > _FEWEST_SHARED_WORDS
        # Where the children are known, the listener has all the work. It can do that beside a later step.
        self._may_lag = is_shared or (self._threads.workers > 1 and count > _CHUNK_WORDS)
        self._listen(self._listener.begin, step)
        first_state = 0
        for children in known:
            self._count_work(children.size, 0)
            chunk = Chunk(first_state, first_outcome, children, count, table.sinks())
            self._listen(self._listener.flow, chunk)
            first_state += children.shape[1]
        kept = None
        if step.move_recurs and table.transition_bytes + 4 * count < self._most_kept_bytes:
            kept = table.transitions[step.move_name] = known

        if words:
            self._expand(_Task(step, source, is_shared, kept), range(start, count), moves, first_outcome)

    def _prepare_table(self, step: Step, idle: int | None) -> tuple[Ints, Words, int]:
        """Make the last table the one to add to. Return the moves, the keys to move and their number."""
        tables = self.tables
        if step.begins_branch:
            tables.append(StateTable(step.first_key(), 1))
        moves = step.moves(tables.pop().states if step.variable == BRANCH else None)
        source, count = tables[-1].keys, tables[-1].count
        repacked = step.make_room(source, count, moves)
        source = source if repacked is None else repacked
        if idle is None:
            room = count * len(moves) if count * len(moves) < _CHUNK_WORDS else count + 8
            tables[-1] = StateTable(memory.empty((len(source), room), np.uint64), 0)
        elif repacked is not None:
            tables[-1] = StateTable(source, count)
        return moves, source, count

    def _expand(self, task: _Task, states: range, moves: Ints, first_outcome: int) -> None:
        if len(states) * len(moves) * len(task.source) <= _CHUNK_WORDS:
            self._begin_chunk(task, states, moves, first_outcome)()
            return
        jobs = (
            partial(self._begin_chunk, task, some_states, moves[some], first_outcome + some.start)
            for some_states, some in _chunks(states, len(moves), len(task.source))
        )
        if task.is_shared:
            self._threads.pipeline(jobs)
        else:
            for job in jobs:
                job()()

    def _begin_chunk(self, task: _Task, states: range, moves: Ints, first_outcome: int) -> Job:
        """Any thread may make the new keys and look them up. The ending then adds only the new ones."""
        table = self.tables[-1]
        candidates = task.step.expand(task.source, states.start, states.stop, moves)
        found = table.find(candidates) if task.is_shared else None

        def end() -> None:
            self._count_work(candidates.size, task.source.nbytes)
            children = table.add(candidates, found).reshape(-1, len(states))
            if task.kept is not None:
                task.kept.append(children)
            chunk = Chunk(states.start, first_outcome, children, table.count, table.sinks())
            self._listen(self._listener.flow, chunk)

        return end

    def _listen(self, hear: Callable[[T], None], news: T) -> None:
        if self._may_lag:
            self._threads.defer(partial(hear, news))
        else:
            self._threads.catch_up()
            hear(news)

    def _count_work(self, words: int, other_bytes: int) -> None:
        """Look at the limits about once for each full chunk."""
        self._unchecked_words += words + _WORDS_PER_CALL
        if self._unchecked_words >= _CHUNK_WORDS:
            self._unchecked_words = 0
            self._budget.check_time()
            held = other_bytes + self._listener.nbytes + sum(table.nbytes for table in self.tables)
            # A table that grows holds its old and its new arrays for a moment.
            self._budget.check_memory(held + self.tables[-1].nbytes, "the sweep")


def _chunks(states: range, move_count: int, words: int) -> Iterator[tuple[range, slice]]:
    """Cut the pairs of a state and a move into chunks. Many moves of few states find the same children."""
    size = max(_CHUNK_WORDS // words, _FEWEST_CHUNK_STATES)
    states_each = min(len(states), max(size // move_count, _FEWEST_CHUNK_STATES))
    moves_each = size // states_each
    for state in range(0, len(states), states_each):
        for move in range(0, move_count, moves_each):
            yield states[state : state + states_each], slice(move, move + moves_each)
