"""The answer to the main question: exact if possible, else tight bounds, else a Monte Carlo estimate."""

import math
from dataclasses import dataclass

import netrel
from netrel._budget import Budget
from netrel.analysis.reliability import both_values
from netrel.cli.study import Study
from netrel.errors import TooLargeError

_BOUNDS_SECONDS = 10
_SAMPLING_SECONDS = 30
_TIGHT = 0.01
"""Bounds within this share of the smaller of R and Q beat what sampling would give."""


@dataclass(frozen=True)
class Answer:
    reliability: float
    unreliability: float
    method: str
    exact: bool = True
    how: str = ""
    interval: tuple[float, float] | None = None
    q_interval: tuple[float, float] | None = None
    confidence: float | None = None
    """That the intervals hold the truth: 1 for bounds."""

    @property
    def nines(self) -> float:
        return max(-math.log10(self.unreliability), 0.0) if self.unreliability else math.inf


def answer(study: Study, method: str = "auto", *, exact_only: bool = False, seed: int = 0) -> Answer:
    try:
        r, q = both_values(study.network, None, study.q, method, Budget(**study.limits))
    except TooLargeError:
        if exact_only or method != "auto":
            raise
        return _approximate(study, seed)
    name = "sweep" if method == "auto" else method
    return Answer(r, q, name, how=f"exact ({'reductions and ' * (name == 'sweep')}{name})")


def _approximate(study: Study, seed: int) -> Answer:
    limits, seconds = study.limits.copy(), study.limits["time_limit"]
    limits["time_limit"] = seconds or _BOUNDS_SECONDS
    found = netrel.bounds(study.network, q=study.q, **limits)
    if min(found.q_upper - found.q_lower, found.upper - found.lower) <= _TIGHT * min(
        found.lower, found.q_lower
    ):
        r, q = (found.lower, found.upper), (found.q_lower, found.q_upper)
        how = "too large for an exact answer, so these are guaranteed bounds and their middle"
        return Answer(sum(r) / 2, sum(q) / 2, "bounds", False, how, r, q, 1.0)
    sampled = netrel.estimate(
        study.network,
        q=study.q,
        rel_error=_TIGHT,
        rng=seed,
        progress=limits["progress"],
        workers=limits["workers"],
        time_limit=seconds or _SAMPLING_SECONDS,
    )
    how = (
        f"too large for an exact answer, so this is a Monte Carlo estimate ({sampled.method}, "
        f"{sampled.samples:,} samples) with its 95% interval"
    )
    r, q = sampled.interval(), sampled.q_interval()
    return Answer(sampled.reliability, sampled.unreliability, sampled.method, False, how, r, q, 0.95)
