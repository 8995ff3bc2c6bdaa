"""The units of work that threads or an executor share. Each gives local cut-off probabilities of some nodes,
and later, if they were the best to be had, their derivatives."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from netrel._arrays import Bools, Floats, Ints
from netrel._budget import too_large
from netrel.cutoff.passes import Passes
from netrel.cutoff.piece import Piece
from netrel.cutoff.regions import Growth
from netrel.cutoff.states import NO_PRUNING, Pruning
from netrel.cutoff.steps import FED_SLOT, ROOT, Steps, steps_for
from netrel.cutoff.workshop import Workshop
from netrel.exact.network_evaluator import NetworkEvaluator
from netrel.systems.topology import PERFECT, Topology

TINY_STEP = 2.0**-60
"""An imaginary step this small leaves the real parts as they are."""
_EFFORT_PER_STATE_ALLOWED = 100
"""For the plan of a region."""
_TWO_TERMINAL_ROUNDING = 1e-9
"""Generous: that sweep does not count its operations."""


class Brackets(NamedTuple):
    """Rows are the nodes of a piece, and columns are scenarios."""

    lower_from: "Solution"
    lower: Floats
    upper_nodes: Ints
    upper: Floats
    rounding: float
    """A bound on the relative rounding error of both."""
    is_exact: bool
    work: int
    """The states and claims that it took. Choices go by this, never by the clock."""


class Task(Protocol):
    def brackets(self, shop: Workshop) -> Brackets: ...


class Solution(Protocol):
    @property
    def piece(self) -> Piece: ...

    def savings(self, shop: Workshop, stakes: Floats) -> tuple[Ints, Floats]:
        """Variables, and how far the sum of the stakes times the local cut-offs falls if each never fails."""

    def frequencies(self, shop: Workshop) -> Floats:
        """How often each node is cut off locally."""


@dataclass(frozen=True)
class Sweep:
    """A piece in one pass."""

    piece: Piece
    pruning: Pruning = NO_PRUNING

    def brackets(self, shop: Workshop) -> Brackets:
        count = len(self.piece.nodes)
        lower, upper = np.zeros((2, count, len(shop.numbers.chances)))
        rounding, is_exact, work = 0.0, True, 0
        for scenarios, passes in self._passes(self._steps(shop), shop):
            lower[:, scenarios] = upper[:, scenarios] = passes.cutoffs(if_dropped=0.0)[:count, None]
            if passes.dropped:
                upper[:, scenarios] = passes.cutoffs(if_dropped=1.0)[:count, None]
            rounding, is_exact = max(rounding, passes.rounding), is_exact and not passes.dropped
            work += passes.work
        return Brackets(self, lower, self.piece.nodes, upper, rounding, is_exact, work)

    def savings(self, shop: Workshop, stakes: Floats) -> tuple[Ints, Floats]:
        steps = self._steps(shop)
        total = np.zeros(len(steps))
        for scenarios, passes in self._passes(steps, shop):
            total += passes.savings(np.append(stakes[:, scenarios].sum(axis=1), 0.0))
        return steps["variable"].copy(), total

    def rescues(self, shop: Workshop, stakes: Floats, fed: Ints) -> Floats:
        """How far the stakes times the local cut-offs fall if one of these nodes is fed from the root."""
        absent = shop.numbers.chances.shape[1] - 2
        piece, places = self.piece.with_feeds(fed, absent)
        # No state may be dropped for want of room, or the result would not be within the allowance.
        pruning = self.pruning._replace(
            most_states=2**30 * bool(self.pruning.most_states), most_work=math.inf
        )
        variables, savings = Sweep(piece, pruning).savings(shop, stakes)
        return savings[variables == absent][places]

    def frequencies(self, shop: Workshop) -> Floats:
        ((_, passes),) = self._passes(self._steps(shop), shop, with_rates=True)
        return passes.cutoffs(if_dropped=0.0)[: len(self.piece.nodes)].imag / TINY_STEP

    def _steps(self, shop: Workshop) -> Steps:
        steps = steps_for(self.piece.links, self.piece.node_variables, shop.numbers.exposure)
        if steps is None:
            raise too_large(f"the sweep for all nodes has over {FED_SLOT} nodes on its frontier")
        return steps

    def _passes(
        self, steps: Steps, shop: Workshop, with_rates: bool = False
    ) -> Iterator[tuple[list[int], Passes]]:
        """For each set of scenarios that are alike in this piece. Without pruning, they share a recording."""
        variables, rates = steps["variable"], shop.numbers.rates
        alike: dict[bytes, list[int]] = {}
        for scenario, chances in enumerate(shop.numbers.chances):
            alike.setdefault(chances[variables].tobytes(), []).append(scenario)
        may_fail = np.zeros(len(steps), bool) if rates is None else rates[variables] > 0
        recording = None
        for scenarios in alike.values():
            shop.budget.check_time()
            chances = shop.numbers.chances[scenarios[0]][variables]
            if self.pruning.most_states:
                recording = shop.recorder.record(steps, _pruning_weights(chances, may_fail), self.pruning)
            elif recording is None:
                may_fail |= shop.numbers.chances[:, variables, 0].any(axis=0)
                is_optional = ~shop.numbers.chances[:, variables, 1].any(axis=0)
                possible = np.column_stack([may_fail, np.ones(len(steps)), is_optional])
                recording = shop.recorder.record(steps, possible, self.pruning)
            if with_rates and rates is not None:
                chances = chances + 1j * TINY_STEP * np.outer(rates[variables], [1, -1])
            yield scenarios, Passes(steps, recording, chances, len(self.piece.node_variables))


def _pruning_weights(chances: Floats, may_fail: Bools) -> Floats:
    """A saving asks what happens if a component works, so that weighs at least as much as its failing."""
    q, p = chances.T
    return np.column_stack([np.maximum(q, TINY_STEP * may_fail), np.maximum(p, q), p == 0])


@dataclass(frozen=True)
class Region:
    """The best and the worst case of the surroundings of a cluster."""

    growth: Growth
    pruning: Pruning

    def brackets(self, shop: Workshop) -> Brackets:
        assert shop.neighbourhoods is not None
        effort = _EFFORT_PER_STATE_ALLOWED * self.pruning.most_states
        plan = partial(Piece.planned, budget=shop.budget, most_effort=effort, for_pruning=True)
        cases = shop.neighbourhoods.around(self.growth, shop.handicaps, shop.scratch, plan)
        best, worst = (Sweep(piece, self.pruning).brackets(shop) for piece in cases)
        rounding, work = max(best.rounding, worst.rounding), best.work + worst.work
        return Brackets(best.lower_from, best.lower, worst.upper_nodes, worst.upper, rounding, False, work)


@dataclass(frozen=True)
class OneNode:
    """One node of a block as a two-terminal network. That sweep can follow a tree, so it reaches further."""

    block: Piece
    node: int

    @property
    def piece(self) -> Piece:
        return self.block._replace(nodes=self.block.nodes[[self.node]])

    def brackets(self, shop: Workshop) -> Brackets:
        evaluator, _, (q, p) = self._prepared(shop)
        cut_off = evaluator.values(p, q, shop.budget)[1][None, :]
        return Brackets(self, cut_off, self.piece.nodes, cut_off, _TWO_TERMINAL_ROUNDING, True, 0)

    def savings(self, shop: Workshop, stakes: Floats) -> tuple[Ints, Floats]:
        evaluator, variables, (q, p) = self._prepared(shop)
        return variables, (q * evaluator.birnbaum(p, q, shop.budget)[2]) @ stakes[0]

    def frequencies(self, shop: Workshop) -> Floats:
        assert shop.numbers.rates is not None
        evaluator, variables, (q, p) = self._prepared(shop)
        return shop.numbers.rates[variables] @ evaluator.birnbaum(p, q, shop.budget)[2]

    def _prepared(self, shop: Workshop) -> tuple[NetworkEvaluator, Ints, Floats]:
        (tails, heads, two_way, link_variables), root = self.block.links, len(self.block.nodes)
        fails = np.append(self.block.node_variables != PERFECT, False)
        topology = Topology(
            tails=np.where(tails == ROOT, root, tails),
            heads=heads,
            one_way=~two_way & (tails != ROOT),
            link_variable=np.arange(len(tails)),
            node_variable=np.where(fails, len(tails) + np.cumsum(fails) - 1, PERFECT),
            is_terminal=np.isin(np.arange(root + 1), [self.node, root]),
            source=root,
        )
        variables = np.append(link_variables, self.block.node_variables[fails[:-1]])
        return NetworkEvaluator(topology), variables, shop.numbers.chances[:, variables].T.copy()
