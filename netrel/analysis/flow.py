"""The distribution of the maximum flow, where each link has one of several capacities."""

import math
from collections.abc import Hashable, Mapping
from fractions import Fraction
from typing import Any, Unpack

import networkx as nx
import numpy as np

from netrel._budget import Budget, Limits
from netrel.diagram.flows import FlowSweep
from netrel.diagram.routing import links_for_flow
from netrel.errors import InputError
from netrel.systems.inputs.numbers import as_real, as_typed, distribution_of
from netrel.systems.routed_networks import network_between, per_link
from netrel.systems.routing import ROUNDING

_MOST_UNITS = 2**61


def flow_distribution(
    graph: nx.Graph,
    source: Hashable,
    sink: Hashable,
    capacities: Mapping[Any, Mapping[Any, Any]] | str,
    **limits: Unpack[Limits],
) -> dict[float, float]:
    """The exact probability of each value that the maximum flow from the source to the sink can take.

    The links' capacities are independent. The work grows exponentially with the width of the network, and
    with the number of different sums that the capacities make.

    Parameters
    ----------
    graph
        Any networkx graph, as for `Network`. A two-way link carries its capacity in either direction.
    source, sink
        Two nodes.
    capacities
        For each link, a mapping from its capacities to their probabilities, which add up to 1. Or the name of
        a link attribute that holds those.
    **limits
        ``progress``, ``memory_limit`` and ``time_limit``.

    Returns
    -------
    dict
        From each flow that can occur, in rising order, to its probability. Flows that differ only by rounding
        are one.

    Raises
    ------
    InputError
        If a link has no capacities, one is negative, or their probabilities do not add up to 1.
    TooLargeError
        If the work would pass a limit.

    See Also
    --------
    FlowNetwork : For links that either work or fail, with every analysis.

    Examples
    --------
    >>> import networkx as nx
    >>> sizes = {0: 0.25, 3: 0.25, 5: 0.5}
    >>> flow_distribution(nx.DiGraph(["sa", "at"]), "s", "t", {("s", "a"): sizes, ("a", "t"): sizes})
    {0.0: 0.4375, 3.0: 0.3125, 5.0: 0.25}
    """
    budget, network = Budget(**limits), network_between(graph, source, sink)
    laws = list(map(_capacities_of, network._labels, per_link(network, capacities, "capacity")))
    links = links_for_flow(network._drawn, np.array([max(law) > 0 for law in laws], bool), budget)
    topology, laws = network._drawn.with_links(links), [laws[link] for link in links]

    at_terminals = topology.is_terminal[topology.tails] | topology.is_terminal[topology.heads]
    most = sum((max(laws[link]) for link in np.flatnonzero(at_terminals)), Fraction())
    unit = _unit({network.components[link]: law for link, law in zip(links, laws, strict=True)}, most)
    whole = [[round(capacity / unit) for capacity in law] for law in laws]
    sweep = FlowSweep(topology, whole, math.ceil(most / unit), budget)
    chances: Any = np.ones(1)
    for children, law in zip(sweep.levels(), laws, strict=True):
        chances = np.bincount(children.ravel(), np.outer(list(law.values()), chances).ravel())
    return _merged([float(flow * unit) for flow in sweep.flows.tolist()], chances.tolist())


def _capacities_of(link: Hashable, given: Any) -> dict[Fraction, float]:
    if not hasattr(given, "items"):
        raise InputError(
            f"link {link!r} needs a mapping from capacities to their probabilities, not {given!r}"
        )
    law: dict[Fraction, Fraction] = {}
    for capacity, chance in distribution_of(dict(given.items()), f"the capacity of link {link!r}").items():
        subject = f"a capacity of link {link!r}"
        as_real(capacity, subject)
        exact = as_typed(capacity, subject)
        law[exact] = law.get(exact, 0) + chance
    return {capacity: float(chance) for capacity, chance in law.items() if chance}


def _unit(laws: Mapping[Hashable, Mapping[Fraction, float]], most: Fraction) -> Fraction:
    """The capacities' greatest common divisor, unless `most` would then be too many units for 64 bits."""
    capacities = [capacity for law in laws.values() for capacity in law]
    numerators, denominators = (
        [getattr(one, part) for one in capacities] for part in ("numerator", "denominator")
    )
    unit = max(Fraction(math.gcd(*numerators) or 1, math.lcm(*denominators)), most / _MOST_UNITS)
    for link, law in laws.items():
        for capacity in law:
            if abs(round(capacity / unit) * unit - capacity) > 1e-9 * capacity:
                raise InputError(
                    f"link {link!r} has the capacity {float(capacity):g}, which is lost in sums of up to "
                    f"{float(most):g}; lower the capacities that are too large to matter"
                )
    return unit


def _merged(flows: list[float], chances: list[float]) -> dict[float, float]:
    """Flows that differ only by rounding go by the one with the fewest digits."""
    groups: list[list[tuple[float, float]]] = []
    for flow, chance in sorted(zip(flows, chances, strict=True)):
        if not groups or flow - groups[-1][0][0] > ROUNDING * flow:
            groups.append([])
        groups[-1].append((flow, chance))
    return {
        min((flow for flow, _ in group), key=lambda flow: len(repr(flow))): math.fsum(
            chance for _, chance in group
        )
        for group in groups
    }
