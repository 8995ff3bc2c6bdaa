"""From the journal that the compiled search keeps to steps, cores and a tree in the user's names."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import networkx as nx

from netrel._arrays import from_smaller_side
from netrel._budget import Budget
from netrel.factoring.graph import Case, Entry, Records
from netrel.factoring.work import FactoringTree, Step
from netrel.systems.network import Network, Node
from netrel.systems.supply import network_model

_BYTES_PER_EDIT = 300
_RULES = {
    Entry.IRRELEVANT: "irrelevant",
    Entry.PARALLEL: "parallel",
    Entry.SERIES: "series",
    Entry.BRIDGE: "bridge",
    Entry.NEEDED_NODE: "needed node",
    Entry.DEGREE_TWO: "degree-2",
    Entry.POLYGON: "polygon-to-chain",
    Entry.DISCONNECTED: "disconnected",
}


@dataclass
class _Draft:
    """A step that may still get edits."""

    rule: str
    removed: list[Hashable] = field(default_factory=list)
    added: list[Hashable] = field(default_factory=list)
    p: list[float] = field(default_factory=list)
    q: list[float] = field(default_factory=list)
    factor: float = 1.0

    def finished(self) -> Step:
        return Step(
            self.rule, tuple(self.removed), tuple(self.added), tuple(self.p), tuple(self.q), self.factor
        )


@dataclass
class _Subproblem:
    case: str
    probability: float
    steps: list[_Draft] = field(default_factory=list)
    children: list[FactoringTree] = field(default_factory=list)
    pivot: Hashable | None = None
    merge: tuple[Hashable, Hashable] | None = None
    pivot_node: Node | None = None
    core_nodes: dict[int, dict[str, Any]] = field(default_factory=dict)
    core_terminals: set[int] = field(default_factory=set)
    core_links: list[tuple[Any, ...]] = field(default_factory=list)


class Journal:
    """Reads a search's lines in order. It computes nothing: every number comes from them."""

    def __init__(self, network: Network, budget: Budget) -> None:
        self.cores: list[Network] = []
        """The subproblems that needed a pivot and got none."""
        self._budget, self._edit_count = budget, 0
        link_count = network_model(network, "showing the steps of factoring").topology.link_count
        self._nodes = network.nodes
        self._links: list[Any] = list(network.components[:link_count])
        self._link_count = len(self._links)
        self._open = [_Subproblem("", 1.0)]

    @property
    def depth(self) -> int:
        return len(self._open) - 1

    @property
    def tree(self) -> FactoringTree:
        return self._open[0].children[0]

    def read(self, lines: Records) -> None:
        self._budget.check_memory(
            _BYTES_PER_EDIT * (self._edit_count + len(lines)), "the record of the steps"
        )
        for number, name, tail, head, p, q in lines.tolist():
            self._budget.check_time()
            entry, current = Entry(number), self._open[-1]
            p, q = map(float, from_smaller_side(p, q))
            if entry == Entry.BEGIN:
                self._open.append(_Subproblem(Case(name).name.lower(), p))
            elif entry in _RULES:
                current.steps.append(_Draft(_RULES[entry]))
            elif entry == Entry.KEPT_LINK:
                current.core_links.append((tail, head, name, {"p": p, "q": q}))
            elif entry in (Entry.KEPT_NODE, Entry.KEPT_TERMINAL):
                current.core_nodes[tail] = {"p": p, "q": q} if q > 0 else {}
                if entry == Entry.KEPT_TERMINAL:
                    current.core_terminals.add(tail)
            elif entry == Entry.PIVOT:
                current.pivot, current.merge = self._links[name], (self._nodes[head], self._nodes[tail])
                current.pivot_node = Node(self._nodes[head]) if current.core_nodes[head] else None
                current.core_nodes, current.core_terminals, current.core_links = {}, set(), []
            elif entry == Entry.VALUE:
                self._close(p, q)
            else:
                self._edit(current.steps[-1], entry, name, tail, head, p, q)

    def _edit(self, step: _Draft, entry: Entry, name: int, tail: int, head: int, p: float, q: float) -> None:
        self._edit_count += 1
        if entry == Entry.FACTOR:
            step.factor = p
        elif entry == Entry.ADDED_LINK:
            key = f"r{name - self._link_count + 1}"
            self._links.append((self._nodes[min(tail, head)], self._nodes[max(tail, head)], key))
            step.added.append(self._links[name])
            step.p.append(p)
            step.q.append(q)
        else:
            step.removed.append(self._links[name] if entry == Entry.REMOVED_LINK else Node(self._nodes[tail]))

    def _close(self, p: float, q: float) -> None:
        done = self._open.pop()
        if done.core_links:
            self.cores.append(self._core(done))
        self._open[-1].children.append(
            FactoringTree(
                done.case,
                done.probability,
                tuple(step.finished() for step in done.steps),
                done.pivot,
                done.merge,
                done.pivot_node,
                tuple(done.children),
                p,
                q,
            )
        )

    def _core(self, subproblem: _Subproblem) -> Network:
        """A multigraph, so that a link's key can tell which step made it."""
        graph, nodes = nx.MultiGraph(), self._nodes
        graph.add_nodes_from((nodes[node], data) for node, data in sorted(subproblem.core_nodes.items()))
        for tail, head, name, data in sorted(subproblem.core_links, key=lambda link: link[2]):
            graph.add_edge(nodes[tail], nodes[head], *self._links[name][2:], **data)
        terminals = [nodes[node] for node in sorted(subproblem.core_terminals)]
        return Network(
            graph, terminals, failing_nodes=[node for node, data in graph.nodes(data=True) if data]
        )
