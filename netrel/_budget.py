"""What one call may spend: memory, time and threads; and how it shows its progress."""

import math
import numbers
import os
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Any, TypedDict, TypeVar

from netrel.errors import InputError, TooLargeError

T = TypeVar("T")

_ITEMS_BETWEEN_CHECKS = 2**12
_DEFAULT_MEMORY = 3 * 2**30
_ADVICE = "Use netrel.bounds for a guaranteed interval or netrel.estimate for a Monte Carlo estimate"


class Limits(TypedDict, total=False):
    """The keywords that every long analysis takes."""

    progress: bool
    """Show a bar on standard error."""
    workers: int | None
    """The most threads; by default, one for each core."""
    memory_limit: float | None
    """In bytes; by default 3 GiB, or half the machine's memory if that is less."""
    time_limit: float | None
    """In seconds; by default there is none."""


class Budget:
    """The limits of one call, made from its `Limits`.

    The clock starts here. Engines call `check_time` between short chunks of compiled work, which is
    also when Python can deliver a Ctrl-C.
    """

    def __init__(
        self,
        progress: bool = False,
        workers: int | None = None,
        memory_limit: float | None = None,
        time_limit: float | None = None,
    ) -> None:
        for name, limit in (("memory_limit", memory_limit), ("time_limit", time_limit)):
            if limit is not None and not (isinstance(limit, numbers.Real) and float(limit) > 0):
                raise InputError(f"{name} must be a positive number, not {limit!r}")
        if workers is not None and not (isinstance(workers, numbers.Integral) and workers > 0):
            raise InputError(f"workers must be a positive whole number, not {workers!r}")
        self.shows_progress = progress
        self.workers = _usable_cores() if workers is None else int(workers)
        self.memory_limit = _DEFAULT_MEMORY_HERE if memory_limit is None else memory_limit
        self.time_limit = math.inf if time_limit is None else time_limit
        self._deadline = time.monotonic() + self.time_limit

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def for_a_worker(self) -> Limits:
        """The limits of a job that another process runs beside others."""
        time_limit = max(self.seconds_left, 1e-3)
        return {"workers": 1, "memory_limit": self.memory_limit, "time_limit": time_limit}

    def check_time(self) -> None:
        if self.seconds_left < 0:
            raise TooLargeError(
                f"the time limit of {self.time_limit:g} s has passed. {_ADVICE}, or raise time_limit."
            )

    def timed(self, items: Iterable[T]) -> Iterator[T]:
        """The items of a long Python loop, with a look at the clock before each few thousand."""
        rest = iter(items)
        while some := list(islice(rest, _ITEMS_BETWEEN_CHECKS)):
            self.check_time()
            yield from some

    def check_memory(self, size: float, what: str) -> None:
        """Refuse before `what` (such as "the sweep") takes `size` bytes."""
        if size > self.memory_limit:
            raise TooLargeError(
                f"{what} needs more than the memory limit of {self.memory_limit / 2**20:,.4g} MiB. "
                f"{_ADVICE}, or raise memory_limit."
            )

    def check_result(self, floats: int) -> None:
        """Refuse a result of so many numbers, if it alone would pass the memory limit."""
        if 8 * floats > self.memory_limit:
            raise TooLargeError(
                f"the result has {floats:,} numbers, which need more than the memory limit of "
                f"{self.memory_limit / 2**20:,.4g} MiB. Ask for fewer at a time, or raise memory_limit."
            )

    @contextmanager
    def progress(self, total: float | None, description: str) -> Iterator[Callable[[float], object]]:
        """Yield a function to call with each amount of work done; it moves a bar if one was asked for."""
        if not self.shows_progress:
            yield lambda _amount: None
            return
        from tqdm.auto import tqdm

        layout = None if total is None else "{l_bar}{bar}| {elapsed}<{remaining}"
        with tqdm(total=total, desc=description, leave=False, bar_format=layout) as bar:
            yield lambda amount: bar.update(amount if total is None else min(amount, total - bar.n))


@contextmanager
def ctrl_c_deferred() -> Iterator[None]:
    """Hold a Ctrl-C back until the block ends. Every call of a kernel that returns arrays needs this.

    Numba runs Python code to hand an array or a named tuple back. A KeyboardInterrupt raised in there leaves
    a hole in the result, and the interpreter crashes on it.
    """
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    held: list[tuple[Any, ...]] = []
    signal.signal(signal.SIGINT, lambda *arguments: held.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if held:
            handler(*held[0])


def too_large(reason: str) -> TooLargeError:
    """The error for work that is out of reach whatever the limits."""
    return TooLargeError(f"{reason}. {_ADVICE}.")


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _default_memory_limit() -> float:
    """3 GiB, or half of what the machine or its container has where that is less."""
    limits = [2.0 * _DEFAULT_MEMORY]
    with suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for control_file in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", control_file).read_text()))
    return min(limits) / 2


_DEFAULT_MEMORY_HERE = _default_memory_limit()
