"""A network as the compiled searches read it."""

from typing import NamedTuple

import numpy as np

from netrel._arrays import Bools, Ints
from netrel.systems.topology import Topology


class Adjacency(NamedTuple):
    links: Ints
    """A row (tail, head, variable) for each link."""
    one_way: Bools
    arcs: Ints
    """A row (head, link) for each way through a link."""
    starts: Ints
    """The arcs out of a node are the rows from `starts[node]` to `starts[node + 1]`."""
    node_variable: Ints
    is_terminal: Bools
    source: int


def adjacency_of(topology: Topology) -> Adjacency:
    back = np.flatnonzero(~topology.one_way)
    tails = np.concatenate([topology.tails, topology.heads[back]])
    heads = np.concatenate([topology.heads, topology.tails[back]])
    links = np.concatenate([np.arange(topology.link_count), back])
    order = np.argsort(tails, kind="stable")
    return Adjacency(
        links=np.column_stack([topology.tails, topology.heads, topology.link_variable]).astype(np.int32),
        one_way=topology.one_way.copy(),
        arcs=np.column_stack([heads[order], links[order]]).astype(np.int32),
        starts=np.searchsorted(tails[order], np.arange(topology.node_count + 1)),
        node_variable=topology.node_variable.astype(np.int32),
        is_terminal=topology.is_terminal.copy(),
        source=int(topology.source),
    )
