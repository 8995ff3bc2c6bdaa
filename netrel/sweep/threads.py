"""The threads of one sweep."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import TypeVar

Job = Callable[[], object]
T = TypeVar("T")


class Threads:
    """Runs jobs on the calling thread and `workers - 1` others, which start when first needed."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._pool: ThreadPoolExecutor | None = None
        self._deferred: list[Job] = []

    def __enter__(self) -> "Threads":
        return self

    def __exit__(self, *_error: object) -> None:
        if self._pool:
            self._pool.shutdown()

    def defer(self, job: Job) -> None:
        """Keep a job to run beside the next `share`, or at the next `catch_up`. Their order is kept."""
        self._deferred.append(job)

    def catch_up(self) -> None:
        jobs, self._deferred = self._deferred, []
        for job in jobs:
            job()

    def results(self, jobs: Sequence[Callable[[], T]]) -> list[T]:
        """Share these jobs, and return what each gave."""
        found: dict[int, T] = {}
        self.share([partial(lambda k: found.setdefault(k, jobs[k]()), k) for k in range(len(jobs))])
        return [found[k] for k in range(len(jobs))]

    def share(self, jobs: Sequence[Job]) -> None:
        """Run the deferred jobs, and these in any order, until all are done."""
        queue = deque(jobs)

        def work() -> None:
            while queue:
                job = None
                with suppress(IndexError):
                    job = queue.popleft()
                if job:
                    job()

        others = []
        if self.workers > 1 and len(jobs) > 1:
            self._pool = self._pool or ThreadPoolExecutor(self.workers - 1)
            others = [self._pool.submit(work) for _ in range(min(self.workers - 1, len(jobs)))]
        try:
            self.catch_up()
            work()
        finally:
            queue.clear()
        for other in others:
            other.result()
