"""The threads of one sweep."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Condition
from typing import TypeVar

T = TypeVar("T")
Job = Callable[[], object]

_JOBS_AHEAD = 4
"""For each thread, how many jobs may have begun and wait for their turn to end."""
_MOST_DEFERRED = 64
"""Each may hold on to a chunk, so together they take up to 8 MiB."""


class Threads:
    """The calling thread and `workers - 1` others, which start when first needed."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._pool: ThreadPoolExecutor | None = None
        self._deferred: deque[Job] = deque()
        self._is_in_pipeline = False

    def __enter__(self) -> "Threads":
        return self

    def __exit__(self, *_error: object) -> None:
        if self._pool:
            self._pool.shutdown()

    def defer(self, job: Job) -> None:
        """Keep a job to run beside those of `pipeline`, or at the next `catch_up`. Their order is kept."""
        self._deferred.append(job)
        if len(self._deferred) > _MOST_DEFERRED and not self._is_in_pipeline:
            self._deferred.popleft()()

    def catch_up(self) -> None:
        while self._deferred:
            self._deferred.popleft()()

    def pipeline(self, jobs: Iterable[Callable[[], Job]]) -> None:
        """Run jobs that each return their own ending. They begin side by side, and end in their order."""
        pipeline = _Pipeline(jobs, self._deferred, _JOBS_AHEAD * self.workers)
        self._is_in_pipeline, others = True, []
        if self.workers > 1:
            self._pool = self._pool or ThreadPoolExecutor(self.workers - 1)
            others = [self._pool.submit(pipeline.work, False) for _ in range(self.workers - 1)]
        pipeline.work(True)
        for other in others:
            other.result()
        self._is_in_pipeline = False

    def results(self, jobs: Sequence[Callable[[], T]]) -> list[T]:
        """Run the jobs side by side, and return what each gave."""
        found: list[T] = []

        def run(job: Callable[[], T]) -> Job:
            return partial(found.append, job())

        self.pipeline(partial(run, job) for job in jobs)
        return found


class _Pipeline:
    """The first thread alone runs the endings, so what they write stays in its cache.

    Any thread that is free runs the next deferred job, unless one is under way, or else begins a job.
    """

    def __init__(self, jobs: Iterable[Callable[[], Job]], deferred: deque[Job], most_ahead: int) -> None:
        self._jobs, self._deferred, self._most_ahead = iter(jobs), deferred, most_ahead
        self._next_job = next(self._jobs, None)
        self._endings: dict[int, Job] = {}
        self._begun = self._ended = 0
        self._runs_deferred = self._has_stopped = False
        self._changed = Condition()

    def work(self, is_first: bool) -> None:
        try:
            while task := self._next_task(is_first):
                task()
        finally:
            with self._changed:
                self._has_stopped = True
                self._changed.notify_all()

    def _next_task(self, is_first: bool) -> Job | None:
        with self._changed:
            self._changed.notify_all()
            while not self._has_stopped and (self._next_job or self._ended < self._begun):
                is_behind = len(self._deferred) > _MOST_DEFERRED
                may_defer = self._deferred and not self._runs_deferred
                if is_first and self._ended in self._endings and not is_behind:
                    return self._end
                may_begin = self._begun < self._ended + self._most_ahead
                if may_defer and (is_behind or not (is_first and may_begin and self._next_job)):
                    self._runs_deferred = True
                    return self._run_deferred
                if may_begin and self._next_job:
                    job, self._next_job = self._next_job, next(self._jobs, None)
                    self._begun += 1
                    return partial(self._begin, self._begun - 1, job)
                self._changed.wait()
        return None

    def _begin(self, number: int, job: Callable[[], Job]) -> None:
        self._endings[number] = job()

    def _end(self) -> None:
        self._endings.pop(self._ended)()
        self._ended += 1

    def _run_deferred(self) -> None:
        self._deferred.popleft()()
        self._runs_deferred = False
