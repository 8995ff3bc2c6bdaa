"""Integrals over all time. They are taken in the logarithm of time, so that no scale is special."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from netrel._arrays import Floats
from netrel.errors import warn
from netrel.systems.inputs.laws import Laws

_EARLIEST, _LATEST = 1e-300, 1e300
_EARLY_SHARES = np.array([0, 1e-30, 1e-10, 1e-4, 0.03, 0.5])
_LATE_SHARES = np.array([0.03, 1e-4, 1e-12, 1e-40, 1e-300, 0])
_NODES, _WEIGHTS = legendre.leggauss(16)
_LAST_COEFFICIENTS = (legendre.legvander(_NODES, 15) * _WEIGHTS[:, None] * (np.arange(16) + 0.5))[:, -2:]
_TOLERANCE = 1e-7
"""On the last Legendre coefficients. For a smooth integrand, the error is about their square."""
_SMALLEST_SHARE = 1e-9
"""An integral is refined for its own sake, unless it is less than this share of the largest."""
_MOST_ROUNDS = 60
_MOST_INTERVALS = 4000


def landmarks(laws: Laws) -> Floats:
    """Times that cut every law into pieces in which a few points cannot miss anything.

    Between any two neighbouring quantiles of a law lies a landmark, and as few are used as will do. A law
    that starts or ends abruptly has a landmark just there.
    """
    spans: list[tuple[float, float]] = []
    fixed = []
    for law in laws.laws:
        if not law.never_fails:
            quantiles = np.concatenate([law.ppf(_EARLY_SHARES), law.isf(_LATE_SHARES)])
            fixed += [time for time in (quantiles[0], quantiles[-1]) if 0 < time < np.inf]
            times = np.unique(np.clip(quantiles[1:-1][~np.isnan(quantiles[1:-1])], _EARLIEST, _LATEST))
            spans += zip(times[1:].tolist(), times[:-1].tolist(), strict=True)
    if not spans:
        return np.unique([*fixed, 1.0, 2.0])
    chosen = [min(start for _, start in spans)]
    for end, start in sorted(spans):
        if start >= chosen[-1]:
            chosen.append(end)
    return np.unique([*chosen, max(spans)[0], *fixed])


def integrate(integrand: Callable[[Floats], Floats], times: Floats) -> Floats:
    """From the first of `times` to the last. The integrand gives [function, time], and is not negative."""
    starts, ends = times[:-1], times[1:]
    total: Floats | float = 0.0
    for _ in range(_MOST_ROUNDS):
        half_widths = np.log1p((ends - starts) / starts) / 2
        t = starts[:, None] * np.exp(half_widths[:, None] * (_NODES + 1))
        values = integrand(t.ravel()).reshape(-1, *t.shape) * t * half_widths[:, None]
        values[~np.isfinite(values)] = 0  # A point has landed on a pole of a density.
        pieces, errors = values @ _WEIGHTS, np.abs(values @ _LAST_COEFFICIENTS).sum(axis=2)
        estimate = total + pieces.sum(axis=1)
        scale = np.maximum(estimate, _SMALLEST_SHARE * estimate.max(initial=0))
        rough = (errors > _TOLERANCE * scale[:, None]).any(axis=0) & (half_widths > 1e-15)
        if not rough.any():
            return estimate
        if rough.sum() > _MOST_INTERVALS:
            break
        total = total + pieces[:, ~rough].sum(axis=1)
        middles = starts[rough] * np.exp(half_widths[rough])
        starts, ends = np.concatenate([starts[rough], middles]), np.concatenate([middles, ends[rough]])
    warn(
        "an integral over time did not settle, so the result may have few right digits; is a law very rough?"
    )
    return estimate


def power_tail(integrand: Callable[[Floats], Floats], times: Floats) -> Floats:
    """The integrals from the last of `times` on, if the integrand goes on falling as the same power of time.

    Only a heavy tail has anything left there. One that falls no faster than 1 / t gives infinity.
    """
    before, last = integrand(times[-1] / np.array([1e3, 1])).T
    with np.errstate(all="ignore"):
        excess = np.log(before / last) / np.log(1e3) - 1
        return np.where(last == 0, 0.0, np.where(excess > 1e-9, last * times[-1] / excess, np.inf))
