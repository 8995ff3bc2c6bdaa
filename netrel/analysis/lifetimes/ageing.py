"""A system together with its components' lifetimes. Each time is a scenario for its evaluator."""

from collections.abc import Callable
from typing import Any

import numpy as np

from netrel._arrays import Floats, from_smaller_side
from netrel._budget import Budget, Limits
from netrel._jobs import time_limited
from netrel.errors import InputError
from netrel.exact.batches import scenario_batches
from netrel.exact.engines import evaluator_for
from netrel.systems.base import System, require_system
from netrel.systems.inputs.laws import resolve_laws


class Ageing:
    def __init__(self, system: System, lifetimes: Any, limits: Limits) -> None:
        require_system(system)._require_monotone("a lifetime")
        self.system, self.budget = system, Budget(**limits)
        self.laws = resolve_laws(system, lifetimes)

    def in_batches(self, function: Callable[[Floats], Any], rows: int, t: Floats) -> Floats:
        """Call a function that gives [row, time] on as many times at once as fit in memory."""
        self.budget.check_result(rows * len(t))
        result = np.empty((rows, len(t)))
        for batch in scenario_batches(self.system, len(t), self.budget):
            result[:, batch] = function(t[batch])
        return result

    def values(self, t: Floats) -> Floats:
        """R and Q, as two rows."""

        def solve(t: Floats) -> tuple[Floats, Floats]:
            return from_smaller_side(*evaluator_for(self.system).values(*self.chances(t), self.budget))

        return self.in_batches(solve, 2, t)

    def chances(self, t: Floats) -> tuple[Floats, Floats]:
        """The components' p and q. This and the next two methods take one batch of times."""
        surviving, failed = (self.laws.at(function, t, self.budget) for function in ("sf", "cdf"))
        for component, time in np.argwhere(np.isnan(surviving + failed))[:1]:
            raise InputError(
                f"the lifetime of {self.system.components[component]!r} gives nan at t = {t[time]:g}"
            )
        return surviving, failed

    def birnbaum(self, p: Floats, q: Floats) -> tuple[Floats, Floats, Floats]:
        return evaluator_for(self.system).birnbaum(p, q, self.budget)

    def stopping_densities(self, t: Floats) -> tuple[Floats, Floats]:
        """R, and for each component the density of its failing at t and stopping the system."""
        r, _, birnbaum = self.birnbaum(*self.chances(t))
        densities = self.laws.at("pdf", t, self.budget)
        return r, np.multiply(birnbaum, densities, out=np.zeros_like(birnbaum), where=birnbaum > 0)

    @property
    def never_fails(self) -> bool:
        return self._works(self.laws.never_failing)

    @property
    def may_last(self) -> bool:
        """Whether there is a chance that the system never fails."""
        return self._works((self.laws.lasting > 0).tolist())

    @property
    def never_works(self) -> bool:
        return not self._works((self.laws.at_once < 1).tolist())

    def _works(self, up: list[bool]) -> bool:
        with time_limited(self.budget):
            return self.system._formula.works(up)
