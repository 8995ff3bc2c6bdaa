"""Systems whose components are repaired, each on its own."""

import math
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from netrel._arrays import from_smaller_side
from netrel._budget import Budget, Limits
from netrel.exact.batches import scenario_batches
from netrel.exact.engines import evaluator_for
from netrel.exact.evaluator import Evaluator
from netrel.exact.within_tolerance import evaluator_within
from netrel.systems.base import System, require_system
from netrel.systems.inputs.numbers import as_real, as_times, shaped_like
from netrel.systems.inputs.repair import Repairs, resolve_repairs, warn_of_mixed_units
from netrel.systems.inputs.units import HOURS_PER_YEAR

_MOST_FAILURES = 30
_WIDEST_SPREAD = 1e-3


@dataclass(frozen=True)
class Availability:
    """The long run of a repaired system. Times are in the unit of the MTTF and MTTR.

    Attributes
    ----------
    availability, unavailability : float
        The shares of time that the system is up and down.
    failure_frequency : float
        System failures in a unit of time.
    mean_up_time, mean_down_time : float
        The mean lengths of a period of service and of an outage.

    Examples
    --------
    >>> import netrel
    >>> result = netrel.availability(netrel.series("line"), mttf=8750, mttr=10)
    >>> round(result.failures_per_year, 10), round(result.downtime_per_year, 10)
    (1.0, 10.0)
    """

    availability: float
    unavailability: float
    failure_frequency: float
    mean_up_time: float
    mean_down_time: float

    @property
    def downtime_per_year(self) -> float:
        """The hours down in a year, whatever the unit of the MTTF and MTTR."""
        return self.unavailability * HOURS_PER_YEAR

    @property
    def failures_per_year(self) -> float:
        """The outages in a year, if the MTTF and MTTR are in hours."""
        return self.failure_frequency * HOURS_PER_YEAR


@dataclass(frozen=True)
class AvailabilityOverTime:
    """The state of a repaired system at given times.

    Attributes
    ----------
    availability, unavailability : float or numpy.ndarray
        The probabilities of being up and down, shaped like the times.

    Examples
    --------
    >>> import netrel
    >>> netrel.availability_over_time(netrel.series("a"), 0, mttf=3, mttr=1)
    AvailabilityOverTime(availability=1.0, unavailability=0.0)
    """

    availability: Any
    unavailability: Any


def availability(
    system: System,
    mttf: Any = None,
    mttr: Any = None,
    *,
    failures_per_year: Any = None,
    tolerance: float = 0,
    **limits: Unpack[Limits],
) -> Availability:
    """The steady state, which depends on the means of the lifetimes and repair times alone.

    Parameters
    ----------
    system
        Any monotone system.
    mttf, mttr
        Mean times to failure and to repair: a number or a distribution for all, a mapping, the name of an
        attribute or, except for a network, a sequence. By default the attributes of these names are read.
        An attribute whose title states a unit, such as "MTTF (years)", is converted to hours, and all other
        times are then in hours too.
    failures_per_year
        In place of `mttf`, which is then 8760 hours divided by it. The attribute of this name is read for a
        component that has no ``mttf``.
    tolerance
        Above 0, a network that is too wide for an exact answer is solved from its likeliest states. The
        unavailability is then right to this share of itself, and so is the failure frequency, unless the
        system is often down or the repair times differ more than a thousandfold.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``, as for `netrel.reliability`.

    Returns
    -------
    Availability
        The shares of time up and down, and how often and for how long the system fails.

    Raises
    ------
    InputError
        If a mean is missing or negative, or the system is not monotone.
    TooLargeError
        If the work would pass a limit.

    See Also
    --------
    availability_over_time : The approach to the steady state.

    References
    ----------
    A. B. Huseby and K. R. Dahl, *Risk- and Reliability Analysis with Applications*, University of Oslo,
    section 7.6.

    Examples
    --------
    >>> import netrel
    >>> result = netrel.availability(netrel.parallel("a", "b"), mttf=990, mttr=10)
    >>> round(result.unavailability, 10), round(result.mean_down_time, 10)
    (0.0001, 5.0)
    """
    require_system(system)._require_monotone("availability")
    repairs = resolve_repairs(system, mttf, mttr, failures_per_year)
    warn_of_mixed_units(mttf, mttr)
    tolerance = as_real(tolerance, "tolerance")
    evaluator = _evaluator_within(system, repairs, tolerance) if tolerance else evaluator_for(system)
    r, q, birnbaum = evaluator.birnbaum(repairs.p[:, None], repairs.q[:, None], Budget(**limits))
    up, down = (float(side[0]) for side in from_smaller_side(r, q))
    # The system fails whenever a component does so while it is critical.
    frequency = float(birnbaum[:, 0] @ repairs.cycle_frequency)
    spells = (share / frequency if frequency else math.inf if share else 0.0 for share in (up, down))
    return Availability(up, down, frequency, *spells)


def _evaluator_within(system: System, repairs: Repairs, tolerance: float) -> Evaluator:
    """A state that is dropped is missed in the frequency once for each failed component, over its MTTR.

    States with far more failures than the mean are too rare to count, by Chernoff's bound.
    """
    failures = min(len(repairs.q), _MOST_FAILURES + 3 * repairs.q.sum())
    times = repairs.mttr[repairs.cycle_frequency > 0]
    spread = times.min() / times.max() if times.any() else 1.0
    finer = tolerance * max(spread, _WIDEST_SPREAD) / max(failures, 1)
    return evaluator_within(system, finer, rare_failures_count=spread < _WIDEST_SPREAD)


def availability_over_time(
    system: System,
    t: Any,
    mttf: Any = None,
    mttr: Any = None,
    *,
    failures_per_year: Any = None,
    **limits: Unpack[Limits],
) -> AvailabilityOverTime:
    """The exact availability at time t, for exponential laws and components that all work at time 0.

    Parameters
    ----------
    system
        Any monotone system.
    t
        A time, or an array of times.
    mttf, mttr, failures_per_year
        As for `netrel.availability`.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``, as for `netrel.reliability`.

    Returns
    -------
    AvailabilityOverTime
        The probabilities of being up and down at each time.

    Raises
    ------
    InputError
        If a mean is missing or negative, a law is not exponential, or the system is not monotone.
    TooLargeError
        If the work would pass a limit.

    See Also
    --------
    simulate_availability : For any laws.

    Examples
    --------
    >>> import netrel
    >>> netrel.availability_over_time(netrel.series("a"), [0, 1000], mttf=3, mttr=1).availability
    array([1.  , 0.75])
    """
    require_system(system)._require_monotone("availability")
    repairs, times = resolve_repairs(system, mttf, mttr, failures_per_year, exponential=True), as_times(t)
    warn_of_mixed_units(mttf, mttr, t)
    budget, steady_p, steady_q = Budget(**limits), repairs.p[:, None], repairs.q[:, None]
    up, down = np.empty((2, len(times)))
    for batch in scenario_batches(system, len(times), budget):
        with np.errstate(divide="ignore", invalid="ignore"):
            rates = 1 / repairs.mttf + 1 / repairs.mttr
            elapsed = np.where(times[batch] > 0, rates[:, None] * times[batch], 0.0)
        p, q = steady_p + steady_q * np.exp(-elapsed), steady_q * -np.expm1(-elapsed)
        up[batch], down[batch] = from_smaller_side(*evaluator_for(system).values(p, q, budget))
    return AvailabilityOverTime(shaped_like(t, up), shaped_like(t, down))
