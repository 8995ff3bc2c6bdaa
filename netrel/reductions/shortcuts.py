"""Simplifications that hold for particular probabilities only, and for R and Q alone."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from netrel._arrays import Bools, Floats
from netrel.reductions.risks import without_risks
from netrel.systems.topology import PERFECT, Risks, Topology


def arcs_without_opposites(topology: Topology, p: Floats, q: Floats) -> Bools | None:
    """If every arc has an opposite of equal probability and risks, select one arc of each pair to keep.

    A search from the source looks at no more than one arc of a pair, so with those links carrying both
    ways, R and Q are the same.
    """
    keep = np.ones(topology.link_count, bool)
    unmatched: dict[tuple[int, int, bytes, Risks], int] = defaultdict(int)
    risks = topology.risks_by_link
    for link in np.flatnonzero(topology.one_way & (topology.tails != topology.heads)).tolist():
        tail, head, variable = topology.tails[link], topology.heads[link], topology.link_variable[link]
        keep[link] = tail < head
        numbers = b"" if variable == PERFECT else p[variable].tobytes() + q[variable].tobytes()
        unmatched[min(tail, head), max(tail, head), numbers, risks[link]] += 1 if tail < head else -1
    return None if any(unmatched.values()) else keep


def undirected(topology: Topology) -> Topology:
    return replace(topology, one_way=np.zeros(topology.link_count, bool))


def without_certainties(topology: Topology, always_up: Bools, always_down: Bools) -> Topology:
    """Delete the links that never work, and merge perfect nodes that a two-way link always joins."""
    may_work = topology.nodes_up(~always_down)
    alive = topology.links_up(~always_down) & may_work[topology.tails] & may_work[topology.heads]
    topology = without_risks(topology.with_links(alive), [risk for risk in topology.risks if always_up[risk]])
    perfect = topology.nodes_up(always_up)
    joins = topology.links_up(always_up) & ~topology.one_way
    joins &= perfect[topology.tails] & perfect[topology.heads]

    leader = list(range(topology.node_count))

    def find(node: int) -> int:
        while leader[node] != node:
            leader[node] = leader[leader[node]]
            node = leader[node]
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


def with_perfect_links(topology: Topology, always_up: Bools) -> Topology:
    """Take the variables from the links that always work, so that the sweep spends no step on them."""
    certain = np.append(always_up, True)[topology.link_variable]
    return replace(topology, link_variable=np.where(certain, PERFECT, topology.link_variable))
