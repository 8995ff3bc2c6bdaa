"""The distributions of the components' lifetimes and repair times."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from netrel._arrays import Floats, Ints
from netrel._budget import Budget
from netrel.errors import InputError
from netrel.systems.attributes import attribute, fold, listed_attributes
from netrel.systems.base import System, require_system
from netrel.systems.inputs.distributions import Law, Mixture, Weibull
from netrel.systems.inputs.numbers import as_real, with_complement
from netrel.systems.inputs.other_libraries import is_distribution, law_of_distribution
from netrel.systems.inputs.per_component import per_component
from netrel.systems.inputs.probabilities import read_mttf

_OWN_ATTRIBUTES = {"lifetime": ("failure_rate", "mttf"), "repair time": ("mttr", "repair_rate")}
_HOW_TO_GIVE_A_LAW = (
    "use netrel.exponential(rate), netrel.weibull(shape, scale), netrel.on_demand(q), or a law from "
    "scipy.stats, SurPyval or the reliability package"
)


def weibull(shape: float, scale: float) -> Any:
    """The law that survives to time t with probability ``exp(-(t / scale) ** shape)``.

    Parameters
    ----------
    shape
        Above 1 for wear, and below 1 for early failures.
    scale
        The time by which 63% have failed.

    Returns
    -------
    scipy.stats distribution
        A frozen ``weibull_min``.

    Raises
    ------
    InputError
        If a parameter is not a positive number.

    Examples
    --------
    >>> import netrel
    >>> round(float(netrel.weibull(shape=2, scale=50).sf(50)), 4)
    0.3679
    """
    from scipy import stats

    shape = as_real(shape, "a Weibull shape", positive=True)
    return stats.weibull_min(shape, scale=as_real(scale, "a Weibull scale", positive=True))


def exponential(rate: float) -> Any:
    """The law with a constant rate of failure, and so with mean ``1 / rate``.

    Parameters
    ----------
    rate
        Failures in a unit of time. With 0, the component never fails.

    Returns
    -------
    scipy.stats distribution
        A frozen ``expon``.

    Raises
    ------
    InputError
        If the rate is negative or not a number.

    Examples
    --------
    >>> import netrel
    >>> float(netrel.exponential(rate=0.01).mean())
    100.0
    """
    from scipy import stats

    return stats.expon(scale=_mean_of(as_real(rate, "the rate")))


def on_demand(q: Any, then: Any = None) -> Law:
    """The lifetime of a component that fails with a fixed probability when it is called on, at time 0.

    Parameters
    ----------
    q
        The probability that it does not start.
    then
        Its lifetime once it has started, as a distribution. By default it then never fails.

    Returns
    -------
    law
        To stand beside other lifetimes in `netrel.survival` and its relatives. It has the methods ``sf``,
        ``cdf`` and ``pdf`` of a scipy distribution.

    Raises
    ------
    InputError
        If `q` is not a probability, or `then` is no usable law.

    Examples
    --------
    >>> import netrel
    >>> lifetimes = {"grid": netrel.exponential(0.01), "diesel": netrel.on_demand(0.02)}
    >>> round(netrel.failure_probability(netrel.parallel("grid", "diesel"), lifetimes, t=100), 6)
    0.012642
    """
    fails, starts = with_complement(q, "the probability on demand")
    running = Weibull(1.0, math.inf) if then is None else checked_law(then, "then")
    return Mixture([starts], [running], at_once=fails)


@dataclass(frozen=True)
class Laws:
    laws: tuple[Law, ...]
    """Each distinct law once."""
    law_of: Ints
    """For each component."""

    def at(self, function: str, t: Floats, budget: Budget) -> Floats:
        """The "sf", "cdf" or "pdf" at the same times for every component, as [component, time]."""
        weibull_rows, all_weibulls = self._weibulls
        by_law = np.empty((len(self.laws), len(t)))
        by_law[weibull_rows] = getattr(all_weibulls, function)(t)
        for row in np.flatnonzero(~weibull_rows):
            budget.check_time()
            by_law[row] = getattr(self.laws[row], function)(t)
        return by_law[self.law_of]

    @property
    def never_failing(self) -> list[bool]:
        """For each component."""
        return [self.laws[law].never_fails for law in self.law_of]

    @property
    def at_once(self) -> Floats:
        """Each component's probability of having failed from the start."""
        return np.array([law.at_once for law in self.laws])[self.law_of]

    @property
    def lasting(self) -> Floats:
        """Each component's probability of never failing."""
        return np.array([law.lasting for law in self.laws])[self.law_of]

    @cached_property
    def _weibulls(self) -> tuple[Any, Weibull]:
        """Which laws are Weibull's, and all of those as one, since a network can have thousands."""
        shapes, scales = np.array([law.weibull for law in self.laws if law.weibull]).reshape(-1, 2).T
        is_weibull = np.array([bool(law.weibull) for law in self.laws], bool)
        return is_weibull, Weibull(shapes[:, None], scales[:, None])


