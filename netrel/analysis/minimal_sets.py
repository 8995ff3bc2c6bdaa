"""Minimal path sets and minimal cut sets: listed lazily, counted, and ranked."""

import math
import numbers
import sys
from collections.abc import Hashable, Iterable, Iterator
from itertools import islice
from typing import Unpack

import numpy as np

from netrel._arrays import Floats
from netrel._budget import Budget, Limits
from netrel.diagram.family import Family, costs_of, minimal_sets
from netrel.diagram.network import Blocks
from netrel.errors import InputError
from netrel.exact.engines import cut_family, diagram_of, path_family
from netrel.reductions.blocks import needed_blocks
from netrel.reductions.risks import network_with_risks
from netrel.systems.base import System, require_system
from netrel.systems.inputs.probabilities import Given, resolve
from netrel.systems.topology import PERFECT, Topology

Components = frozenset[Hashable]

_MANY_LINKS = 1000


def minimal_path_sets(
    system: System, max_size: int | None = None, **limits: Unpack[Limits]
) -> Iterator[Components]:
    """The smallest sets of components whose working makes the system work, one by one, smallest first.

    Parameters
    ----------
    system : System
        Any monotone system.
    max_size : int, optional
        List only the sets of at most this many components.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``.

    Returns
    -------
    iterator of frozenset
        The limits cover finding all the sets; listing them is then lazy, and up to the caller.

    Raises
    ------
    InputError
        If the system is a fault tree with negations.
    TooLargeError
        If the decision diagram would pass a limit.

    See Also
    --------
    count_minimal_path_sets, minimal_cut_sets

    Examples
    --------
    >>> import netrel
    >>> list(netrel.minimal_path_sets(netrel.parallel(1, netrel.series(2, 3))))
    [frozenset({1}), frozenset({2, 3})]
    """
    max_size = None if max_size is None else _count(max_size, "max_size")
    return _named(system, path_family(system, Budget(**limits)).smallest_first(max_size))


def minimal_cut_sets(
    system: System, max_size: int | None = None, **limits: Unpack[Limits]
) -> Iterator[Components]:
    """The smallest sets of components whose failing makes the system fail, one by one, smallest first.

    Parameters
    ----------
    system : System
        Any system.
    max_size : int, optional
        List only the sets of at most this many components. For a network this is much faster.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``.

    Returns
    -------
    iterator of frozenset
        The limits cover finding all the sets; listing them is then lazy, and up to the caller.

    Raises
    ------
    InputError
        If `max_size` is no whole number.
    TooLargeError
        If the decision diagram would pass a limit.

    See Also
    --------
    count_minimal_cut_sets, most_probable_cut_sets, minimal_path_sets

    Notes
    -----
    In a fault tree with negations, a cut is a set of basic events whose occurring, while no other occurs,
    brings about the top event. This is the usual convention: it drops the negated events from the prime
    implicants, and keeps the minimal sets of what is left.

    Examples
    --------
    >>> import netrel
    >>> list(netrel.minimal_cut_sets(netrel.series(1, netrel.parallel(2, 3)), max_size=1))
    [frozenset({1})]
    """
    max_size = None if max_size is None else _count(max_size, "max_size")
    budget = Budget(**limits)
    if max_size is not None and _network_of(system) is not None:
        singles, are_all = _evident_single_cuts(system)
        if max_size == 1 and are_all:
            return _named(system, ([single] for single in singles))
        family, _ = _cheap_cuts(system, np.ones(len(system.components)), max_size, budget)
    else:
        family = _cuts(system, budget)
    return _named(system, family.smallest_first(max_size))


def count_minimal_path_sets(system: System, **limits: Unpack[Limits]) -> int:
    """How many minimal path sets there are, without listing them.

    Parameters
    ----------
    system : System
        Any monotone system.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``.

    Returns
    -------
    int
        The exact count.

    Raises
    ------
    InputError
        If the system is a fault tree with negations.
    TooLargeError
        If the decision diagram would pass a limit.

    See Also
    --------
    minimal_path_sets

    Examples
    --------
    >>> import networkx as nx, netrel
    >>> netrel.count_minimal_path_sets(netrel.Network(nx.complete_graph(9)))  # the spanning trees
    4782969
    """
    budget = Budget(**limits)
    return path_family(system, budget).count(budget)


def count_minimal_cut_sets(system: System, **limits: Unpack[Limits]) -> int:
    """How many minimal cut sets there are, without listing them.

    Parameters
    ----------
    system : System
        Any system. For a fault tree with negations, see the convention of `minimal_cut_sets`.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``.

    Returns
    -------
    int
        The exact count.

    Raises
    ------
    TooLargeError
        If the decision diagram would pass a limit.

    See Also
    --------
    minimal_cut_sets

    Examples
    --------
    >>> import netrel
    >>> netrel.count_minimal_cut_sets(netrel.KOutOfN(50, 100))
    98913082887808032681188722800
    """
    budget = Budget(**limits)
    return _cuts(system, budget).count(budget)


