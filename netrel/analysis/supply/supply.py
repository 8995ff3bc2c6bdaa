"""Every customer's risk of losing all sources, and the components that cause it."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np

from netrel._arrays import Bools, Floats
from netrel._budget import Budget, Limits
from netrel.cutoff.blocks import Blocks
from netrel.cutoff.study import node_risks
from netrel.errors import InputError, listed, warn
from netrel.systems.disaster import Disaster, disaster_scenarios
from netrel.systems.inputs.demand import per_terminal
from netrel.systems.inputs.numbers import as_real
from netrel.systems.inputs.probabilities import Given, resolve
from netrel.systems.network import Network
from netrel.systems.supply import supply_model

_MOST_NAMED = 10


@dataclass(frozen=True)
class Supply:
    """What `supply` found.

    Attributes
    ----------
    cutoff : dict
        For each terminal, the probability that no source reaches it. Where that is not exact, it is the
        lower end of the bracket, which is nearly always much the nearer.
    cutoff_lower, cutoff_upper : dict
        Brackets that are sure to hold it, also where a limit ended the work.
    unserved : float
        The expected demand that is cut off.
    unserved_lower, unserved_upper : float
        Its bracket.
    savings : dict
        For each component, how far `unserved` would fall if it never failed. They are only a guide unless
        the result has converged.
    demand : dict
        Each terminal's demand, as it was taken.
    exact : bool
        Whether all values are exact, but for rounding.
    converged : bool
        Whether the tolerance is met.
    stopped_by : str
        "tolerance", "time" or "memory".

    Examples
    --------
    >>> import networkx as nx, netrel
    >>> result = netrel.supply(netrel.Network(nx.path_graph(3), sources=[0]), q=0.5)
    >>> result.unserved, result.exact
    (1.25, True)
    """

    cutoff: dict[Hashable, float] = field(repr=False)
    cutoff_lower: dict[Hashable, float] = field(repr=False)
    cutoff_upper: dict[Hashable, float] = field(repr=False)
    unserved: float
    unserved_lower: float
    unserved_upper: float
    savings: dict[Hashable, float] = field(repr=False)
    demand: dict[Hashable, float] = field(repr=False)
    exact: bool
    converged: bool
    stopped_by: str


def supply(
    network: Network,
    p: Given = None,
    *,
    q: Given = None,
    demand: Any = None,
    tolerance: float = 1e-4,
    disasters: Iterable[Disaster] | None = None,
    executor: Any = None,
    **limits: Unpack[Limits],
) -> Supply:
    """How likely each terminal is to lose all sources, how much demand that costs, and what causes it.

    Narrow parts of the network are solved exactly, all nodes in one pass. In wide ones, each node gets a
    guaranteed bracket from a region around it, which grows until the tolerance is met.

    Parameters
    ----------
    network
        A `Network` with `sources`, or with one `source`.
    p, q
        As for `reliability`, with one number for each component.
    demand
        A number for each terminal, a mapping by node, or the name of a node attribute; terminals that these
        leave out have 0. By default the attribute ``demand``, or 1 for each terminal if no node has that.
    tolerance
        The widest that a terminal's bracket may be, as a share of its own value or, if that is larger, of the
        mean over all demand. Each saving is then right to about this share of `unserved`. 0 asks for exact
        values.
    disasters
        As for `reliability`. A component that never fails withstands them too.
    executor
        A `concurrent.futures` executor or a Dask client, over which the regions are spread. It does not
        change a digit.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``. At a limit the brackets are still
        valid, and a warning says that they are wider than was asked.

    Returns
    -------
    Supply

    Raises
    ------
    InputError
        If the network has no source, or a probability or a demand is missing or out of range.
    TooLargeError
        If the tolerance is 0 and exact values would pass a limit.

    See Also
    --------
    estimate_supply : By sampling, for when failures are so common that the brackets stay wide.
    cutoff_probabilities : The exact probabilities alone, also for arrays of scenarios.

    Examples
    --------
    >>> import networkx as nx, netrel
    >>> feeder = netrel.Network(nx.path_graph(["west", "mill", "farm", "east"]), sources=["west", "east"])
    >>> result = netrel.supply(feeder, q=0.1, demand={"mill": 5, "farm": 1})
    >>> round(result.cutoff["mill"], 12), round(result.unserved, 12)
    (0.019, 0.114)
    >>> max(result.savings, key=result.savings.get)
    ('west', 'mill')
    """
    model, budget = supply_model(network, "supply"), Budget(**limits)
    tolerance, demands = as_real(tolerance, "tolerance"), per_terminal(network, demand, "demand")
    numbers = resolve(network, p, q)
    if numbers.shape:
        raise InputError("supply takes one probability for each component; cutoff_probabilities takes arrays")
    scenarios, blocks = disaster_scenarios(network, numbers, disasters), Blocks(model)
    warn_of_unreachable(network, blocks.is_unreachable)
    found = node_risks(
        blocks, *scenarios.columns(), demands, tolerance, budget, executor, weights=scenarios.weights
    )
    if found.stopped_by != "tolerance":
        warn(
            f"supply stopped at its {found.stopped_by} limit: the brackets hold, but are wider than the "
            f"tolerance of {tolerance:g}. Raise the limit or the tolerance, or sample with estimate_supply"
        )

    number_of = {node: number for number, node in enumerate(network.nodes)}
    rows = [number_of[terminal] for terminal in network.terminals]

    def by_terminal(values: Floats) -> dict[Hashable, float]:
        return dict(zip(network.terminals, values[rows].tolist(), strict=True))

    unserved, lower, upper = (math.fsum(demands * side) for side in (found.cutoffs, found.lower, found.upper))
    return Supply(
        by_terminal(found.cutoffs),
        by_terminal(found.lower),
        by_terminal(found.upper),
        unserved,
        lower * (1 - 2.0**-50),
        upper * (1 + 2.0**-50),
        dict(zip(network.components, found.savings.tolist(), strict=True)),
        by_terminal(demands),
        found.exact,
        found.stopped_by == "tolerance",
        found.stopped_by,
    )


def warn_of_unreachable(network: Network, is_unreachable: Bools) -> None:
    names = [repr(network.nodes[node]) for node in np.flatnonzero(is_unreachable).tolist()]
    if names:
        warn(
            f"no source reaches {listed(names, _MOST_NAMED)} even when nothing has failed, "
            "so the cut-off probability there is 1"
        )
