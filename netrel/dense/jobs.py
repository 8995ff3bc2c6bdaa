"""Running a kernel over a range in short pieces, on threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

from netrel._arrays import Floats
from netrel._budget import Budget

_TERMS_PER_JOB = 2e7


def in_pieces(job: Callable[[int, int], object], terms: Floats, budget: Budget) -> None:
    """Call `job(start, stop)` over items with so many `terms` each. None may need another's result."""

    def run(piece: tuple[int, int]) -> None:
        budget.check_time()
        job(*piece)

    jobs = terms.cumsum() // _TERMS_PER_JOB
    cuts = (jobs[1:] != jobs[:-1]).nonzero()[0] + 1
    pieces = list(pairwise([0, *cuts.tolist(), len(terms)]))
    if budget.workers == 1 or len(pieces) == 1:
        for piece in pieces:
            run(piece)
        return
    pool = ThreadPoolExecutor(budget.workers)
    try:
        for _ in pool.map(run, pieces):
            pass
    finally:
        pool.shutdown(cancel_futures=True)
