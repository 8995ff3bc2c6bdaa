"""Runs jobs on threads, on an executor or on a Dask cluster, and hands their results back in order."""

import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import chain, islice
from typing import Any, TypeVar

from netrel._budget import Budget, Limits
from netrel.errors import InputError, warn

T = TypeVar("T")

_JOBS_PER_WORKER = 3
"""Submitted ahead, so that no worker idles while the oldest job is awaited."""
_POLL_SECONDS = 0.2
_GRACE_SECONDS = 0.4
"""Beyond the time limit, for the work without which the caller would get nothing."""
_LONGEST_STEP_SECONDS = 0.08
"""What a step between two checkpoints can use up of that grace. A longer one is mostly Numba compiling."""
_CONNECT_SECONDS = 10
_this_thread = threading.local()


def run_jobs(
    jobs: Iterable[Callable[[], T]], budget: Budget, executor: Any = None
) -> Generator[T, None, None]:
    """Call each job, and yield the results in the order of the jobs.

    `executor` is a `concurrent.futures` executor, a Dask client, or None for `budget.workers` threads. For
    other processes, jobs must be picklable. A job that a worker loses is run again, so it must give the
    same result each time. `jobs` may be endless: only a few for each worker are taken ahead, and closing
    the generator cancels those. The time limit raises `TooLargeError` between results.

    >>> list(run_jobs((partial(pow, 2, n) for n in range(4)), Budget()))
    [1, 2, 4, 8]
    """
    check_executor(executor)
    if executor is None:
        return _on_threads(iter(jobs), budget)
    return _on_executor(iter(jobs), budget, executor)


def jobs_in_flight(workers: int) -> int:
    """The most results that this process's threads hold at once."""
    return 1 if workers == 1 else _JOBS_PER_WORKER * workers


def check_executor(executor: Any) -> None:
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise InputError(f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}")


def checkpoint() -> None:
    """For a long job to call now and then. On this process's own threads, it ends the job after a Ctrl-C,
    or once its result is no longer wanted."""
    if check := getattr(_this_thread, "check", None):
        check()


class JobBudget(Budget):
    """A job's own budget. Its `check_time` is the job's `checkpoint` too, so a Ctrl-C ends any engine."""

    def __init__(self, limits: Limits) -> None:
        super().__init__(**limits)
        self._checkpoint = getattr(_this_thread, "check", None)

    def check_time(self) -> None:
        if self._checkpoint:
            self._checkpoint()
        super().check_time()


@contextmanager
def time_limited(budget: Budget) -> Iterator[None]:
    """Let `checkpoint` enforce the time limit, with a short grace, on work in this thread that is no job."""
    with _checking(_lenient_check(budget)):
        yield


@contextmanager
def cluster(address: str | None) -> Iterator[Any]:
    """A client of the Dask scheduler at `address`, to use as an executor; without an address, None."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('a cluster needs Dask: pip install "netrel[dask]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address!r} ({error}). Give the address that `dask scheduler` "
            "printed, such as tcp://127.0.0.1:8786"
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(
                f"the Dask scheduler at {address!r} has no workers: start one with `dask worker {address}`"
            ) from None
        yield client


@contextmanager
def _checking(check: Callable[[], None]) -> Iterator[None]:
    outer, _this_thread.check = getattr(_this_thread, "check", None), check
    try:
        yield
    finally:
        _this_thread.check = outer


def _lenient_check(budget: Budget) -> Callable[[], None]:
    grace, last = _GRACE_SECONDS, time.monotonic()

    def check() -> None:
        nonlocal grace, last
        now = time.monotonic()
        grace -= max(min(now - last, -budget.seconds_left, _LONGEST_STEP_SECONDS), 0)
        last = now
        if grace < 0:
            budget.check_time()

    return check


def _on_threads(jobs: Iterator[Callable[[], T]], budget: Budget) -> Generator[T, None, None]:
    closed = threading.Event()
    outer_check = getattr(_this_thread, "check", None)  # Jobs that a job starts must end when it does.

    def run(number: int, job: Callable[[], T]) -> T:
        check_time = budget.check_time if number else _lenient_check(budget)

        def check() -> None:
            if closed.is_set():
                raise CancelledError
            if outer_check:
                outer_check()
            check_time()

        with _checking(check):
            check()
            return job()

    first_jobs = list(islice(jobs, 2))
    calls = (partial(run, number, job) for number, job in enumerate(chain(first_jobs, jobs)))
    if budget.workers == 1 or len(first_jobs) < 2:
        yield from (call() for call in calls)
        return
    pool = ThreadPoolExecutor(budget.workers)
    try:
        waiting = deque(map(pool.submit, islice(calls, _JOBS_PER_WORKER * budget.workers)))
        while waiting:
            yield waiting.popleft().result()
            waiting.extend(map(pool.submit, islice(calls, 1)))
    finally:
        closed.set()
        pool.shutdown(cancel_futures=True)


def _on_executor(jobs: Iterator[Callable[[], T]], budget: Budget, executor: Any) -> Generator[T, None, None]:
    submit, slots, losses = _interface(executor)
    ahead = _JOBS_PER_WORKER * max(slots, budget.workers)
    unfinished: deque[Callable[[], T]] = deque()
    futures: deque[Any] = deque()
    try:
        while True:
            for job in islice(jobs, ahead - len(unfinished)):
                unfinished.append(job)
                futures.append(submit(job))
            if not futures:
                return
            result = _awaited(futures[0], budget)
            unfinished.popleft()
            futures.popleft()
            yield result
            if futures:
                budget.check_time()
    except losses as loss:
        warn(f"the executor lost its workers ({type(loss).__name__}), so the rest runs in this process")
    finally:
        for future in futures:
            future.cancel()
    yield from _on_threads(chain(unfinished, jobs), budget)


def _interface(executor: Any) -> tuple[Callable[[Any], Any], int, tuple[type[BaseException], ...]]:
    """How to submit a job, how many run at once, and the errors that mean lost workers.

    Dask moves a lost worker's jobs by itself, up to a few times. A process pool breaks for good.
    """
    losses = (BrokenExecutor, CancelledError)
    if not hasattr(executor, "nthreads"):
        return executor.submit, getattr(executor, "_max_workers", 1), losses
    from distributed import KilledWorker

    submit = partial(executor.submit, pure=False)
    return submit, sum(executor.nthreads().values()), (*losses, KilledWorker)


def _awaited(future: Any, budget: Budget) -> Any:
    while True:
        try:
            return future.result(timeout=_POLL_SECONDS)
        except TimeoutError:
            if future.done():  # It has just finished, or the error is the job's own.
                return future.result()
            budget.check_time()
