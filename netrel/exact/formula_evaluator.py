"""Any system's exact values, module by module, each on the engine that suits it."""

from collections.abc import Callable

import numpy as np

from netrel._arrays import Floats, from_smaller_side
from netrel._budget import Budget
from netrel.diagram.build import formula_diagram
from netrel.diagram.passes import DiagramEvaluator
from netrel.exact.convolution import convolution_length, convolve
from netrel.exact.evaluator import Evaluator
from netrel.exact.network_evaluator import NetworkEvaluator
from netrel.reductions.modules import modules_of
from netrel.reductions.rewriting import rewritten
from netrel.reductions.steps import in_series, products_of_others
from netrel.systems.formula import Formula, Kind

_LONGEST_CONVOLUTION = 2**20

SolveModule = Callable[[int, Floats, Floats], tuple[Floats, Floats]]


class FormulaEvaluator:
    """An `Evaluator`. A module's R and Q are the p and q of an input to the module above it."""

    def __init__(self, formula: Formula) -> None:
        self._formula = rewritten(formula)
        self.modules = modules_of(self._formula)
        self.engines = [_engine_for(module.formula) for module in self.modules]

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


def _engine_for(formula: Formula) -> Evaluator:
    gate = formula.gates[-1]
    if len(formula.gates) == 1 and gate.inputs == tuple(range(formula.component_count)):
        if gate.topology is not None:
            return Dual(NetworkEvaluator(gate.topology)) if gate.dual else NetworkEvaluator(gate.topology)
        if gate.inputs and (gate.is_series or gate.is_parallel):
            return _Series() if gate.is_series else Dual(_Series())
        if gate.kind is Kind.THRESHOLD and convolution_length(gate) <= min(
            _LONGEST_CONVOLUTION, 4 << len(gate.inputs)
        ):
            return _Threshold(formula)
    return _LazyDiagram(formula)


class Dual:
    def __init__(self, original: Evaluator) -> None:
        self.original = original

    def values(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
        unreliability, r = self.original.values(q, p, budget)
        return r, unreliability

    def birnbaum(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats, Floats]:
        unreliability, r, derivatives = self.original.birnbaum(q, p, budget)
        return r, unreliability, derivatives


class _Series:
    def values(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
        return in_series(p, q)

    def birnbaum(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats, Floats]:
        return *in_series(p, q), products_of_others(p)


class _LazyDiagram:
    def __init__(self, formula: Formula) -> None:
        self._formula = formula
        self._built: DiagramEvaluator | None = None

    def values(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
        return self._evaluator(budget).values(p, q, budget)

    def birnbaum(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats, Floats]:
        return self._evaluator(budget).birnbaum(p, q, budget)

    def _evaluator(self, budget: Budget) -> DiagramEvaluator:
        self._built = self._built or DiagramEvaluator(formula_diagram(self._formula, budget))
        return self._built


class _Threshold(_LazyDiagram):
    """Values need no diagram, which has a node for every sum at every level."""

    def values(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
        return convolve(self._formula.gates[-1], p, q, budget)
