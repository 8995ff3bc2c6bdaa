"""Runs tasks in batches, on threads or on an executor, with the same results wherever they run."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import cached_property, partial
from typing import Any, NamedTuple

from netrel._arrays import Floats, slices_of
from netrel._budget import Budget, Limits
from netrel._jobs import run_jobs
from netrel.cutoff.regions import Neighbourhoods, Scratch
from netrel.cutoff.states import Recorder
from netrel.cutoff.steps import Exposure
from netrel.errors import TooLargeError

_MOST_JOBS = 32
"""Each job on an executor gets a copy of the network."""
_LIKELY_TO_FAIL = 0.2


class Numbers(NamedTuple):
    """Two variables follow those of the network: one that never works, and last `PERFECT`."""

    chances: Floats
    """[scenario, variable, outcome]: q and p."""
    rates: Floats | None
    """How often each variable fails, where frequencies are wanted."""
    exposure: Exposure


class Workshop:
    """What the tasks of one job share."""

    def __init__(self, numbers: Numbers, neighbourhoods: Neighbourhoods | None, budget: Budget) -> None:
        self.numbers, self.neighbourhoods, self.budget = numbers, neighbourhoods, budget
        self.recorder = Recorder(budget)

    def outcome(self, call: "Call") -> Any:
        """The call's result, or its `TooLargeError`."""
        try:
            return call(self)
        except TooLargeError as error:
            return error.with_traceback(None)

    @cached_property
    def scratch(self) -> Scratch:
        assert self.neighbourhoods is not None
        return self.neighbourhoods.scratch()

    @cached_property
    def handicaps(self) -> Floats:
        return (self.numbers.chances[:, :, 0].mean(axis=0) > _LIKELY_TO_FAIL).astype(float)


Call = Callable[[Workshop], Any]


def run_calls(
    calls: Sequence[Call],
    numbers: Numbers,
    neighbourhoods: Neighbourhoods | None,
    budget: Budget,
    executor: Any,
) -> Iterator[Any]:
    """The result of each call in turn, or its `TooLargeError`. Only the time limit raises one."""

    def limits(sharing: int) -> Limits:
        return {**budget.for_a_worker(), "memory_limit": budget.memory_limit / sharing}

    batches = [calls[part] for part in slices_of(len(calls), -(-len(calls) // _MOST_JOBS))]
    # Threads share the memory. A call that finds its share too small runs again with all of it.
    sharing = 1 if executor is not None else max(min(budget.workers, len(batches)), 1)
    job = partial(_job, numbers, neighbourhoods)
    jobs = (partial(job, batch, limits(sharing)) for batch in batches)
    with closing(run_jobs(jobs, budget, executor)) as finished:
        for batch, results in zip(batches, finished, strict=True):
            for call, result in zip(batch, results, strict=True):
                if isinstance(result, TooLargeError) and sharing > 1:
                    budget.check_time()
                    (result,) = job([call], limits(1))
                if isinstance(result, TooLargeError):
                    budget.check_time()
                yield result


def _job(
    numbers: Numbers, neighbourhoods: Neighbourhoods | None, calls: Sequence[Call], limits: Limits
) -> list[Any]:
    return list(map(Workshop(numbers, neighbourhoods, Budget(**limits)).outcome, calls))
