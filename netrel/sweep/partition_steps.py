"""From a plan to the steps of an undirected sweep: which node has which slot, and when."""

import heapq
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from netrel._arrays import Ints, Words
from netrel._budget import Budget
from netrel.sweep import partitions
from netrel.sweep.partitions import CHECK, DECIDE, JOIN, MARK, REMOVE, REQUIRE, REVIVE, Layout, layout_for
from netrel.sweep.plan import BEGIN, MERGE, Plan
from netrel.sweep.steps import BRANCH, FAILS, GUESS, WORKS, Operation, Step, verdicts
from netrel.systems.topology import NO_RISKS, PERFECT, Risks, Topology


@dataclass(eq=False)
class PartitionStep(Step):
    previous_layout: Layout
    layout: Layout
    keeps_failed: bool

    def absorb(self, certain: Step) -> bool:
        assert isinstance(certain, PartitionStep)
        if self.variable == BRANCH:
            return False
        self.outcomes = [program + certain.outcomes[0] for program in self.outcomes]
        self.layout, self.work = certain.layout, max(self.work, certain.work)
        return True

    def first_key(self) -> Words:
        return partitions.all_apart(self.previous_layout)

    def make_room(self, keys: Words, count: int, moves: Ints) -> Words | None:
        if self.layout == self.previous_layout:
            return None
        return partitions.repacked(keys[:, :count], self.previous_layout, self.layout)

    def expand(self, keys: Words, start: int, stop: int, moves: Ints) -> Words:
        return partitions.expand(keys, start, stop, moves, self.layout, self.keeps_failed)


@dataclass(eq=False)
class MergeStep(PartitionStep):
    """Each state of a finished branch is a move that makes the same connections here."""

    branch_layout: Layout
    slot_here: dict[int, int]
    """For each slot that the branch uses."""
    guessed_twice: set[int]
    """The branch's slots of failing nodes that are on both frontiers."""

    def moves(self, branch: Words | None) -> Ints:
        assert branch is not None
        layout, slots = self.branch_layout, np.array(list(self.slot_here))
        here = np.zeros(2**layout.label_bits, np.int32)
        here[slots] = list(self.slot_here.values())
        fields = np.stack([layout.read(branch, slot) for slot in self.slot_here], axis=1).astype(np.int32)
        failed, labels = fields == layout.failed, fields & (2**layout.label_bits - 1)
        verdict = verdicts(branch)[:, None]
        live = ~failed & (verdict == 0)
        is_shared = np.array([slot in self.guessed_twice for slot in self.slot_here])
        closing = np.array(self.outcomes[0], np.int32).reshape(-1, 3)
        columns = [
            (np.where(is_shared, REQUIRE, failed * REMOVE), here[slots], failed),
            ((verdict != 0) * DECIDE, verdict, 0),
            ((live & (labels == slots) & (fields != labels)) * MARK, here[slots], 0),
            ((live & (labels != slots)) * JOIN, here[slots], here[labels]),
            (np.tile(closing[:, 0], (len(fields), 1)), closing[:, 1], closing[:, 2]),
        ]
        parts = [np.stack(np.broadcast_arrays(*part), axis=2) for part in columns if part[0].any()]
        return np.concatenate([np.zeros((len(fields), 1, 3), np.int32), *parts], axis=1, dtype=np.int32)


def name_moves(steps: Sequence[Step]) -> None:
    """Tell the steps which of their moves come again before the table or its layout is replaced."""
    later: set[Hashable] = set()
    for step in reversed(steps):
        if not isinstance(step, PartitionStep) or step.idle_outcome is None:
            later = set()
            continue
        step.move_name = tuple(step.outcomes[0] or step.outcomes[1])
        step.move_recurs = step.move_name in later
        later.add(step.move_name)
        if step.begins_branch or step.layout != step.previous_layout:
            later = set()


@dataclass
class _Branch:
    layout: Layout
    slot_of: dict[int, int] = field(default_factory=dict)
    free_slots: list[int] = field(default_factory=list)
    width: int = 0
    links_done: Counter[int] = field(default_factory=Counter)
    undecided: set[int] = field(default_factory=set)
    terminals_seen: int = 0
    has_steps: bool = False

    def take_slot(self, node: int) -> int:
        self.slot_of[node] = heapq.heappop(self.free_slots) if self.free_slots else self.width
        self.width = max(self.width, self.slot_of[node] + 1)
        return self.slot_of[node]


def partition_steps(topology: Topology, plan: Plan, budget: Budget) -> list[Step]:
    """The steps for a connected network that has no loops and at least two terminals."""
    return _Writer(topology, plan, budget).steps


