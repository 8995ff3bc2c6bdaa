"""Scenarios in batches, so that memory does not grow with their number."""

from collections.abc import Iterator

from netrel._arrays import slices_of
from netrel._budget import Budget
from netrel.systems.base import System

_BYTES_PER_SIGNAL = 200
"""In one scenario: p, q and a derivative, for the signal and for the values that reductions make of it."""
_MOST_BYTES = 2**28
"""More would gain nothing, and would put off the next look at the clock."""


def scenario_batches(system: System, count: int, budget: Budget) -> Iterator[slice]:
    """Cut `count` scenarios into batches that an evaluator solves within half the memory limit.

    The caller makes p and q for one batch at a time. The other half is for the engine's own tables.
    """
    room = min(budget.memory_limit / 2, _MOST_BYTES)
    batches = slices_of(count, room / (_BYTES_PER_SIGNAL * (system._formula.output + 1)))
    if len(batches) < 2:
        yield from batches
        return
    with budget.progress(len(batches), "scenarios") as done:
        for batch in batches:
            budget.check_time()
            yield batch
            done(1)
