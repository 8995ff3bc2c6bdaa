"""Bounds over the scenarios that disasters make, each with its weight. Without disasters there is one."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from netrel._arrays import Floats
from netrel._budget import Budget
from netrel._jobs import time_limited
from netrel.analysis.bounds.by_modules import bounds_for
from netrel.analysis.bounds.classical import best_bounds, classical_roundings, named_bounds
from netrel.analysis.bounds.interval import ANYTHING, FAILS_SURELY, WORKS_SURELY, Interval
from netrel.errors import TooLargeError
from netrel.systems.base import System
from netrel.systems.disaster import DisasterScenarios

_INPUT_ROUNDINGS = 8
"""Of a component's p or q, which may be mttr / (mttf + mttr), and then be raised by a disaster."""
_BYTES_PER_COMPONENT = 64
"""For each scenario, while its bounds are narrowed."""


def classical_bounds(
    system: System, scenarios: DisasterScenarios, method: str, methods: tuple[str, ...], budget: Budget
) -> Interval:
    """By `method`, if it is one of `methods`; otherwise by the best of those."""
    weights, intervals = [], []
    roundings = _INPUT_ROUNDINGS * len(system.components) + classical_roundings(system)
    for weight, p, q in _likeliest_first(scenarios, budget):
        if method in methods:
            interval = named_bounds(system, method, p, q, budget)
        else:
            interval = best_bounds(system, p, q, methods, budget)
        certain = _certainty(system, p, q, budget) if min(interval.worst[1], interval.best[0]) == 0 else None
        weights.append(weight)
        intervals.append(certain or interval.widened(roundings))
    return _weighted(weights, intervals)


def narrowed_bounds(
    system: System, scenarios: DisasterScenarios, tolerance: float, budget: Budget
) -> tuple[Interval, str]:
    """Narrow the scenarios that add most to the gap, until it is small. Says what stopped it otherwise."""
    weights = sorted(scenarios.weights[scenarios.weights > 0].tolist(), reverse=True)
    parts: list[_Scenario] = []

    def so_far() -> Interval:
        return _weighted(
            weights, [part.interval for part in parts] + [ANYTHING] * (len(weights) - len(parts))
        )

    with suppress(TooLargeError):
        for _, p, q in _likeliest_first(scenarios, budget):
            budget.check_memory(_BYTES_PER_COMPONENT * len(p) * len(parts), "the scenarios")
            parts.append(_Scenario(system, p, q, budget))
    with suppress(TooLargeError):
        while (shortfall := so_far().shortfall(tolerance)) > 1 and any(part.gap for part in parts):
            gaps = [weight * part.gap for weight, part in zip(weights, parts, strict=False)]
            loose = max(gaps) / 4
            for part in [part for part, gap in zip(parts, gaps, strict=True) if part.gap and gap >= loose]:
                part.tighten(shortfall, budget)
    is_exact = len(parts) == len(weights) and all(part.is_exact for part in parts)
    return so_far(), "method" if is_exact else "time" if budget.seconds_left < 0 else "memory"


class _Scenario:
    """The bounds for one set of probabilities. `interval` allows for rounding, and only ever narrows."""

    def __init__(self, system: System, p: Floats, q: Floats, budget: Budget) -> None:
        certain = _certainty(system, p, q, budget)
        self.interval, self.gap, self.is_exact = certain or ANYTHING, 0.0, bool(certain)
        if not certain:
            self._running, self._roundings = bounds_for(system, p, q, budget), _INPUT_ROUNDINGS * len(p)
            self._catch_up()

    def tighten(self, shortfall: float, budget: Budget) -> None:
        try:
            budget.check_time()
            self._running.tighten(shortfall, budget)
        finally:
            self._catch_up()

    def _catch_up(self) -> None:
        found = self._running.interval
        self.interval = self.interval.within(found.widened(self._roundings + self._running.roundings))
        self.gap, self.is_exact = self._running.gap, found.worst == found.best


def _likeliest_first(scenarios: DisasterScenarios, budget: Budget) -> Iterator[tuple[float, Floats, Floats]]:
    order = np.argsort(-scenarios.weights, kind="stable")[: np.count_nonzero(scenarios.weights)]
    for number in order:
        if number != order[0]:
            budget.check_time()
        p, q = scenarios.columns(slice(number, number + 1))
        yield float(scenarios.weights[number]), p[:, 0].copy(), q[:, 0].copy()


def _certainty(system: System, p: Floats, q: Floats, budget: Budget) -> Interval | None:
    """A computed 0 may be an underflow, so a true 0 is told from the structure."""
    with time_limited(budget):
        if system._formula.works((q == 0).tolist()):
            return WORKS_SURELY
        return None if system._formula.works((p > 0).tolist()) else FAILS_SURELY


def _weighted(weights: Sequence[float], intervals: Sequence[Interval]) -> Interval:
    if len(intervals) == 1 or set(intervals) in ({WORKS_SURELY}, {FAILS_SURELY}):
        return intervals[0]
    terms = np.array(intervals).reshape(-1, 4).T * weights
    lower, q_upper, upper, q_lower = map(math.fsum, terms)
    return Interval((lower, q_upper), (upper, q_lower)).widened(3)
