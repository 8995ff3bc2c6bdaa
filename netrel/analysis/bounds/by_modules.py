"""Bounds on any system that narrow as the work goes on: its modules are solved exactly where they can be."""

from contextlib import suppress
from functools import partial

import numpy as np

from netrel._arrays import Floats
from netrel._budget import Budget
from netrel.analysis.bounds import by_states
from netrel.analysis.bounds.by_gates import gate_bounds
from netrel.analysis.bounds.by_sweep import NetworkBounds
from netrel.analysis.bounds.interval import Interval
from netrel.diagram.build import formula_diagram
from netrel.diagram.diagram import FALSE, TRUE, Diagram
from netrel.errors import TooLargeError
from netrel.exact.convolution import convolution_length
from netrel.exact.engines import evaluator_for, formula_evaluator
from netrel.exact.formula_evaluator import Dual
from netrel.exact.network_evaluator import NetworkEvaluator
from netrel.systems.base import System
from netrel.systems.formula import Formula, Kind

_LONGEST_CONVOLUTION = 2**16
_Narrowing = NetworkBounds | by_states.StateBounds


class SystemBounds:
    """A monotone system is at its worst when all its modules are, and at its best likewise."""

    def __init__(self, system: System, p: Floats, q: Floats, budget: Budget) -> None:
        self._system, self._evaluator = system, formula_evaluator(system)
        self._p, self._q, self._budget = p[:, None], q[:, None], budget
        self._networks: dict[tuple[int, bytes], _Narrowing] = {}
        self._in_use: dict[_Narrowing, None] = {}
        self._too_large: set[int] = set()
        # Exact values stay exact after the time is up, so the last interval can still be put together.
        self._exact: dict[tuple[int, bytes], tuple[Floats, Floats]] = {}

    @property
    def interval(self) -> Interval:
        self._in_use = {}
        return Interval(self._side(0), self._side(1))

    @property
    def gap(self) -> float:
        return sum(network.gap for network in self._in_use)

    @property
    def roundings(self) -> int:
        formulas = [module.formula for module in self._evaluator.modules]
        own = sum(4 * formula.component_count + 2 + (_sums_needed(formula) or 0) for formula in formulas)
        return own + sum(network.roundings for network in self._in_use)

    def tighten(self, shortfall: float, budget: Budget) -> None:
        for network in self._in_use:
            network.tighten(shortfall, budget)

    def _side(self, side: int) -> tuple[float, float]:
        r, unreliability = self._evaluator.through_modules(
            self._p, self._q, lambda number, p, q: self._module(number, p, q, side)
        )
        return float(r[0]), float(unreliability[0])

    def _module(self, number: int, p: Floats, q: Floats, side: int) -> tuple[Floats, Floats]:
        engine, key = self._evaluator.engines[number], (number, p.tobytes() + q.tobytes())
        if isinstance(engine, Dual) and isinstance(engine.original, NetworkEvaluator):
            pair = self._network(key, engine.original, q, p).interval[1 - side][::-1]
        elif isinstance(engine, NetworkEvaluator):
            pair = self._network(key, engine, p, q).interval[side]
        elif by_states.takes(formula := self._evaluator.modules[number].formula):
            if key not in self._networks:
                solve = partial(self._solved, number, p, q)
                self._networks[key] = by_states.StateBounds(formula, p[:, 0], q[:, 0], solve)
            self._in_use[self._networks[key]] = None
            pair = self._networks[key].interval[side]
        else:
            if key not in self._exact and number not in self._too_large:
                with suppress(TooLargeError):
                    self._exact[key] = self._solved(number, p, q, self._budget)
            if key in self._exact:
                return self._exact[key]
            self._too_large.add(number)
            pair = gate_bounds(formula, p[:, 0], q[:, 0])[side]
        return np.array(pair[:1]), np.array(pair[1:])

    def _solved(self, number: int, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
        formula = self._evaluator.modules[number].formula
        if _sums_needed(formula) is not None:
            return self._evaluator.engines[number].values(p, q, budget)
        diagram = self._system._cached(("module", number), lambda: formula_diagram(formula, budget))
        return _from_the_bottom(diagram, p[:, 0], q[:, 0], budget)

    def _network(
        self, key: tuple[int, bytes], evaluator: NetworkEvaluator, p: Floats, q: Floats
    ) -> _Narrowing:
        if key not in self._networks:
            self._networks[key] = NetworkBounds(evaluator, p[:, 0], q[:, 0], self._budget)
        self._in_use[self._networks[key]] = None
        return self._networks[key]


def _sums_needed(formula: Formula) -> int | None:
    """How many sums a module's own engine adds up, if it is a series, a parallel or a short convolution."""
    gate = formula.gates[-1]
    if len(formula.gates) > 1 or gate.kind is not Kind.THRESHOLD:
        return None
    length = 0 if gate.is_series or gate.is_parallel else convolution_length(gate)
    return length if length <= min(_LONGEST_CONVOLUTION, 4 << len(gate.inputs)) else None


def _from_the_bottom(diagram: Diagram, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
    """R and Q with two roundings a level. From the top, a node would add up any number of arrivals."""
    verdicts, variable = np.zeros((2, len(diagram))), diagram.variable
    verdicts[0, TRUE] = verdicts[1, FALSE] = 1
    for nodes in diagram.nodes_by_level():
        budget.check_time()
        if_working, if_failed = verdicts[:, diagram.high[nodes]], verdicts[:, diagram.low[nodes]]
        verdicts[:, nodes] = p[variable[nodes[0]]] * if_working + q[variable[nodes[0]]] * if_failed
    return verdicts[0, [diagram.root]], verdicts[1, [diagram.root]]


def bounds_for(system: System, p: Floats, q: Floats, budget: Budget) -> NetworkBounds | SystemBounds:
    evaluator = evaluator_for(system)
    if isinstance(evaluator, NetworkEvaluator):
        return NetworkBounds(evaluator, p, q, budget)
    return SystemBounds(system, p, q, budget)
