"""Integrals over all time. They are taken in the logarithm of time, so that no scale is special."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial import legendre

from netrel._arrays import Floats, slices_of
from netrel._budget import Budget
from netrel.errors import warn
from netrel.systems.inputs.distributions import Law

Integrand = Callable[[Floats], Floats]
"""Gives [function, time], and is not negative."""

_EARLIEST, _LATEST = 1e-300, 1e299
_WIDEST_SPAN = 1e280
"""From the shortest median to the last time looked at. Later, a survival that matters could underflow."""

_NODES, _WEIGHTS = legendre.leggauss(16)
_COEFFICIENTS = legendre.legvander(_NODES, 15) * _WEIGHTS[:, None] * (np.arange(16) + 0.5)
_EDGES = np.array([-1 + 1e-9, 1 - 1e-9])
_POINTS = np.concatenate([_NODES, _EDGES])
_AT_EDGES = _COEFFICIENTS @ legendre.legvander(_EDGES, 15).T

_TOLERANCE = 1e-8
"""On the last Legendre coefficients. The error is about that at a kink, and elsewhere about its square."""
_SMALLEST_SHARE = 1e-9
"""An integral is refined for its own sake, unless it is less than this share of the largest."""
_MOST_ROUNDS = 60
_MOST_INTERVALS = 4000
_BYTES_PER_VALUE = 64
_LOG_STRETCH = 20.0
"""The final power of time is measured over a stretch this long, and checked against the one before."""
_LEAST_FALL = 1e-9


def mean_of(law: Law) -> float:
    """Integrated, since some libraries' formulas give a number even where the mean is infinite."""
    if law.lasting:
        return math.inf
    if law.weibull and law.weibull[0] > 0.01:
        return law.weibull[1] * math.gamma(1 + 1 / law.weibull[0])
    return float(over_all_time(lambda t: law.sf(t)[None], [law], Budget())[0])


def over_all_time(integrand: Integrand, laws: Sequence[Law], budget: Budget) -> Floats:
    """From 0 to infinity, for an integrand that is bounded and changes only where the laws do."""
    times = landmarks(laws, budget)
    totals = times[0] * integrand(np.zeros(1))[:, 0] + integrate(integrand, times, budget)
    rests, doubts = _power_tail(integrand, times[-1], totals)
    trusted_until = min((law.trusted_until for law in laws), default=math.inf)
    if trusted_until < math.inf:
        doubts = doubts + 10 * trusted_until * integrand(np.array([trusted_until]))[:, 0]
    if (doubts > _TOLERANCE * _scale_of(totals)).any():
        warn(
            "part of an integral over time lies so far out in a law's tail that it had to be extrapolated, "
            "so the result may have few right digits"
        )
    return totals + rests


