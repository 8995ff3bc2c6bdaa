"""A search for a plan along a tree, which suits networks that branch the way real grids do.

The links are the leaves of a binary tree, and each fork merges the states of its two subtrees, at a cost
of the product of their numbers. A subtree's *boundary*, the nodes that it shares with the rest, decides how
many states it has. A first tree comes from eliminating nodes; simulated annealing then rotates its forks.

With m links, tree entries 0 to m - 1 are the leaves, the rest are forks, and the last is the root.
"""

import heapq
import math
from collections import Counter, defaultdict
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy import uint64

from netrel._arrays import Floats, Ints, Words
from netrel._budget import Budget
from netrel._compiled import bare_kernel, helper, popcount
from netrel.sweep.plan import BEGIN, MERGE, Plan
from netrel.sweep.prediction import RISK_GROWTH
from netrel.systems.topology import Topology

_PAIR_WORK = 1.5
"""Merging two states, in the work of taking one through a link."""
_ROTATIONS_AT_ONCE = 2**20
_WIDEST_ELIMINATION = 48
_MOST_RISKS = 100


class Tree(NamedTuple):
    children: Ints
    """[entry, 2]; unused for leaves."""
    boundaries: Words
    """[entry, word]: a bit for each node."""
    link_counts: Ints
    states: Floats
    """Predicted for each entry; 1 for a leaf, since its idle outcome costs nothing."""
    node_words: int
    """The later words of a boundary are for the risks."""

    @property
    def leaf_count(self) -> int:
        return (len(self.children) + 1) // 2

    def copied(self) -> "Tree":
        return Tree(
            self.children.copy(),
            self.boundaries.copy(),
            self.link_counts.copy(),
            self.states.copy(),
            self.node_words,
        )

    def fork_work(self) -> Floats:
        left, right = self.states[self.children[self.leaf_count :]].T
        return np.where(np.minimum(left, right) > 1, _PAIR_WORK, 1.0) * left * right

    def work(self) -> float:
        return float(self.fork_work().sum())

    def as_plan(self) -> Plan:
        """At each fork, the subtree with more states goes on as the current branch."""
        leaves, children, states = self.leaf_count, self.children.tolist(), self.states.tolist()
        fork_work = self.fork_work().tolist()
        items: list[tuple[int, float]] = []
        pending = [(len(children) - 1, 1.0)]
        while pending:
            entry, work = pending.pop()
            if entry < leaves:
                items.append((entry, work))
                continue
            small, large = sorted(children[entry], key=states.__getitem__)
            work = fork_work[entry - leaves]
            pending += [(small, work)] if small < leaves else [(MERGE, work), (small, 1.0), (BEGIN, 0.0)]
            pending.append((large, 1.0))
        order, work_by_item = zip(*items, strict=True)
        return Plan(np.array(order), np.array(work_by_item), max(states))


def elimination_tree(
    topology: Topology, states: Floats, rng: np.random.Generator, budget: Budget
) -> Tree | None:
    """Eliminate the nodes by least fill, each time joining the subtrees that touch the node.

    Gives None if the network is so far from a tree that the search would be hopeless.
    """
    order = _least_fill_order(topology, rng, budget)
    if order is None:
        return None
    if topology.directed:
        order = [*(node for node in order if node != topology.source), topology.source]
    ends = _ends(topology)
    forks = _Forks(topology, ends, budget)
    position = {node: place for place, node in enumerate(order)}
    waiting: list[list[int]] = [[] for _ in order]
    for link, nodes in enumerate(ends):
        waiting[min(position[node] for node in nodes)].append(link)
    for subtrees in filter(None, waiting):
        subtrees.sort(key=lambda entry: -len(forks.links_at[entry]))
        joined = subtrees[0]
        for other in subtrees[1:]:
            joined = forks.join(joined, other)
        if forks.links_at[joined] and subtrees is not waiting[-1]:
            waiting[min(position[node] for node in forks.links_at[joined])].append(joined)
    return forks.as_tree(states)


def path_tree(topology: Topology, links: Ints, states: Floats, budget: Budget) -> Tree:
    forks = _Forks(topology, _ends(topology), budget)
    joined, *others = links.tolist()
    for link in others:
        joined = forks.join(joined, link)
    return forks.as_tree(states)


def _ends(topology: Topology) -> list[tuple[int, ...]]:
    """For each link, its nodes and then its risks, whose numbers start in a word of their own."""
    number = {risk: k for k, risk in enumerate(topology.risks, 64 * _node_words(topology))}
    links = zip(topology.tails.tolist(), topology.heads.tolist(), topology.risks_by_link, strict=True)
    return [(tail, head, *(number[risk] for risk in sorted(risks))) for tail, head, risks in links]


def _node_words(topology: Topology) -> int:
    return topology.node_count // 64 + 1


