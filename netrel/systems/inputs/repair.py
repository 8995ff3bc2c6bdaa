"""The components' mean times to failure and to repair."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from netrel._arrays import Floats
from netrel.errors import InputError
from netrel.systems.base import System
from netrel.systems.inputs.numbers import as_real
from netrel.systems.inputs.per_component import per_component
from netrel.systems.inputs.probabilities import read_mttf, steady_state

HOURS_PER_YEAR = 8760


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
    """Read the means. With `exponential`, a distribution given in place of a mean must be one."""
    if mttf is not None and failures_per_year is not None:
        raise InputError("give mttf or failures_per_year, not both")
    names = system.components
    if failures_per_year is None:
        lives = per_component(system, "mttf" if mttf is None else mttf, "mean time to failure")
        up = [
            read_mttf(_mean(life, name, exponential), name) for life, name in zip(lives, names, strict=True)
        ]
    else:
        rates = per_component(system, failures_per_year, "failures per year")
        counts = (
            as_real(rate, f"the failures per year of {name!r}")
            for rate, name in zip(rates, names, strict=True)
        )
        up = [HOURS_PER_YEAR / count if count else math.inf for count in counts]
    repairs = per_component(system, "mttr" if mttr is None else mttr, "mean repair time")
    down = [
        as_real(_mean(repair, name, exponential), f"mttr of {name!r}")
        for repair, name in zip(repairs, names, strict=True)
    ]
    p, q = np.array(list(map(steady_state, up, down, names)), float).reshape(-1, 2).T.copy()
    return Repairs(np.array(up, float), np.array(down, float), p, q)


def _mean(value: Any, component: Hashable, exponential: bool) -> Any:
    if not hasattr(value, "support"):
        return value
    from netrel.systems.inputs.laws import (
        law_of_distribution,  # Only a user of scipy's distributions waits for it.
    )

    law = law_of_distribution(value, f"a law of {component!r}")
    if exponential and not (law.weibull and law.weibull[0] == 1):
        raise InputError(f"a law of {component!r} is not exponential; use netrel.simulate_availability")
    return law.weibull[1] * math.gamma(1 + 1 / law.weibull[0]) if law.weibull else float(value.mean())