def most_probable_cut_sets(
    system: System, n: int, p: Given = None, *, q: Given = None, **limits: Unpack[Limits]
) -> list[tuple[Components, float]]:
    """The n minimal cut sets that are likeliest to have failed, each with that probability.

    Parameters
    ----------
    system : System
        Any system. For a fault tree with negations, see the convention of `minimal_cut_sets`.
    n : int
        How many to give, if there are so many.
    p, q : optional
        The components' probabilities of working or of failing, as for `reliability`, without scenarios.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``.

    Returns
    -------
    list of (frozenset, float)
        Each cut with the product of its members' q, the largest first.

    Raises
    ------
    InputError
        If a probability is missing or outside [0, 1].
    TooLargeError
        If the decision diagram would pass a limit.

    See Also
    --------
    minimal_cut_sets, importance

    Examples
    --------
    >>> import netrel
    >>> netrel.most_probable_cut_sets(netrel.CutSets([{1}, {2, 3}]), 1, q=[0.1, 0.5, 0.5])
    [(frozenset({2, 3}), 0.25)]
    """
    n = _count(n, "n")
    _, failing = resolve(system, p, q).single("most_probable_cut_sets")
    budget = Budget(**limits)
    if _network_of(system) is not None:
        cuts = _likeliest_network_cuts(system, failing, n, budget)
    else:
        cuts = _likeliest(_cuts(system, budget), failing, n, budget)
    chances = [math.prod(failing[cut].tolist(), start=1.0) for cut in cuts]
    return sorted(zip(_named(system, cuts), chances, strict=True), key=lambda pair: -pair[1])


def _cuts(system: System, budget: Budget) -> Family:
    if require_system(system)._formula.monotone:
        return cut_family(system, budget)
    return system._cached(
        "cuts with negations",
        lambda: minimal_sets(diagram_of(system, budget).dual(), budget, monotone=False),
    )


def _network_of(system: System) -> Topology | None:
    """The system as one network, perhaps with risks, whose variables are the components."""
    formula = require_system(system)._formula
    return formula.network or network_with_risks(formula)


def _evident_single_cuts(network: System) -> tuple[list[int], bool]:
    """The bridges and cut nodes of a large network, and whether no other component is a cut by itself.

    They are found in linear time, where even planning a sweep takes long.
    """
    topology = network._formula.network
    if topology is None or topology.link_count < _MANY_LINKS or not topology.connected:
        return [], False
    blocks, needed = needed_blocks(topology)
    bridges = [links[0] for _, links in blocks if len(links) == 1]
    singles = np.concatenate([topology.link_variable[bridges], topology.node_variable[np.array(needed)]])
    return sorted(singles[singles != PERFECT].tolist()), not topology.directed


def _cheap_cuts(network: System, costs: Floats, limit: float, budget: Budget) -> tuple[Family, float]:
    """A family that is right about all sets that cost less than the second result, which is past `limit`."""
    topology = _network_of(network)
    assert topology is not None
    blocks = network._cached("blocks", lambda: Blocks(topology, budget))
    diagram, horizon = blocks.diagram_within(costs, limit, budget)
    return minimal_sets(diagram.dual(), budget), horizon


def _likeliest_network_cuts(network: System, q: Floats, n: int, budget: Budget) -> list[list[int]]:
    """Look at ever less likely failures, until there are enough cuts among them."""
    singles, are_all = _evident_single_cuts(network)
    singles = sorted(singles, key=lambda single: -q[single])[:n]
    # Any other cut is at most as likely as the one or two likeliest of the other components.
    if 0 < n == len(singles) and q[singles[-1]] >= np.sort(np.delete(q, singles))[-1 - are_all :].prod():
        return [[single] for single in singles]
    costs, limit = costs_of(q), 0.0
    while True:
        family, horizon = _cheap_cuts(network, costs, limit, budget)
        cuts = _likeliest(family, q, n, budget)
        if horizon == math.inf or (
            len(cuts) == n and all(costs[cut].sum() < horizon * (1 - 1e-9) for cut in cuts)
        ):
            return cuts
        limit = 1.15 * horizon


def _likeliest(family: Family, q: Floats, n: int, budget: Budget) -> list[list[int]]:
    return list(islice(family.heaviest_first(q, budget), min(n, sys.maxsize)))


def _named(system: System, sets: Iterable[list[int]]) -> Iterator[Components]:
    return (frozenset(map(system.components.__getitem__, members)) for members in sets)


def _count(value: object, name: str) -> int:
    if not isinstance(value, numbers.Integral) or int(value) < 0:
        raise InputError(f"{name} is {value!r}; it must be a whole number, 0 or more")
    return int(value)
