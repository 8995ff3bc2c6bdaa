"""Guaranteed bounds on R and Q."""

import math
from dataclasses import dataclass
from typing import Unpack

from netrel._arrays import Floats
from netrel._budget import Budget, Limits
from netrel.analysis.bounds.association import is_associated
from netrel.analysis.bounds.by_modules import bounds_for
from netrel.analysis.bounds.classical import (
    ANYTHING,
    UNDER_ASSOCIATION,
    UNDER_INDEPENDENCE,
    Interval,
    best_bounds,
    joint_bounds,
    named_bounds,
)
from netrel.errors import InputError, TooLargeError
from netrel.systems.base import System, require_system
from netrel.systems.inputs.joint import JointDistribution
from netrel.systems.inputs.numbers import as_real
from netrel.systems.inputs.probabilities import Given, resolve

METHODS = ("auto", "sweep", "best", *UNDER_INDEPENDENCE)

_ROUNDING = 2e-16
"""For each component: how far the bounds are moved outward, so that rounding cannot break them."""


@dataclass(frozen=True)
class Bounds:
    lower: float
    upper: float
    """R lies between these."""
    q_lower: float
    q_upper: float
    """Q lies between these."""
    converged: bool
    """Whether `q_upper - q_lower` is at most the tolerance times the smaller of R and Q."""
    stopped_by: str
    """ "tolerance", "time", "memory", or "method" if the method has nothing tighter to give."""


def bounds(
    system: System,
    p: Given | JointDistribution = None,
    *,
    q: Given = None,
    method: str = "auto",
    tolerance: float = 1e-6,
    associated: bool = False,
    **limits: Unpack[Limits],
) -> Bounds:
    """An interval that is sure to hold the reliability, and one for the unreliability.

    Parameters
    ----------
    method
        "sweep", for networks, keeps the heaviest states and widens until the `tolerance` is met or a limit
        ends it. "auto" does so for networks, and solves the other modules of a system exactly where it can.
        "first-order", "series-parallel", "path-cut" and "product" are the classical bounds, and "best" is
        the tightest of those, module by module where that is tighter.
    associated
        The components may be dependent, but are associated: only bounds that hold then are used.

    Examples
    --------
    >>> import networkx as nx, netrel
    >>> wide = netrel.Network(nx.grid_2d_graph(20, 20), [(0, 0), (19, 19)])
    >>> result = netrel.bounds(wide, q=1e-4, tolerance=1e-2)
    >>> result.converged, f"{result.q_lower:.2e} to {result.q_upper:.2e}"
    (True, '2.00e-08 to 2.00e-08')
    """
    if method not in METHODS:
        raise InputError(f"there are no {method!r} bounds; use one of {', '.join(METHODS)}")
    require_system(system)._require_monotone("bounds")
    budget, tolerance = Budget(**limits), as_real(tolerance, "tolerance")
    slack, stopped_by = _ROUNDING * (len(system.components) + 50), "method"
    if isinstance(p, JointDistribution) and q is None:
        interval = _dependent(system, p, method, associated, budget)
    else:
        working, failing = resolve(system, p, q).single("bounds")
        classical = UNDER_ASSOCIATION if associated else UNDER_INDEPENDENCE
        if method in classical:
            interval = named_bounds(system, method, working, failing, budget)
        elif method == "best" or (method == "auto" and associated):
            interval = best_bounds(system, working, failing, classical, budget)
        elif associated:
            raise InputError(
                f"{method} bounds need independent components; use best, {' or '.join(classical)}"
            )
        elif method == "sweep" and not system._networks:
            raise InputError(f"sweep bounds are for networks; use auto, best, {', '.join(classical)}")
        else:
            interval, stopped_by = _tightened(system, working, failing, tolerance, slack, budget)
    converged = _shortfall(interval, tolerance, slack) <= 1
    return Bounds(*_widened(interval, slack), converged, "tolerance" if converged else stopped_by)


def _tightened(
    system: System, p: Floats, q: Floats, tolerance: float, slack: float, budget: Budget
) -> tuple[Interval, str]:
    running = bounds_for(system, p, q, budget)
    interval = running.interval
    try:
        while (shortfall := _shortfall(interval, tolerance, slack)) > 1 and running.gap:
            running.tighten(shortfall, budget)
            interval = interval.within(running.interval)
    except TooLargeError:
        interval = interval.within(running.interval)
    return (
        interval,
        "time" if budget.seconds_left < 0 else "method" if interval.worst == interval.best else "memory",
    )


def _dependent(
    system: System, joint: JointDistribution, method: str, associated: bool, budget: Budget
) -> Interval:
    if method in ("sweep", "series-parallel"):
        raise InputError("for a joint distribution, use auto, best, first-order, path-cut or product bounds")
    up, chances = joint._table_for(system)
    methods = ["first-order", "path-cut"] if method in ("auto", "best") else [method]
    if method == "product" and not (associated or is_associated(joint)):
        raise InputError("product bounds need associated components, and this joint distribution is not")
    if method in ("auto", "best") and associated:
        methods.append("product")
    interval = ANYTHING
    for one in methods:
        interval = interval.within(joint_bounds(system, one, up, chances, budget))
    return interval


def _widened(interval: Interval, slack: float) -> tuple[float, float, float, float]:
    """The bounds on the larger of R and Q come from those on the smaller, which have more digits."""
    (lower, q_upper), (upper, q_lower) = interval
    lower, upper = float(lower) * (1 - slack), min(float(upper) * (1 + slack), 1.0)
    q_lower, q_upper = float(q_lower) * (1 - slack), min(float(q_upper) * (1 + slack), 1.0)
    if q_upper < 0.5:
        lower, upper = _complements(q_lower, q_upper)
    elif upper < 0.5:
        q_lower, q_upper = _complements(lower, upper)
    return lower, upper, q_lower, q_upper


def _complements(lower: float, upper: float) -> tuple[float, float]:
    return math.nextafter(1 - upper, 0) if upper else 1.0, math.nextafter(1 - lower, 1)


def _shortfall(interval: Interval, tolerance: float, slack: float) -> float:
    """How many times too wide the interval is."""
    lower, upper, q_lower, q_upper = _widened(interval, slack)
    gap, allowed = min(q_upper - q_lower, upper - lower), tolerance * min(lower, q_lower)
    return 0.0 if gap <= 0 else gap / allowed if allowed else math.inf
