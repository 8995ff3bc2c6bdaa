"""The public functions of Satyanarayana's formula."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, Unpack

from netrel._budget import Budget, Limits
from netrel.skt import formula
from netrel.systems.base import require_system
from netrel.systems.inputs.probabilities import Given, resolve
from netrel.systems.naming import Namer
from netrel.systems.network import Network
from netrel.systems.supply import plain_topology
from netrel.systems.topology import Topology


@dataclass(frozen=True)
class Term:
    """One term of an `Expansion`.

    Attributes
    ----------
    components
        A union of minimal path sets, in the order of the network's components.
    domination
        Its signed domination: 1 or -1, unless two-way links let it be directed in several ways.
    value
        The domination times the probability that all those components work.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> expand(netrel.Network(nx.DiGraph(["ST"]), source="S"), p=0.9).terms
    (Term(components=(('S', 'T'),), domination=1, value=0.9),)
    """

    components: tuple[Hashable, ...]
    domination: int
    value: float


@dataclass(frozen=True)
class Expansion:
    """The result of `expand`. Printing it shows a line for each term.

    Attributes
    ----------
    terms
        Each `Term`, the shortest first.
    reliability, unreliability
        The sum of the terms, taken to about 30 digits, and one minus it.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> triangle = expand(netrel.Network(nx.cycle_graph(3)), p=0.5)
    >>> [term.domination for term in triangle.terms], triangle.reliability
    ([1, 1, 1, -2], 0.5)
    """

    terms: tuple[Term, ...]
    reliability: float
    unreliability: float
    _names: dict[Hashable, str] = field(repr=False, compare=False)

    def __str__(self) -> str:
        signs = _aligned([f"{term.domination:+d}" for term in self.terms])
        numbers = _aligned([f"{term.value:.6g}" for term in self.terms])
        sets = (", ".join(self._names[name] for name in term.components) for term in self.terms)
        lines = ["  ".join(cells).rstrip() for cells in zip(signs, numbers, sets, strict=True)]
        return "\n".join([*lines, f"R = {self.reliability:.12g}, Q = {self.unreliability:.6g}"])


def expand(network: Network, p: Given = None, *, q: Given = None, **limits: Unpack[Limits]) -> Expansion:
    """The exact reliability of a network by Satyanarayana's formula, with every signed term.

    Parameters
    ----------
    network
        Directed, mixed or undirected. It may have failing nodes and several sources, but no risks.
    p, q
        The probabilities of working or of failing, as for `netrel.reliability`, but without scenarios.
    **limits
        ``progress``, ``memory_limit`` and ``time_limit``.

    Returns
    -------
    Expansion
        The terms and their sum. There is a warning if they cancel so far that few digits are left.

    Raises
    ------
    InputError
        If the system is not a plain network, or a probability is missing or out of range.
    TooLargeError
        If the terms pass a limit. Their number grows exponentially.

    See Also
    --------
    values : The sum alone, in little memory.
    netrel.signed_domination : The coefficients of any monotone system.

    References
    ----------
    Huseby and Dahl, *Risk- and Reliability Analysis with Applications*, theorem 4.6.3.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> bridge = netrel.Network(nx.DiGraph(["SA", "SB", "AB", "AT", "BT"]), ["T"], source="S")
    >>> result = expand(bridge, p=0.9)
    >>> [term.domination for term in result.terms], round(result.reliability, 5)
    ([1, 1, 1, -1, -1, -1, 1], 0.97119)
    """
    topology, budget, names = _topology_of(require_system(network)), Budget(**limits), network.components
    works, fails = resolve(network, p, q).single("netrel.skt")
    chances, listed = works.tolist(), []
    dominations = formula.signed_terms(topology, budget)
    while dominations:
        budget.check_time()
        members, domination = dominations.popitem()
        listed.append((len(members), sorted(members), domination))
    terms = []
    for _, ordered, domination in sorted(listed):
        budget.check_time()
        value = domination * math.prod((chances[member] for member in ordered), start=1.0)
        terms.append(Term(tuple(names[member] for member in ordered), domination, value))
    texts = dict(zip(names, map(Namer(network).component, names), strict=True))
    return Expansion(tuple(terms), *formula.checked_values(topology, works, fails, budget), texts)


def values(
    topology: Network | Topology,
    p: Any = None,
    q: Any = None,
    budget: Budget | None = None,
    **limits: Unpack[Limits],
) -> tuple[float, float, float, float]:
    """Sum the terms of Satyanarayana's formula without keeping any.

    Parameters
    ----------
    topology
        A network, as for `expand`.
    p, q
        One of them, as for `expand`.
    budget
        For other engines, which pass their running limits here, and a network and both p and q as arrays.
    **limits
        ``progress`` and ``time_limit``.

    Returns
    -------
    tuple
        R and Q, then for each its *size*: the sum of the absolute values of its terms. Before the last
        rounding, each result is within `relative_error` times its size.

    Raises
    ------
    InputError
        If the system is not a plain network, or a probability is missing or out of range.
    TooLargeError
        At the time limit.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> values(netrel.Network(nx.cycle_graph(3)), p=0.5)
    (0.5, 0.5, 1.0, 2.0)
    """
    if not isinstance(topology, Topology):
        p, q = resolve(topology, p, q).single("netrel.skt")
    return formula.values(_topology_of(topology), p, q, budget or Budget(**limits))


def signed_terms(
    topology: Network | Topology, budget: Budget | None = None, **limits: Unpack[Limits]
) -> dict[frozenset[Any], int]:
    """The signed domination of every set of components for which it is not 0.

    Parameters
    ----------
    topology
        A network, as for `expand`.
    budget
        For other engines, which pass their running limits here and a network as arrays. They get numbers
        for names.
    **limits
        ``progress``, ``memory_limit`` and ``time_limit``.

    Returns
    -------
    dict
        From frozensets of components to whole numbers.

    Raises
    ------
    InputError
        If the system is not a plain network.
    TooLargeError
        If the terms pass a limit.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> triangle = netrel.Network(nx.cycle_graph(3))
    >>> signed_terms(triangle)[frozenset(triangle.components)]
    -2
    """
    if isinstance(topology, Topology):
        return formula.signed_terms(topology, budget or Budget(**limits))
    return formula.terms_by_name(_topology_of(topology), topology.components, budget or Budget(**limits))


def count_terms(topology: Network | Topology, budget: Budget | None = None, **limits: Unpack[Limits]) -> int:
    """The number of terms, before those with the same components are merged.

    Parameters
    ----------
    topology
        A network, as for `expand`.
    budget
        For other engines, which pass their running limits here and a network as arrays.
    **limits
        ``progress`` and ``time_limit``.

    Returns
    -------
    int
        The sum of the absolute values of the signed dominations.

    Raises
    ------
    InputError
        If the system is not a plain network.
    TooLargeError
        At the time limit.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> count_terms(netrel.Network(nx.cycle_graph(3)))
    5
    """
    return formula.count_terms(_topology_of(topology), budget or Budget(**limits))


def relative_error(topology: Network | Topology) -> float:
    """The bound on the rounding errors of `values`, as a share of the size that it returns.

    Parameters
    ----------
    topology
        A network, as for `expand`.

    Returns
    -------
    float
        It grows with the squares of the numbers of links that enter the nodes.

    Raises
    ------
    InputError
        If the system is not a plain network.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> relative_error(netrel.Network(nx.petersen_graph())) < 1e-28
    True
    """
    return formula.relative_error(_topology_of(topology))


def _topology_of(network: Any) -> Topology:
    if isinstance(network, Topology):
        return network
    return require_system(network)._formula.network or plain_topology(network, "netrel.skt")


def _aligned(cells: list[str]) -> list[str]:
    width = max(map(len, cells), default=0)
    return [cell.ljust(width) for cell in cells]
