"""The components' mean times to failure and to repair."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from netrel._arrays import Floats
from netrel.errors import InputError, warn
from netrel.systems.attributes import attribute, listed_attributes
from netrel.systems.base import System
from netrel.systems.inputs.numbers import as_real
from netrel.systems.inputs.other_libraries import is_distribution, law_of_distribution
from netrel.systems.inputs.per_component import per_component, warn_of_ignored_nodes
from netrel.systems.inputs.probabilities import read_mttf, steady_state
from netrel.systems.inputs.quadrature import mean_of
from netrel.systems.inputs.units import HOURS_PER_YEAR, hours_per_unit, yearly_per_unit

_AGREEMENT = 0.01
"""A table that gives both a mean and a rate has rounded one of them."""


@dataclass(frozen=True)
class Repairs:
    mttf: Floats
    mttr: Floats
    p: Floats
    q: Floats
    """The shares of time up and down."""

    @property
    def cycle_frequency(self) -> Floats:
        return 1 / (self.mttf + self.mttr)


def resolve_repairs(
    system: System, mttf: Any, mttr: Any, failures_per_year: Any = None, *, exponential: bool = False
) -> Repairs:
    """Read the means. With `exponential`, a distribution given in place of a mean must be one.

    An attribute whose title states a unit, such as "MTTF (years)", is converted to hours.
    """
    if mttf is not None and failures_per_year is not None:
        raise InputError("give mttf or failures_per_year, not both")
    names = system._labels
    if failures_per_year is not None:
        rates, unit = (
            per_component(system, failures_per_year, "failures per year"),
            yearly_per_unit(failures_per_year),
        )
        up = [_hours_between(rate, name) / unit for rate, name in zip(rates, names, strict=True)]
    else:
        lives = _own_lives(system) if mttf is None else per_component(system, mttf, "mean time to failure")
        unit = hours_per_unit(mttf)
        up = [life * unit for life in map(read_mttf, _means(lives, names, exponential), names)]
    for row in system._parts_of_equipment:  # They fail only through the risk that stands for the whole.
        up[row] = math.inf
    repairs = per_component(system, "mttr" if mttr is None else mttr, "mean repair time")
    unit = hours_per_unit(mttr)
    down = [
        as_real(repair, f"mttr of {name!r}") * unit
        for repair, name in zip(_means(repairs, names, exponential), names, strict=True)
    ]
    p, q = np.array(list(map(steady_state, up, down, names)), float).reshape(-1, 2).T.copy()
    return Repairs(np.array(up, float), np.array(down, float), p, q)


def warn_of_mixed_units(*times: Any) -> None:
    """Bare numbers beside a title in years may well have been meant in years too."""
    converted = [given for given in times if hours_per_unit(given) != 1]
    if converted and not all(given is None or isinstance(given, str) for given in times):
        warn(f"{converted[0]!r} was converted to hours, so the times given as numbers are taken as hours too")


def _hours_between(failures_per_year: Any, component: Hashable) -> float:
    count = as_real(failures_per_year, f"the failures per year of {component!r}")
    return HOURS_PER_YEAR / count if count else math.inf


def _own_lives(system: System) -> list[Any]:
    """Each component's attribute mttf, or else what its attribute failures_per_year comes to."""
    lives, disputed = [], []
    for component, own in zip(system._labels, system._attributes, strict=True):
        life, rate = attribute(own, "mttf", component), attribute(own, "failures_per_year", component)
        if life is None and rate is None:
            raise InputError(
                f"{component!r} has no value under 'mttf' or 'failures_per_year' to give its mean time to "
                f"failure; {listed_attributes(own)}"
            )
        lives.append(_hours_between(rate, component) if life is None else life)
        if isinstance(life, float | int) and isinstance(rate, float | int) and life < math.inf:
            disputed += [component] * (abs(life * rate / HOURS_PER_YEAR - 1) > _AGREEMENT)
    if disputed:
        warn(
            f"the mttf and the failures_per_year of {disputed[0]!r} disagree, and the mttf was used; "
            "name the one that holds with mttf= or failures_per_year="
        )
    warn_of_ignored_nodes(system, ["mttf", "failures_per_year"])
    return lives


def _means(values: list[Any], components: Sequence[Hashable], exponential: bool) -> list[Any]:
    """The values, with each distribution replaced by its mean."""
    means: dict[int, float] = {}
    for value, component in zip(values, components, strict=True):
        if type(value) not in (float, int) and id(value) not in means and is_distribution(value):
            means[id(value)] = _mean(value, f"a law of {component!r}", exponential)
    return [means.get(id(value), value) for value in values]


def _mean(distribution: Any, subject: str, exponential: bool) -> float:
    law = law_of_distribution(distribution, subject)
    if exponential and not (law.weibull and law.weibull[0] == 1):
        raise InputError(f"{subject} is not exponential; use netrel.simulate_availability")
    mean = mean_of(law)
    if not law.weibull and hasattr(distribution, "logpdf"):
        # scipy's formula has more digits, but for some laws it gives a number where the mean is infinite.
        stated = float(distribution.mean())
        return stated if math.isclose(stated, mean, rel_tol=1e-6) else mean
    return mean
