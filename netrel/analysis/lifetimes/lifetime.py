"""The lifetime of a system that is not repaired."""

import math
from typing import Any, Unpack

import numpy as np

from netrel._arrays import Floats, from_smaller_side
from netrel._budget import Budget, Limits
from netrel.analysis.lifetimes.quadrature import integrate, landmarks, power_tail
from netrel.errors import InputError, warn
from netrel.exact.engines import evaluator_for
from netrel.systems.base import System, require_system
from netrel.systems.inputs.laws import resolve_laws
from netrel.systems.inputs.numbers import as_times, shaped_like
from netrel.systems.inputs.probabilities import each_with_complement

_SECTIONS = 16


class Ageing:
    """A system with its components' lifetimes, at any times."""

    def __init__(self, system: System, lifetimes: Any, limits: Limits) -> None:
        require_system(system)._require_monotone("a lifetime")
        self.laws = resolve_laws(system, lifetimes)
        self._system, self._budget = system, Budget(**limits)

    def values(self, t: Floats) -> tuple[Floats, Floats]:
        surviving, failed = self.laws.at("sf", t), self.laws.at("cdf", t)
        return from_smaller_side(*evaluator_for(self._system).values(surviving, failed, self._budget))

    def birnbaum(self, t: Floats) -> tuple[Floats, Floats, Floats]:
        return evaluator_for(self._system).birnbaum(
            self.laws.at("sf", t), self.laws.at("cdf", t), self._budget
        )

    def stopping_densities(self, t: Floats) -> tuple[Floats, Floats]:
        """R, and for each component the density of its failing at t and stopping the system."""
        r, _, birnbaum = self.birnbaum(t)
        densities = self.laws.at("pdf", t)
        return r, np.multiply(birnbaum, densities, out=np.zeros_like(birnbaum), where=birnbaum > 0)

    @property
    def never_fails(self) -> bool:
        return self._system._formula.works(self.laws.never_failing)

    @property
    def never_works(self) -> bool:
        return not self._system.works(self._system.components)


def survival(system: System, lifetimes: Any, t: Any, **limits: Unpack[Limits]) -> Any:
    """The probability that the system still works at time t, which is a number or an array.

    `lifetimes` are scipy.stats distributions: one for all components, a sequence or a mapping. Or it names an
    attribute that holds failure rates (or mean lives, if it is called mttf or mtbf).

    >>> import netrel
    >>> round(netrel.survival(netrel.series("a", "b"), netrel.exponential(0.01), t=50), 4)
    0.3679
    """
    return shaped_like(t, Ageing(system, lifetimes, limits).values(as_times(t))[0])


def failure_probability(system: System, lifetimes: Any, t: Any, **limits: Unpack[Limits]) -> Any:
    """The probability that the system has failed by time t, with all its digits.

    >>> import netrel
    >>> print(f"{netrel.failure_probability(netrel.parallel(1, 2), netrel.exponential(1e-12), t=1):.6g}")
    1e-24
    """
    return shaped_like(t, Ageing(system, lifetimes, limits).values(as_times(t))[1])


def hazard(system: System, lifetimes: Any, t: Any, **limits: Unpack[Limits]) -> Any:
    """The system's failure rate at time t, given that it still works.

    >>> import netrel
    >>> round(netrel.hazard(netrel.series("a", "b"), netrel.exponential(0.01), t=50), 10)
    0.02
    """
    ageing, times = Ageing(system, lifetimes, limits), as_times(t)
    # A pole of a density times an importance of 0 could tend to anything.
    has_pole = np.isinf(ageing.laws.at("pdf", times)).any(axis=0)
    r, densities = ageing.stopping_densities(times)
    undefined = (r < 1e-300) | (has_pole & np.isfinite(densities).all(axis=0))
    if undefined.any():
        warn(
            f"the hazard at t = {times[undefined][0]:g} is nan: the system has surely failed by then, "
            "or a component's density is infinite there"
        )
    return shaped_like(t, densities.sum(axis=0) / np.where(undefined, np.nan, r))


def mttf(system: System, lifetimes: Any = None, **limits: Unpack[Limits]) -> float:
    """The mean time to the system's failure, which may be infinite.

    Without `lifetimes`, the components' attribute `failure_rate` or `mttf` is read.

    >>> import netrel
    >>> round(netrel.mttf(netrel.parallel("a", "b"), netrel.exponential(0.01)), 6)
    150.0
    """
    ageing = Ageing(system, lifetimes, limits)
    if ageing.never_fails or ageing.never_works:
        return math.inf if ageing.never_fails else 0.0
    times = landmarks(ageing.laws)

    def surviving(t: Floats) -> Floats:
        return ageing.values(t)[0][None]

    return float(times[0] + integrate(surviving, times)[0] + power_tail(surviving, times)[0])


def lifetime_quantile(system: System, lifetimes: Any, probability: Any, **limits: Unpack[Limits]) -> Any:
    """The time by which the system has failed with that probability, which is a number or an array.

    >>> import netrel
    >>> round(netrel.lifetime_quantile(netrel.series("a", "b"), netrel.exponential(0.01), 0.5), 4)
    34.6574
    """
    ageing = Ageing(system, lifetimes, limits)
    failed, surviving = (
        np.ravel(side)[:, None] for side in each_with_complement(probability, "the probability")
    )
    if not (failed.all() and surviving.all()):
        raise InputError("the probability of a quantile must lie strictly between 0 and 1")
    if ageing.never_fails or ageing.never_works:
        return shaped_like(probability, np.full(len(failed), math.inf if ageing.never_fails else 0.0))
    # Positive floats are in the order of their bits, so cutting ranges of bits finds any scale in full.
    early, late = np.zeros(len(failed), np.int64), np.full(len(failed), np.inf).view(np.int64)
    rows = np.arange(len(failed))
    while (late - early > 1).any():
        steps = -((early - late) // _SECTIONS)
        cuts = np.minimum(early[:, None] + steps[:, None] * np.arange(_SECTIONS + 1), late[:, None])
        r, q = (side.reshape(len(cuts), -1) for side in ageing.values(cuts[:, 1:-1].view(float).ravel()))
        too_early = np.where(failed < surviving, q < failed, r > surviving).sum(axis=1)
        too_early = np.minimum(too_early, (cuts[:, 1:-1] < late[:, None]).sum(axis=1))
        early, late = cuts[rows, too_early], cuts[rows, too_early + 1]
    return shaped_like(probability, late.view(float))