class _Forks:
    def __init__(self, topology: Topology, ends: list[tuple[int, ...]], budget: Budget) -> None:
        self._budget = budget
        self._degree = Counter(node for nodes in ends for node in nodes)
        self._degree[topology.source] += topology.directed  # What it has reached stays apart from the rest.
        self._node_words, self._words = _node_words(topology), max(self._degree) // 64 + 1
        self._children = [(0, 0)] * len(ends)
        self._link_counts = [1] * len(ends)
        self.links_at = [dict.fromkeys(nodes, 1) for nodes in ends]
        """For each entry and each node of its boundary, how many of the node's links it holds."""

    def join(self, a: int, b: int) -> int:
        self._budget.check_time()
        counts = self.links_at[a].copy()
        for node, count in self.links_at[b].items():
            counts[node] = counts.get(node, 0) + count
        self.links_at.append({node: count for node, count in counts.items() if count < self._degree[node]})
        self._children.append((a, b))
        self._link_counts.append(self._link_counts[a] + self._link_counts[b])
        return len(self._children) - 1

    def as_tree(self, states: Floats) -> Tree:
        nodes = np.fromiter(chain.from_iterable(self.links_at), np.int64)
        entries = np.repeat(np.arange(len(self.links_at)), [len(boundary) for boundary in self.links_at])
        boundaries = np.zeros((len(self.links_at), self._words), uint64)
        np.add.at(boundaries, (entries, nodes // 64), uint64(1) << (nodes % 64).astype(uint64))
        link_counts = np.array(self._link_counts)
        widths, risks = (
            part.sum(axis=1, dtype=int)
            for part in np.hsplit(np.bitwise_count(boundaries), [self._node_words])
        )
        sizes = np.minimum(states[widths] + 1, np.exp2(np.minimum(link_counts, 1000)))
        sizes = np.where(link_counts > 1, sizes * RISK_GROWTH ** np.minimum(risks, _MOST_RISKS), 1.0)
        return Tree(np.array(self._children), boundaries, link_counts, sizes, self._node_words)


def _least_fill_order(topology: Topology, rng: np.random.Generator, budget: Budget) -> list[int] | None:
    neighbours: dict[int, set[int]] = defaultdict(set)
    for nodes in _ends(topology):
        for node in nodes:
            neighbours[node].update(other for other in nodes if other != node)
    tie_breaks = rng.random(max(neighbours) + 1).tolist()

    def score(node: int) -> float:
        around = neighbours[node]
        if len(around) > _WIDEST_ELIMINATION:
            return math.inf
        return sum(len(around - neighbours[other]) - 1 for other in around) / 2 + tie_breaks[node]

    scores = {node: score(node) for node in neighbours}
    queue = sorted((value, node) for node, value in scores.items())
    order: dict[int, None] = {}
    while len(order) < len(neighbours):
        budget.check_time()
        value, node = heapq.heappop(queue)
        if node in order or value != scores[node]:
            continue
        if value == math.inf:
            return None
        order[node] = None
        for other in neighbours[node]:
            neighbours[other] |= neighbours[node]
            neighbours[other] -= {other, node}
        for other in neighbours[node]:
            scores[other] = score(other)
            heapq.heappush(queue, (scores[other], other))
    return list(order)


def annealed(
    tree: Tree, states: Floats, rotations: int, heat: float, rng: np.random.Generator, budget: Budget
) -> Tree:
    """A copy of the tree after about that many tried rotations, cooling from `heat` to nearly none.

    At heat h, a rotation that doubles the cost of its two forks is taken with probability 2 ** (-1 / h).
    """
    tree = tree.copied()
    rounds = max(rotations // tree.leaf_count, 1)
    heats = np.append(np.geomspace(heat, 0.15, rounds - rounds // 8), np.full(rounds // 8, 0.03))
    scratch = np.empty(tree.boundaries.shape[1], uint64)
    for part in np.array_split(heats, 1 + rotations * (1 + len(scratch) // 16) // _ROTATIONS_AT_ONCE):
        budget.check_time()
        seed = int(rng.integers(2**62))
        _anneal(tree, states, part, seed, scratch)
    return tree


@bare_kernel
def _anneal(tree: Tree, states: Floats, heats: Floats, seed: int, boundary: Words) -> None:
    """A rotation turns top = (inner = (stays, rises), sinks) into top = (inner = (stays, sinks), rises)."""
    children, boundaries, link_counts, sizes, node_words = tree
    leaf_count, random = (len(children) + 1) // 2, uint64(seed)
    for heat in heats:
        for top in range(leaf_count, len(children)):
            random = random * uint64(6364136223846793005) + uint64(1442695040888963407)
            side, inner_side = np.int64(random >> uint64(63)), np.int64(random >> uint64(62)) & 1
            side = side if children[top, side] >= leaf_count else 1 - side
            inner, sinks = children[top, side], children[top, 1 - side]
            if inner < leaf_count:
                continue
            stays, rises = children[inner, inner_side], children[inner, 1 - inner_side]
            width = risks = 0
            for word in range(len(boundary)):
                inside = boundaries[stays, word] | boundaries[sinks, word]
                boundary[word] = inside & (boundaries[rises, word] | boundaries[top, word])
                width += popcount(boundary[word]) if word < node_words else 0
                risks += popcount(boundary[word]) if word >= node_words else 0
            links = link_counts[stays] + link_counts[sinks]
            size = min(states[width] + 1, float(1 << links)) if links < 62 else states[width] + 1
            for _ in range(min(risks, _MOST_RISKS)):
                size *= RISK_GROWTH
            before = _work(sizes[stays], sizes[rises]) + _work(sizes[inner], sizes[sinks])
            after = _work(sizes[stays], sizes[sinks]) + _work(size, sizes[rises])
            chance = np.int64((random >> uint64(30)) & uint64(2**32 - 1)) / 2.0**32
            if after <= before or chance < math.exp(math.log(before / after) / heat):
                children[inner, 1 - inner_side], children[top, 1 - side] = sinks, rises
                link_counts[inner], sizes[inner] = links, size
                for word in range(len(boundary)):
                    boundaries[inner, word] = boundary[word]


@helper
def _work(a: float, b: float) -> float:
    return (_PAIR_WORK if min(a, b) > 1 else 1.0) * a * b
