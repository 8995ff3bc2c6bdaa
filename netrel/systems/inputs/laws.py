"""The distributions of the components' lifetimes and repair times."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from netrel._arrays import Floats, Ints
from netrel.errors import InputError
from netrel.systems.base import System, require_system
from netrel.systems.inputs.numbers import as_real
from netrel.systems.inputs.per_component import attribute, fold, listed_attributes, per_component
from netrel.systems.inputs.probabilities import read_mttf

_OWN_ATTRIBUTES = {"lifetime": ("failure_rate", "mttf"), "repair time": ("mttr", "repair_rate")}


def weibull(shape: float, scale: float) -> Any:
    """The scipy distribution that survives to time t with probability exp(-(t / scale) ** shape).

    >>> round(float(weibull(shape=2, scale=50).sf(50)), 4)
    0.3679
    """
    shape = as_real(shape, "a Weibull shape", positive=True)
    return stats.weibull_min(shape, scale=as_real(scale, "a Weibull scale", positive=True))


def exponential(rate: float) -> Any:
    """The scipy distribution with a constant rate of failure, and so with mean 1 / rate.

    >>> float(exponential(rate=0.01).mean())
    100.0
    """
    return stats.expon(scale=_mean_of(as_real(rate, "the rate")))


@dataclass(frozen=True)
class Law:
    """One distribution behind one interface: scipy's frozen and new-style ones name their methods apart."""

    weibull: tuple[float, float] | None
    """Shape and scale, for Weibull and exponential laws. What never fails has an infinite scale."""
    distribution: Any = None

    def sf(self, t: Any) -> Floats:
        return np.exp(-self._cumulative_hazard(t)) if self.weibull else self._call("sf", "ccdf", t)

    def cdf(self, t: Any) -> Floats:
        return -np.expm1(-self._cumulative_hazard(t)) if self.weibull else self._call("cdf", "cdf", t)

    def pdf(self, t: Any) -> Floats:
        if not self.weibull:
            return self._call("pdf", "pdf", t)
        (shape, scale), surviving = self.weibull, self.sf(t)
        with np.errstate(all="ignore"):
            return np.where(
                surviving > 0, shape / scale * np.divide(t, scale) ** (shape - 1) * surviving, 0.0
            )

    def isf(self, surviving: Any) -> Floats:
        if not self.weibull:
            return self._call("isf", "iccdf", surviving)
        with np.errstate(all="ignore"):
            return self._time_of(np.abs(np.log(surviving)))

    def ppf(self, failed: Any) -> Floats:
        if not self.weibull:
            return self._call("ppf", "icdf", failed)
        with np.errstate(all="ignore"):
            return self._time_of(np.abs(np.log1p(np.negative(failed))))

    @property
    def never_fails(self) -> bool:
        return self.weibull is not None and self.weibull[1] == math.inf

    def _cumulative_hazard(self, t: Any) -> Floats:
        assert self.weibull
        with np.errstate(all="ignore"):
            return (
                np.zeros(np.shape(t))
                if self.never_fails
                else np.divide(t, self.weibull[1]) ** self.weibull[0]
            )

    def _time_of(self, cumulative_hazard: Floats) -> Floats:
        assert self.weibull
        shape, scale = self.weibull
        return np.where(self.never_fails, math.inf, scale * cumulative_hazard ** (1 / shape))

    def _call(self, frozen_name: str, new_name: str, argument: Any) -> Floats:
        name = new_name if hasattr(self.distribution, "iccdf") else frozen_name
        with np.errstate(all="ignore"):
            return np.asarray(getattr(self.distribution, name)(argument), float)


@dataclass(frozen=True)
class Laws:
    laws: tuple[Law, ...]
    """Each distinct law once."""
    law_of: Ints
    """For each component."""

    def at(self, function: str, t: Floats) -> Floats:
        """ "sf", "cdf" or "pdf" at the same times for every component, as [component, time]."""
        by_law = np.array([getattr(law, function)(t) for law in self.laws]).reshape(len(self.laws), len(t))
        return by_law[self.law_of]

    @property
    def never_failing(self) -> list[bool]:
        """For each component."""
        return [self.laws[law].never_fails for law in self.law_of]


