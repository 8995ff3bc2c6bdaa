"""A plan: the order in which a sweep takes the links, along a path or along a tree."""

from dataclasses import dataclass

import numpy as np

from netrel._arrays import Floats, Ints
from netrel.sweep.prediction import states_along
from netrel.systems.topology import Topology

BEGIN = -1
"""Put the current branch aside and start another."""
MERGE = -2
"""Merge the current branch into the one that was put aside last."""


@dataclass(frozen=True, eq=False)
class Plan:
    items: Ints
    """Links, `BEGIN` and `MERGE`."""
    work: Floats
    """Predicted for each item. The unit is taking one state through one link, a few nanoseconds."""
    most_states: float
    """Predicted."""

    @property
    def is_path(self) -> bool:
        return bool((self.items >= 0).all())

    @property
    def total_work(self) -> float:
        return float(self.work.sum())


def links_in_order(topology: Topology, node_order: Ints) -> Ints:
    """Take each node's remaining links in turn: first those to the frontier, then those that widen it."""
    position = np.empty_like(node_order)
    position[node_order] = np.arange(len(node_order))
    ends = position[topology.tails], position[topology.heads]
    earlier, later = np.minimum(*ends), np.maximum(*ends)
    arrival = np.arange(len(node_order))
    np.minimum.at(arrival, later, earlier)
    return np.lexsort((-later, arrival[later] == earlier, earlier))


def path_plan(topology: Topology, links: Ints, states: Floats) -> Plan:
    """The plan that takes these links one after the other."""
    sizes = states_along(topology, links, states)
    return Plan(links, sizes, float(sizes.max()))
