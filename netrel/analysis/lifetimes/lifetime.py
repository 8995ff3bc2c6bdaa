"""The lifetime of a system that is not repaired."""

import math
from typing import Any, Unpack

import numpy as np

from netrel._arrays import Floats, slices_of
from netrel._budget import Limits
from netrel.analysis.lifetimes.ageing import Ageing
from netrel.errors import InputError, warn
from netrel.systems.base import System
from netrel.systems.inputs.numbers import as_times, shaped_like
from netrel.systems.inputs.probabilities import each_with_complement
from netrel.systems.inputs.quadrature import over_all_time

_SECTIONS = 16


def survival(system: System, lifetimes: Any, t: Any, **limits: Unpack[Limits]) -> Any:
    """The probability that the system still works at time t.

    Parameters
    ----------
    system
        Any monotone system.
    lifetimes
        Distributions: one for all components, a mapping or, except for a network, a sequence. They come from
        scipy.stats, SurPyval, the ``reliability`` package or `netrel.on_demand`. Or the name of an attribute
        that holds distributions or failure rates (mean lives, if it is called mttf or mtbf). With None, the
        attribute ``lifetime``, ``failure_rate`` or ``mttf`` is read.
    t
        A time, or an array of times.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``, as for `netrel.reliability`.

    Returns
    -------
    float or numpy.ndarray
        Shaped like `t`.

    Raises
    ------
    InputError
        If a component has no usable law, a time is negative, or the system is not monotone.
    TooLargeError
        If the work would pass a limit.

    See Also
    --------
    failure_probability : The complement, with all its digits.
    simulate_lifetimes : An estimate, for systems that are too large.

    References
    ----------
    A. B. Huseby and K. R. Dahl, *Risk- and Reliability Analysis with Applications*, University of Oslo,
    section 7.1.

    Examples
    --------
    >>> import netrel
    >>> round(netrel.survival(netrel.series("a", "b"), netrel.exponential(0.01), t=50), 4)
    0.3679
    """
    return shaped_like(t, Ageing(system, lifetimes, limits).values(as_times(t))[0])


def failure_probability(system: System, lifetimes: Any, t: Any, **limits: Unpack[Limits]) -> Any:
    """The probability that the system has failed by time t, with all its digits.

    Parameters
    ----------
    system
        Any monotone system.
    lifetimes
        As for `netrel.survival`.
    t
        A time, or an array of times.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``, as for `netrel.reliability`.

    Returns
    -------
    float or numpy.ndarray
        Shaped like `t`.

    Raises
    ------
    InputError
        If a component has no usable law, a time is negative, or the system is not monotone.
    TooLargeError
        If the work would pass a limit.

    Examples
    --------
    >>> import netrel
    >>> print(f"{netrel.failure_probability(netrel.parallel(1, 2), netrel.exponential(1e-12), t=1):.6g}")
    1e-24
    """
    return shaped_like(t, Ageing(system, lifetimes, limits).values(as_times(t))[1])


def hazard(system: System, lifetimes: Any, t: Any, **limits: Unpack[Limits]) -> Any:
    """The system's failure rate at time t, given that it still works.

    Parameters
    ----------
    system
        Any monotone system.
    lifetimes
        As for `netrel.survival`.
    t
        A time, or an array of times.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``, as for `netrel.reliability`.

    Returns
    -------
    float or numpy.ndarray
        Shaped like `t`. Where the rate is not defined it is nan, with a warning.

    Raises
    ------
    InputError
        If a component has no usable law, a time is negative, or the system is not monotone.
    TooLargeError
        If the work would pass a limit.

    Examples
    --------
    >>> import netrel
    >>> round(netrel.hazard(netrel.series("a", "b"), netrel.exponential(0.01), t=50), 10)
    0.02
    """
    ageing, times = Ageing(system, lifetimes, limits), as_times(t)

    def rate(t: Floats) -> Floats:
        # A pole of a density times an importance of 0 could tend to anything.
        has_pole = np.isinf(ageing.laws.at("pdf", t, ageing.budget)).any(axis=0)
        r, densities = ageing.stopping_densities(t)
        undefined = (r < 1e-300) | (has_pole & np.isfinite(densities).all(axis=0))
        return densities.sum(axis=0) / np.where(undefined, np.nan, r)

    rates = ageing.in_batches(rate, 1, times)[0]
    if np.isnan(rates).any():
        warn(
            f"the hazard at t = {times[np.isnan(rates)][0]:g} is nan: the system has surely failed by then, "
            "or a component's density is infinite there"
        )
    return shaped_like(t, rates)


