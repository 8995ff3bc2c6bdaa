"""The law of a lifetime or a repair time, behind one interface wherever it came from."""

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from netrel._arrays import Floats
from netrel.systems.inputs.far_tail import START_SHARE, FarTail, Function

_EARLY_SHARES = np.array([1e-30, 1e-10, 1e-4, 0.03, 0.5])
_LATE_SHARES = np.array([0.03, 1e-4, 1e-12, 1e-40, 1e-300])


class Law(ABC):
    """A random time. The methods are named as in scipy, and take arrays of any shape.

    Besides a part with a density, a law may give a share of its probability to 0 and one to infinity.
    """

    weibull: tuple[float, float] | None = None
    """Shape and scale, for Weibull and exponential laws. What never fails has an infinite scale."""
    at_once = 0.0
    """The probability of the time 0."""
    lasting = 0.0
    """The probability of an infinite time."""

    @abstractmethod
    def sf(self, t: Any) -> Floats:
        """The probability of a time after t."""

    @abstractmethod
    def cdf(self, t: Any) -> Floats:
        """The probability of a time up to t."""

    @abstractmethod
    def pdf(self, t: Any) -> Floats:
        """The density."""

    @abstractmethod
    def milestones(self) -> list["Milestones"]:
        """Those of each smooth law that this one is made of."""

    def isf(self, surviving: Any) -> Floats:
        """The first time at which the survival has fallen to that."""
        return first_time(lambda t: self.sf(t) <= surviving, np.shape(surviving))

    @property
    def never_fails(self) -> bool:
        return self.lasting == 1 and not self.at_once

    @property
    def trusted_until(self) -> float:
        """Beyond this time the survival is a guess."""
        return math.inf


class Milestones(NamedTuple):
    """Where an integral over time must look, so as to miss nothing of a law."""

    quantiles: Floats
    """From the earliest time that matters to the latest."""
    ends: tuple[float, ...] = ()
    """Where the law starts or stops abruptly."""


def first_time(is_late: Any, shape: tuple[int, ...]) -> Floats:
    """Where a condition on times starts to hold. Positive floats are in the order of their bits."""
    early, late = np.full(shape, -1, np.int64), np.full(shape, np.inf).view(np.int64)
    for _ in range(63):
        middle = late - (late - early) // 2
        holds = is_late(np.asarray(middle).view(float)) | (middle == late)
        early, late = np.where(holds, early, middle), np.where(holds, middle, late)
    return late.view(float)


