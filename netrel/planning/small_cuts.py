"""A quick lower bound on the unreliability of a network in which every node must be served.

Give each link outside a spanning tree a random word, and each link of the tree the exclusive or of the words
of the links whose cycles it lies on. A bridge then has the word 0, and two links form a cut just when their
words are equal. The network needs all its bridges, all but one link of each class of equal words, and a link
at each node. Those of these events that share no link are independent.
"""

from typing import NamedTuple

import networkx as nx
import numpy as np
from numpy import uint64

from netrel._arrays import Floats, Ints, Words
from netrel._budget import ctrl_c_deferred
from netrel._compiled import helper, kernel
from netrel.planning.choices import NEW, Choices
from netrel.planning.subsets import NOTHING

_ROUNDING = 1e-11


class _Links(NamedTuple):
    """Today's links, and after them one for each option."""

    tails: Ints
    heads: Ints
    q: Floats
    words: Words


class _Tree(NamedTuple):
    """By node."""

    parent: Ints
    link: Ints
    depth: Ints


class SmallCuts:
    """Nodes and risks count as perfect and arcs as two-way, which can only lower the bound."""

    def __init__(self, choices: Choices, links: _Links, tree: _Tree) -> None:
        self._components, self._links, self._tree = choices.components, links, tree

    @classmethod
    def of(cls, choices: Choices) -> "SmallCuts | None":
        """None unless every node is a terminal or a source, and they are connected."""
        model, _, q = choices.today
        drawn, count = model.topology, model.topology.link_count
        if not (model.is_terminal | model.is_source).all():
            return None
        root = int(np.argmax(model.is_source))
        merged = np.where(model.is_source, root, np.arange(drawn.node_count))
        tails, heads = (
            merged[np.append(drawn.tails, choices.tails)],
            merged[np.append(drawn.heads, choices.heads)],
        )
        graph = nx.Graph()
        graph.add_nodes_from(merged.tolist())
        graph.add_weighted_edges_from(zip(tails.tolist(), heads.tolist(), range(count), strict=False), "link")
        if not nx.is_connected(graph):
            return None
        tree, downwards = _Tree(*np.zeros((3, drawn.node_count), np.int64)), list(nx.bfs_edges(graph, root))
        words = np.random.default_rng(0).integers(1, 2**64, len(tails), uint64)
        for parent, node in downwards:
            tree.parent[node], tree.link[node] = parent, graph.edges[parent, node]["link"]
            tree.depth[node], words[tree.link[node]] = tree.depth[parent] + 1, 0
        leaving = np.zeros(drawn.node_count, uint64)
        for ends in (tails, heads):
            np.bitwise_xor.at(leaving, ends[:count], words[:count])
        for parent, node in reversed(downwards):
            words[tree.link[node]] = leaving[node]
            leaving[parent] ^= leaving[node]
        return cls(choices, _Links(tails, heads, np.append(q[:count, 0], choices.q), words), tree)

    def floors(self, sets: Ints) -> Floats:
        with ctrl_c_deferred():
            return _floors(self._links, self._tree, self._components, sets) * (1 - _ROUNDING)


@kernel
def _floors(links: _Links, tree: _Tree, components: Ints, sets: Ints) -> Floats:
    old_count = len(links.q) - len(components)
    present = np.arange(old_count + sets.shape[1])
    words, q = links.words.copy(), links.q.copy()
    size = 4
    while size < 2 * len(present):
        size *= 2
    classes, chances = np.empty(size, np.int64), np.empty((len(links.q), 3))
    first_of, isolation, result = np.empty(len(q), np.int64), np.empty(len(tree.link)), np.empty(len(sets))
    for row in range(len(sets)):
        count = old_count
        for option in sets[row]:
            if option != NOTHING and components[option] == NEW:
                present[count] = old_count + option
                _add_cycle(links, tree, present[count], words)
                count += 1
            elif option != NOTHING and components[option] < old_count:
                q[components[option]] = links.q[old_count + option]
        _sort_into_classes(present[:count], words, q, classes, first_of, chances)
        result[row] = _any_fails(links, present[:count], words, q, first_of, chances, isolation)
        for link in range(old_count):
            words[link], q[link] = links.words[link], links.q[link]
    return result


@helper
def _add_cycle(links: _Links, tree: _Tree, link: int, words: Words) -> None:
    one, other = links.tails[link], links.heads[link]
    while one != other:
        if tree.depth[one] < tree.depth[other]:
            one, other = other, one
        words[tree.link[one]] ^= words[link]
        one = tree.parent[one]


@helper
def _sort_into_classes(
    present: Ints, words: Words, q: Floats, classes: Ints, first_of: Ints, chances: Floats
) -> None:
    """A class goes by its first link. Its `chances` are that none, one or more of its links have failed."""
    classes.fill(-1)
    for link in present:
        place = np.int64(words[link] & uint64(len(classes) - 1))
        while classes[place] >= 0 and words[classes[place]] != words[link]:
            place = (place + 1) & (len(classes) - 1)
        if classes[place] < 0:
            classes[place], chances[link, 0], chances[link, 1], chances[link, 2] = link, 1.0, 0.0, 0.0
        first = first_of[link] = classes[place]
        chances[first, 2] += chances[first, 1] * q[link]
        chances[first, 1] = chances[first, 1] * (1 - q[link]) + chances[first, 0] * q[link]
        chances[first, 0] *= 1 - q[link]


@helper
def _any_fails(
    links: _Links, present: Ints, words: Words, q: Floats, first_of: Ints, chances: Floats, isolation: Floats
) -> float:
    """A node's `isolation` is -1 without links, and 0 once one of its links belongs to another event."""
    failing = 0.0
    for node in range(len(isolation)):
        isolation[node] = -1
    for link in present:
        of_class = chances[first_of[link], 2] + (0 if words[link] else chances[first_of[link], 1])
        if first_of[link] == link:
            failing += (1 - failing) * of_class
        if links.tails[link] != links.heads[link]:
            for node in (links.tails[link], links.heads[link]):
                isolation[node] = 0 if of_class else abs(isolation[node]) * q[link]
    for link in present:
        tail, head = links.tails[link], links.heads[link]
        if tail != head:
            isolation[tail if isolation[tail] < isolation[head] else head] = 0
    for node in range(len(isolation)):
        failing += (1 - failing) * max(isolation[node], 0.0)
    return failing
