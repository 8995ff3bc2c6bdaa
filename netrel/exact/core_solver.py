"""Each core of a network goes to the sweep or to the recursion over subsets, whichever will be faster."""

import math
from functools import cached_property

from netrel._arrays import Floats
from netrel._budget import Budget
from netrel.dense.solver import MOST_NODES, SubsetSolver, needed_bytes, predicted_seconds
from netrel.sweep.planner import rough_work
from netrel.sweep.solver import Solver
from netrel.systems.topology import Topology

_FEWEST_DENSE_NODES = 9
"""A smaller core is swept in no time, which spares compiling a second engine."""
_SECONDS_PER_WORK, _SECONDS_PER_STEP = 8e-9, 5e-5
_REPLAYS_PER_SWEEP = 6
"""Further scenarios flow through a recording, at this many for the cost of one sweep."""
_SWEEPS_FOR_DERIVATIVES = 3
_SEARCH_SHARE = 0.02
"""Of the recursion's time, for finding out what a sweep would take."""


class CoreSolver:
    """An `Evaluator` whose rows are the core's `variables`. The choice depends on no clock and no thread."""

    def __init__(self, core: Topology) -> None:
        self._core = core
        self.sweep = Solver(core)
        self._sweep_work: float | None = None

    def values(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
        return self._faster(p.shape[1], budget, derivatives=False).values(p, q, budget)

    def birnbaum(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats, Floats]:
        return self._faster(p.shape[1], budget, derivatives=True).birnbaum(p, q, budget)

    @cached_property
    def _subsets(self) -> SubsetSolver:
        return SubsetSolver(self._core)

    def _faster(self, scenarios: int, budget: Budget, derivatives: bool) -> Solver | SubsetSolver:
        core = self._core
        if not _FEWEST_DENSE_NODES <= core.node_count <= MOST_NODES or core.link_count < 2 * core.node_count:
            return self.sweep
        dense_seconds = predicted_seconds(core, derivatives=derivatives)
        if math.isinf(dense_seconds) or needed_bytes(core, derivatives=derivatives) > budget.memory_limit:
            return self.sweep
        if self._sweep_work is None:
            effort = _SEARCH_SHARE * predicted_seconds(core) / _SECONDS_PER_WORK
            self._sweep_work = rough_work(core, budget, effort)
        sweeps = 1 + (scenarios * (_SWEEPS_FOR_DERIVATIVES * derivatives + 1) - 1) / _REPLAYS_PER_SWEEP
        sweep_seconds = sweeps * _SECONDS_PER_WORK * self._sweep_work + _SECONDS_PER_STEP * core.link_count
        return self._subsets if scenarios * dense_seconds < sweep_seconds else self.sweep