class _Writer:
    def __init__(self, topology: Topology, plan: Plan, budget: Budget) -> None:
        self._is_terminal = topology.is_terminal.tolist()
        self._terminal_count = sum(self._is_terminal)
        self._marked = self._terminal_count < topology.node_count
        self._nodes_left = topology.node_count
        self._node_variable = np.where(topology.is_terminal, PERFECT, topology.node_variable).tolist()
        self._accounted: set[int] = set()
        self._degree = np.bincount(np.concatenate([topology.tails, topology.heads])).tolist()
        self._keeps_failed = topology.has_failing_nodes and not plan.is_path
        self._branches = [_Branch(layout_for(1, self._marked))]
        self._work = 0.0
        self.steps: list[Step] = []

        for variable in topology.node_variable[topology.is_terminal & (topology.node_variable != PERFECT)]:
            self._add(int(variable), [(DECIDE, FAILS, 0)], [])
        columns = (topology.tails, topology.heads, topology.link_variable)
        links = list(zip(*(column.tolist() for column in columns), topology.risks_by_link, strict=True))
        for item, self._work in zip(plan.items.tolist(), plan.work.tolist(), strict=True):
            budget.check_time()
            if item == BEGIN:
                self._branches.append(_Branch(layout_for(1, self._marked)))
            elif item == MERGE:
                self._merge(self._branches.pop())
            else:
                self._link(*links[item])

    def _link(self, u: int, v: int, variable: int, risks: Risks) -> None:
        branch = self._branches[-1]
        for node in (u, v):
            if node in branch.undecided:
                branch.undecided.remove(node)
                self._decide_node(node)
        branch.links_done[u] += 1
        branch.links_done[v] += 1
        u, v = (u, v) if u in branch.slot_of else (v, u)
        if u in branch.slot_of and v not in branch.slot_of and self._is_done(u) and not self._is_done(v):
            self._hand_over(u, v, variable, risks)
            return
        arrivals = [node for node in (u, v) if node not in branch.slot_of]
        for node in arrivals:
            branch.take_slot(node)
            self._arrive(node)
        marks = [operation for node in arrivals for operation in self._see(node)]
        low, high = sorted((branch.slot_of[u], branch.slot_of[v]))
        joined = [*marks, (JOIN, low, high), *self._check()]
        forgetting = self._forget([u, v])
        self._add(variable, marks + forgetting, joined + forgetting, risks)

    def _hand_over(self, leaving: int, arriving: int, variable: int, risks: Risks) -> None:
        """A node's last link is another's first. The new node takes the slot, so the frontier stays as
        narrow, and if the link works the state usually stays as it is."""
        branch = self._branches[-1]
        slot = branch.slot_of[arriving] = branch.slot_of.pop(leaving)
        self._nodes_left -= 1
        marks = self._see(arriving)
        inherited = [(REVIVE, slot, 0)] if self._node_variable[leaving] != PERFECT else []
        inherited += marks + self._check() if marks else []
        self._add(variable, [(REMOVE, slot, 0), (REVIVE, slot, 0), *marks], inherited, risks)
        self._arrive(arriving)

    def _merge(self, finished: _Branch) -> None:
        branch = self._branches[-1]
        shared = [node for node in finished.slot_of if node in branch.slot_of]
        branch.terminals_seen += finished.terminals_seen - sum(self._is_terminal[node] for node in shared)
        slot_here = {}
        for node, slot in finished.slot_of.items():
            branch.links_done[node] += finished.links_done[node]
            slot_here[slot] = branch.slot_of[node] if node in branch.slot_of else branch.take_slot(node)
        guessed = {finished.slot_of[node] for node in shared if self._node_variable[node] != PERFECT}
        closing = self._check() + self._forget(shared)
        self.steps.append(MergeStep(BRANCH, [closing], *self._context(), finished.layout, slot_here, guessed))

    def _arrive(self, node: int) -> None:
        """A node with one link connects nothing, so whether it works can wait until its second. Till then, a
        failed node and a lone one are the same state. Branches must have decided by the time they merge."""
        if self._node_variable[node] == PERFECT:
            return
        if self._keeps_failed:
            self._decide_node(node)
        else:
            self._branches[-1].undecided.add(node)

    def _decide_node(self, node: int) -> None:
        variable = GUESS if node in self._accounted else self._node_variable[node]
        self._accounted.add(node)
        self._add(variable, [(REMOVE, self._branches[-1].slot_of[node], 0)], [])

    def _see(self, node: int) -> list[Operation]:
        branch = self._branches[-1]
        branch.terminals_seen += self._is_terminal[node]
        return [(MARK, branch.slot_of[node], 0)] if self._marked and self._is_terminal[node] else []

    def _check(self) -> list[Operation]:
        all_seen = self._marked and self._branches[-1].terminals_seen == self._terminal_count
        return [(CHECK, 0, 0)] if all_seen else []

    def _is_done(self, node: int) -> bool:
        return self._branches[-1].links_done[node] == self._degree[node]

    def _forget(self, nodes: list[int]) -> list[Operation]:
        branch, operations = self._branches[-1], []
        for node in filter(self._is_done, nodes):
            slot = branch.slot_of.pop(node)
            heapq.heappush(branch.free_slots, slot)
            self._nodes_left -= 1
            if self._nodes_left == 0 and not self._marked:
                operations.append((DECIDE, WORKS, 0))  # No block has ended before the last node.
            operations += [(REMOVE, slot, 0), (REVIVE, slot, 0)]
        return operations

    def _add(
        self, variable: int, if_failed: list[Operation], if_working: list[Operation], risks: Risks = NO_RISKS
    ) -> None:
        self.steps.append(PartitionStep(variable, (if_failed, if_working), *self._context(), risks=risks))

    def _context(self) -> tuple[bool, float, Layout, Layout, bool]:
        branch = self._branches[-1]
        begins, previous_layout, work = not branch.has_steps, branch.layout, self._work
        branch.has_steps, branch.layout, self._work = (
            True,
            layout_for(max(branch.width, 1), self._marked),
            0.0,
        )
        return begins, work, previous_layout, branch.layout, self._keeps_failed