def mttf(system: System, lifetimes: Any = None, **limits: Unpack[Limits]) -> float:
    """The mean time to the system's failure.

    Parameters
    ----------
    system
        Any monotone system.
    lifetimes
        As for `netrel.survival`.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``, as for `netrel.reliability`.

    Returns
    -------
    float
        The integral of the survival, to about eight digits or better; a warning says if it may have fewer.
        It is infinite if the system may never fail, or if its tail is too heavy to have a mean.

    Raises
    ------
    InputError
        If a component has no usable law, or the system is not monotone.
    TooLargeError
        If the work would pass a limit.

    Examples
    --------
    >>> import netrel
    >>> round(netrel.mttf(netrel.parallel("a", "b"), netrel.exponential(0.01)), 6)
    150.0
    """
    ageing = Ageing(system, lifetimes, limits)
    if ageing.may_last or ageing.never_works:
        return math.inf if ageing.may_last else 0.0
    return float(over_all_time(lambda t: ageing.values(t)[:1], ageing.laws.laws, ageing.budget)[0])


def lifetime_quantile(system: System, lifetimes: Any, probability: Any, **limits: Unpack[Limits]) -> Any:
    """The time by which the system has failed with a given probability.

    Parameters
    ----------
    system
        Any monotone system.
    lifetimes
        As for `netrel.survival`.
    probability
        A number or an array, strictly between 0 and 1.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``, as for `netrel.reliability`.

    Returns
    -------
    float or numpy.ndarray
        Shaped like `probability`. It is infinite where that probability is never reached.

    Raises
    ------
    InputError
        If a component has no usable law, a probability is out of range, or the system is not monotone.
    TooLargeError
        If the work would pass a limit.

    Examples
    --------
    >>> import netrel
    >>> round(netrel.lifetime_quantile(netrel.series("a", "b"), netrel.exponential(0.01), 0.5), 4)
    34.6574
    """
    ageing = Ageing(system, lifetimes, limits)
    failed, surviving = map(np.ravel, each_with_complement(probability, "the probability"))
    if not (failed.all() and surviving.all()):
        raise InputError("the probability of a quantile must lie strictly between 0 and 1")
    times = np.empty(len(failed))
    for batch in slices_of(len(times), ageing.budget.memory_limit / (256 * _SECTIONS)):
        times[batch] = _quantiles(ageing, failed[batch, None], surviving[batch, None])
    return shaped_like(probability, times)


def _quantiles(ageing: Ageing, failed: Floats, surviving: Floats) -> Floats:
    """Positive floats are in the order of their bits, so cutting ranges of bits finds any scale in full."""
    early, late = np.full(len(failed), -1, np.int64), np.full(len(failed), np.inf).view(np.int64)
    rows = np.arange(len(failed))
    while (late - early > 1).any():
        steps = -((early - late) // _SECTIONS)
        cuts = np.minimum(early[:, None] + steps[:, None] * np.arange(_SECTIONS + 1), late[:, None])
        r, q = (side.reshape(len(cuts), -1) for side in ageing.values(cuts[:, 1:-1].view(float).ravel()))
        too_early = np.where(failed < surviving, q < failed, r > surviving).sum(axis=1)
        too_early = np.minimum(too_early, (cuts[:, 1:-1] < late[:, None]).sum(axis=1))
        early, late = cuts[rows, too_early], cuts[rows, too_early + 1]
    return late.view(float)
