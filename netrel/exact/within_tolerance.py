"""Derivatives of networks that are too wide for an exact sweep, from one that keeps its heaviest states.

Let D be the weight that a pruned sweep drops. A variable's derivative B is the difference between the chances
of failure after its two outcomes. The first is short by at most D / q, and the second by at most D / p. So
q B, the variable's part of Q, is off by at most D max(1, q / p). A reduction passes no more than that error
on to a component, nor does a module above.
"""

import math
from contextlib import suppress
from copy import copy

import numpy as np

from netrel._arrays import Floats
from netrel._budget import Budget
from netrel.errors import TooLargeError
from netrel.exact.engines import evaluator_for
from netrel.exact.evaluator import Evaluator
from netrel.exact.formula_evaluator import FormulaEvaluator
from netrel.exact.network_evaluator import NetworkEvaluator
from netrel.sweep.derivatives import derivatives
from netrel.sweep.engine import Recording
from netrel.sweep.pruned import pruned_sweep
from netrel.sweep.solver import Solver
from netrel.sweep.weights import Weights
from netrel.systems.base import System

_WAYS_TO_ERR = 4
"""A network's error reaches a share through the derivative, through the other parts in series and through Q.
The fourth is room for products of errors."""
_FIRST_WIDTH = 64
_STATE_WORK = 3
"""A pruned sweep's cost for each state and step, in the work of an exact one."""
_CHEAP_WORK = 2e6
_MOST_TREE_GAIN = 300
_BYTES_PER_STATE = 16
"""In the backward pass."""


def evaluator_within(system: System, tolerance: float, *, rare_failures_count: bool = False) -> Evaluator:
    """An evaluator of a monotone system whose Q, and every q B / Q, are right to within `tolerance`.

    That says nothing of the derivative B of a component that hardly ever fails. With `rare_failures_count`,
    such a B is as right as if the component failed a tenth as often as the average one near it.
    Only networks are approximated, and not their duals.
    """
    exact = evaluator_for(system)
    if tolerance and isinstance(exact, NetworkEvaluator):
        return _PrunedNetwork(exact, tolerance / _WAYS_TO_ERR, rare_failures_count)
    if not tolerance or not isinstance(exact, FormulaEvaluator):
        return exact
    count = sum(isinstance(engine, NetworkEvaluator) for engine in exact.engines)
    within = copy(exact)
    within.engines = [
        _PrunedNetwork(engine, tolerance / (_WAYS_TO_ERR * count), rare_failures_count)
        if isinstance(engine, NetworkEvaluator)
        else engine
        for engine in exact.engines
    ]
    return within


class _PrunedNetwork:
    """An `Evaluator` whose cores' errors add up to at most `share` of its Q."""

    def __init__(self, exact: NetworkEvaluator, share: float, rare_failures_count: bool) -> None:
        self._exact, self._share, self._rare_failures_count = exact, share, rare_failures_count

    def values(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
        return self.birnbaum(p, q, budget)[:2]

    def birnbaum(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats, Floats]:
        """Which states are heavy depends on the scenario, so each has its own sweeps."""
        (r, unreliability), result = np.empty((2, p.shape[1])), np.empty(p.shape)
        for column in (slice(start, start + 1) for start in range(p.shape[1])):
            r[column], unreliability[column], result[:, column] = self._one(
                p[:, column], q[:, column], budget
            )
        return r, unreliability, result

    def _one(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats, Floats]:
        reduction = self._exact.reduced(budget)
        all_p, all_q = reduction.replay(p, q)
        cores = [
            _Core(solver, all_p[core.variables], all_q[core.variables], self._rare_failures_count)
            for solver, core in zip(self._exact.solvers, reduction.cores, strict=True)
        ]
        for core in cores:
            core.widen(1, budget)
        while error := sum(core.error for core in cores):
            least_q = reduction.values(p, q, lambda number, *_: cores[number].at_best)[1][0]
            if error <= self._share * least_q:
                break
            loosest = max(core.error for core in cores)
            for core in cores:
                if core.error > loosest / 4:
                    core.widen(error / max(self._share * least_q, error * 1e-9), budget)
        return reduction.birnbaum(p, q, lambda number, *_: cores[number].birnbaum(budget))


class _Core:
    """One core in one scenario: `p` and `q` have one column."""

    def __init__(self, solver: Solver, p: Floats, q: Floats, rare_failures_count: bool) -> None:
        self._solver, self._p, self._q = solver, p, q
        # States are ranked by weights that are at least the true ones. They keep alive the outcomes that a
        # derivative needs, though they are unlikely; by so little that the total grows at most e-fold.
        mostly_down = q > p
        self._ranking_p = (p + mostly_down * q / max(mostly_down.sum(), 1))[:, 0]
        self._ranking_q = np.maximum(q, rare_failures_count * np.minimum(p, q).mean() / 10)[:, 0]
        self._error_per_weight = max(1.0, (q[:, 0] / self._ranking_p).max())
        self._must_be_exact = rare_failures_count and not self._ranking_q.all()
        self._may_be_exact, self._width = True, 0
        self._recording = Recording()
        self._solved: tuple[Floats, Floats, Floats] | None = None
        self.error = math.inf
        self.at_best = np.ones(1), np.zeros(1)

    def widen(self, shortfall: float, budget: Budget) -> None:
        """Sweep again, with enough states to divide the error by about `shortfall`."""
        self._width = int(self._width * np.clip((2 * shortfall) ** 0.5, 1.5, 6)) or _FIRST_WIDTH
        self._recording = Recording()
        if self._must_be_exact:
            return self._solve_exactly(budget)
        if self._may_be_exact and self._exact_is_cheaper(budget):
            with suppress(TooLargeError):
                return self._solve_exactly(budget)
            self._may_be_exact = False
        steps, recording = self._solver.path_steps(budget), self._recording
        dropped = pruned_sweep(
            steps, self._ranking_p, self._ranking_q, self._width, budget, recording
        ).dropped
        weights = Weights(self._p, self._q)
        recording.replay(weights, budget)
        works, fails = weights.totals(recording.verdicts)
        self.error, self.at_best = dropped * self._error_per_weight, (np.maximum(works, 1 - fails), fails)

    def birnbaum(self, budget: Budget) -> tuple[Floats, Floats, Floats]:
        if self._solved is None:
            recording, self._recording = self._recording, Recording()
            sizes = recording.sizes()
            needed = recording.nbytes + _BYTES_PER_STATE * (sum(sizes) + 3 * max(sizes))
            budget.check_memory(needed, "the backward pass of the sweep")
            self._solved = *self.at_best, derivatives(recording, self._p, self._q, budget)[2]
        return self._solved

    def _solve_exactly(self, budget: Budget) -> None:
        self._solved = self._solver.birnbaum(self._p, self._q, budget)
        self.error, self.at_best = 0.0, self._solved[:2]

    def _exact_is_cheaper(self, budget: Budget) -> bool:
        return exact_is_cheaper(self._solver, self._width * len(self._p), budget)


def exact_is_cheaper(solver: Solver, pruned_states: int, budget: Budget) -> bool:
    """Whether an exact sweep costs less than a pruned one with this many states over all its steps."""
    affordable = max(_STATE_WORK * pruned_states, _CHEAP_WORK)
    worth_planning = solver.path(budget).total_work < _MOST_TREE_GAIN * affordable
    return worth_planning and solver.plan(budget).total_work < affordable
