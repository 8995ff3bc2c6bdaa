"""One reduced network on the sweep: planned once, then asked any number of questions."""

import math

import numpy as np

from netrel._arrays import Floats, slices_of
from netrel._budget import Budget
from netrel.errors import TooLargeError
from netrel.sweep.derivatives import derivatives
from netrel.sweep.engine import Recording, record, sweep
from netrel.sweep.partition_steps import name_moves, partition_steps
from netrel.sweep.plan import Plan
from netrel.sweep.planner import best_path, best_plan, is_worth_a_tree
from netrel.sweep.reach_steps import reach_steps
from netrel.sweep.risks import with_risk_bits
from netrel.sweep.steps import Step, with_fewer_steps
from netrel.sweep.weights import CompensatedWeights, Weights
from netrel.systems.topology import Topology

_BYTES_PER_STATE = 64
_PREDICTION_SLACK = 30
"""A sweep is refused untried only if its predicted states pass the memory limit this many times."""
_BATCH_BYTES = 2**24
"""Scenarios go together for as long as their weights fit in this much cache."""
_KEPT_SHARE = 0.25
"""Of the memory limit, for a recording that stays with the system."""


def path_for(topology: Topology, budget: Budget) -> Plan:
    """A plan without branches, as pruning and decision diagrams need."""
    return best_path(topology, budget)


def steps_for(topology: Topology, plan: Plan, budget: Budget | None = None) -> list[Step]:
    steps = (reach_steps if topology.directed else partition_steps)(topology, plan, budget or Budget())
    steps = with_risk_bits(with_fewer_steps(steps))
    name_moves(steps)
    return steps


def require_room(plan: Plan, budget: Budget) -> None:
    needed = plan.most_states * _BYTES_PER_STATE / _PREDICTION_SLACK
    budget.check_memory(needed, f"an exact sweep, with some {plan.most_states:.0e} states at once,")


class Solver:
    """Rows of `p` and `q` are the network's `variables`, and columns are scenarios."""

    def __init__(self, topology: Topology, plan: Plan | None = None) -> None:
        if topology.has_loops or topology.is_terminal.sum() < 2:
            raise ValueError("the sweep takes a core: a network with no loops and at least two terminals")
        self._topology = topology.renumbered()
        self._plan = plan
        self._planned_uses = math.inf if plan else 0.0
        self._steps: list[Step] = []
        self._recording: Recording | None = None
        self._was_asked = False
        self._path: Plan | None = None
        self._path_steps: list[Step] = []

    @property
    def known_work(self) -> float:
        """The predicted work of one sweep; infinite before there is a plan."""
        return self._plan.total_work if self._plan else math.inf

    def plan(self, budget: Budget, uses: float = 1.0) -> Plan:
        """The plan so far, unless so many more uses are at stake that a longer search would pay."""
        if self._plan is None or (uses > 8 * self._planned_uses and is_worth_a_tree(self._plan, uses)):
            self._plan = best_plan(self._topology, budget, uses)
            self._planned_uses, self._steps, self._recording = max(uses, self._planned_uses), [], None
        return self._plan

    def path(self, budget: Budget) -> Plan:
        self._path = self._path or path_for(self._topology, budget)
        return self._path

    def path_steps(self, budget: Budget) -> list[Step]:
        self._path_steps = self._path_steps or steps_for(self._topology, self.path(budget), budget)
        return self._path_steps

    def values(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
        """A first single question streams. From then on the transitions are kept, where they fit."""
        plan = self._prepare(budget, uses=max(1, p.shape[1] / 10))
        steps, recording = self._steps, self._recording
        is_small = 8 * plan.total_work < _KEPT_SHARE * budget.memory_limit
        if recording is None and is_small and (self._was_asked or p.shape[1] > 1):
            try:
                recording = self._record(budget)
            except TooLargeError:
                budget.check_time()
        self._was_asked = True
        most_states = max(recording.sizes()) if recording else plan.most_states
        room = min(_BATCH_BYTES, budget.memory_limit / 4) if recording else budget.memory_limit / 16
        results = np.empty((2, p.shape[1]))
        for batch in slices_of(p.shape[1], room / (16 * (most_states + len(p)))):
            weights = Weights(p[:, batch], q[:, batch])
            if recording:
                recording.replay(weights, budget)
            results[:, batch] = weights.totals(
                recording.verdicts if recording else sweep(steps, weights, budget)
            )
        return results[0], results[1]

    def compensated_values(self, p: Floats, q: Floats, budget: Budget) -> tuple[float, float, int]:
        """R and Q for one-dimensional p and q, and the number of steps, which bounds their rounding."""
        self._prepare(budget, uses=1)
        weights = CompensatedWeights(p, q)
        r, unreliability = weights.totals(sweep(self._steps, weights, budget))
        return float(r[0]), float(unreliability[0]), len(self._steps)

    def birnbaum(self, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats, Floats]:
        self._prepare(budget, uses=3 + p.shape[1] / 2)
        recording = self._recording or self._record(budget)
        sizes = recording.sizes()
        scenario_bytes = 16 * (sum(sizes) + 3 * max(sizes) + 3 * len(p))
        budget.check_memory(recording.nbytes + scenario_bytes, "the backward pass of the sweep")
        room = min(16 * _BATCH_BYTES, budget.memory_limit / 4, budget.memory_limit - recording.nbytes)
        (r, unreliability), result = np.empty((2, p.shape[1])), np.empty_like(p)
        for batch in slices_of(p.shape[1], room / scenario_bytes):
            r[batch], unreliability[batch], result[:, batch] = derivatives(
                recording, p[:, batch], q[:, batch], budget
            )
        return r, unreliability, result

    def _prepare(self, budget: Budget, uses: float) -> Plan:
        plan = self.plan(budget, uses)
        require_room(plan, budget)
        self._steps = self._steps or steps_for(self._topology, plan, budget)
        return plan

    def _record(self, budget: Budget) -> Recording:
        recording = record(self._steps, budget)
        if recording.nbytes < _KEPT_SHARE * budget.memory_limit:
            self._recording = recording
        return recording
