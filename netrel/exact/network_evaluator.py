"""A network's exact values: the reductions, then a sweep of each core that is left."""

from functools import cached_property, partial

import numpy as np

from netrel._arrays import Floats, Ints
from netrel._budget import Budget
from netrel.reductions.rules import reduce
from netrel.reductions.shortcuts import arcs_without_opposites, undirected, without_certainties
from netrel.reductions.steps import Reduction
from netrel.sweep.solver import Solver
from netrel.systems.topology import Topology

_WORTH_A_SHORTCUT = 1e7
"""Below this predicted work, reusing the plan beats making one for particular probabilities."""


class NetworkEvaluator:
    """An `Evaluator` whose rows are the topology's variables, which are 0, 1, 2, ..."""

    def __init__(self, topology: Topology) -> None:
        self._topology = topology
        self._paired: dict[bytes, NetworkEvaluator] = {}

    @cached_property
    def reduction(self) -> Reduction:
        return reduce(self._topology)

    @cached_property
    def solvers(self) -> list[Solver]:
        return [Solver(core) for core in self.reduction.cores]

    def simplest_for(self, p: Floats, q: Floats) -> tuple["NetworkEvaluator", Ints | slice]:
        """An evaluator with the same R and Q at these probabilities, and the rows of them that it takes."""
        kept = arcs_without_opposites(self._topology, p, q) if self._topology.directed else None
        if kept is None:
            return self, slice(None)
        twin = undirected(self._topology.with_links(kept))
        return self._paired.setdefault(kept.tobytes(), NetworkEvaluator(twin.renumbered())), twin.variables

    def values(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
        evaluator, rows = self.simplest_for(p, q)
        return evaluator.reduction.values(p[rows], q[rows], partial(evaluator._core_values, budget=budget))

    def birnbaum(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats, Floats]:
        def solve_core(number: int, p: Floats, q: Floats) -> tuple[Floats, Floats, Floats]:
            rows = self.reduction.cores[number].variables
            return self.solvers[number].birnbaum(p[rows], q[rows], budget)

        return self.reduction.birnbaum(p, q, solve_core)

    def _core_values(self, number: int, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
        core = self.reduction.cores[number]
        rows = core.variables
        if self.solvers[number].known_work > _WORTH_A_SHORTCUT and not (p[rows].all() and q[rows].all()):
            simpler = without_certainties(core, ~np.any(q, axis=1), ~np.any(p, axis=1))
            if len(simpler.variables) < len(rows):
                rows = simpler.variables
                return NetworkEvaluator(simpler.renumbered()).values(p[rows], q[rows], budget)
        return self.solvers[number].values(p[rows], q[rows], budget)
