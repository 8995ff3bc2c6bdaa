"""Many scenarios over one plan: batch by batch in this process, or spread over an executor."""

import math
from collections.abc import Callable, Iterator
from copy import copy
from functools import partial
from typing import Any, TypeVar

from netrel._arrays import Floats, slices_of
from netrel._budget import Budget, Limits
from netrel._jobs import check_executor, run_jobs
from netrel.exact.batches import scenario_batches
from netrel.systems.base import System
from netrel.systems.disaster import DisasterScenarios

T = TypeVar("T")

_MOST_JOBS = 32
"""Each job repeats the structural work, so an executor gets only so many, unless memory asks for more."""


def solved_batches(
    system: System,
    scenarios: DisasterScenarios,
    solve: Callable[[System, Floats, Floats, Budget], T],
    budget: Budget,
    executor: Any = None,
) -> Iterator[tuple[slice, T]]:
    """Each batch of scenarios with what `solve` gives for its p and q. An executor must pickle `solve`."""
    check_executor(executor)
    count = scenarios.count
    if executor is None or count < 2:
        for batch in scenario_batches(system, count, budget):
            yield batch, solve(system, *scenarios.columns(batch), budget)
        return
    most = next(scenario_batches(system, count, Budget(**budget.for_a_worker()))).stop
    batches = slices_of(count, min(most, math.ceil(count / _MOST_JOBS)))
    jobs = (
        partial(_job, solve, system, *scenarios.columns(batch), budget.for_a_worker()) for batch in batches
    )
    with budget.progress(len(batches), "scenarios") as done:
        for batch, result in zip(batches, run_jobs(jobs, budget, executor), strict=True):
            yield batch, result
            done(1)


def _job(solve: Callable[..., T], system: System, p: Floats, q: Floats, limits: Limits) -> T:
    # A copy has no kept work, so jobs in a pool of threads share nothing.
    return solve(copy(system), p, q, Budget(**limits))
