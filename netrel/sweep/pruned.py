"""A sweep along a path that keeps only its heaviest states, for networks that are too wide for all."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netrel._arrays import Floats
from netrel._budget import Budget
from netrel.sweep.engine import Engine
from netrel.sweep.steps import UNDECIDED, Step, verdicts
from netrel.sweep.threads import Threads
from netrel.sweep.weights import CompensatedWeights

_OVERFLOW = 1.5
"""Thinning rebuilds the table, so it waits until there are this many times too many states."""


class Pruned(NamedTuple):
    works: float
    fails: float
    dropped: float
    """The weight of the states that were let go, whose fate is unknown."""


def pruned_sweep(steps: Sequence[Step], p: Floats, q: Floats, width: int, budget: Budget) -> Pruned:
    """Sweep with about `width` states. `p` and `q` are one-dimensional, and the steps are those of a path."""
    weights, dropped = CompensatedWeights(p, q), 0.0
    with (
        Threads(budget.workers) as threads,
        budget.progress(len(steps), f"sweep of {width:,} states") as done,
    ):
        engine = Engine(weights, threads, budget)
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
            done(1)
        threads.catch_up()
    works, fails = weights.totals(verdicts(engine.tables[-1].states))
    return Pruned(float(works[0]), float(fails[0]), dropped)
