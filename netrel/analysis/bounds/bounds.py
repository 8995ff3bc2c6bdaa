"""Guaranteed bounds on R and Q."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Unpack

from netrel._budget import Budget, Limits
from netrel.analysis.bounds.association import is_associated
from netrel.analysis.bounds.by_scenarios import classical_bounds, narrowed_bounds
from netrel.analysis.bounds.classical import UNDER_ASSOCIATION, UNDER_INDEPENDENCE, joint_bounds
from netrel.analysis.bounds.interval import ANYTHING, FAILS_SURELY, WORKS_SURELY, Interval
from netrel.errors import InputError
from netrel.systems.base import System, require_system
from netrel.systems.batch import works_in
from netrel.systems.disaster import Disaster, disaster_scenarios
from netrel.systems.inputs.joint import JointDistribution
from netrel.systems.inputs.numbers import as_real
from netrel.systems.inputs.probabilities import Given, resolve

METHODS = ("auto", "sweep", "best", *UNDER_INDEPENDENCE)


@dataclass(frozen=True)
class Bounds:
    """Intervals that are sure to hold the reliability R and the unreliability Q.

    Attributes
    ----------
    lower, upper : float
        R lies between these.
    q_lower, q_upper : float
        Q lies between these.
    converged : bool
        Whether ``q_upper - q_lower`` is at most the tolerance times the smaller of R and Q.
    stopped_by : str
        "tolerance", "time", "memory", or "method" if the method has nothing tighter to give.

    Examples
    --------
    >>> import netrel
    >>> found = netrel.bounds(netrel.parallel("a", "b"), q=0.1)
    >>> found.q_lower < 0.01 < found.q_upper, found.stopped_by
    (True, 'tolerance')
    """

    lower: float
    upper: float
    q_lower: float
    q_upper: float
    converged: bool
    stopped_by: str


def bounds(
    system: System,
    p: Given | JointDistribution = None,
    *,
    q: Given = None,
    method: str = "auto",
    tolerance: float = 1e-6,
    associated: bool = False,
    disasters: Iterable[Disaster] | None = None,
    **limits: Unpack[Limits],
) -> Bounds:
    """An interval that is sure to hold the reliability, and one for the unreliability.

    Parameters
    ----------
    system
        Any monotone system.
    p, q
        As for `netrel.reliability`, but one number for each component.
    method
        "sweep", for networks, keeps the heaviest states and widens until the `tolerance` is met or a limit
        ends it. "auto" does so for networks, and solves the other modules of a system exactly where it can.
        "first-order", "series-parallel", "path-cut" and "product" are the classical bounds, and "best" is
        the tightest of those, module by module where that is tighter.
    tolerance
        The width to aim for, as a share of the smaller of R and Q.
    associated
        The components may be dependent, but are associated: only bounds that hold then are used.
    disasters
        Some `netrel.Disaster`, of which at most one strikes. Each is bounded apart, by the same method.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``, as for `netrel.reliability`.

    Returns
    -------
    Bounds
        Moved outward by a bound on the rounding error. At a limit, "auto" and "sweep" give the best so far.

    Raises
    ------
    InputError
        If a probability is missing or out of range, or the method does not fit the system.
    TooLargeError
        If a classical method would pass a limit.

    See Also
    --------
    estimate : Better where failures are common and the network is wide.

    References
    ----------
    A. B. Huseby and K. R. Dahl, *Risk- and Reliability Analysis with Applications*, University of Oslo,
    section 8.2, for the classical bounds.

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
    if isinstance(p, JointDistribution) and q is None:
        if disasters is not None:
            raise InputError("disasters need independent components, not a joint distribution")
        return _result(_dependent(system, p, method, associated, budget), tolerance, "method")
    everyday = resolve(system, p, q)
    everyday.single("bounds")
    scenarios = disaster_scenarios(system, everyday, disasters)
    classical = UNDER_ASSOCIATION if associated else UNDER_INDEPENDENCE
    if associated and method not in (*classical, "auto", "best"):
        raise InputError(f"{method} bounds need independent components; use best, {' or '.join(classical)}")
    if method == "sweep" and not system._networks:
        raise InputError(f"sweep bounds are for networks; use auto, best, {', '.join(classical)}")
    if method in ("auto", "sweep") and not associated:
        interval, stopped_by = narrowed_bounds(system, scenarios, tolerance, budget)
        return _result(interval, tolerance, stopped_by)
    return _result(classical_bounds(system, scenarios, method, classical, budget), tolerance, "method")


def _result(interval: Interval, tolerance: float, stopped_by: str) -> Bounds:
    (lower, q_upper), (upper, q_lower) = interval
    converged = interval.shortfall(tolerance) <= 1
    return Bounds(lower, upper, q_lower, q_upper, converged, "tolerance" if converged else stopped_by)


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
    works = works_in(system._formula, up)[chances > 0]
    if works.all() or not works.any():
        return WORKS_SURELY if works.all() else FAILS_SURELY
    return interval.widened(len(chances) + 4)
