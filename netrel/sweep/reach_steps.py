"""From a path plan to the steps of a directed sweep."""

import heapq
from collections import Counter
from dataclasses import dataclass

import numpy as np

from netrel._arrays import Ints, Words
from netrel._budget import Budget
from netrel.sweep import reach
from netrel.sweep.plan import Plan
from netrel.sweep.reach import ARC, CLOSE_IN, CLOSE_OUT, CONCLUDE, DEMAND, FAIL, OPEN
from netrel.sweep.steps import Operation, Step
from netrel.systems.topology import NO_RISKS, PERFECT, Topology


@dataclass(eq=False)
class ReachStep(Step):
    slots: int
    most_demands: int
    """One for each terminal seen so far. States seldom hold that many, so keys grow only on need."""

    def first_key(self) -> Words:
        return np.zeros((reach.words_for(self.slots, self.slots), 1), np.uint64)

    def make_room(self, keys: Words, count: int) -> Words | None:
        new_demands = max(sum(row[0] == DEMAND for row in outcome) for outcome in self.outcomes)
        if not new_demands:
            return None
        used_words = int(np.flatnonzero(keys[:, :count].any(axis=1)).max(initial=0))
        used_sets = max(self.slots, -(-8 * used_words // reach.set_bytes(self.slots)))
        words = reach.words_for(min(used_sets + new_demands, self.slots + self.most_demands), self.slots)
        if words == len(keys):
            return None
        resized = np.zeros((words, count), np.uint64)
        resized[: used_words + 1] = keys[: used_words + 1, :count]
        return resized

    def expand(self, keys: Words, start: int, stop: int, moves: Ints) -> Words:
        return reach.expand(keys, start, stop, moves, self.slots)


def arcs_by_link(topology: Topology) -> list[list[tuple[int, int]]]:
    """The one or two arcs of each link, without those into the source."""
    links = zip(topology.tails.tolist(), topology.heads.tolist(), topology.one_way.tolist(), strict=True)
    return [
        [arc for arc in [(tail, head), (head, tail)][: 2 - one_way] if arc[1] != topology.source]
        for tail, head, one_way in links
    ]


def reach_steps(topology: Topology, plan: Plan, budget: Budget) -> list[Step]:
    """The steps for a network without loops, whose source reaches every node, one of them a terminal."""
    return list(_Writer(topology, plan, budget).steps)


class _Writer:
    def __init__(self, topology: Topology, plan: Plan, budget: Budget) -> None:
        self._topology = topology
        arcs = arcs_by_link(topology)
        self._to_go_out = Counter(tail for link in arcs for tail, _ in link)
        self._to_come_in = Counter(head for link in arcs for _, head in link)
        self._slot_of: dict[int, int] = {}
        self._free_slots: list[int] = []
        self._width = 0
        self._source_seen, self._terminals_seen = False, 0
        self._terminal_count = int(topology.is_terminal.sum()) - 1
        self.steps: list[ReachStep] = []

        for variable in topology.node_variable[topology.is_terminal & (topology.node_variable != PERFECT)]:
            self._add(int(variable), [(FAIL, 0, 0)], [], 0.0)
        for link, work in zip(plan.items.tolist(), plan.work.tolist(), strict=True):
            budget.check_time()
            if arcs[link]:
                self._link(arcs[link], int(topology.link_variable[link]), work)
                self.steps[-1].risks = topology.link_risks[link] if topology.link_risks else NO_RISKS
        for step in self.steps:
            step.slots = self._width

    def _link(self, arcs: list[tuple[int, int]], variable: int, work: float) -> None:
        arrivals = [node for node in arcs[0] if node not in self._slot_of]
        # A failing node takes a step of its own, which must not conclude from an arrival still to come.
        arrivals.sort(key=self._is_certain)
        opening = [operation for node in arrivals for operation in self._arrive(node)]
        working = [(ARC, self._slot_of[tail], self._slot_of[head]) for tail, head in arcs]
        closing = []
        for tail, head in arcs:
            self._to_go_out[tail] -= 1
            self._to_come_in[head] -= 1
            closing += [] if self._to_go_out[tail] else [(CLOSE_OUT, self._slot_of[tail], 0)]
            closing += [] if self._to_come_in[head] else [(CLOSE_IN, self._slot_of[head], 0)]
        for node in arcs[0]:
            if not self._to_go_out[node] and not self._to_come_in[node]:
                heapq.heappush(self._free_slots, self._slot_of.pop(node))
        self._add(variable, opening + closing, opening + working + closing, work)

    def _is_certain(self, node: int) -> bool:
        return bool(self._topology.is_terminal[node] or self._topology.node_variable[node] == PERFECT)

    def _arrive(self, node: int) -> list[Operation]:
        slot = self._slot_of[node] = heapq.heappop(self._free_slots) if self._free_slots else self._width
        self._width = max(self._width, slot + 1)
        is_source = node == self._topology.source
        self._source_seen |= is_source
        opening = [(OPEN, slot, int(is_source))] if self._to_go_out[node] else []
        if not self._is_certain(node):
            self._add(int(self._topology.node_variable[node]), [], opening, 0.0)
            return []
        if self._topology.is_terminal[node] and not is_source:
            self._terminals_seen += 1
            opening.append((DEMAND, slot, 0))
        return opening

    def _add(
        self, variable: int, if_failed: list[Operation], if_working: list[Operation], work: float
    ) -> None:
        ending = (CONCLUDE, int(self._source_seen), int(self._terminals_seen == self._terminal_count))
        outcomes = [[*program, ending] if program else [] for program in (if_failed, if_working)]
        self.steps.append(ReachStep(variable, outcomes, not self.steps, work, 0, self._terminals_seen))
