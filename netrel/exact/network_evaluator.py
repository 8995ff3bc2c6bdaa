"""A network's exact values: the reductions, then each core that is left."""

from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from netrel._arrays import Bools, Floats, Ints, slices_of
from netrel._budget import Budget
from netrel.exact.core_solver import CoreSolver
from netrel.reductions.rules import reduce
from netrel.reductions.shortcuts import (
    arcs_without_opposites,
    undirected,
    with_perfect_links,
    without_certainties,
)
from netrel.reductions.steps import Reduction
from netrel.sweep.solver import Solver
from netrel.systems.topology import Topology

_WORTH_A_SHORTCUT = 1e7
"""Below this predicted work, reusing the plan beats making one for particular probabilities."""
_BYTES_PER_VARIABLE = 160
"""In one scenario: p, q and a derivative for up to three values, and the products of the parts in series."""
_MOST_BATCH_BYTES = 2**27
"""Larger batches gain nothing, and would put off the next look at the clock."""


class NetworkEvaluator:
    """An `Evaluator` whose rows are the topology's variables: 0, 1, 2, ..., or some below `variable_count`.

    The topology may have risks. They are variables like any other, here and in the cores.
    """

    def __init__(self, topology: Topology, variable_count: int | None = None) -> None:
        self._topology, self._variable_count = topology, variable_count
        self._reduction: Reduction | None = None
        self._paired: dict[bytes, NetworkEvaluator] = {}
        self._simpler: dict[int, tuple[bytes, NetworkEvaluator | None, Ints]] = {}

    def reduced(self, budget: Budget) -> Reduction:
        self._reduction = self._reduction or reduce(self._topology, budget, self._variable_count)
        return self._reduction

    @property
    def reduction(self) -> Reduction:
        """Call `reduced` first where a time limit holds."""
        return self._reduction or self.reduced(Budget())

    @cached_property
    def _core_solvers(self) -> list[CoreSolver]:
        return [CoreSolver(core) for core in self.reduction.cores]

    @cached_property
    def solvers(self) -> list[Solver]:
        """The sweep of each core."""
        return [solver.sweep for solver in self._core_solvers]

    def simplest_for(self, p: Floats, q: Floats) -> tuple["NetworkEvaluator", Ints | slice]:
        """An evaluator with the same R and Q at these probabilities, and the rows of them that it takes."""
        kept = arcs_without_opposites(self._topology, p, q) if self._topology.directed else None
        if kept is None:
            return self, slice(None)
        twin = undirected(self._topology.with_links(kept))
        return self._paired.setdefault(kept.tobytes(), NetworkEvaluator(twin.renumbered())), twin.variables

    def values(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
        r, unreliability = np.empty((2, p.shape[1]))
        for batch in _batches(p, budget):
            evaluator, rows = self.simplest_for(p[:, batch], q[:, batch])
            r[batch], unreliability[batch] = evaluator.reduced(budget).values(
                p[rows, batch], q[rows, batch], partial(evaluator._core_values, budget=budget)
            )
        return r, unreliability

    def birnbaum(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats, Floats]:
        def solve_core(number: int, p: Floats, q: Floats) -> tuple[Floats, Floats, Floats]:
            rows = self.reduction.cores[number].variables
            return self._core_solvers[number].birnbaum(p[rows], q[rows], budget)

        (r, unreliability), derivatives = np.empty((2, p.shape[1])), np.empty(p.shape)
        for batch in _batches(p, budget):
            r[batch], unreliability[batch], derivatives[:, batch] = self.reduced(budget).birnbaum(
                p[:, batch], q[:, batch], solve_core
            )
        return r, unreliability, derivatives

    def _core_values(self, number: int, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
        rows = self.reduction.cores[number].variables
        core_p, core_q = p[rows], q[rows]
        if self.solvers[number].known_work > _WORTH_A_SHORTCUT and not (core_p.all() and core_q.all()):
            simpler, kept = self._without_certainties(
                number, core_q.max(axis=1) == 0, core_p.max(axis=1) == 0
            )
            if simpler:
                return simpler.values(core_p[kept], core_q[kept], budget)
        return self._core_solvers[number].values(core_p, core_q, budget)

    def _without_certainties(
        self, number: int, always_up: Bools, always_down: Bools
    ) -> tuple["NetworkEvaluator | None", Ints]:
        """An evaluator of what is left of a core, if that is less, and the core's rows that it takes.

        The last one is kept, since the next batch of scenarios is likely to need it too.
        """
        key = always_up.tobytes() + always_down.tobytes()
        if number not in self._simpler or self._simpler[number][0] != key:
            left = without_certainties(self.reduction.cores[number].renumbered(), always_up, always_down)
            left = with_perfect_links(left, always_up)
            is_less = len(left.variables) < len(always_up)
            self._simpler[number] = (
                key,
                NetworkEvaluator(left.renumbered()) if is_less else None,
                left.variables,
            )
        return self._simpler[number][1:]


def _batches(p: Floats, budget: Budget) -> Iterator[slice]:
    """Cut the scenarios so that the values which the reductions make of them fit in memory."""
    room = min(budget.memory_limit / 4, _MOST_BATCH_BYTES)
    for batch in slices_of(p.shape[1], room / (_BYTES_PER_VARIABLE * (len(p) + 1))):
        budget.check_time()
        yield batch
