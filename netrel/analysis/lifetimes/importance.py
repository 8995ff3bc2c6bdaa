"""Which components matter most over a system's life."""

from collections.abc import Hashable
from typing import Any, Unpack

import numpy as np
from scipy.special import xlogy

from netrel._arrays import Floats
from netrel._budget import Limits
from netrel.analysis.lifetimes.lifetime import Ageing
from netrel.analysis.lifetimes.quadrature import integrate, landmarks, power_tail
from netrel.errors import InputError, warn
from netrel.systems.base import System
from netrel.systems.inputs.numbers import as_times, shaped_like


def importance_over_time(
    system: System, lifetimes: Any, t: Any, **limits: Unpack[Limits]
) -> dict[Hashable, Any]:
    """Each component's Birnbaum importance at time t, which is a number or an array.

    >>> import netrel
    >>> netrel.importance_over_time(netrel.series("a", "b"), netrel.exponential(0.01), t=0)
    {'a': 1.0, 'b': 1.0}
    """
    birnbaum = Ageing(system, lifetimes, limits).birnbaum(as_times(t))[2]
    return {
        component: shaped_like(t, row) for component, row in zip(system.components, birnbaum, strict=True)
    }


def lifetime_importance(
    system: System, lifetimes: Any = None, measure: str = "barlow-proschan", **limits: Unpack[Limits]
) -> dict[Hashable, float]:
    """Each component's share in the system's lifetime. The shares add up to 1.

    "barlow-proschan" is the probability that the component's failure is the one that stops the system.
    "natvig" is its share of the gains in mean lifetime from giving one component a minimal repair.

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
    shares = _barlow_proschan(ageing) if measure == "barlow-proschan" else _natvig(ageing, system)
    return dict(zip(system.components, (shares / shares.sum()).tolist(), strict=True))


def _barlow_proschan(ageing: Ageing) -> Floats:
    shares = integrate(lambda t: ageing.stopping_densities(t)[1], landmarks(ageing.laws))
    if abs(shares.sum() - 1) > 1e-6:
        warn(
            f"the importances added up to {shares.sum():.8g} before scaling, so they are off by about as much"
        )
    return shares


def _natvig(ageing: Ageing, system: System) -> Floats:
    def gains(t: Floats) -> Floats:
        """A minimal repair raises a component's survival S by -S log S."""
        surviving, failed = ageing.laws.at("sf", t), ageing.laws.at("cdf", t)
        early = surviving * np.log1p(-np.minimum(failed, 0.5))
        return -ageing.birnbaum(t)[2] * np.where(failed < 0.5, early, xlogy(surviving, surviving))

    times = landmarks(ageing.laws)
    shares = integrate(gains, times) + power_tail(gains, times)
    for index in np.flatnonzero(np.isinf(shares)):
        raise InputError(
            f"a minimal repair of {system.components[index]!r} adds an infinite mean time, "
            "so the Natvig importance is not defined"
        )
    return shares
