"""The public functions of factoring."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, Unpack

import numpy as np

from netrel._budget import Budget, Limits
from netrel.errors import InputError, TooLargeError
from netrel.factoring.journal import Journal
from netrel.factoring.solver import Search, require_undirected
from netrel.factoring.work import FactoringTree, ReducedNetwork, Step
from netrel.systems.base import require_system
from netrel.systems.inputs.probabilities import Given, resolve
from netrel.systems.network import Network
from netrel.systems.supply import plain_topology
from netrel.systems.topology import Topology

Reductions = Literal["all", "series-parallel"]

_MOST_LEAVES = 1000
_MOST_LEVELS = 100


@dataclass(frozen=True)
class Factoring:
    """The result of `factor`.

    Attributes
    ----------
    reliability, unreliability
        Each is summed from terms that are not negative, so a small one keeps its digits.
    leaves
        The number of subproblems that the reductions solved with no further pivot or split.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> factor(netrel.Network(nx.cycle_graph(3)), p=0.5)
    Factoring(reliability=0.5, unreliability=0.5, leaves=1)
    """

    reliability: float
    unreliability: float
    leaves: int


def factor(
    network: Network,
    p: Given = None,
    *,
    q: Given = None,
    reductions: Reductions = "all",
    **limits: Unpack[Limits],
) -> Factoring:
    """The exact reliability of an undirected network, by reducing and pivoting in turn.

    Parameters
    ----------
    network
        Undirected. It may have failing nodes, and several sources that cannot fail, but no risks.
    p, q
        The probabilities of working or of failing, as for `netrel.reliability`, but without scenarios.
    reductions
        With "series-parallel", the leaves of a connected network with perfect nodes number its domination.
        "all" adds the degree-2 and polygon-to-chain reductions, and splits subproblems into blocks.
    **limits
        ``progress``, ``memory_limit`` and ``time_limit``.

    Returns
    -------
    Factoring
        R, Q and the number of leaves.

    Raises
    ------
    InputError
        If the system is not a plain undirected network, or a probability is missing or out of range.
    TooLargeError
        At a limit. The time grows exponentially with the network.

    See Also
    --------
    factoring_tree : The same, with every step.

    References
    ----------
    Huseby and Dahl, *Risk- and Reliability Analysis with Applications*, section 4.7.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> network = netrel.Network(nx.complete_graph(6))
    >>> result = factor(network, q=0.1, reductions="series-parallel")
    >>> print(f"{result.unreliability:.6g}", result.leaves)
    6.01289e-05 120
    >>> factor(network, q=0.1).leaves
    24
    """
    search = _search(network, p, q, reductions, Budget(**limits)).run()
    return Factoring(*search.values, search.leaves)


def reduce_network(
    network: Network,
    p: Given = None,
    *,
    q: Given = None,
    reductions: Reductions = "all",
    **limits: Unpack[Limits],
) -> ReducedNetwork:
    """What the reductions leave of an undirected network before the first pivot, with their steps.

    Parameters
    ----------
    network, p, q, reductions
        As for `factor`.
    **limits
        ``memory_limit`` and ``time_limit``.

    Returns
    -------
    ReducedNetwork
        The steps, their factor, and the cores that are left.

    Raises
    ------
    InputError
        If the system is not a plain undirected network, or a probability is missing or out of range.
    TooLargeError
        At a limit.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> print(reduce_network(netrel.Network(nx.cycle_graph("SAT"), ["S", "T"]), 0.9))
    series: S-A, A-T -> S-T[r1] (p = 0.81)
    parallel: S-T, S-T[r1] -> S-T[r2] (p = 0.981)
    bridge: S-T[r2] -> factor 0.981
    R = 0.981
    """
    budget = Budget(**limits)
    search = _search(network, p, q, reductions, budget, pivots=False, keeps_journal=True)
    journal = Journal(network, budget)
    while not search.is_finished:
        journal.read(search.step())
    return ReducedNetwork(tuple(_steps_of(journal.tree)), journal.tree.reliability, tuple(journal.cores))


def is_series_parallel(network: Network, **limits: Unpack[Limits]) -> bool:
    """Whether series and parallel reductions solve an undirected network, once irrelevant links are gone.

    Parameters
    ----------
    network
        As for `factor`.
    **limits
        ``memory_limit`` and ``time_limit``.

    Returns
    -------
    bool
        It depends on the terminals as well as on the graph.

    Raises
    ------
    InputError
        If the system is not a plain undirected network.
    TooLargeError
        At a limit.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> [is_series_parallel(netrel.Network(nx.diamond_graph(), ends)) for ends in ([1, 2], [0, 3])]
    [True, False]
    """
    topology = _undirected_topology(network)
    p, q = np.ones(len(network.components)), np.zeros(len(network.components))
    return Search(topology, p, q, Budget(**limits), all_rules=False, pivots=False).run().cores == 0


def factoring_tree(
    network: Network,
    p: Given = None,
    *,
    q: Given = None,
    reductions: Reductions = "all",
    **limits: Unpack[Limits],
) -> FactoringTree:
    """Every step and pivot that `factor` makes.

    Parameters
    ----------
    network, p, q, reductions
        As for `factor`.
    **limits
        ``memory_limit`` and ``time_limit``.

    Returns
    -------
    FactoringTree
        The whole network's subproblem, whose children are the others.

    Raises
    ------
    InputError
        If the system is not a plain undirected network, or a probability is missing or out of range.
    TooLargeError
        Past 1,000 leaves or 100 levels, or at a limit.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> bridge = netrel.Network(nx.diamond_graph(), [0, 3])
    >>> tree = factoring_tree(bridge, 0.9, reductions="series-parallel")
    >>> [(child.case, round(child.reliability, 4)) for child in tree.children]
    [('works', 0.9891), ('fails', 0.8829)]
    """
    budget = Budget(**limits)
    search = _search(network, p, q, reductions, budget, keeps_journal=True)
    journal = Journal(network, budget)
    while not search.is_finished:
        journal.read(search.step())
        if search.leaves > _MOST_LEAVES or journal.depth > _MOST_LEVELS:
            raise TooLargeError(
                f"the factoring tree has more than {_MOST_LEAVES:,} leaves or {_MOST_LEVELS} levels. "
                "Use netrel.factoring.factor for its value and its number of leaves."
            )
    return journal.tree


def _search(
    network: Network, p: Given, q: Given, reductions: Reductions, budget: Budget, **options: bool
) -> Search:
    topology = _undirected_topology(network)
    if reductions not in ("all", "series-parallel"):
        raise InputError(f'reductions must be "all" or "series-parallel", not {reductions!r}')
    works, fails = resolve(network, p, q).single("factoring")
    return Search(topology, works, fails, budget, all_rules=reductions == "all", **options)


def _steps_of(tree: FactoringTree) -> Iterator[Step]:
    pending = [tree]
    while pending:
        subproblem = pending.pop()
        yield from subproblem.steps
        pending += reversed(subproblem.children)


def _undirected_topology(network: Network) -> Topology:
    topology = require_system(network)._formula.network or plain_topology(network, "factoring")
    if topology.directed and not any(part._drawn.directed for part in network._networks):
        raise InputError(
            "factoring cannot take several sources of which some can fail, since supply then has a "
            "direction; netrel.reliability takes them"
        )
    require_undirected(topology)
    return topology
