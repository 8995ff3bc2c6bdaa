"""A network as the engines see it: integers only."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from netrel._arrays import Bools, Ints

PERFECT = -1

Risks = frozenset[int]
NO_RISKS: Risks = frozenset()


@dataclass(frozen=True, eq=False)
class Topology:
    """Works when every terminal works and the source reaches it through working links and nodes.

    Nodes are 0 to `node_count - 1`. A *variable* is a row of the probability arrays: for a user's
    network, the position in `components`.

    An engine may assume what is checked here:

    - Every link and every failing node has a variable of its own, so they all fail independently. What fails
      together has a risk in common, never a variable.
    - The ends of the links are nodes, and the source is a terminal.

    It may not assume more. There can be loops, parallel links, two-way links beside one-way ones, nodes that
    nothing reaches, failing terminals and a single terminal, and the variables need not be 0, 1, 2, ...
    `reductions.rules.reduce` leaves *cores*, connected, with no loops and two or more perfect terminals.

    The topology of a gate is *plain*: no link is `PERFECT` and none has risks. Only the exact evaluator makes
    others, and only for the reductions and the sweep.
    """

    tails: Ints
    heads: Ints
    one_way: Bools
    link_variable: Ints
    node_variable: Ints
    """`PERFECT` for a node that cannot fail."""
    is_terminal: Bools
    source: int
    """Always a terminal. Without one-way links, any terminal serves."""
    link_risks: tuple[Risks, ...] = ()
    """For each link, the variables that it needs beside its own; or empty, if no link has any."""

    def __post_init__(self) -> None:
        if not len(self.tails) == len(self.heads) == len(self.one_way) == len(self.link_variable):
            raise ValueError("a topology needs a tail, a head, a direction and a variable for each link")
        if len(self.link_risks) not in (0, self.link_count):
            raise ValueError("a topology needs the risks of every link, or of none")
        if len(self.node_variable) != self.node_count:
            raise ValueError("a topology needs a variable, or PERFECT, for each node")
        if not (0 <= self.source < self.node_count and self.is_terminal[self.source]):
            raise ValueError("the source of a topology must be one of its terminals")
        # Without a sign, a negative end is too large.
        if np.count_nonzero(np.concatenate([self.tails, self.heads]).astype(np.uint64) >= self.node_count):
            raise ValueError("the ends of a topology's links must be its nodes")
        variables = self.variables
        variables.sort()
        if len(variables) and (variables[0] < 0 or np.count_nonzero(variables[1:] == variables[:-1])):
            raise ValueError("every link, failing node and risk of a topology needs a variable of its own")

    @property
    def node_count(self) -> int:
        return len(self.is_terminal)

    @property
    def link_count(self) -> int:
        return len(self.tails)

    @cached_property
    def directed(self) -> bool:
        return bool(np.count_nonzero(self.one_way))

    @property
    def has_failing_nodes(self) -> bool:
        return bool(np.count_nonzero(self.node_variable != PERFECT))

    @property
    def has_loops(self) -> bool:
        return bool(np.count_nonzero(self.tails == self.heads))

    @property
    def is_plain(self) -> bool:
        return not self.link_risks and bool((self.link_variable != PERFECT).all())

    @property
    def risks(self) -> list[int]:
        return sorted(NO_RISKS.union(*self.link_risks))

    @property
    def risks_by_link(self) -> tuple[Risks, ...]:
        return self.link_risks or (NO_RISKS,) * self.link_count

    @property
    def connected(self) -> bool:
        """Whether the network works when nothing has failed."""
        return bool(self.reached([self.source])[self.is_terminal].all())

    @property
    def variables(self) -> Ints:
        """Those of the links, then those of the failing nodes, then the risks."""
        own = np.concatenate([self.link_variable, self.node_variable])
        return np.append(own[own != PERFECT], self.risks) if any(self.link_risks) else own[own != PERFECT]

    def renumbered(self) -> "Topology":
        """The same network, in which variable k stands for this one's `variables[k]`."""
        fails = np.concatenate([self.link_variable, self.node_variable]) != PERFECT
        own = np.where(fails, np.cumsum(fails) - 1, PERFECT)
        number = {risk: k for k, risk in enumerate(self.risks, int(fails.sum()))} if self.link_risks else {}
        return replace(
            self,
            link_variable=own[: self.link_count],
            node_variable=own[self.link_count :],
            link_risks=tuple(frozenset(map(number.__getitem__, risks)) for risks in self.link_risks),
        )

    def with_links(self, keep: Bools | Ints) -> "Topology":
        """The same nodes with only the links that `keep` selects."""
        links = np.arange(self.link_count)[keep].tolist() if self.link_risks else []
        link_risks = tuple(self.link_risks[link] for link in links)
        return replace(
            self,
            tails=self.tails[keep],
            heads=self.heads[keep],
            one_way=self.one_way[keep],
            link_variable=self.link_variable[keep],
            link_risks=link_risks if any(link_risks) else (),
        )

    def reached(self, starts: list[int], *, backwards: bool = False) -> Bools:
        """The nodes that `starts` reach (or, backwards, that reach them) when nothing has failed."""
        tails, heads = (self.heads, self.tails) if backwards else (self.tails, self.heads)
        successors: list[list[int]] = [[] for _ in range(self.node_count)]
        for tail, head, one_way in zip(tails.tolist(), heads.tolist(), self.one_way.tolist(), strict=True):
            successors[tail].append(head)
            if not one_way:
                successors[head].append(tail)
        seen, pending = set(starts), list(starts)
        while pending:
            for node in successors[pending.pop()]:
                if node not in seen:
                    seen.add(node)
                    pending.append(node)
        found = np.zeros(self.node_count, bool)
        found[list(seen)] = True
        return found

    def nodes_up(self, up: Bools) -> Bools:
        """Which nodes work, given which variables do."""
        return np.append(up, True)[self.node_variable]

    def links_up(self, up: Bools) -> Bools:
        """Which links work, given which variables do. Their ends may have failed."""
        result = np.append(up, True)[self.link_variable]
        if self.link_risks:
            result &= [all(up[risk] for risk in risks) for risks in self.link_risks]
        return result

    def works(self, up: Bools) -> bool:
        """Whether the network works, given which variables do."""
        nodes_up = self.nodes_up(up)
        usable = self.links_up(up) & nodes_up[self.tails] & nodes_up[self.heads]
        reached = self.with_links(usable).reached([self.source]) & nodes_up
        return bool(reached[self.is_terminal].all())
