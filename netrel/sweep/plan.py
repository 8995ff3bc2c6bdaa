"""A plan: the order in which a sweep takes the links, along a path or along a tree."""

from dataclasses import dataclass

import numpy as np

from netrel._arrays import Floats, Ints
from netrel.systems.topology import PERFECT, Topology

BEGIN = -1
"""Put the current branch aside and start another."""
MERGE = -2
"""Merge the current branch into the one that was put aside last."""

RISK_GROWTH = 1.8
"""States for each risk that has a bit. Where it has struck, fewer links work and make fewer states."""
_WIDEST_PREDICTION = 300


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


def predicted_states(topology: Topology) -> Floats:
    """How many states to expect for each width of the frontier.

    A planar network that keeps every node connected has the Catalan numbers. Crossing links add states and
    sparse parts lack some, so this guides the search and foresees hopeless cases, but no limit rests on it.
    """
    widths = np.minimum(np.arange(topology.node_count + 2), _WIDEST_PREDICTION)
    growth = np.where(widths < _WIDEST_PREDICTION, (4 * widths - 2) / (widths + 1), 1.0)
    growth[0] = 1
    states = np.cumprod(growth)
    terminal_count = int(topology.is_terminal.sum())
    if terminal_count < topology.node_count:
        states *= np.minimum(1.4**widths, (1 + widths / 3) ** min(terminal_count - 1, 8))
    failing_share = np.count_nonzero(topology.node_variable != PERFECT)
    return states * (1 + 0.3 * failing_share / topology.node_count) ** widths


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
    times = np.arange(len(links))
    first, last = np.full(topology.node_count, len(links)), np.zeros(topology.node_count, np.int64)
    for ends in (topology.tails[links], topology.heads[links]):
        np.minimum.at(first, ends, times)
        np.maximum.at(last, ends, times)
    widths = np.cumsum(np.bincount(first, minlength=len(links)) - np.bincount(last, minlength=len(links)))
    sizes = states[widths] * risk_factors(topology, links)
    return Plan(links, sizes, float(sizes.max()))


def risk_factors(topology: Topology, links: Ints) -> Floats | float:
    """How many times as many states the risks make at each link of a path."""
    if not topology.link_risks:
        return 1.0
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    for time, link in enumerate(links.tolist()):
        for risk in topology.link_risks[link]:
            first.setdefault(risk, time)
            last[risk] = time + 1
    opened, closed = (np.bincount(list(times.values()), minlength=len(links) + 1) for times in (first, last))
    return RISK_GROWTH ** np.minimum(np.cumsum(opened - closed)[:-1], _WIDEST_PREDICTION)
