"""Running the compiled search on a topology, within a budget."""

import numpy as np

from netrel._arrays import Floats, from_smaller_side
from netrel._budget import Budget
from netrel.errors import InputError
from netrel.factoring.graph import NONE, Case, Records, empty_graph
from netrel.factoring.search import FRAME, ROW, TALLY, Stack, advance
from netrel.systems.topology import Topology

_LINKS_IN_A_CHUNK = 500_000


class Search:
    """One run of the factoring algorithm. The journal names a link by its position in the topology."""

    def __init__(
        self,
        topology: Topology,
        p: Floats,
        q: Floats,
        budget: Budget,
        *,
        all_rules: bool = True,
        pivots: bool = True,
        keeps_journal: bool = False,
    ) -> None:
        require_undirected(topology)
        self._budget = budget
        self.graph = empty_graph(
            topology.node_count, topology.link_count, all_rules=all_rules, keeps_journal=keeps_journal
        )
        self.stack = Stack(np.zeros(1, FRAME), _rows(topology, p, q), np.zeros(1, TALLY)[0])
        root, tally = self.stack.frames[0], self.stack.tally
        root["case"], root["parent"], root["chance"], root["share"] = Case.NETWORK, NONE, 1.0, 1.0
        root["stop"], root["terminal_count"] = len(self.stack.store), topology.is_terminal.sum()
        tally["depth"], tally["pivots"] = 1, pivots
        self._grow()

    @property
    def is_finished(self) -> bool:
        return bool(self.stack.tally["depth"] == 0)

    @property
    def leaves(self) -> int:
        return int(self.stack.tally["leaves"])

    @property
    def cores(self) -> int:
        """How many subproblems the reductions could not finish."""
        return int(self.stack.tally["cores"])

    @property
    def values(self) -> tuple[float, float]:
        r, q = from_smaller_side(self.stack.frames[0]["p"], self.stack.frames[0]["q"])
        return float(r), float(q)

    def step(self) -> Records:
        """Open or close one subproblem, and return the journal's lines for that."""
        self.graph.state["line_count"] = 0
        self._advance(1)
        return self.graph.journal[: self.graph.state["line_count"]]

    def run(self) -> "Search":
        with self._budget.progress(1.0, "factoring") as report:
            while not self.is_finished:
                self._advance(_LINKS_IN_A_CHUNK)
                report(float(self.stack.tally["done"]))
                self.stack.tally["done"] = 0.0
        return self

    def _advance(self, work: int) -> None:
        self._budget.check_time()
        if not advance(self.graph, self.stack, work):
            self._grow()

    def _grow(self) -> None:
        frames, store, tally = self.stack
        top = frames[tally["depth"] - 1]
        frame_count = max(len(frames), 2 * (tally["depth"] + top["stop"] - top["start"]) + 16)
        row_count = max(len(store), 2 * top["stop"])
        working_size = sum(array.nbytes for array in self.graph)
        stack_size = frames.nbytes + store.nbytes + frame_count * FRAME.itemsize + row_count * ROW.itemsize
        self._budget.check_memory(working_size + stack_size, "factoring")
        self.stack = Stack(np.zeros(frame_count, FRAME), np.zeros(row_count, ROW), tally)
        self.stack.frames[: len(frames)], self.stack.store[: top["stop"]] = frames, store[: top["stop"]]


def values(topology: Topology, p: Floats, q: Floats, budget: Budget) -> tuple[float, float]:
    """R and Q by factoring with all reductions. `p` and `q` have an entry for each variable."""
    return Search(topology, p, q, budget).run().values


def require_undirected(topology: Topology) -> None:
    if topology.directed:
        raise InputError(
            "factoring is for undirected networks, since an arc cannot be contracted. For a directed one, "
            'use netrel.reliability with method "auto", "sweep", "domination", "diagram" or "enumeration"'
        )


def _rows(topology: Topology, p: Floats, q: Floats) -> Records:
    """The links, then a nameless loop that brings the source in even if it has no link."""
    rows = np.zeros(topology.link_count + 1, ROW)
    rows["name"] = np.append(np.arange(topology.link_count), NONE)
    rows["p"][:-1], rows["q"][:-1] = p[topology.link_variable], q[topology.link_variable]
    node_p, node_q = np.append(p, 1.0)[topology.node_variable], np.append(q, 0.0)[topology.node_variable]
    for side, ends in (("tail", topology.tails), ("head", topology.heads)):
        rows[side] = nodes = np.append(ends, topology.source)
        rows[f"{side}_terminal"] = topology.is_terminal[nodes]
        rows[f"{side}_p"], rows[f"{side}_q"] = node_p[nodes], node_q[nodes]
    return rows
