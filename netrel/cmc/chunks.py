"""Cuts a simulation into seeded chunks. Their sizes and seeds never depend on the workers or the clock."""

import copy
import numbers
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from typing import Any, Protocol

import numpy as np

from netrel._budget import Budget
from netrel._jobs import jobs_in_flight, run_jobs
from netrel.errors import InputError, TooLargeError, warn

_SHORTEST_NANOSECONDS, _LONGEST_NANOSECONDS = 2e6, 1e8
_GROWTH = 8
"""A chunk has about this many times fewer samples than all before it, so that little is wasted at a stop."""
_BATCH_ENTRIES = 2**17
BYTES_PER_COMPONENT = 100
"""About what a chunk works with, once a single sample fills a batch."""


class Sampler(Protocol):
    """Picklable. What it draws is a *tally*: anything of a fixed size that `+` combines."""

    @property
    def cost(self) -> float:
        """About how many nanoseconds a sample takes."""

    def draw(self, rng: np.random.Generator, count: int) -> Any: ...


def seed_of(rng: Any) -> np.random.SeedSequence:
    """The root of all chunks' seeds, from a user's `rng`. A generator moves on, as after any other use."""
    try:
        return np.random.SeedSequence(np.random.default_rng(rng).integers(2**63, size=2).tolist())
    except (TypeError, ValueError):
        raise InputError(
            f"rng must be a whole number that is not negative, a NumPy generator or None, not {rng!r}"
        ) from None


def checked_count(value: Any, name: str, least: int = 2) -> int:
    """A number of samples or the like. 1e6 will do for a million."""
    if isinstance(value, bool) or not (
        isinstance(value, numbers.Real) and value % 1 == 0 and not value < least
    ):
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)  # type: ignore[call-overload]


def batches(count: int, width: int, multiple: int = 1) -> Iterator[int]:
    """Sizes that add up to `count`, so that as many rows of `width` entries stay in the cache."""
    most = multiple * max(1, _BATCH_ENTRIES // max(width, 1))
    return (min(most, count - start) for start in range(0, count, most))


def simulate(
    sampler: Sampler,
    total: int,
    seed: np.random.SeedSequence,
    budget: Budget,
    executor: Any,
    *,
    chunk_bytes: float,
    first_chunk: int = 2,
    multiple: int = 1,
    enough: Callable[[Any, int], bool] | None = None,
) -> tuple[Any, int]:
    """The tally and its number of samples: `total`, unless the time limit or `enough` ends it sooner.

    `chunk_bytes` is the memory of one chunk and its tally, as far as it grows with the question. Every
    chunk but the last has a `multiple` of so many samples.
    """
    budget = _within_memory(budget, chunk_bytes)
    sizes = partial(_chunk_sizes, total, first_chunk, multiple, sampler.cost)
    jobs = (partial(_draw, sampler, seed.spawn(1)[0], size) for size in sizes())
    tally, done = None, 0
    with (
        closing(run_jobs(jobs, budget, executor)) as tallies,
        budget.progress(None if enough else total, "samples") as advance,
    ):
        try:
            for size, part in zip(sizes(), tallies, strict=True):
                tally, done = tally + part if done else part, done + size
                advance(size)
                if enough and enough(tally, done):
                    break
        except TooLargeError:
            if budget.seconds_left >= 0:
                raise
            if not done:
                raise TooLargeError(
                    f"the time limit of {budget.time_limit:g} s passed before the first samples were done; "
                    "raise time_limit"
                ) from None
    return tally, done


def warn_if_cut_short(done: int, total: int, what: str, budget: Budget) -> None:
    if done < total:
        warn(f"the time limit of {budget.time_limit:g} s passed after {done:,} of {total:,} {what}")


def _within_memory(budget: Budget, chunk_bytes: float) -> Budget:
    """The budget with as many threads as its memory allows. Two more tallies are the sum, old and new."""
    fitting = [
        workers
        for workers in range(1, budget.workers + 1)
        if (jobs_in_flight(workers) + 2) * chunk_bytes <= budget.memory_limit
    ]
    if not fitting:
        raise TooLargeError(
            f"the simulation needs about {3 * chunk_bytes / 2**20:,.4g} MiB, more than the memory limit of "
            f"{budget.memory_limit / 2**20:,.4g} MiB. Raise memory_limit, or ask for fewer times or measures."
        )
    budget = copy.copy(budget)
    budget.workers = fitting[-1]
    return budget


def _chunk_sizes(total: int, first_chunk: int, multiple: int, cost: float) -> Iterator[int]:
    least, most = (max(1, int(time / cost)) for time in (_SHORTEST_NANOSECONDS, _LONGEST_NANOSECONDS))
    done = 0
    while done < total:
        size = min(max(least, done // _GROWTH), most) if done else max(least, first_chunk)
        size += -size % multiple
        yield min(size, total - done)
        done += size


def _draw(sampler: Sampler, seed: np.random.SeedSequence, count: int) -> Any:
    return sampler.draw(np.random.default_rng(seed), count)
