"""How many states to expect, from the structure alone: a guide to the search and to hopeless cases."""

from functools import cache

import networkx as nx
import numpy as np

from netrel._arrays import Floats, Ints
from netrel.systems.topology import PERFECT, Topology

RISK_GROWTH = 1.8
"""States for each risk that has a bit. Where it has struck, fewer links work and make fewer states."""
_WIDEST = 100
"""Wider frontiers count as this wide, so that products of predictions stay finite."""
_FULL_WIDTH = 10
_SPARSE_SHARE = 0.75
"""Power grids have every partition up to `_FULL_WIDTH` nodes. Each further node leaves this share of them."""
_PERFECT_LINK_SHARE = 0.5
"""Of the states, for each perfect link inside the frontier: its ends are joined whenever both work."""


def predicted_states(topology: Topology, crossing: bool = False) -> Floats:
    """For each width of the frontier.

    A planar network that keeps every node connected has the Catalan numbers. With `crossing` links it has
    nearly all partitions, which the Bell numbers count. Other terminals, failing nodes and arcs add states.
    """
    widths = np.minimum(np.arange(topology.node_count + 2), _WIDEST)
    if not crossing:
        states = _catalan_numbers()[widths]
    elif is_dense(topology):
        states = _bell_numbers()[widths]
    else:
        states = _bell_numbers()[widths] * _SPARSE_SHARE ** np.maximum(widths - _FULL_WIDTH, 0)
    terminal_count = int(np.count_nonzero(topology.is_terminal))
    if terminal_count < topology.node_count:
        states *= np.minimum(1.4**widths, (1 + widths / 3) ** min(terminal_count - 1, 8))
    failing_share = np.count_nonzero(topology.node_variable != PERFECT) / topology.node_count
    return states * (1 + 0.3 * failing_share + arc_share(topology)) ** widths


def arc_share(topology: Topology) -> float:
    return np.count_nonzero(topology.one_way) / max(topology.link_count, 1)


def is_dense(topology: Topology) -> bool:
    """Whether it has more links than a planar network can, unless some are parallel."""
    return topology.link_count > 3 * topology.node_count


def is_planar(topology: Topology) -> bool:
    return bool(nx.is_planar(nx.Graph(zip(topology.tails.tolist(), topology.heads.tolist(), strict=True))))


def states_along(topology: Topology, links: Ints, states: Floats) -> Floats:
    """The states after each link of a path, given those for each width."""
    times, count = np.arange(len(links)), len(links)
    tails, heads = topology.tails[links], topology.heads[links]
    first, last = np.full(topology.node_count, count), np.zeros(topology.node_count, np.int64)
    for ends in (tails, heads):
        np.minimum.at(first, ends, times)
        np.maximum.at(last, ends, times)
    if topology.directed:
        last[topology.source] = count  # What it has reached stays apart from the rest.
    widths = _open_at_once(first, last, count)
    result = states[widths] * risk_factors(topology, links)
    if (perfect := topology.link_variable[links] == PERFECT).any():
        inside = _open_at_once(times[perfect], np.minimum(last[tails], last[heads])[perfect], count)
        result *= _PERFECT_LINK_SHARE ** np.minimum(inside, np.clip(widths - 1, 0, _WIDEST))
    return result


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
    bits = _open_at_once(np.array(list(first.values())), np.array(list(last.values())), len(links))
    return RISK_GROWTH ** np.minimum(bits, _WIDEST)


def _open_at_once(starts: Ints, stops: Ints, count: int) -> Ints:
    """For each of `count` times, how many of the spans have started and not stopped."""
    return np.cumsum(np.bincount(starts, minlength=count + 1) - np.bincount(stops, minlength=count + 1))[
        :count
    ]


@cache
def _catalan_numbers() -> Floats:
    widths = np.arange(1, _WIDEST + 1)
    return np.cumprod(np.append(1.0, (4 * widths - 2) / (widths + 1)))


@cache
def _bell_numbers() -> Floats:
    """The first entries of the rows of Bell's triangle."""
    rows = [np.ones(1)]
    for _ in range(_WIDEST):
        rows.append(np.cumsum(np.append(rows[-1][-1], rows[-1])))
    return np.array([row[0] for row in rows])
