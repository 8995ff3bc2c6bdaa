"""A network as the engines see it: integers only."""

from dataclasses import dataclass, replace

import numpy as np

from netrel._arrays import Bools, Ints

PERFECT = -1


@dataclass(frozen=True, eq=False)
class Topology:
    """Works when every terminal works and the source reaches it through working links and nodes.

    Nodes are 0 to `node_count - 1`. A *variable* is a row of the probability arrays: for a user's
    network, the position in `components`.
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

    @property
    def node_count(self) -> int:
        return len(self.is_terminal)

    @property
    def link_count(self) -> int:
        return len(self.tails)

    @property
    def directed(self) -> bool:
        return bool(self.one_way.any())

    @property
    def has_failing_nodes(self) -> bool:
        return bool((self.node_variable != PERFECT).any())

    @property
    def has_loops(self) -> bool:
        return bool((self.tails == self.heads).any())

    @property
    def connected(self) -> bool:
        """Whether the network works when nothing has failed."""
        return bool(self.reached([self.source])[self.is_terminal].all())

    @property
    def variables(self) -> Ints:
        """Those of the links, then those of the failing nodes."""
        return np.concatenate([self.link_variable, self.node_variable[self.node_variable != PERFECT]])

    def renumbered(self) -> "Topology":
        """The same network, in which variable k stands for this one's `variables[k]`."""
        fails = self.node_variable != PERFECT
        node_variable = np.where(fails, self.link_count + np.cumsum(fails) - 1, PERFECT)
        return replace(self, link_variable=np.arange(self.link_count), node_variable=node_variable)

    def with_links(self, keep: Bools | Ints) -> "Topology":
        """The same nodes with only the links that `keep` selects."""
        return replace(
            self,
            tails=self.tails[keep],
            heads=self.heads[keep],
            one_way=self.one_way[keep],
            link_variable=self.link_variable[keep],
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

    def works(self, up: Bools) -> bool:
        """Whether the network works, given which variables do."""
        nodes_up = self.nodes_up(up)
        usable = up[self.link_variable] & nodes_up[self.tails] & nodes_up[self.heads]
        reached = self.with_links(usable).reached([self.source]) & nodes_up
        return bool(reached[self.is_terminal].all())
