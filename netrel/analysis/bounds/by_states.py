"""Bounds on a flow or distance network from its likeliest states.

A *branch* is the states in which some components are known to work, some have failed, and the rest are free.
One search, with the free ones working, tells whether it holds any good state. If not, it all counts for Q.
Otherwise the search has used some free components. The states in which those all work count for R, and the
others make a new branch for each of them: it has failed, and those before it work. The likeliest branches
go first, and the gap between the bounds is the probability of those that are left.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netrel._arrays import Bools, Floats, Ints
from netrel._budget import Budget
from netrel._compiled import bare_kernel
from netrel._jobs import time_limited
from netrel.analysis.bounds.interval import Interval
from netrel.cmc.structure.gates import GateRun, fits_arrays
from netrel.cmc.structure.routes import RoutingStructure
from netrel.errors import TooLargeError
from netrel.systems.formula import Formula, Kind
from netrel.systems.routing import Routing

_WORKING, _FREE, _FAILED = 0, 1, 2
"""As steps of a search, these make it try the components that are known to work first."""
_ROOT = -1
_BATCH_NANOSECONDS, _BATCH_ENTRIES = 5e7, 2**19
_BYTES_PER_BRANCH, _MOST_BRANCHES = 20, 2**31
_EXACT_ATTEMPTS = ((0, 2**25), (2**20, 2**28), (2**24, math.inf))
"""Once there are so many branches, the exact diagram is tried with so many bytes."""
_SAMPLED_BRANCHES = 2**16

Solve = Callable[[Budget], tuple[Floats, Floats]]


class _Branches(NamedTuple):
    """Those of one search are adjacent, so the ones before a branch tell which components work in it."""

    failed: Ints
    first_sibling: Ints
    parent: Ints
    chance: Floats
    """0 once it has been searched."""


def takes(formula: Formula) -> bool:
    """Whether it is a routing gate, perhaps above plain gates such as those of risks."""
    return formula.gates[-1].kind is Kind.ROUTING and all(map(fits_arrays, formula.gates[:-1]))


class StateBounds:
    """The bounds on one formula, for one set of probabilities. `solve` gives its exact R and Q."""

    def __init__(self, formula: Formula, p: Floats, q: Floats, solve: Solve) -> None:
        self._is_dual, self._solve, self._attempts = formula.gates[-1].dual, solve, list(_EXACT_ATTEMPTS)
        self._search = _Search(formula.dual() if self._is_dual else formula)
        self._p, self._q = (q.copy(), p.copy()) if self._is_dual else (p.copy(), q.copy())
        self._certain = np.where(self._q == 0, _WORKING, np.where(self._p == 0, _FAILED, _FREE)).astype(
            np.int32
        )
        self._branches, self._count = _room_for(0), 0
        self._works: list[float] = []
        self._fails: list[float] = []
        self._searches = 0
        self.gap, self._known = 1.0, (0.0, 0.0)
        self.roundings = 2 * len(p) + 150
        """A factor for each component, and pairwise sums; or two roundings for each level of the diagram."""

    @property
    def interval(self) -> Interval:
        (works, fails), gap = self._known, self.gap
        return Interval((works, fails + gap), (works + gap, fails))

    def tighten(self, _shortfall: float, budget: Budget) -> None:
        """Search about half as many branches again as so far."""
        if not self.gap:
            return
        if self._attempts and self._count >= self._attempts[0][0] and self._searches:
            with suppress(TooLargeError):
                r, unreliability = self._solve(_share_of(budget, self._attempts.pop(0)[1]))
                self.gap, self._known = 0.0, (float(r[0]), float(unreliability[0]))
                return
        try:
            with time_limited(budget):
                self._search_likeliest(budget)
        finally:
            if self._searches:
                self.gap = float(self._branches.chance[: self._count].sum())
                works, fails = math.fsum(self._works), math.fsum(self._fails)
                self._known = (fails, works) if self._is_dual else (works, fails)

    def _search_likeliest(self, budget: Budget) -> None:
        if not self._searches:
            self._expand(np.array([_ROOT]), budget)
            return
        wanted, start = max(self._searches // 2, 64), 0
        least, last = self._least_chance_of(wanted), self._searches + 2 * wanted
        while start < self._count and self._searches < last:
            budget.check_time()
            stop = min(self._count, start + _BATCH_ENTRIES)
            chosen = start + np.flatnonzero(self._branches.chance[start:stop] >= least)[: self._search.batch]
            if len(chosen):
                self._expand(chosen, budget)
            start = int(chosen[-1]) + 1 if len(chosen) == self._search.batch else stop

    def _least_chance_of(self, wanted: int) -> float:
        """About that of the last among so many of the likeliest branches."""
        chances = self._branches.chance[: self._count]
        stride = 1 + self._count // _SAMPLED_BRANCHES
        sample = np.sort(chances[::stride][chances[::stride] > 0])[::-1]
        return float(sample[min(wanted // stride, len(sample) - 1)] if len(sample) else chances.max())

    def _expand(self, chosen: Ints, budget: Budget) -> None:
        states = np.tile(self._certain, (len(chosen), 1))
        _fill_states(self._branches, chosen, states)
        can_work, is_used = self._search.routes(states)
        rows, places = np.nonzero((is_used & (states == _FREE) & can_work[:, None])[:, self._search.order])
        self._make_room(self._count + len(rows), budget)
        chances = self._branches.chance[chosen] if self._searches else np.ones(1)
        new = slice(self._count, self._count + len(rows))
        self._branches.failed[new], self._branches.parent[new] = self._search.order[places], chosen[rows]
        self._branches.first_sibling[new] = self._count + np.searchsorted(rows, rows)
        _share_chances(
            rows, self._branches.failed[new], self._p, self._q, chances, self._branches.chance[new]
        )
        self._branches.chance[chosen[chosen != _ROOT]] = 0
        self._works.append(float(chances[can_work].sum()))
        self._fails.append(float(chances[~can_work].sum()))
        self._count, self._searches = new.stop, self._searches + len(chosen)

    def _make_room(self, count: int, budget: Budget) -> None:
        old = self._branches
        if count > len(old.chance):
            size = _BYTES_PER_BRANCH * (2 * count + self._count) if count < _MOST_BRANCHES else math.inf
            budget.check_memory(size, "the list of the likeliest states")
            grown = _room_for(2 * count)
            for before, after in zip(old, grown, strict=True):
                budget.check_time()
                after[: self._count] = before[: self._count]
            self._branches = grown


class _Search:
    """The routing's own search, asked and answered in the formula's components."""

    def __init__(self, formula: Formula) -> None:
        *gates, top = formula.gates
        assert isinstance(top.function, Routing)
        count, self._structure = formula.component_count, RoutingStructure(top.function)
        self._gates, self._signal_count = GateRun(gates, count) if gates else None, count + len(gates)
        self._inputs = np.array(top.inputs, np.intp)
        self.batch = max(int(min(_BATCH_NANOSECONDS / self._structure.size, _BATCH_ENTRIES / (count + 1))), 1)

        below = [{component} for component in range(count)]
        for gate in gates:
            below.append(set().union(*(below[signal] for signal in gate.inputs)))
        pairs = [(place, component) for place, signal in enumerate(top.inputs) for component in below[signal]]
        places, components = np.array(pairs, np.intp).reshape(-1, 2).T
        self._below = csr_array((np.ones(len(pairs), bool), (places, components)), (len(top.inputs), count))
        self._is_alone = top.inputs == tuple(range(count))
        ranks = np.full(count, math.inf)
        np.minimum.at(ranks, components, top.function.hops_from_origins()[places])
        self.order = np.argsort(ranks, kind="stable")
        """From the origins outward, so that a branch keeps the start of its parent's route."""

    def routes(self, states: Ints) -> tuple[Bools, Bools]:
        """Whether each branch can work, and components whose working ones are then enough."""
        steps = states
        if not self._is_alone:
            signals = np.empty((len(states), self._signal_count), np.int32)
            signals[:, : states.shape[1]] = states
            if self._gates is not None:
                self._gates.fill_first_working(signals, _FAILED)
            steps = signals.take(self._inputs, axis=1)
        first, is_used = self._structure.first_routes(steps, _FAILED)
        return first < _FAILED, is_used if self._is_alone else is_used @ self._below


def _room_for(count: int) -> _Branches:
    return _Branches(
        np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count)
    )


def _share_of(budget: Budget, memory: float) -> Budget:
    """An attempt that may fail must leave time for the branches."""
    seconds = max(budget.seconds_left / 3, 1e-9)
    return Budget(budget.shows_progress, budget.workers, min(memory, budget.memory_limit), seconds)


@bare_kernel
def _fill_states(branches: _Branches, chosen: Ints, states: Ints) -> None:
    for row in range(len(chosen)):
        branch = chosen[row]
        while branch != _ROOT:
            states[row, branches.failed[branch]] = _FAILED
            for sibling in range(branches.first_sibling[branch], branch):
                states[row, branches.failed[sibling]] = _WORKING
            branch = branches.parent[branch]


@bare_kernel
def _share_chances(rows: Ints, failed: Ints, p: Floats, q: Floats, chances: Floats, shares: Floats) -> None:
    """Give each new branch its share of its row's chance, and leave in `chances` that all work."""
    for branch in range(len(rows)):
        shares[branch] = chances[rows[branch]] * q[failed[branch]]
        chances[rows[branch]] *= p[failed[branch]]
