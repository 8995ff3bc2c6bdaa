"""Reliability and unreliability by Monte Carlo."""

import math
import numbers
from collections.abc import Iterable
from typing import Any

from netrel._budget import Budget
from netrel._jobs import check_executor, time_limited
from netrel.cmc.chunks import BYTES_PER_COMPONENT, checked_count, seed_of, simulate, warn_if_cut_short
from netrel.cmc.estimate import DEFAULT_SAMPLES
from netrel.cmc.estimate import Estimate as Estimate
from netrel.cmc.estimators.disasters import DisasterPlan
from netrel.cmc.estimators.plan import FIRST_CHUNK, METHODS, Plan, Tallies, plan_for
from netrel.cmc.measurement import Measurement
from netrel.errors import InputError, warn
from netrel.systems.base import System
from netrel.systems.disaster import Disaster, disaster_scenarios
from netrel.systems.inputs.probabilities import Given, resolve

_DEFAULT_CAP = 10_000_000
_LARGEST_SHARE = 0.05
"""An estimate that owes more than this to one sample has not seen enough of the cuts that matter."""
_NOTABLE_SHORTFALL = 0.02
"""A precise estimate may lie this share below a bound on Q by chance, without a warning."""


def estimate(
    system: System,
    p: Given = None,
    *,
    q: Given = None,
    disasters: Iterable[Disaster] | None = None,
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
    system
        Any system.
    p, q
        As for `reliability`, without arrays of scenarios.
    disasters
        Some `Disaster`, of which at most one strikes. Each gets the estimator that suits it and some samples,
        however rare it is, even if that takes more than ``samples``.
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
    progress, workers, memory_limit, time_limit
        Whether to show a bar; the most threads, bytes and seconds to use.

    Returns
    -------
    Estimate
        If the time limit or the cap ends the work, there is a warning, and the result has the samples so
        far and ``converged=False``.

    Raises
    ------
    InputError
        If an argument is missing or out of range, or the method does not fit the system.
    TooLargeError
        If a limit leaves no room for the first samples.

    See Also
    --------
    bounds : A guaranteed interval.
    netrel.cmc.conditional_estimate : The conditional method, with its working.

    References
    ----------
    Huseby and Dahl, *Risk- and Reliability Analysis with Applications*, chapter 6, for the crude,
    conditional and permutation methods.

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
    everyday = resolve(system, p, q)
    probabilities, scenarios = everyday.single("estimate"), disaster_scenarios(system, everyday, disasters)
    if method not in METHODS:
        raise InputError(f"there is no method {method!r}; use one of {', '.join(map(repr, METHODS))}")
    if rel_error is not None and not (isinstance(rel_error, numbers.Real) and 0 < float(rel_error) < 1):
        raise InputError(f"rel_error must lie between 0 and 1, as in 0.01, not {rel_error!r}")
    default = DEFAULT_SAMPLES if rel_error is None else _DEFAULT_CAP
    total = default if samples is None else checked_count(samples, "samples")
    check_executor(executor)
    seed = seed_of(rng)
    with time_limited(budget):
        plan = (
            plan_for(system, *probabilities, method, total, budget)
            if scenarios.count == 1
            else DisasterPlan(system, scenarios, method, total, budget)
        )
    total = max(total, plan.least_samples)
    if plan.is_exact:
        return Estimate._of(plan.measure(Tallies([]), 0), 0, plan.method, True)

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
    return Estimate._of(measurement, count, plan.method, converged)


def _warn_of_miss(measurement: Measurement, rel_error: float, count: int, reason: str) -> None:
    smaller = min(measurement.r, measurement.q)
    reached = measurement.doubt / smaller if smaller else math.inf
    if reached > rel_error:
        warn(
            f"the relative error is {reached:.2g}, not {rel_error:g}, after {count:,} samples, "
            f"which is {reason}"
        )
    else:
        warn(f"the time limit passed after {count:,} samples, too few to trust their error; raise time_limit")


def _warn_of_missed_cuts(plan: Plan | DisasterPlan, tally: Tallies, measurement: Measurement) -> None:
    """Weighted samples can all pass by the cuts that matter most, and their variance then looks small."""
    seen_q = plan.seen_q(tally)
    if measurement.q_interval(1 - 1e-6)[1] < plan.least_q * (1 - 1e-9):
        warn(
            f"this estimate is too low: the samples missed a cut that fails with probability "
            f"{plan.least_q:.3g}; draw more samples, or use netrel.bounds"
        )
    elif measurement.q < (1 - _NOTABLE_SHORTFALL) * seen_q and measurement.q_interval(0.99)[1] < seen_q:
        warn(
            f"this estimate is too low: the cuts that the samples found already fail with probability "
            f"{seen_q:.3g}; draw more samples, or use netrel.bounds"
        )
    elif plan.heaviest_sample(tally) > _LARGEST_SHARE * min(measurement.r, measurement.q):
        warn(
            "a few samples weigh heavily in this estimate, so its interval may be too narrow; "
            "draw more samples, or use netrel.bounds"
        )
