"""The best answer within reach: exact if possible, else tight bounds, else a Monte Carlo estimate."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Unpack

import netrel
from netrel._budget import Budget, Limits
from netrel.analysis.disasters import shares_of
from netrel.analysis.reliability import both_values, weighted_values
from netrel.errors import TooLargeError
from netrel.exact.engines import engine_name
from netrel.exact.methods import scenario_values
from netrel.systems.base import System, as_names
from netrel.systems.disaster import Disaster, disaster_scenarios
from netrel.systems.inputs.joint import JointDistribution
from netrel.systems.inputs.probabilities import Given, resolve

_BOUNDS_SECONDS = 10
_SAMPLING_SECONDS = 30
_TIGHT = 0.01
"""Bounds within this share of the smaller of R and Q beat what sampling would give."""


@dataclass(frozen=True)
class Assessment:
    """A system's reliability, how it was obtained and how sure it is.

    Attributes
    ----------
    reliability, unreliability
        Exact, or the middle of the bounds, or the estimate.
    method
        The exact method, "bounds", or the method of sampling.
    exact
        Whether the values are exact.
    interval, q_interval
        The lowest and highest reliability, and unreliability. Both ends are the value itself if it is exact.
    confidence
        That the intervals hold the truth: 1, or 0.95 for an estimate.
    how
        The method, in words.
    disaster_shares
        As `disaster_shares` gives them. It is empty without disasters, if the values are not exact, or if the
        system cannot fail.

    Examples
    --------
    >>> import netrel
    >>> result = assess(netrel.parallel("a", "b"), q=0.5)
    >>> result.exact, result.q_interval
    (True, (0.25, 0.25))
    """

    reliability: float
    unreliability: float
    method: str
    exact: bool
    interval: tuple[float, float]
    q_interval: tuple[float, float]
    confidence: float
    how: str = field(repr=False)
    disaster_shares: Mapping[Hashable | None, float] = field(default_factory=dict, repr=False, hash=False)

    @property
    def nines(self) -> float:
        """The reliability as a number of nines: 3 for 0.999."""
        return max(-math.log10(self.unreliability), 0.0) if self.unreliability else math.inf


def assess(
    system: System,
    p: Given | JointDistribution = None,
    *,
    q: Given = None,
    disasters: Iterable[Disaster] | None = None,
    method: str = "auto",
    exact: bool = False,
    rng: Any = None,
    executor: Any = None,
    **limits: Unpack[Limits],
) -> Assessment:
    """The reliability by the best means that the system's size allows. The commands answer in this way.

    Where exact is too large, `bounds` gets 10 s. If those are wider than 1% of the smaller of R and Q,
    `estimate` samples to a relative error of 1%, for at most 30 s.

    Parameters
    ----------
    system
        Any system.
    p, q, disasters
        As for `reliability`, with one probability for each component.
    method
        As for `reliability`. Any but "auto" is exact or refused.
    exact
        Whether to refuse rather than give bounds or an estimate.
    rng
        A seed or a NumPy generator, for an estimate.
    executor
        A `concurrent.futures` executor or a Dask client, for the disasters and the samples.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``. The time limit holds for each of the
        three steps.

    Returns
    -------
    Assessment
        The values, their intervals, and how they were obtained.

    Raises
    ------
    InputError
        If a probability is missing or out of range.
    TooLargeError
        If only an exact answer was wanted, and the work would pass a limit.

    See Also
    --------
    reliability, bounds, estimate

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> result = assess(netrel.Network(nx.cycle_graph(4), [0, 2]), p=0.5)
    >>> result.reliability, result.method, result.exact
    (0.4375, 'sweep', True)
    """
    listed: Any = None if disasters is None else as_names(disasters)
    try:
        return _exact(system, p, q, listed, method, Budget(**limits), executor)
    except TooLargeError:
        if exact or method != "auto":
            raise
    numbers = {"p": p, "q": q} | ({"disasters": listed} if listed else {})
    return _bounded(system, numbers, limits) or _sampled(system, numbers, limits, rng, executor)


def _exact(
    system: System, p: Any, q: Given, disasters: Any, method: str, budget: Budget, executor: Any
) -> Assessment:
    shares = {}
    if isinstance(p, JointDistribution):
        (r, unreliability), method = (
            both_values(system, p, q, method, budget, executor, disasters),
            "enumeration",
        )
    else:
        scenarios = disaster_scenarios(system, resolve(system, p, q), disasters)
        scenarios.everyday.single("assess")
        values = scenario_values(system, scenarios, method, budget, executor)
        r, unreliability = weighted_values(scenarios, values)
        shares = shares_of(scenarios, values[1]) if disasters and unreliability else {}
    name = engine_name(system) if method == "auto" else method
    how = f"exact ({'reductions and ' * (name == 'sweep')}{name})"
    return Assessment(r, unreliability, name, True, (r, r), (unreliability, unreliability), 1.0, how, shares)


def _bounded(system: System, numbers: dict[str, Any], limits: Limits) -> Assessment | None:
    if not system._formula.monotone:
        return None
    limits = {**limits, "time_limit": limits.get("time_limit") or _BOUNDS_SECONDS}
    try:
        found = netrel.bounds(system, **numbers, **limits)
    except TooLargeError:
        return None
    r, q = (found.lower, found.upper), (found.q_lower, found.q_upper)
    if min(r[1] - r[0], q[1] - q[0]) > _TIGHT * min(r[0], q[0]):
        return None
    how = "too large for an exact answer, so these are guaranteed bounds and their middle"
    return Assessment(sum(r) / 2, sum(q) / 2, "bounds", False, r, q, 1.0, how)


def _sampled(system: System, numbers: dict[str, Any], limits: Limits, rng: Any, executor: Any) -> Assessment:
    found = netrel.estimate(
        system,
        **numbers,
        rel_error=_TIGHT,
        rng=rng,
        executor=executor,
        progress=limits.get("progress", False),
        workers=limits.get("workers"),
        time_limit=limits.get("time_limit") or _SAMPLING_SECONDS,
    )
    how = (
        f"too large for an exact answer, so this is a Monte Carlo estimate ({found.method}, "
        f"{found.samples:,} samples) with its 95% interval"
    )
    intervals = found.interval(), found.q_interval()
    return Assessment(found.reliability, found.unreliability, found.method, False, *intervals, 0.95, how)
