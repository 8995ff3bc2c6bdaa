"""From a plan to the steps of a directed sweep: which node has which slot, and when."""

import heapq
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from netrel._arrays import Bools, Ints, Words
from netrel._budget import Budget
from netrel.reductions.risks import nodes_as_risks
from netrel.sweep import reach
from netrel.sweep.plan import BEGIN, MERGE, Plan
from netrel.sweep.reach import (
    ADD_TO_DEMAND,
    ARC,
    CLEAR,
    CLOSE_IN,
    CONCLUDE,
    DECIDE,
    DEMAND,
    REOPEN,
    SOURCE,
    Layout,
)
from netrel.sweep.steps import BRANCH, FAILS, Operation, Step, verdicts
from netrel.systems.topology import NO_RISKS, PERFECT, Risks, Topology

Arc = tuple[int, int]


@dataclass(eq=False)
class ReachStep(Step):
    layout: Layout
    terminal_slots: frozenset[int]
    """After the step."""

    def first_key(self) -> Words:
        return reach.all_apart(self.layout).copy()

    def make_room(self, keys: Words, count: int, moves: Ints) -> Words | None:
        """States seldom hold many demands, so keys grow and shrink with the need."""
        new_demands = int((moves[:, :, 0] == DEMAND).sum(axis=1).max())
        if not new_demands:
            return None
        words = self.layout.words(self.layout.demands_in(keys[:, :count]) + new_demands)
        if words == len(keys):
            return None
        resized = np.zeros((words, count), np.uint64)
        resized[: len(keys)] = keys[:words, :count]
        return resized

    def expand(self, keys: Words, start: int, stop: int, moves: Ints) -> Words:
        return reach.expand(keys, start, stop, moves, self.layout, self.terminal_slots)


@dataclass(eq=False)
class ReachMergeStep(ReachStep):
    """Each state of a finished branch is a move that makes the same arcs and demands here."""

    slot_here: dict[int, int]
    """For each slot that the branch uses."""

    def moves(self, branch: Words | None) -> Ints:
        assert branch is not None
        layout, slots = self.layout, np.array(list(self.slot_here), np.int64)
        here, verdict = np.array(list(self.slot_here.values()), np.int64), verdicts(branch)[:, None]
        members = layout.members(branch, slots, np.append(0, slots + 1))
        members[:, :, 1:] = _fewest_arcs(members[:, :, 1:])
        tails, heads = np.tile(np.append(SOURCE, here), len(here)), here.repeat(len(here) + 1)
        columns: list[tuple[ArrayLike, ArrayLike, ArrayLike]] = [
            ((verdict != 0) * DECIDE, verdict, 0),
            (members.reshape(len(verdict), len(heads)) * ARC, tails, heads),
        ]
        demands = layout.members(branch, layout.slots + np.arange(layout.demands_in(branch)), slots + 1)
        for demand in demands.transpose(1, 0, 2):
            columns += [(demand.any(axis=1, keepdims=True) * DEMAND, 0, 0), (demand * ADD_TO_DEMAND, here, 0)]
        closing = np.array(self.outcomes[0], np.int32)
        columns.append((np.tile(closing[:, 0], (len(verdict), 1)), closing[:, 1], closing[:, 2]))
        parts = [np.stack(np.broadcast_arrays(*part), axis=2, dtype=np.int32) for part in columns]
        moves = np.concatenate(parts, axis=1)
        return np.ascontiguousarray(moves[:, moves[:, :, 0].any(axis=0)])


def _fewest_arcs(reaches: Bools) -> Bools:
    """Thin out [state, head, tail]: of the nodes that all reach each other, only the first has other arcs."""
    itself = np.eye(reaches.shape[1], dtype=bool)
    mutual = reaches & reaches.transpose(0, 2, 1) | itself
    to_first = mutual & (mutual.cumsum(axis=2) == 1)
    is_first = to_first.diagonal(axis1=1, axis2=2)[:, :, None]
    return np.where(is_first, reaches, to_first) & ~itself


def arcs_by_link(topology: Topology) -> list[list[Arc]]:
    """The one or two arcs of each link, without those into the source."""
    links = zip(topology.tails.tolist(), topology.heads.tolist(), topology.one_way.tolist(), strict=True)
    return [
        [arc for arc in [(tail, head), (head, tail)][: 2 - one_way] if arc[1] != topology.source]
        for tail, head, one_way in links
    ]


def reach_steps(topology: Topology, plan: Plan, budget: Budget) -> list[Step]:
    """The steps for a network without loops, whose source reaches every node, one of them a terminal.

    Branches must agree on which nodes have failed. A set cannot tell that, but the bit of a risk can.
    """
    return list(_Writer(topology if plan.is_path else nodes_as_risks(topology), plan, budget).steps)


@dataclass
class _Branch:
    slot_of: dict[int, int] = field(default_factory=dict)
    free_slots: list[int] = field(default_factory=list)
    width: int = 0
    gone_out: Counter[int] = field(default_factory=Counter)
    come_in: Counter[int] = field(default_factory=Counter)
    terminals_seen: int = 0
    has_steps: bool = False

    def take_slot(self, node: int) -> int:
        self.slot_of[node] = heapq.heappop(self.free_slots) if self.free_slots else self.width
        self.width = max(self.width, self.slot_of[node] + 1)
        return self.slot_of[node]