def landmarks(laws: Sequence[Law], budget: Budget) -> Floats:
    """Times that cut every law into pieces in which a few points cannot miss anything.

    Between any two neighbouring quantiles of a law lies a landmark, and as few are used as will do. A law
    that starts or ends abruptly has a landmark just there.
    """
    spans: list[tuple[float, float]] = []
    fixed: list[float] = []
    latest = _LATEST
    for law in laws:
        budget.check_time()
        for quantiles, ends in law.milestones():
            times = np.unique(np.clip(quantiles[~np.isnan(quantiles)], _EARLIEST, _LATEST)).tolist()
            spans += zip(times[1:], times[:-1], strict=True)
            fixed += ends if len(times) > 1 else times
            latest = min(latest, times[len(times) // 2] * _WIDEST_SPAN)
    if not spans:
        return np.unique([*fixed, 1.0, 2.0])
    chosen = [min(start for _, start in spans)]
    for end, start in sorted(spans):
        if start >= chosen[-1]:
            chosen.append(end)
    return np.unique(np.minimum([*chosen, max(spans)[0], *fixed], latest))


def integrate(integrand: Integrand, times: Floats, budget: Budget) -> Floats:
    """From the first of `times` to the last, halving each interval until the integrand is smooth on it."""
    starts, ends = times[:-1], times[1:]
    settled = np.zeros(len(integrand(times[:1])))
    estimate = settled
    room = min(budget.memory_limit / 4, 2**27) / (_BYTES_PER_VALUE * len(_POINTS) * max(len(settled), 1))
    for _ in range(_MOST_ROUNDS):
        half_widths = np.log1p((ends - starts) / starts) / 2
        is_rough, unsettled = np.empty(len(starts), bool), np.zeros_like(settled)
        for batch in slices_of(len(starts), room):
            budget.check_time()
            pieces, errors = _gauss(integrand, starts[batch], half_widths[batch])
            scale = _scale_of(np.maximum(estimate, settled + unsettled + pieces.sum(axis=1)))
            rough = (errors > _TOLERANCE * scale[:, None]).any(axis=0) & (half_widths[batch] > 1e-15)
            settled = settled + pieces[:, ~rough].sum(axis=1)
            unsettled += pieces[:, rough].sum(axis=1)
            is_rough[batch] = rough
        estimate = settled + unsettled
        if not is_rough.any():
            return estimate
        if is_rough.sum() > _MOST_INTERVALS + len(times):
            break
        middles = starts[is_rough] * np.exp(half_widths[is_rough])
        starts, ends = np.concatenate([starts[is_rough], middles]), np.concatenate([middles, ends[is_rough]])
    warn(
        "an integral over time did not settle, so the result may have few right digits; is a law very rough?"
    )
    return estimate


def _gauss(integrand: Integrand, starts: Floats, half_widths: Floats) -> tuple[Floats, Floats]:
    """The integrals over some intervals and a measure of their errors, as [function, interval]."""
    t = starts[:, None] * np.exp(half_widths[:, None] * (_POINTS + 1))
    values = integrand(t.ravel()).reshape(-1, *t.shape) * t * half_widths[:, None]
    values[~np.isfinite(values)] = 0  # A point has landed on a pole of a density.
    inside, edges = values[..., : len(_NODES)], values[..., len(_NODES) :]
    # A step can hide between an edge and the nearest node, which is a two-hundredth of the way in.
    hidden = np.abs(edges - inside @ _AT_EDGES)
    return inside @ _WEIGHTS, np.abs(inside @ _COEFFICIENTS[:, -2:]).sum(axis=2) + hidden.sum(axis=2) / 100


def _scale_of(integrals: Floats) -> Floats:
    return np.maximum(integrals, _SMALLEST_SHARE * integrals.max(initial=0))


def _power_tail(integrand: Integrand, last: float, totals: Floats) -> tuple[Floats, Floats]:
    """The integrals from `last` on, if the integrand goes on as the same power of time; and their errors.

    Only a heavy tail has anything left there. One that falls no faster than 1 / t gives infinity.
    """
    t = last * np.exp([-3 * _LOG_STRETCH, -2 * _LOG_STRETCH, -_LOG_STRETCH, 0, 1])
    heights = (integrand(t) * t).T
    is_alive = heights[-1] > 1e-100 * totals
    with np.errstate(all="ignore"):
        (earlier_fall, _), (fall, growth) = _fitted_power(*heights[:3]), _fitted_power(*heights[1:4])
        rests = np.where(fall > _LEAST_FALL, heights[3] * (1 + growth / fall) / fall, np.inf)
        # If the fall is getting steeper, the tail may be a light one that floats cannot follow to its end.
        endless_doubts = np.where(fall - earlier_fall < _LEAST_FALL, 0, np.inf)
        doubts = np.where(fall > _LEAST_FALL, 10 * rests * np.abs(1 - earlier_fall / fall), endless_doubts)
    return np.where(is_alive, rests, 0.0), np.where(is_alive, np.nan_to_num(doubts, nan=np.inf), 0.0)


def _fitted_power(first: Floats, second: Floats, third: Floats) -> tuple[Floats, Floats]:
    """The fall and growth of (1 + growth * x) * exp(-fall * x) through three heights, a stretch apart.

    Here x is the logarithm of time, from the third height on. The growth is for Natvig's factor log S.
    """
    bend = 1 - first / second * (third / second)
    step = np.sqrt(np.where(bend > 1e-9, bend, 0))
    return np.log(second / third * (1 + step)) / _LOG_STRETCH, step / (1 + step) / _LOG_STRETCH
