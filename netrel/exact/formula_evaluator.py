"""Any system's exact values, module by module, each on the engine that suits it."""

from collections.abc import Callable

import numpy as np

from netrel._arrays import Floats, from_smaller_side
from netrel._budget import Budget
from netrel.exact.choice import choose
from netrel.exact.evaluator import Dual as Dual
from netrel.reductions.modules import modules_of
from netrel.reductions.rewriting import rewritten
from netrel.systems.formula import Formula

SolveModule = Callable[[int, Floats, Floats], tuple[Floats, Floats]]


class FormulaEvaluator:
    """An `Evaluator`. A module's R and Q are the p and q of an input to the module above it."""

    def __init__(self, formula: Formula) -> None:
        self._formula = rewritten(formula)
        self.modules = modules_of(self._formula)
        chosen = [choose(module.formula) for module in self.modules]
        self.engine_names = {name for name, _ in chosen}
        self.engines = [evaluator for _, evaluator in chosen]

    def values(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
        return self.through_modules(p, q, lambda number, p, q: self.engines[number].values(p, q, budget))

    def birnbaum(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats, Floats]:
        own_derivatives = []

        def solve(number: int, p: Floats, q: Floats) -> tuple[Floats, Floats]:
            r, unreliability, derivatives = self.engines[number].birnbaum(p, q, budget)
            own_derivatives.append(derivatives)
            return r, unreliability

        r, unreliability = self.through_modules(p, q, solve)
        derivatives = np.zeros((self._formula.output + 1, p.shape[1]))
        derivatives[-1] = 1
        for module in reversed(self.modules):
            derivatives[module.inputs] = own_derivatives.pop() * derivatives[module.output]
        return r, unreliability, derivatives[: len(p)]

    def through_modules(self, p: Floats, q: Floats, solve: SolveModule) -> tuple[Floats, Floats]:
        """Call `solve` with each module's number and the p and q of its inputs, from the bottom up."""
        all_p, all_q = signal_values(self._formula, p, q)
        for number, module in enumerate(self.modules):
            solved = solve(number, all_p[module.inputs], all_q[module.inputs])
            all_p[module.output], all_q[module.output] = from_smaller_side(*solved)
        return all_p[-1], all_q[-1]


def signal_values(formula: Formula, p: Floats, q: Floats) -> tuple[Floats, Floats]:
    """A row of p and of q for every signal, filled in for the components and the constants."""
    all_p, all_q = np.zeros((2, formula.output + 1, p.shape[1]))
    all_p[: len(p)], all_q[: len(p)] = p, q
    for signal, gate in enumerate(formula.gates, len(p)):
        if not gate.inputs:
            (all_p if gate.output([]) else all_q)[signal] = 1
    return all_p, all_q
