"""What the options are to lower: the unreliability, or the unserved demand."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np

from netrel._arrays import Floats, from_smaller_side
from netrel._budget import Budget, too_large
from netrel.cutoff.blocks import Blocks
from netrel.cutoff.exactly import solve_exactly
from netrel.cutoff.findings import Findings
from netrel.cutoff.study import node_risks
from netrel.errors import InputError, TooLargeError
from netrel.exact.engines import evaluator_for
from netrel.exact.within_tolerance import evaluator_within
from netrel.planning.choices import Choices, Variant
from netrel.systems.base import System
from netrel.systems.inputs.demand import per_terminal
from netrel.systems.supply import SupplyModel, supply_model

QUICK_MEMORY = 2**26
"""An exact sweep that fits in this is quick, so it is tried even where a tolerance is given."""


class Objective(ABC):
    """With a tolerance, a value or a saving is right to about that share of the value."""

    def __init__(self, weights: Floats, tolerance: float) -> None:
        self.weights, self.tolerance = weights, tolerance
        self.is_exact = True
        """Whether all that it has given so far was."""

    @abstractmethod
    def value(self, variant: Variant, budget: Budget) -> float: ...

    @abstractmethod
    def savings(self, variant: Variant, weights: Floats, budget: Budget) -> Floats:
        """How far the value would fall if each variable always worked, summed over weighted scenarios."""

    @abstractmethod
    def exact_values(self, variant: Variant, budget: Budget) -> Floats:
        """For each column of the numbers, over one plan."""


class Unreliability(Objective):
    _last: tuple[SupplyModel, System] | None = None

    def value(self, variant: Variant, budget: Budget) -> float:
        if self.is_exact or not self.tolerance:
            try:
                return float(self.exact_values(variant, self._if_quick(budget)) @ self.weights)
            except TooLargeError:
                self._give_up_exactness(budget)
        evaluator = evaluator_within(self._system(variant.model), self.tolerance)
        return float(evaluator.values(variant.p, variant.q, budget)[1] @ self.weights)

    def savings(self, variant: Variant, weights: Floats, budget: Budget) -> Floats:
        evaluator = evaluator_within(self._system(variant.model), 0 if self.is_exact else self.tolerance)
        return (variant.q * evaluator.birnbaum(variant.p, variant.q, budget)[2]) @ weights

    def exact_values(self, variant: Variant, budget: Budget) -> Floats:
        evaluator = evaluator_for(self._system(variant.model))
        return from_smaller_side(*evaluator.values(variant.p, variant.q, budget))[1]

    def _system(self, model: SupplyModel) -> System:
        if self._last is None or self._last[0] is not model:
            self._last = model, model.system()
        return self._last[1]

    def _if_quick(self, budget: Budget) -> Budget:
        return within(budget, memory=QUICK_MEMORY) if self.tolerance else budget

    def _give_up_exactness(self, budget: Budget) -> None:
        budget.check_time()
        if not self.tolerance:
            raise
        self.is_exact = False


class Unserved(Objective):
    def __init__(self, weights: Floats, tolerance: float, demands: Floats) -> None:
        super().__init__(weights, tolerance)
        self.demands = demands

    def value(self, variant: Variant, budget: Budget) -> float:
        return self._bracketed(variant, self.weights, budget, with_savings=False)[0]

    def savings(self, variant: Variant, weights: Floats, budget: Budget) -> Floats:
        if not self.is_exact:
            return self._bracketed(variant, weights, budget, with_savings=True)[1]
        result = np.zeros(len(variant.p))
        self._solved(variant, budget, weights).add_savings(self.demands, result)
        return result

    def exact_values(self, variant: Variant, budget: Budget) -> Floats:
        return self.demands @ self._solved(variant, budget).cutoffs()

    def blocks(self, model: SupplyModel) -> Blocks:
        return Blocks(replace(model, is_terminal=self.demands > 0))

    def _solved(self, variant: Variant, budget: Budget, weights: Floats | None = None) -> Findings:
        findings = Findings(self.blocks(variant.model), variant.p, variant.q, budget, weights=weights)
        solve_exactly(findings, in_one_pass=True)
        return findings

    def _bracketed(
        self, variant: Variant, weights: Floats, budget: Budget, *, with_savings: bool
    ) -> tuple[float, Floats]:
        if not self.tolerance:
            return float(self.exact_values(variant, budget) @ weights), np.zeros(0)
        blocks, tolerance = self.blocks(variant.model), self.tolerance / 2
        found = node_risks(
            blocks,
            variant.p,
            variant.q,
            self.demands,
            tolerance,
            budget,
            weights=weights,
            with_savings=with_savings,
        )
        if found.stopped_by != "tolerance":
            raise too_large(
                f"the {found.stopped_by} limit came before the unserved demand was within the tolerance"
            )
        self.is_exact &= found.exact
        return math.fsum(self.demands * found.cutoffs), found.savings


def objective_for(choices: Choices, name: str, demand: Any, tolerance: float, analysis: str) -> Objective:
    if name == "unserved":
        supply_model(choices.network, f'{analysis} with the objective "unserved"')
        return Unserved(choices.scenarios.weights, tolerance, per_terminal(choices.network, demand, "demand"))
    if name != "unreliability":
        raise InputError(f'there is no objective {name!r}; use "unreliability" or "unserved"')
    if demand is not None:
        raise InputError('demand counts only with the objective "unserved"')
    return Unreliability(choices.scenarios.weights, tolerance)


def within(budget: Budget, *, memory: float = math.inf, seconds: float = math.inf) -> Budget:
    """Tighter limits for a part of the work. It shows no bar of its own."""
    budget.check_time()
    seconds = max(min(seconds, budget.seconds_left), 1e-9)
    return Budget(False, budget.workers, min(memory, budget.memory_limit), seconds)
