"""The exact engines, what each can take, and which of them gets a module. The choice is made here alone."""

from collections.abc import Callable
from typing import NamedTuple

from netrel._arrays import Floats
from netrel._budget import Budget
from netrel.diagram.build import formula_diagram
from netrel.diagram.passes import DiagramEvaluator
from netrel.exact.convolution import convolution_length, convolve
from netrel.exact.evaluator import Dual, Evaluator
from netrel.exact.network_evaluator import NetworkEvaluator
from netrel.reductions.risks import network_with_risks
from netrel.reductions.steps import in_series, products_of_others
from netrel.systems.formula import Formula, Gate, Kind

_LONGEST_CONVOLUTION = 2**20


class Engine(NamedTuple):
    name: str
    """As the argument `method` has it."""
    evaluator: Callable[[Formula], Evaluator | None]
    """It gives None for a formula that the engine cannot take, and does no long work."""


def choose(formula: Formula) -> tuple[str, Evaluator]:
    """The first engine that takes the formula, by name, with its evaluator."""
    return next((engine.name, found) for engine in ENGINES if (found := engine.evaluator(formula)))


def choose_for_whole(formula: Formula) -> tuple[str, Evaluator] | None:
    """Likewise, if an engine takes a network as it stands: its own reductions then beat modules."""
    chosen = choose(formula) if formula.gates[-1].kind is Kind.NETWORK else None
    return None if chosen is None or isinstance(chosen[1], _LazyDiagram) else chosen


def _only_gate(formula: Formula) -> Gate | None:
    """The formula's gate, if there is one and it reads each component once, in order."""
    gate = formula.gates[-1]
    return gate if len(formula.gates) == 1 and gate.inputs == tuple(range(formula.component_count)) else None


def _network(formula: Formula) -> Evaluator | None:
    """A network, with or without risks, or its dual."""
    gate = formula.gates[-1]
    if gate.kind is not Kind.NETWORK:
        return None
    original = formula.dual() if gate.dual else formula
    topology = original.network or network_with_risks(original)
    if topology is None:
        return None
    evaluator = NetworkEvaluator(topology, formula.component_count)
    return Dual(evaluator) if gate.dual else evaluator


def _series_or_parallel(formula: Formula) -> Evaluator | None:
    gate = _only_gate(formula)
    if gate is None or not gate.inputs:
        return None
    return _Series() if gate.is_series else Dual(_Series()) if gate.is_parallel else None


def _threshold(formula: Formula) -> Evaluator | None:
    gate = _only_gate(formula)
    if gate is None or gate.kind is not Kind.THRESHOLD:
        return None
    is_short = convolution_length(gate) <= min(_LONGEST_CONVOLUTION, 4 << len(gate.inputs))
    return _Threshold(formula) if is_short else None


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


ENGINES = (
    Engine("sweep", _network),
    Engine("convolution", _series_or_parallel),
    Engine("convolution", _threshold),
    Engine("diagram", _LazyDiagram),
)
"""The most special first. The last takes every formula."""
