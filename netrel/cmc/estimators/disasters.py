"""An estimate under disasters: each case has an estimator of its own, and the samples are shared out."""

import math
from dataclasses import dataclass

import numpy as np

from netrel._arrays import from_smaller_side
from netrel._budget import Budget
from netrel._jobs import checkpoint
from netrel.cmc.estimators.plan import FIRST_CHUNK, Plan, Tallies, plan_for
from netrel.cmc.measurement import Measurement
from netrel.systems.base import System
from netrel.systems.disaster import DisasterScenarios

_LEAST_SAMPLES = 8
_SHARE_FOR_ALL, _SHARE_BY_PROBABILITY, _SHARE_BY_SCATTER = 0.25, 0.15, 0.6
"""Of the samples. By scatter is the best, but a short pilot run can misjudge it."""
_PILOT_NANOSECONDS, _MOST_PILOT_SAMPLES = 2e6, 256


@dataclass(frozen=True)
class _Drawn:
    """A case's tally. A short chunk may have no samples for it."""

    count: int
    tally: Tallies

    def __add__(self, other: "_Drawn") -> "_Drawn":
        if self.count and other.count:
            return _Drawn(self.count + other.count, self.tally + other.tally)
        return self if self.count else other


class DisasterPlan:
    """Like a `Plan`. Its cases are no disaster and each disaster, and it sums theirs times their weights."""

    def __init__(
        self, system: System, scenarios: DisasterScenarios, method: str, samples: int, budget: Budget
    ) -> None:
        self._exact: list[tuple[float, Measurement]] = []
        self._sampled: list[tuple[float, Plan]] = []
        fewest, scatters, methods = [], [], []
        cases = np.flatnonzero(scenarios.weights).tolist()
        with budget.progress(len(cases), "disasters") as advance:
            for case in cases:
                checkpoint()
                p, q = (np.array(side[:, 0]) for side in scenarios.columns(slice(case, case + 1)))
                least = _LEAST_SAMPLES if case else max(min(samples, FIRST_CHUNK) // 8, _LEAST_SAMPLES)
                weight, plan = float(scenarios.weights[case]), plan_for(system, p, q, method, least, budget)
                methods.append(plan.method)
                if plan.is_exact:
                    self._exact.append((weight, plan.known))
                else:
                    self._sampled.append((weight, plan))
                    fewest.append(least + 1)  # One may be lost to rounding.
                    scatters.append(weight * _scatter(plan, least))
                advance(1)
        self.is_exact, self.method = not self._sampled, methods[0]
        self.least_q = math.fsum(weight * plan.least_q for weight, plan in self._sampled)
        self.first_chunk = self.least_samples = math.ceil(sum(fewest) / _SHARE_FOR_ALL)
        if self._sampled:
            weights = np.array([weight for weight, _ in self._sampled])
            shares = (
                _SHARE_FOR_ALL * np.array(fewest) / sum(fewest)
                + _SHARE_BY_PROBABILITY * weights / weights.sum()
            )
            leading = np.array(scatters) if any(scatters) else weights
            shares += _SHARE_BY_SCATTER * leading / leading.sum()
            self._shares_so_far = np.cumsum(shares)
            self.cost = float(shares @ [plan.cost for _, plan in self._sampled])
            self.method = self._sampled[int(shares.argmax())][1].method

    def draw(self, rng: np.random.Generator, count: int) -> Tallies:
        counts = np.diff(np.round(self._shares_so_far * count).astype(np.int64), prepend=0).tolist()
        pairs = zip(self._sampled, counts, strict=True)
        return Tallies([_Drawn(own, plan.draw(rng, own) if own else Tallies([])) for (_, plan), own in pairs])

    def measure(self, tally: Tallies, _count: int) -> Measurement:
        pairs = zip(self._sampled, tally.parts, strict=True)
        cases = self._exact + [(weight, plan.measure(own.tally, own.count)) for (weight, plan), own in pairs]
        r, q = from_smaller_side(
            math.fsum(weight * case.r for weight, case in cases),
            math.fsum(weight * case.q for weight, case in cases),
        )
        return Measurement(
            float(r),
            float(q),
            math.hypot(*(weight * case.deviation for weight, case in cases)),
            max(weight * case.rise for weight, case in cases),
            max(weight * case.fall for weight, case in cases),
        )

    def heaviest_sample(self, tally: Tallies) -> float:
        pairs = zip(self._sampled, tally.parts, strict=True)
        return max(weight * plan.heaviest_sample(own.tally) for (weight, plan), own in pairs)

    def seen_q(self, tally: Tallies) -> float:
        pairs = zip(self._sampled, tally.parts, strict=True)
        seen = [weight * plan.seen_q(own.tally) for (weight, plan), own in pairs]
        return math.fsum(seen + [weight * case.q for weight, case in self._exact])


def _scatter(plan: Plan, least: int) -> float:
    """The standard deviation of one sample, from a short run that is no part of the estimate."""
    count = max(least, int(min(_PILOT_NANOSECONDS / plan.cost, _MOST_PILOT_SAMPLES)))
    return plan.measure(plan.draw(np.random.default_rng(0), count), count).doubt * math.sqrt(count)
