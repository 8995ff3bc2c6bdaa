"""Which components matter most over a system's life."""

from collections.abc import Hashable
from typing import Any, Unpack

import numpy as np
from scipy.special import xlogy

from netrel._arrays import Floats
from netrel._budget import Limits
from netrel.analysis.lifetimes.ageing import Ageing
from netrel.errors import InputError, warn
from netrel.systems.base import System
from netrel.systems.inputs.numbers import as_times, shaped_like
from netrel.systems.inputs.quadrature import integrate, landmarks, over_all_time

_SHARES_OF_THE_START = np.array([1e-30, 1e-10, 1e-4, 0.03, 1.0])


def importance_over_time(
    system: System, lifetimes: Any, t: Any, **limits: Unpack[Limits]
) -> dict[Hashable, Any]:
    """Each component's Birnbaum importance at time t: the probability that it then decides the system.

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
    dict
        For each component, a float or an array shaped like `t`.

    Raises
    ------
    InputError
        If a component has no usable law, a time is negative, or the system is not monotone.
    TooLargeError
        If the work would pass a limit.

    References
    ----------
    A. B. Huseby and K. R. Dahl, *Risk- and Reliability Analysis with Applications*, University of Oslo,
    section 7.2.

    Examples
    --------
    >>> import netrel
    >>> netrel.importance_over_time(netrel.series("a", "b"), netrel.exponential(0.01), t=0)
    {'a': 1.0, 'b': 1.0}
    """
    ageing = Ageing(system, lifetimes, limits)
    rows = ageing.in_batches(
        lambda t: ageing.birnbaum(*ageing.chances(t))[2], len(system.components), as_times(t)
    )
    return {component: shaped_like(t, row) for component, row in zip(system.components, rows, strict=True)}


def lifetime_importance(
    system: System, lifetimes: Any = None, measure: str = "barlow-proschan", **limits: Unpack[Limits]
) -> dict[Hashable, float]:
    """Each component's share in the system's lifetime.

    Parameters
    ----------
    system
        Any monotone system.
    lifetimes
        As for `netrel.survival`.
    measure
        "barlow-proschan" is the probability that the component's failure is the one that stops the system,
        given that one does. Failures on demand count as coming in a random order. "natvig" is its share of
        the gains in mean lifetime from giving one component a minimal repair.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``, as for `netrel.reliability`.

    Returns
    -------
    dict
        A share for each component. They add up to 1.

    Raises
    ------
    InputError
        If a component has no usable law, the system never fails, or a gain in mean lifetime is infinite.
    TooLargeError
        If the work would pass a limit.

    References
    ----------
    A. B. Huseby and K. R. Dahl, *Risk- and Reliability Analysis with Applications*, University of Oslo,
    sections 7.3 and 7.4.

    Examples
    --------
    >>> import netrel
    >>> lifetimes = [netrel.exponential(0.01), netrel.exponential(0.03)]
    >>> shares = netrel.lifetime_importance(netrel.series("a", "b"), lifetimes, "barlow-proschan")
    >>> round(shares["b"], 10)
    0.75
    """
    if measure not in ("barlow-proschan", "natvig"):
        raise InputError(f'there is no lifetime measure {measure!r}; use "barlow-proschan" or "natvig"')
    ageing = Ageing(system, lifetimes, limits)
    if ageing.never_fails or ageing.never_works:
        raise InputError(
            f"the system never {'fails' if ageing.never_fails else 'works'}, so no failure stops it"
        )
    shares = _barlow_proschan(ageing) if measure == "barlow-proschan" else _natvig(ageing)
    return dict(zip(system.components, (shares / shares.sum()).tolist(), strict=True))


def _barlow_proschan(ageing: Ageing) -> Floats:
    laws, budget, count = ageing.laws, ageing.budget, len(ageing.system.components)
    at_once = laws.at_once[:, None]

    def while_running(t: Floats) -> Floats:
        return ageing.in_batches(lambda t: ageing.stopping_densities(t)[1], count, t)

    def at_the_start(share: Floats) -> Floats:
        """The failures at time 0 are spread evenly over an instant, of which this share has passed."""
        return at_once * ageing.birnbaum(1 - at_once * share, at_once * share)[2]

    shares = integrate(while_running, landmarks(laws.laws, budget), budget)
    if at_once.any():
        shares += integrate(lambda s: ageing.in_batches(at_the_start, count, s), _SHARES_OF_THE_START, budget)
    ever_fails = ageing.values(np.array([np.inf]))[1, 0] if laws.lasting.any() else 1.0
    if not abs((total := shares.sum() / ever_fails) - 1) <= 1e-7:
        warn(f"the importances added up to {total:.8g} before scaling, so they are off by about as much")
    return shares


def _natvig(ageing: Ageing) -> Floats:
    if ageing.may_last:
        raise InputError("the mean lifetime is infinite, so the Natvig importance is not defined")
    components = ageing.system.components

    def gains(t: Floats) -> Floats:
        """A minimal repair raises a component's survival S by -S log S."""
        surviving, failed = ageing.chances(t)
        early = surviving * np.log1p(-np.minimum(failed, 0.5))
        birnbaum = ageing.birnbaum(surviving, failed)[2]
        return -birnbaum * np.where(failed < 0.5, early, xlogy(surviving, surviving))

    shares = over_all_time(
        lambda t: ageing.in_batches(gains, len(components), t), ageing.laws.laws, ageing.budget
    )
    for index in np.flatnonzero(np.isinf(shares)):
        raise InputError(
            f"a minimal repair of {components[index]!r} adds an infinite mean time, "
            "so the Natvig importance is not defined"
        )
    return shares
