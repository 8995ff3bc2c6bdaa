import multiprocessing
import os
import time
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from itertools import count, islice

import pytest

from netrel._budget import Budget
from netrel._jobs import checkpoint, run_jobs, time_limited
from netrel.errors import InputError, NetrelWarning, TooLargeError


def slow_square(number):
    time.sleep(0.002 * (number % 3))
    return number * number


@pytest.mark.parametrize("workers", [1, 4])
@pytest.mark.parametrize("total", [0, 1, 30])
def test_results_keep_the_order_of_the_jobs(workers, total):
    jobs = [partial(slow_square, number) for number in range(total)]
    squares = [number * number for number in range(total)]
    assert list(run_jobs(jobs, Budget(workers=workers))) == squares
    with ThreadPoolExecutor(workers) as pool:
        assert list(run_jobs(jobs, Budget(), pool)) == squares


def test_endless_jobs_are_taken_only_a_few_ahead():
    numbers = count()
    results = run_jobs((partial(slow_square, number) for number in numbers), Budget(workers=2))
    assert list(islice(results, 3)) == [0, 1, 4]
    results.close()
    assert next(numbers) < 12


@pytest.mark.parametrize("error", [KeyError, TimeoutError])
def test_a_job_s_own_error_reaches_the_caller(error):
    def fail():
        raise error

    with ThreadPoolExecutor(2) as pool:
        for executor in (None, pool):
            with pytest.raises(error):
                list(run_jobs([int, fail, int], Budget(workers=2), executor))


def test_the_time_limit_ends_the_wait_for_an_executor_without_workers():
    class Idle:
        def submit(self, _job):
            return Future()

    with pytest.raises(TooLargeError, match="time limit"):
        list(run_jobs([int], Budget(time_limit=0.01), Idle()))


def test_a_broken_process_pool_loses_nothing():
    class DiesMidway(ProcessPoolExecutor):
        submitted = count()

        def submit(self, job):
            return super().submit(partial(os._exit, 1) if next(self.submitted) == 9 else job)

    jobs = [partial(pow, number, 2) for number in range(30)]
    with (
        DiesMidway(2, multiprocessing.get_context("spawn")) as pool,
        pytest.warns(NetrelWarning, match="lost"),
    ):
        assert list(run_jobs(jobs, Budget(), pool)) == [number * number for number in range(30)]


@pytest.mark.parametrize("executor", [4, "dask", ThreadPoolExecutor])
def test_other_things_are_no_executors(executor):
    with pytest.raises(InputError, match="executor must be"):
        run_jobs([], Budget(), executor)


def test_a_long_pause_for_compiling_does_not_use_up_the_grace(monkeypatch):
    clock = count(time.monotonic(), 30)
    monkeypatch.setattr(time, "monotonic", lambda: next(clock))
    with time_limited(Budget(time_limit=1)):
        checkpoint()
        checkpoint()
        with pytest.raises(TooLargeError, match="time limit"):
            for _ in range(10):
                checkpoint()