def resolve_laws(system: System, given: Any, what: str = "lifetime") -> Laws:
    """Read the lifetimes of an analysis or, if `what` is "repair time", its repair times.

    They are distributions: one for all, a sequence or a mapping. Or an attribute holds them, or holds
    numbers for exponential laws: failure rates (means if it is called mttf or mtbf), or mean repair times
    (rates if its name says so). With None, the attributes in `_OWN_ATTRIBUTES` are read.
    """
    require_system(system)
    if given is None:
        found = [
            _own_attribute(*own, what) for own in zip(system.components, system._attributes, strict=True)
        ]
    else:
        name = given if isinstance(given, str) else None
        found = [(name, value) for value in per_component(system, given, what)]
    by_value: dict[tuple[str | None, int], Law] = {}
    distinct: dict[Any, tuple[int, Law]] = {}
    law_of = []
    for component, (name, value) in zip(system.components, found, strict=True):
        if (name, id(value)) not in by_value:
            by_value[name, id(value)] = _law(value, name, what, component)
        law = by_value[name, id(value)]
        law_of.append(distinct.setdefault(law.weibull or id(value), (len(distinct), law))[0])
    return Laws(tuple(law for _, law in distinct.values()), np.array(law_of, np.int64))


def _own_attribute(component: Any, attributes: Any, what: str) -> tuple[str | None, Any]:
    names = _OWN_ATTRIBUTES[what]
    found = [(name, value) for name in names if (value := attribute(attributes, name, component)) is not None]
    if len(found) != 1:
        problem = f"both {names[0]} and {names[1]}: name one" if found else f"no {names[0]} or {names[1]}"
        raise InputError(f"for its {what}, {component!r} has {problem}; {listed_attributes(attributes)}")
    return found[0]


def _law(value: Any, attribute_name: str | None, what: str, component: Any) -> Law:
    if hasattr(value, "support"):
        return law_of_distribution(value, f"the {what} of {component!r}")
    if attribute_name is None:
        raise InputError(
            f"the {what} of {component!r} is {value!r}, not a distribution; "
            "use netrel.exponential(rate), netrel.weibull(shape, scale) or one from scipy.stats"
        )
    name, subject = fold(attribute_name), f"{attribute_name} of {component!r}"
    if what == "lifetime" and name.startswith(("mttf", "mtbf")):
        mean = read_mttf(value, component)
    elif what == "lifetime" or "rate" in name:
        mean = _mean_of(as_real(value, subject))
    else:
        mean = as_real(value, subject)
    if mean == 0:
        raise InputError(f"{subject} is {value}; a mean {what} must be positive")
    return Law((1.0, mean))


def law_of_distribution(distribution: Any, subject: str) -> Law:
    is_frozen = hasattr(distribution, "dist")
    if not (is_frozen or hasattr(distribution, "iccdf")) or isinstance(distribution, type):
        raise InputError(f"{subject} is a family of distributions; call it with its parameters")
    with np.errstate(all="ignore"):
        start = distribution.support()[0]
    if np.ndim(start):
        raise InputError(f"{subject} has arrays as parameters; give one distribution for each component")
    if is_frozen and distribution.dist.name in ("expon", "weibull_min"):
        names = ["c", "loc", "scale"][distribution.dist.name == "expon" :]
        given = {"c": 1, "loc": 0, "scale": 1, **dict(zip(names, distribution.args, strict=False))}
        given |= distribution.kwds
        if given["loc"] == 0 and given["c"] > 0 and given["scale"] > 0:
            return Law((float(given["c"]), float(given["scale"])))
    if np.isnan(start):
        raise InputError(f"{subject} has invalid parameters, such as a negative scale or rate")
    if start < 0:
        raise InputError(f"{subject} can be negative; truncate it at 0, or use a law such as the lognormal")
    # scipy does not export the base class of its new discrete distributions.
    ancestors = [kind.__name__ for kind in type(distribution).__mro__]
    if not hasattr(distribution, "pdf") or "DiscreteDistribution" in ancestors:
        raise InputError(f"{subject} is discrete; it must have a density")
    return Law(None, distribution)


def _mean_of(rate: float) -> float:
    return 1 / rate if rate else math.inf
