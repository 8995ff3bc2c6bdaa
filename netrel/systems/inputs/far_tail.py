"""A law's survival far out in its tail, where the law's own may have lost its digits.

Many of scipy's laws compute the survival as 1 - cdf, which is 0 from about 1e-16 on, and others overflow on
the way. A heavy tail can hold much of the mean beyond that point. Densities keep their digits, so in such a
law the survival is taken as the integral of the density instead.
"""

import math
import warnings
from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from netrel._arrays import Floats

Function = Callable[[Floats], Floats]

START_SHARE = 1e-3
"""The tail starts where the survival has fallen to this."""

_LATEST = 1e300
_LOG_OF_NOTHING = -680.0
_LOG_OF_UNDERFLOW = -750.0
_MOST_FALL = 8
"""Of a logarithm between two knots. Sixteen Gauss points then integrate to the last digits."""
_MOST_SPLITS = 40
_AGREEMENT = 1e-8
_NODES, _WEIGHTS = legendre.leggauss(16)


class FarTail:
    """The tail of a law whose times have no upper end.

    `knots` are times from `start` on, and `log_survival` is the logarithm of the survival at each.
    """

    def __init__(self, sf: Function, logpdf: Function, start: float) -> None:
        self._own_sf, self._logpdf, self.start = sf, logpdf, start
        self._is_rebuilt = False
        self.takes_over_at = math.inf
        """After this time, `sf` is better than the law's own."""
        self.trusted_until = math.inf
        """Beyond this time the survival is a guess."""
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")  # Laws complain of the far times that are tried here.
            ladder = self._ladder()
            self.knots, self.log_survival = _refined(ladder, lambda t: np.log(sf(t)), may_rise=False)
            if not self._ends_smoothly():
                self._rebuild(ladder)
            elif self.log_survival[-1] == _LOG_OF_NOTHING:
                self.takes_over_at = float(self.knots[-2])

    def sf(self, t: Floats) -> Floats:
        """The survival at times after `takes_over_at`."""
        if not self._is_rebuilt:  # Next to nothing is left, so whatever says more has overflowed.
            own = self._own_sf(t)
            return np.where(own <= 2 * np.exp(self.log_survival[-2]), own, 0.0)
        following = np.minimum(np.searchsorted(self.knots, t), len(self.knots) - 1)
        ends, surviving = self.knots[following], np.exp(self.log_survival[following])
        with np.errstate(all="ignore"):
            within = surviving + self._mass(np.minimum(t, ends), ends)
            return np.where(t <= ends, within, surviving * np.exp(self._power * (np.log(ends) - np.log(t))))

    def times_past(self, shares: Floats) -> Floats:
        """For each share, a time soon after the survival has fallen to it."""
        places = np.searchsorted(-self.log_survival, -np.maximum(np.log(shares), _LOG_OF_NOTHING))
        return np.append(self.knots, _LATEST)[places]

    def _ladder(self) -> Floats:
        """Times whose steps grow from the tail's own scale until they span all floats."""
        fall = float(np.exp(self._log_mass_density(np.array([self.start])))[0]) / START_SHARE
        first_step = min(max(1 / fall, 1e-12), 1.0) if fall > 0 else 1.0
        times = self.start * np.exp(first_step * (1.5 ** np.arange(90) - 1))
        return np.append(times[times < _LATEST / 10], _LATEST)

    def _ends_smoothly(self) -> bool:
        """Whether the law's own survival stays above 0 until it can no longer matter to any mean."""
        contribution = self.log_survival + np.log(self.knots) - math.log(self.start)
        return bool((contribution[self.log_survival > _LOG_OF_NOTHING] < -150).any())

    def _rebuild(self, ladder: Floats) -> None:
        knots, logs = self._knots_of_density(ladder)
        if len(knots) < 4:
            return self._distrust_own()
        # Past the last knot the law is taken to go on as a power of time, as it did just before.
        distances = np.log(knots) - math.log(knots[0])
        last = len(knots) - 1
        near = int(np.clip(np.searchsorted(distances, 0.8 * distances[-1]), 1, last - 1))
        far = min(int(np.searchsorted(distances, 0.6 * distances[-1])), near - 1)
        earlier_power, self._power = -np.diff(logs[[far, near, last]]) / np.diff(distances[[far, near, last]])
        masses = np.append(self._mass(knots[:-1], knots[1:]), np.exp(logs[-1]) / self._power)
        surviving, own = np.cumsum(masses[::-1])[::-1], self._own_sf(knots)
        agrees = np.abs(surviving - own) <= _AGREEMENT * surviving + 1e-280
        if not (self._power > 0 and agrees[0]):
            return self._distrust_own()
        if agrees.all() and self.knots[-1] == _LATEST and self.log_survival[-1] > _LOG_OF_NOTHING:
            return None
        self._is_rebuilt, self.takes_over_at = True, self.start
        self.knots, self.log_survival = knots, np.log(surviving)
        if abs(earlier_power - self._power) > _AGREEMENT * self._power:
            self.trusted_until = float(knots[-1])
        return None

    def _knots_of_density(self, ladder: Floats) -> tuple[Floats, Floats]:
        knots, logs = _refined(ladder, self._log_mass_density, may_rise=True)
        usable = logs > _LOG_OF_NOTHING
        log_densities = logs - np.log(knots)
        if log_densities[usable].min(initial=0) > _LOG_OF_UNDERFLOW:
            usable &= log_densities > _LOG_OF_NOTHING  # The logarithm was taken of a density that underflows.
        return knots[usable], logs[usable]

    def _distrust_own(self) -> None:
        """The density is no help, so the law's own survival stands as far as it falls in good order."""
        if self.log_survival[-1] == _LOG_OF_NOTHING and len(self.knots) > 1:
            self.trusted_until = self.takes_over_at = float(self.knots[-2])

    def _log_mass_density(self, t: Floats) -> Floats:
        """Of the logarithm of the lifetime."""
        return self._logpdf(t) + np.log(t)

    def _mass(self, starts: Floats, ends: Floats) -> Floats:
        half_widths = np.log1p((ends - starts) / starts) / 2
        t = starts[:, None] * np.exp(half_widths[:, None] * (_NODES + 1))
        return np.exp(self._log_mass_density(t.ravel())).reshape(t.shape) @ _WEIGHTS * half_widths


def _refined(knots: Floats, logarithm: Function, *, may_rise: bool) -> tuple[Floats, Floats]:
    """More knots wherever the logarithm falls fast, and its values. They end where nothing sound is left."""
    logs = np.fmax(logarithm(knots), _LOG_OF_NOTHING)
    for _ in range(_MOST_SPLITS):
        rises = np.diff(logs, prepend=logs[0]) > (1e3 if may_rise else 1e-6)
        spent = np.flatnonzero((logs == _LOG_OF_NOTHING) | rises)
        if len(spent):
            knots, logs = knots[: spent[0] + 1], np.append(logs[: spent[0]], _LOG_OF_NOTHING)
        steep = np.flatnonzero((-np.diff(logs) > _MOST_FALL) & (knots[1:] > knots[:-1] * (1 + 1e-9)))
        if not len(steep):
            break
        middles = np.sqrt(knots[steep]) * np.sqrt(knots[steep + 1])
        knots = np.insert(knots, steep + 1, middles)
        logs = np.insert(logs, steep + 1, np.fmax(logarithm(middles), _LOG_OF_NOTHING))
    return knots, logs
