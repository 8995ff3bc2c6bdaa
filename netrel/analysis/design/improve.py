"""What each option would gain, and the best set of them within a budget."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Unpack

import networkx as nx
import numpy as np

from netrel._budget import Budget, Limits
from netrel.errors import InputError, TooLargeError
from netrel.planning.choices import Choices
from netrel.planning.objectives import objective_for
from netrel.planning.search import Search
from netrel.planning.single_gains import single_gains
from netrel.systems.disaster import Disaster
from netrel.systems.inputs.numbers import as_real
from netrel.systems.inputs.probabilities import Given
from netrel.systems.network import Network
from netrel.systems.options import NewLink, Upgrade

_DEFAULT_SECONDS = 60.0


def gains(
    network: Network,
    options: Iterable[NewLink | Upgrade],
    p: Given = None,
    *,
    q: Given = None,
    objective: str = "unreliability",
    demand: Any = None,
    tolerance: float = 0,
    disasters: Iterable[Disaster] | None = None,
    **limits: Unpack[Limits],
) -> dict[NewLink | Upgrade, float]:
    """How far the objective would fall with each option, if it were the only one built.

    All upgrades come from one pass, and so do all new links at one node. Gains do not add up: two links may
    do the same good, or be worthless apart and decisive together.

    Parameters
    ----------
    network
        A `Network`.
    options
        Some `NewLink` and `Upgrade` objects.
    p, q
        As for `reliability`, with one number for each component.
    objective
        "unreliability", or "unserved" for the unserved demand of `supply`.
    demand
        As for `supply`.
    tolerance
        0 asks for exact gains. Above 0, for networks that are too wide for that, each gain is right to about
        this share of the objective.
    disasters
        As for `reliability`. They strike an upgraded component as before, and spare a new link unless it is
        ``like`` one that they strike.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``.

    Returns
    -------
    dict
        The gain of each option.

    Raises
    ------
    InputError
        If an option names no node or component, has no probability, or would make a component worse.
    TooLargeError
        If the work would pass a limit.

    See Also
    --------
    improve : The best set of options within a budget.

    Examples
    --------
    >>> import networkx as nx, netrel
    >>> line = netrel.Network(nx.path_graph("abc"), terminals=["a", "c"])
    >>> netrel.gains(line, [netrel.NewLink("a", "c"), netrel.Upgrade(("a", "b"), q=0)], q=0.5)
    {NewLink('a', 'c', cost=1): 0.375, Upgrade(('a', 'b'), cost=1, q=0): 0.25}
    """
    choices, budget = Choices(network, options, p, q, disasters, "gains"), Budget(**limits)
    tolerance = as_real(tolerance, "tolerance")
    try:
        found = single_gains(
            choices, objective_for(choices, objective, demand, tolerance / 4, "gains"), budget
        )
    except TooLargeError as error:
        budget.check_time()
        advice = "a larger tolerance" if tolerance else "a tolerance, such as 1e-4,"
        raise TooLargeError(
            f"{str(error).partition('. Use ')[0]}. Give gains {advice} or more memory."
        ) from None
    return dict(zip(choices.options, found.tolist(), strict=True))


@dataclass(frozen=True)
class Improvement:
    """What `improve` found.

    Attributes
    ----------
    chosen : tuple
        The options to build, in the order in which they were given.
    cost : float
        Of those together.
    before, after : float
        The objective without them, and with them.
    lower_bound : float
        No affordable set of options has a lower objective than this.
    optimal : bool
        Whether the search has proven that no set is better. If the values are not `exact`, that holds to
        within the tolerance.
    exact : bool
        Whether `before` and `after` are exact. If not, they are right to within the tolerance.
    stopped_by : str
        "proof", "time" or "memory".
    network : Network
        With the options built. Its attributes hold all probabilities, so analyses need no `p` or `q`.
    graph : networkx.Graph
        The same as a graph, for `write_graph`. It has become a multigraph if a link was doubled.

    Examples
    --------
    >>> import networkx as nx, netrel
    >>> result = netrel.improve(netrel.Network(nx.path_graph(3)), [netrel.NewLink(0, 2)], budget=1, q=0.5)
    >>> result.before, result.after, netrel.unreliability(result.network)
    (0.75, 0.5, 0.5)
    """

    chosen: tuple[NewLink | Upgrade, ...]
    cost: float
    before: float
    after: float
    lower_bound: float
    optimal: bool
    exact: bool
    stopped_by: str
    network: Network = field(compare=False)
    graph: nx.Graph = field(repr=False, compare=False)


def improve(
    network: Network,
    options: Iterable[NewLink | Upgrade],
    budget: float,
    p: Given = None,
    *,
    q: Given = None,
    objective: str = "unreliability",
    demand: Any = None,
    tolerance: float = 1e-4,
    disasters: Iterable[Disaster] | None = None,
    **limits: Unpack[Limits],
) -> Improvement:
    """The set of options that lowers the objective the most, and costs no more than the budget.

    It searches all sets by branch and bound, and so finds options that only help together.
    If the time limit comes first, it returns the best set found, and says how much better any could be.

    Parameters
    ----------
    network
        A `Network`.
    options
        Some `NewLink` and `Upgrade` objects. `nearby_links`, `doubled_links` and `faster_repairs` make some.
    budget
        The most that the chosen options may cost together.
    p, q
        As for `reliability`, with one number for each component.
    objective
        "unreliability", or "unserved" for the unserved demand of `supply`.
    demand
        As for `supply`.
    tolerance
        Used only where the network is too wide for quick exact values: the share of `before` by which the
        values, and so the choice, may be off.
    disasters
        As for `reliability`. They strike an upgraded component as before, and spare a new link unless it is
        ``like`` one that they strike.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``. The time limit is 60 s unless one is
        given; ``math.inf`` lets the search finish.

    Returns
    -------
    Improvement

    Raises
    ------
    InputError
        If an option names no node or component, has no probability, or would make a component worse.
    TooLargeError
        If the limits do not even allow the objective of the network as it is.

    See Also
    --------
    gains : What each option would gain alone.

    Examples
    --------
    >>> import networkx as nx, netrel
    >>> line = netrel.Network(nx.path_graph(6))
    >>> options = [netrel.NewLink(u, v) for u, v in nx.non_edges(nx.path_graph(6))]
    >>> result = netrel.improve(line, options, budget=1, q=0.1)
    >>> result.chosen, round(result.after, 6), result.optimal
    ((NewLink(0, 5, cost=1),), 0.114265, True)
    """
    choices = Choices(network, options, p, q, disasters, "improve")
    money = np.inf if budget == np.inf else as_real(budget, "budget")
    if not (tolerance := as_real(tolerance, "tolerance")):
        raise InputError("the tolerance of improve must be above 0; values are exact wherever that is quick")
    if limits.get("time_limit") is None:
        limits["time_limit"] = _DEFAULT_SECONDS
    # The search allows for eight times the error of one value.
    measure = objective_for(choices, objective, demand, tolerance / 8, "improve")
    found = Search(choices, measure, min(money, choices.costs.sum()), Budget(**limits)).run()
    graph, improved = choices.improved_network(found.chosen)
    return Improvement(
        chosen=tuple(choices.options[number] for number in found.chosen.tolist()),
        cost=float(choices.costs[found.chosen].sum()),
        before=found.before,
        after=found.after,
        lower_bound=found.lower_bound,
        optimal=found.stopped_by == "proof",
        exact=measure.is_exact,
        stopped_by=found.stopped_by,
        network=improved,
        graph=graph,
    )
