"""Systems whose components are repaired, each on its own."""

import math
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from netrel._arrays import from_smaller_side
from netrel._budget import Budget, Limits
from netrel.exact.engines import evaluator_for
from netrel.systems.base import System, require_system
from netrel.systems.inputs.numbers import as_times, shaped_like
from netrel.systems.inputs.repair import HOURS_PER_YEAR, resolve_repairs


@dataclass(frozen=True)
class Availability:
    """The long run. Times are in the unit of the MTTF and MTTR."""

    availability: float
    unavailability: float
    failure_frequency: float
    """System failures in a unit of time."""
    mean_up_time: float
    mean_down_time: float

    @property
    def downtime_per_year(self) -> float:
        """In hours, whatever the unit of the MTTF and MTTR."""
        return self.unavailability * HOURS_PER_YEAR

    @property
    def failures_per_year(self) -> float:
        """If the MTTF and MTTR are in hours."""
        return self.failure_frequency * HOURS_PER_YEAR


@dataclass(frozen=True)
class AvailabilityOverTime:
    """Each field is shaped like the times."""

    availability: Any
    unavailability: Any


def availability(
    system: System,
    mttf: Any = None,
    mttr: Any = None,
    *,
    failures_per_year: Any = None,
    **limits: Unpack[Limits],
) -> Availability:
    """The steady state, which depends on the means of the lifetimes and repair times alone.

    Parameters
    ----------
    mttf, mttr
        Mean times to failure and to repair: a number or a distribution for all, a mapping, the name of an
        attribute or, except for a network, a sequence. By default the attributes of these names are read.
    failures_per_year
        In place of `mttf`, which is then 8760 hours divided by it.

    Examples
    --------
    >>> import netrel
    >>> result = netrel.availability(netrel.parallel("a", "b"), mttf=990, mttr=10)
    >>> round(result.unavailability, 10), round(result.mean_down_time, 10)
    (0.0001, 5.0)
    """
    require_system(system)._require_monotone("availability")
    repairs = resolve_repairs(system, mttf, mttr, failures_per_year)
    r, q, birnbaum = evaluator_for(system).birnbaum(repairs.p[:, None], repairs.q[:, None], Budget(**limits))
    up, down = (float(side[0]) for side in from_smaller_side(r, q))
    # The system fails whenever a component does so while it is critical.
    frequency = float(birnbaum[:, 0] @ repairs.cycle_frequency)
    spells = (share / frequency if frequency else math.inf if share else 0.0 for share in (up, down))
    return Availability(up, down, frequency, *spells)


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

    For other laws, use `simulate_availability`.

    >>> import netrel
    >>> netrel.availability_over_time(netrel.series("a"), [0, 1000], mttf=3, mttr=1).availability
    array([1.  , 0.75])
    """
    require_system(system)._require_monotone("availability")
    repairs, times = resolve_repairs(system, mttf, mttr, failures_per_year, exponential=True), as_times(t)
    with np.errstate(divide="ignore", invalid="ignore"):
        elapsed = np.where(times > 0, (1 / repairs.mttf + 1 / repairs.mttr)[:, None] * times, 0.0)
    steady_p, steady_q = repairs.p[:, None], repairs.q[:, None]
    p, q = steady_p + steady_q * np.exp(-elapsed), steady_q * -np.expm1(-elapsed)
    up, down = from_smaller_side(*evaluator_for(system).values(p, q, Budget(**limits)))
    return AvailabilityOverTime(shaped_like(t, up), shaped_like(t, down))
