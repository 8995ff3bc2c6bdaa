"""A sweep along a path that keeps only its heaviest states, for networks that are too wide for all."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netrel._arrays import Bools, Floats
from netrel._budget import Budget
from netrel.sweep.engine import Chunk, Engine, Listener, Recording
from netrel.sweep.steps import CERTAIN, NOTHING, UNDECIDED, Step, verdicts
from netrel.sweep.threads import Threads
from netrel.sweep.weights import CompensatedWeights

_OVERFLOW = 1.5
"""Thinning rebuilds the table, so it waits until there are this many times too many states."""


class Pruned(NamedTuple):
    works: float
    fails: float
    dropped: float
    """The weight of the states that were let go, whose fate is unknown."""


def pruned_sweep(
    steps: Sequence[Step],
    p: Floats,
    q: Floats,
    width: int,
    budget: Budget,
    recording: Recording | None = None,
) -> Pruned:
    """Sweep with about `width` states. `p` and `q` are one-dimensional, and the steps are those of a path.

    A `recording` gets the transitions among the states that were kept, and each thinning as one more step.
    """
    weights, dropped = CompensatedWeights(p, q), 0.0
    with (
        Threads(budget.workers) as threads,
        budget.progress(len(steps), f"sweep of {width:,} states") as done,
    ):
        engine = Engine(_Both(weights, recording) if recording else weights, threads, budget)
        for step in steps:
            engine.advance(step)
            if engine.tables[-1].count > _OVERFLOW * width + 2:
                threads.catch_up()
                states, current = engine.tables[-1].states, weights.current[:, 0]
                keep = verdicts(states) != UNDECIDED
                undecided = np.flatnonzero(~keep)
                keep[undecided[np.argpartition(current[undecided], -width)[-width:]]] = True
                dropped += float(current[~keep].sum())
                kept = np.flatnonzero(keep)
                engine.tables[-1], weights.current = engine.tables[-1].only(kept), weights.current[kept]
                if recording:
                    _record_thinning(recording, step, keep)
            done(1)
        threads.catch_up()
    last = verdicts(engine.tables[-1].states)
    if recording:
        recording.verdicts = last
    works, fails = weights.totals(last)
    return Pruned(float(works[0]), float(fails[0]), dropped)


def _record_thinning(recording: Recording, after: Step, keep: Bools) -> None:
    """As a step of one outcome, which renumbers the kept states and leads the others nowhere."""
    recording.begin(replace(after, variable=CERTAIN, outcomes=[[NOTHING]], begins_branch=False))
    children = np.where(keep, np.cumsum(keep) - 1, -1).astype(np.int32)
    recording.flow(Chunk(0, 0, children.reshape(1, -1), int(keep.sum())))


class _Both:
    """Two listeners as one."""

    def __init__(self, *listeners: Listener) -> None:
        self._listeners = listeners

    @property
    def nbytes(self) -> int:
        return sum(listener.nbytes for listener in self._listeners)

    def begin(self, step: Step) -> None:
        for listener in self._listeners:
            listener.begin(step)

    def flow(self, chunk: Chunk) -> None:
        for listener in self._listeners:
            listener.flow(chunk)