def resolve_laws(system: System, given: Any, what: str = "lifetime") -> Laws:
    """Read the lifetimes of an analysis or, if `what` is "repair time", its repair times.

    They are distributions: one for all, a sequence or a mapping. Or an attribute holds them, or holds
    numbers for exponential laws: failure rates (means if it is called mttf or mtbf), or mean repair times
    (rates if its name says so). With None, a distribution under "lifetime" is read, or else the attributes
    in `_OWN_ATTRIBUTES`.
    """
    require_system(system)
    if given is None:
        found = [_own_attribute(*own, what) for own in zip(system._labels, system._attributes, strict=True)]
    else:
        name = given if isinstance(given, str) else None
        found = [(name, value) for value in per_component(system, given, what)]
    by_value: dict[tuple[str | None, int], Law] = {}
    distinct: dict[Any, tuple[int, Law]] = {}
    law_of = []
    for component, (name, value) in zip(system._labels, found, strict=True):
        if (name, id(value)) not in by_value:
            by_value[name, id(value)] = _law(value, name, what, component)
        law = by_value[name, id(value)]
        law_of.append(distinct.setdefault(law.weibull or id(value), (len(distinct), law))[0])
    return Laws(tuple(law for _, law in distinct.values()), np.array(law_of, np.int64))


def checked_law(value: Any, subject: str) -> Law:
    if not is_distribution(value):
        raise InputError(f"{subject} is {value!r}, not a distribution; {_HOW_TO_GIVE_A_LAW}")
    return law_of_distribution(value, subject)


def _own_attribute(component: Any, attributes: Any, what: str) -> tuple[str | None, Any]:
    if what == "lifetime" and is_distribution(law := attribute(attributes, what, component)):
        return what, law
    names = _OWN_ATTRIBUTES[what]
    found = [(name, value) for name in names if (value := attribute(attributes, name, component)) is not None]
    if len(found) != 1:
        problem = f"both {names[0]} and {names[1]}: name one" if found else f"no {names[0]} or {names[1]}"
        is_on_demand = what == "lifetime" and not found and "q" in attributes
        hint = (
            ". If its q is a probability on demand, give it the lifetime netrel.on_demand(q)" * is_on_demand
        )
        raise InputError(
            f"for its {what}, {component!r} has {problem}; {listed_attributes(attributes)}{hint}"
        )
    return found[0]


def _law(value: Any, attribute_name: str | None, what: str, component: Any) -> Law:
    if attribute_name is None or is_distribution(value):
        return checked_law(value, f"the {what} of {component!r}")
    name, subject = fold(attribute_name), f"{attribute_name} of {component!r}"
    if what == "lifetime" and name.startswith(("mttf", "mtbf")):
        mean = read_mttf(value, component)
    elif what == "lifetime" or "rate" in name:
        mean = _mean_of(as_real(value, subject))
    else:
        mean = as_real(value, subject)
    if mean == 0:
        raise InputError(f"{subject} is {value}; a mean {what} must be positive")
    return Weibull(1.0, mean)


def _mean_of(rate: float) -> float:
    return 1 / rate if rate else math.inf
