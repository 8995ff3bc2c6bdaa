"""From any network to the one-way arcs and perfect nodes that the formula needs."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from netrel._arrays import Ints
from netrel.systems.topology import PERFECT, Topology


class Arcs(NamedTuple):
    """Arcs sorted by head. The source reaches them all, and none enters it."""

    tails: Ints
    heads: Ints
    variables: Ints
    first_in: Ints
    """Node v has the arcs from `first_in[v]` up to `first_in[v + 1]`."""
    component: Ints
    """The strongly connected component of each node."""
    members: Ints
    first_member: Ints
    """Component c has the nodes `members[first_member[c] : first_member[c + 1]]`."""
    inner_arcs: Ints
    first_inner: Ints
    """Likewise, the arcs that leave each node and stay in its component."""
    source: int
    targets: Ints
    """The terminals other than the source."""


def as_arcs(topology: Topology) -> Arcs | None:
    """None if the network cannot work at all."""
    network, variables = _expanded(topology)
    reached = network.reached([network.source])
    if not reached[network.is_terminal].all():
        return None
    tails, heads = network.tails, network.heads
    useful = np.flatnonzero(reached[tails] & (heads != network.source) & (heads != tails))
    network = network.with_links(useful[np.argsort(heads[useful], kind="stable")])

    tails, heads, count = network.tails, network.heads, network.node_count
    matrix = coo_array(
        (np.ones(len(tails)), (tails.astype(np.int32), heads.astype(np.int32))), (count, count)
    )
    component = connected_components(matrix, connection="strong")[1].astype(np.int64)
    inner = np.flatnonzero(component[tails] == component[heads])
    terminals = np.flatnonzero(network.is_terminal)
    return Arcs(
        tails=tails,
        heads=heads,
        variables=variables[network.link_variable],
        first_in=_starts(heads, count),
        component=component,
        members=np.argsort(component),
        first_member=_starts(component, count),
        inner_arcs=inner[np.argsort(tails[inner])],
        first_inner=_starts(tails[inner], count),
        source=int(network.source),
        targets=terminals[terminals != network.source],
    )


def _expanded(topology: Topology) -> tuple[Topology, Ints]:
    """A failing node becomes an arc from its entrance to its exit, and a two-way link two opposite arcs.

    The second result is the original variable of each arc. Two opposite arcs share one, but no term
    holds both, since they form a cycle.
    """
    failing = np.flatnonzero(topology.node_variable != PERFECT)
    node_count = topology.node_count + len(failing)
    exit_of = np.arange(topology.node_count)
    exit_of[failing] = np.arange(topology.node_count, node_count)
    back = topology.with_links(~topology.one_way)
    variables = np.concatenate([topology.link_variable, back.link_variable, topology.node_variable[failing]])
    network = Topology(
        tails=np.concatenate([exit_of[topology.tails], exit_of[back.heads], failing]),
        heads=np.concatenate([topology.heads, back.tails, exit_of[failing]]),
        one_way=np.ones(len(variables), bool),
        link_variable=np.arange(len(variables)),
        node_variable=np.full(node_count, PERFECT),
        is_terminal=np.isin(np.arange(node_count), [topology.source, *exit_of[topology.is_terminal]]),
        source=topology.source,
    )
    return network, variables


def _starts(groups: Ints, count: int) -> Ints:
    return np.append(0, np.cumsum(np.bincount(groups, minlength=count)))