class _Writer:
    def __init__(self, topology: Topology, plan: Plan, budget: Budget) -> None:
        arcs = arcs_by_link(topology)
        self._source, self._is_terminal = topology.source, topology.is_terminal.tolist()
        self._terminal_count = sum(self._is_terminal) - 1
        self._node_variable = np.where(topology.is_terminal, PERFECT, topology.node_variable).tolist()
        self._out_degree = Counter(tail for link in arcs for tail, _ in link)
        self._in_degree = Counter(head for link in arcs for _, head in link)
        if {*self._out_degree, *np.flatnonzero(topology.is_terminal).tolist()} - {
            self._source,
            *self._in_degree,
        }:
            raise ValueError("the directed sweep takes a core: an arc must enter every node but the source")
        self._branches, self._widest, self._work = [_Branch()], 1, 0.0
        self.steps: list[ReachStep] = []

        for variable in topology.node_variable[topology.is_terminal & (topology.node_variable != PERFECT)]:
            self._add(int(variable), [(DECIDE, FAILS, 0)], [])
        links = list(zip(arcs, topology.link_variable.tolist(), topology.risks_by_link, strict=True))
        for item, self._work in zip(plan.items.tolist(), plan.work.tolist(), strict=True):
            budget.check_time()
            if item == BEGIN:
                self._branches.append(_Branch())
            elif item == MERGE:
                self._merge(self._branches.pop())
            else:
                self._link(*links[item])
        for step in self.steps:
            step.layout = reach.layout_for(self._widest)

    def _link(self, arcs: list[Arc], variable: int, risks: Risks) -> None:
        branch = self._branches[-1]
        ends = [node for arc in arcs[:1] for node in arc if node != self._source]
        for node in ends:
            if node not in branch.slot_of:
                slot = branch.take_slot(node)
                branch.terminals_seen += self._is_terminal[node]
                if self._node_variable[node] != PERFECT:
                    self._add(self._node_variable[node], [(CLEAR, slot, 0)], [])
        working = [(ARC, branch.slot_of.get(tail, SOURCE), branch.slot_of[head]) for tail, head in arcs]
        tails, heads = [tail for tail, _ in arcs], [head for _, head in arcs]
        branch.gone_out.update(tails)
        branch.come_in.update(heads)
        closing = self._close(ends, tails, heads)
        ending = [*closing, self._conclusion()]
        spends_source = self._source in tails and self._is_out_done(self._source)
        self._add(variable, ending if closing or spends_source else [], working + ending, risks)

    def _merge(self, finished: _Branch) -> None:
        branch = self._branches[-1]
        shared = [node for node in finished.slot_of if node in branch.slot_of]
        branch.terminals_seen += finished.terminals_seen - sum(self._is_terminal[node] for node in shared)
        slot_here = {}
        for node, slot in finished.slot_of.items():
            slot_here[slot] = branch.slot_of[node] if node in branch.slot_of else branch.take_slot(node)
            branch.come_in[node] += finished.come_in[node]
        for node in [self._source, *finished.slot_of]:
            branch.gone_out[node] += finished.gone_out[node]
        nodes = list(finished.slot_of)
        ending = [*self._close(nodes, nodes, nodes), self._conclusion()]
        self.steps.append(ReachMergeStep(BRANCH, [ending], *self._context(), slot_here))

    def _close(self, nodes: list[int], tails: list[int], heads: list[int]) -> list[Operation]:
        """Forget what no longer matters of these nodes, after arcs from `tails` and to `heads`."""
        branch, operations = self._branches[-1], []
        for node in nodes:
            slot, is_terminal = branch.slot_of[node], self._is_terminal[node]
            in_done, out_done = branch.come_in[node] == self._in_degree[node], self._is_out_done(node)
            if in_done and node in heads:
                operations.append((CLOSE_IN, slot, 0))
            if in_done and out_done:
                operations += [(DEMAND, 0, 0), (ADD_TO_DEMAND, slot, 0)] if is_terminal else []
                operations += [(CLEAR, slot, 0), (REOPEN, slot, 0)]
                heapq.heappush(branch.free_slots, branch.slot_of.pop(node))
            elif out_done and node in tails and not is_terminal:
                operations.append((CLEAR, slot, 0))
        return operations

    def _is_out_done(self, node: int) -> bool:
        return self._branches[-1].gone_out[node] == self._out_degree[node]

    def _conclusion(self) -> Operation:
        all_seen = self._branches[-1].terminals_seen == self._terminal_count
        return CONCLUDE, int(self._is_out_done(self._source)), int(all_seen)

    def _add(
        self, variable: int, if_failed: list[Operation], if_working: list[Operation], risks: Risks = NO_RISKS
    ) -> None:
        self.steps.append(ReachStep(variable, (if_failed, if_working), *self._context(), risks=risks))

    def _context(self) -> tuple[bool, float, Layout, frozenset[int]]:
        """The layout is known only at the end, since all branches share it."""
        branch = self._branches[-1]
        begins, work = not branch.has_steps, self._work
        branch.has_steps, self._work, self._widest = True, 0.0, max(self._widest, branch.width)
        terminal_slots = frozenset(slot for node, slot in branch.slot_of.items() if self._is_terminal[node])
        return begins, work, reach.layout_for(1), terminal_slots
