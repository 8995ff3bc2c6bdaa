"""Simplifications that hold for particular probabilities only, and for R and Q alone."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from netrel._arrays import Bools, Floats
from netrel.systems.topology import PERFECT, Topology


def arcs_without_opposites(topology: Topology, p: Floats, q: Floats) -> Bools | None:
    """If every arc has an opposite of equal probability, select the links to keep: one arc of each pair.

    A search from the source looks at no more than one arc of a pair, so with those links carrying both
    ways, R and Q are the same.
    """
    keep = np.ones(topology.link_count, bool)
    unmatched: dict[tuple[int, int, bytes], int] = defaultdict(int)
    for link in np.flatnonzero(topology.one_way & (topology.tails != topology.heads)).tolist():
        tail, head, variable = topology.tails[link], topology.heads[link], topology.link_variable[link]
        keep[link] = tail < head
        numbers = p[variable].tobytes() + q[variable].tobytes()
        unmatched[min(tail, head), max(tail, head), numbers] += 1 if tail < head else -1
    return None if any(unmatched.values()) else keep


def undirected(topology: Topology) -> Topology:
    return replace(topology, one_way=np.zeros(topology.link_count, bool))


def without_certainties(topology: Topology, always_up: Bools, always_down: Bools) -> Topology:
    """Delete the links that never work, and merge perfect nodes that a two-way link always joins."""
    nodes_down = ~topology.nodes_up(~always_down)
    alive = ~(always_down[topology.link_variable] | nodes_down[topology.tails] | nodes_down[topology.heads])
    topology = topology.with_links(alive)
    perfect = topology.nodes_up(always_up)
    joins = always_up[topology.link_variable] & ~topology.one_way
    joins &= perfect[topology.tails] & perfect[topology.heads]

    leader = list(range(topology.node_count))

    def find(node: int) -> int:
        while leader[node] != node:
            leader[node] = node = leader[leader[node]]
        return node

    for tail, head in zip(topology.tails[joins].tolist(), topology.heads[joins].tolist(), strict=True):
        leader[find(tail)] = find(head)
    merged = np.array([find(node) for node in range(topology.node_count)])
    is_terminal = np.zeros(topology.node_count, bool)
    is_terminal[merged[topology.is_terminal]] = True
    return replace(
        topology,
        tails=merged[topology.tails],
        heads=merged[topology.heads],
        node_variable=np.where(perfect, PERFECT, topology.node_variable),
        is_terminal=is_terminal,
        source=int(merged[topology.source]),
    ).with_links(~joins)
