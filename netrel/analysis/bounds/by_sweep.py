"""Bounds on a network from sweeps that keep only their heaviest states, widened until they are tight."""

import math
from contextlib import suppress

import numpy as np

from netrel._arrays import Floats
from netrel._budget import Budget
from netrel.analysis.bounds.interval import ANYTHING, Interval
from netrel.errors import TooLargeError
from netrel.exact.network_evaluator import NetworkEvaluator
from netrel.exact.within_tolerance import exact_is_cheaper
from netrel.sweep.pruned import pruned_sweep
from netrel.sweep.solver import Solver

_FIRST_WIDTH = 32
_STEP_ROUNDINGS = 8
"""Of a reduction, or of a step of a sweep with compensated sums; that includes adding up what it drops."""
_SUM_ROUNDINGS = 64
"""Of one of NumPy's pairwise sums, of any length."""


class NetworkBounds:
    """The bounds on one network, for one set of probabilities."""

    def __init__(self, evaluator: NetworkEvaluator, p: Floats, q: Floats, budget: Budget) -> None:
        evaluator, rows = evaluator.simplest_for(p[:, None], q[:, None])
        self._reduction, self._p, self._q = evaluator.reduced(budget), p[rows, None], q[rows, None]
        all_p, all_q = self._reduction.replay(self._p, self._q)
        self._cores = [
            _Core(solver, all_p[core.variables, 0], all_q[core.variables, 0])
            for solver, core in zip(evaluator.solvers, self._reduction.cores, strict=True)
        ]

    @property
    def interval(self) -> Interval:
        """R rises with that of each core, so their worst cases give its worst."""

        def at(side: int) -> tuple[float, float]:
            pairs = [np.array(core.interval[side])[:, None] for core in self._cores]
            r, unreliability = self._reduction.values(
                self._p, self._q, lambda number, *_: tuple(pairs[number])
            )
            return float(r[0]), float(unreliability[0])

        return Interval(at(0), at(1))

    @property
    def gap(self) -> float:
        return sum(core.gap for core in self._cores)

    @property
    def roundings(self) -> int:
        steps = len(self._reduction.steps) + sum(core.steps for core in self._cores)
        in_series = 2 * (len(self._reduction.factors) + len(self._cores) + 1)
        return _STEP_ROUNDINGS * steps + _SUM_ROUNDINGS * len(self._cores) + in_series

    def tighten(self, shortfall: float, budget: Budget) -> None:
        """Widen the loosest sweeps, aiming to divide the gap by `shortfall`."""
        loosest = max((core.gap for core in self._cores), default=0.0)
        for core in self._cores:
            if core.gap > loosest / 4:
                core.tighten(shortfall, budget)


class _Core:
    def __init__(self, solver: Solver, p: Floats, q: Floats) -> None:
        self._solver, self._p, self._q = solver, p, q
        self.interval, self.gap = ANYTHING, 1.0
        self.steps = 0
        self._width, self._gain = 0, 1.0
        self._may_be_exact = True

    def tighten(self, shortfall: float, budget: Budget) -> None:
        # The gap falls as a power of the width; `_gain` is that power, as last seen.
        growth = min(max(math.exp(min(math.log(1.5 * shortfall) / self._gain, 9)), 1.5), 6)
        width = int(self._width * growth) or _FIRST_WIDTH
        if (
            self._may_be_exact
            and self._width
            and exact_is_cheaper(self._solver, width * len(self._p), budget)
        ):
            with suppress(TooLargeError):
                r, unreliability, self.steps = self._solver.compensated_values(self._p, self._q, budget)
                exact = r, unreliability
                self.interval, self.gap = Interval(exact, exact), 0.0
                return
            self._may_be_exact = False
        steps = self._solver.path_steps(budget)
        works, fails, dropped = pruned_sweep(steps, self._p, self._q, width, budget)
        self.steps = len(steps)
        if self._width and 0 < dropped < self.gap < 0.5:
            self._gain = max(math.log(self.gap / dropped) / math.log(width / self._width), 0.3)
        self._width, self.gap = width, min(self.gap, dropped)
        self.interval = self.interval.within(Interval((works, fails + dropped), (works + dropped, fails)))
