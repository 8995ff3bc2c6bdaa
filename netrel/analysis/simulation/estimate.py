"""Reliability and unreliability by Monte Carlo."""

import math
import numbers
from dataclasses import dataclass, field
from typing import Any

from netrel._budget import Budget
from netrel._jobs import check_executor, time_limited
from netrel.cmc.chunks import BYTES_PER_COMPONENT, checked_count, seed_of, simulate, warn_if_cut_short
from netrel.cmc.estimators.plan import FIRST_CHUNK, METHODS, Plan, Tallies, plan_for
from netrel.cmc.measurement import Measurement
from netrel.cmc.moments import Moments
from netrel.errors import InputError, warn
from netrel.systems.base import System
from netrel.systems.inputs.probabilities import Given, resolve

_DEFAULT_SAMPLES = 100_000
_DEFAULT_CAP = 10_000_000
_LARGEST_SHARE = 0.05
"""An estimate that owes more than this to one sample has not seen enough of the cuts that matter."""


@dataclass(frozen=True)
class Estimate:
    """A Monte Carlo estimate. `reliability` and `unreliability` share one `std_error`."""

    reliability: float
    unreliability: float
    std_error: float
    samples: int
    """0 if the value is exact, because nothing was left to sample."""
    method: str
    """The method that was used; never "auto"."""
    converged: bool
    """False if the cap or the time limit came before `rel_error`, or the time limit before `samples`."""
    _measurement: Measurement = field(repr=False)

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """A confidence interval for the reliability."""
        return self._measurement.swapped().q_interval(level)

    def q_interval(self, level: float = 0.95) -> tuple[float, float]:
        """A confidence interval for the unreliability."""
        return self._measurement.q_interval(level)


def estimate(
    system: System,
    p: Given = None,
    *,
    q: Given = None,
    method: str = "auto",
    samples: int | None = None,
    rel_error: float | None = None,
    rng: Any = None,
    executor: Any = None,
    progress: bool = False,
    workers: int | None = None,
    memory_limit: float | None = None,
    time_limit: float | None = None,
) -> Estimate:
    """An unbiased estimate of the reliability and the unreliability, with confidence intervals.

    Parameters
    ----------
    p, q
        As for `reliability`, without arrays of scenarios.
    method
        "auto", "crude", "conditional", "permutation" or "rare-event".
    samples
        How many to draw; 100,000 by default. With `rel_error` it is the cap, 10 million by default.
    rel_error
        Stop once the standard error is at most this share of the smaller of R and Q.
    rng
        A seed or a NumPy generator. One seed gives one answer, whatever runs the work.
    executor
        A `concurrent.futures` executor or a Dask client, in place of this process's own threads.
    progress, workers, time_limit
        Whether to show a bar; the most threads and seconds to use. If the time limit or the cap ends the
        work, there is a warning, and the result has the samples so far and `converged=False`.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> network = netrel.Network(nx.dodecahedral_graph(), terminals=[0, 15])
    >>> result = netrel.estimate(network, q=1e-6, rng=1)
    >>> low, high = result.q_interval()
    >>> print(result.method, f"{result.unreliability:.1e}", low < 2.000006e-18 < high)
    rare-event 2.0e-18 True
    """
    budget = Budget(progress, workers, memory_limit, time_limit)
    probabilities = resolve(system, p, q).single("estimate")
    if method not in METHODS:
        raise InputError(f"there is no method {method!r}; use one of {', '.join(map(repr, METHODS))}")
    if rel_error is not None and not (isinstance(rel_error, numbers.Real) and 0 < float(rel_error) < 1):
        raise InputError(f"rel_error must lie between 0 and 1, as in 0.01, not {rel_error!r}")
    default = _DEFAULT_SAMPLES if rel_error is None else _DEFAULT_CAP
    total = default if samples is None else checked_count(samples, "samples")
    check_executor(executor)
    with time_limited(budget):
        seed, plan = seed_of(rng), plan_for(system, *probabilities, method, total, budget)
    if not plan.estimators:
        return _result(plan, plan.measure(Tallies([]), 0), 0, True)

    def is_precise(tally: Tallies, count: int) -> bool:
        is_enough_to_judge = count >= min(total, FIRST_CHUNK)
        return rel_error is not None and is_enough_to_judge and plan.measure(tally, count).meets(rel_error)

    enough = None if rel_error is None else is_precise
    tally, count = simulate(
        plan,
        total,
        seed,
        budget,
        executor,
        chunk_bytes=BYTES_PER_COMPONENT * len(system.components),
        first_chunk=plan.first_chunk,
        enough=enough,
    )
    measurement = plan.measure(tally, count)
    converged = count == total if rel_error is None else is_precise(tally, count)
    if rel_error is None:
        warn_if_cut_short(count, total, "samples", budget)
    elif not converged:
        _warn_of_miss(
            measurement, rel_error, count, "the cap; raise samples" if count == total else "the time limit"
        )
    _warn_of_missed_cuts(plan, tally, measurement)
    return _result(plan, measurement, count, converged)


def _result(plan: Plan, measurement: Measurement, count: int, converged: bool) -> Estimate:
    return Estimate(
        measurement.r, measurement.q, measurement.std_error, count, plan.method, converged, measurement
    )


def _warn_of_miss(measurement: Measurement, rel_error: float, count: int, reason: str) -> None:
    smaller = min(measurement.r, measurement.q)
    reached = measurement.doubt / smaller if smaller else math.inf
    warn(
        f"the relative error is {reached:.2g}, not {rel_error:g}, after {count:,} samples, which is {reason}"
    )


def _warn_of_missed_cuts(plan: Plan, tally: Tallies, measurement: Measurement) -> None:
    """Weighted samples can all pass by the cuts that matter most, and their variance then looks small."""
    weighted = [part for part in tally.parts if isinstance(part, Moments) and part.count >= FIRST_CHUNK]
    heaviest = max((part.largest / part.count for part in weighted), default=0.0)
    if measurement.q_interval(1 - 1e-6)[1] < plan.least_q * (1 - 1e-9):
        warn(
            f"this estimate is too low: the samples missed a cut that fails with probability "
            f"{plan.least_q:.3g}; draw more samples, or use netrel.bounds"
        )
    elif heaviest > _LARGEST_SHARE * min(measurement.r, measurement.q):
        warn(
            "a few samples weigh heavily in this estimate, so its interval may be too narrow; "
            "draw more samples, or use netrel.bounds"
        )