class Weibull(Law):
    """`shape` and `scale` may be columns, for many laws at once."""

    def __init__(self, shape: Any, scale: Any) -> None:
        self._shape, self._scale = self.weibull = shape, scale
        self.lasting = float(np.all(scale == math.inf))

    def sf(self, t: Any) -> Floats:
        return np.exp(-self._cumulative_hazard(t))

    def cdf(self, t: Any) -> Floats:
        return -np.expm1(-self._cumulative_hazard(t))

    def pdf(self, t: Any) -> Floats:
        surviving = self.sf(t)
        with np.errstate(all="ignore"):
            rate = self._shape / self._scale * np.divide(t, self._scale) ** (self._shape - 1)
            return np.where((surviving > 0) & (self._scale < math.inf), rate * surviving, 0.0)

    def isf(self, surviving: Any) -> Floats:
        with np.errstate(all="ignore"):
            return self._time_of(np.abs(np.log(surviving)))

    def milestones(self) -> list[Milestones]:
        hazards = np.concatenate([-np.log1p(-_EARLY_SHARES), -np.log(_LATE_SHARES)])
        return [] if self.never_fails else [Milestones(self._time_of(hazards))]

    def _cumulative_hazard(self, t: Any) -> Floats:
        with np.errstate(all="ignore"):
            return np.where(self._scale < math.inf, np.divide(t, self._scale) ** self._shape, 0.0)

    def _time_of(self, cumulative_hazard: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.where(self.never_fails, math.inf, self._scale * cumulative_hazard ** (1 / self._shape))


class Methods(NamedTuple):
    """Another library's distribution, as its bound methods. It need not have the last three."""

    sf: Function
    cdf: Function
    pdf: Function
    logpdf: Function | None = None
    isf: Function | None = None
    ppf: Function | None = None


class Borrowed(Law):
    """A law that another library computes. Any probability of a negative time counts as that of 0."""

    def __init__(self, methods: Methods, support: tuple[float, float], lasting: float = 0.0) -> None:
        self._methods, (self._first, self._last), self.lasting = methods, support, lasting
        self.at_once = float(_call(methods.cdf, 0.0)) if self._first < 0 else 0.0

    def sf(self, t: Any) -> Floats:
        return self._sides(t, self._methods.sf, surviving=True)

    def cdf(self, t: Any) -> Floats:
        return self._sides(t, self._methods.cdf, surviving=False)

    def pdf(self, t: Any) -> Floats:
        densities = _call(self._methods.pdf, t)
        if np.isnan(densities).any():  # Far out, a formula can make infinity times 0.
            densities[np.isnan(densities) & (np.minimum(self.sf(t), self.cdf(t)) < 1e-25)] = 0
        return densities

    def isf(self, surviving: Any) -> Floats:
        if self._methods.isf is None:
            return first_time(lambda t: ~(_call(self._methods.sf, t) > surviving), np.shape(surviving))
        return np.maximum(_call(self._methods.isf, surviving), 0)

    def milestones(self) -> list[Milestones]:
        mass = 1 - self.at_once - self.lasting
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Laws complain of such far quantiles, but rough ones will do.
            early = self._ppf(self.at_once + mass * _EARLY_SHARES)
            if self._tail is None:
                late = self.isf(self.lasting + mass * (_LATE_SHARES[:3] if self.lasting else _LATE_SHARES))
            else:
                late = np.append(self.isf(mass * _LATE_SHARES[:1]), self._tail.times_past(_LATE_SHARES[1:]))
        ends = tuple(time for time in (self._first, self._last) if 0 < time < math.inf)
        return [Milestones(np.minimum(np.concatenate([early, late]), self._last), ends)]

    @property
    def trusted_until(self) -> float:
        return self._tail.trusted_until if self._tail else math.inf

    def _ppf(self, failed: Floats) -> Floats:
        if self._methods.ppf is None:
            return first_time(lambda t: _call(self._methods.cdf, t) >= failed, failed.shape)
        return np.maximum(_call(self._methods.ppf, failed), 0)

    def _sides(self, t: Any, own: Function, *, surviving: bool) -> Floats:
        """The survival or its complement: the law's own, unless the far tail is known better."""
        t = np.asarray(t, float)
        tail = self._tail if (t > self._tail_start).any() else None
        is_far, values = t > (tail.takes_over_at if tail else math.inf), np.empty(t.shape)
        values[~is_far] = _call(own, t[~is_far])
        if tail and is_far.any():
            values[is_far] = tail.sf(t[is_far]) if surviving else 1 - tail.sf(t[is_far])
        # Formulas can make nan where nothing has failed yet, or nothing is left.
        if (is_lost := np.isnan(values)).any():
            quantiles = self.milestones()[0].quantiles
            values[is_lost & (t <= quantiles[0])] = 1 - self.at_once if surviving else self.at_once
            values[is_lost & (t >= quantiles[-2])] = self.lasting if surviving else 1 - self.lasting
        return np.clip(values, 0, 1)

    @cached_property
    def _tail_start(self) -> float:
        has_tail = self._last == math.inf and not self.lasting
        return float(self.isf(START_SHARE)) if has_tail else math.inf

    @cached_property
    def _tail(self) -> FarTail | None:
        if not 0 < self._tail_start < 1e250:
            return None
        return FarTail(self._own_sf, self._logpdf, self._tail_start)

    def _own_sf(self, t: Floats) -> Floats:
        return _call(self._methods.sf, t)

    def _logpdf(self, t: Floats) -> Floats:
        return _call(self._methods.logpdf, t) if self._methods.logpdf else np.log(_call(self._methods.pdf, t))


def _call(method: Function, argument: Any) -> Floats:
    """Libraries differ in the shapes that they take, so each gets a flat array that is not empty."""
    flat = np.asarray(argument, float).ravel()
    with np.errstate(all="ignore"):
        try:
            values: Any = method(flat) if len(flat) else flat
        except OverflowError:  # A law written with Python's floats raises this where NumPy's give infinity.
            values = [_call(method, one) for one in flat] if len(flat) > 1 else [math.nan]
    return np.array(values, float).reshape(np.shape(argument))


class _Compound(Law):
    _parts: Sequence[Law]

    def milestones(self) -> list[Milestones]:
        return [milestones for part in self._parts for milestones in part.milestones()]

    @property
    def trusted_until(self) -> float:
        return min((part.trusted_until for part in self._parts), default=math.inf)


class Mixture(_Compound):
    """The time 0 with the probability `at_once`, and otherwise each part with its weight."""

    def __init__(self, weights: Sequence[float], parts: Sequence[Law], at_once: float = 0.0) -> None:
        self._weights, self._parts, self._own_at_once = weights, parts, at_once
        self.at_once = at_once + sum(w * part.at_once for w, part in zip(weights, parts, strict=True))
        self.lasting = sum(w * part.lasting for w, part in zip(weights, parts, strict=True))

    def __repr__(self) -> str:
        return f"<lifetime that is 0 with probability {self.at_once:g}, and endless with {self.lasting:g}>"

    def sf(self, t: Any) -> Floats:
        return np.minimum(self._weighted("sf", t), 1)

    def cdf(self, t: Any) -> Floats:
        return np.minimum(self._own_at_once + self._weighted("cdf", t), 1)

    def pdf(self, t: Any) -> Floats:
        return self._weighted("pdf", t)

    def isf(self, surviving: Any) -> Floats:
        if len(self._parts) > 1:
            return super().isf(surviving)
        starts = np.less(surviving, self._weights[0])
        share = np.divide(surviving, self._weights[0], out=np.ones(np.shape(surviving)), where=starts)
        return np.where(starts, self._parts[0].isf(share), 0.0)

    def _weighted(self, function: str, t: Any) -> Floats:
        pairs = zip(self._weights, self._parts, strict=True)
        return sum((w * getattr(part, function)(t) for w, part in pairs if w), np.zeros(np.shape(t)))


class Earliest(_Compound):
    """The first of several independent times: competing causes of failure."""

    def __init__(self, parts: Sequence[Law]) -> None:
        self._parts = parts
        self.at_once, self.lasting = float(self.cdf(0.0)), math.prod(part.lasting for part in parts)

    def sf(self, t: Any) -> Floats:
        return np.prod([part.sf(t) for part in self._parts], axis=0)

    def cdf(self, t: Any) -> Floats:
        failed, surviving = np.zeros(np.shape(t)), np.ones(np.shape(t))
        for part in self._parts:
            failed, surviving = failed + surviving * part.cdf(t), surviving * part.sf(t)
        return np.minimum(failed, 1)

    def pdf(self, t: Any) -> Floats:
        density, surviving = np.zeros(np.shape(t)), np.ones(np.shape(t))
        for part in self._parts:
            own = part.sf(t)
            density, surviving = density * own + surviving * part.pdf(t), surviving * own
        return density
