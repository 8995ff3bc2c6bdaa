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
from netrel.exact.engines import cut_family, path_family
from netrel.systems.base import System, require_system
from netrel.systems.inputs.probabilities import Given, resolve

Components = frozenset[Hashable]


def minimal_path_sets(
    system: System, max_size: int | None = None, **limits: Unpack[Limits]
) -> Iterator[Components]:
    """The smallest sets of components whose working makes the system work, one by one, smallest first.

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

    >>> import netrel
    >>> list(netrel.minimal_cut_sets(netrel.series(1, netrel.parallel(2, 3)), max_size=1))
    [frozenset({1})]
    """
    max_size = None if max_size is None else _count(max_size, "max_size")
    budget = Budget(**limits)
    if require_system(system)._formula.network is not None and max_size is not None:
        family, _ = _cheap_cuts(system, np.ones(len(system.components)), max_size, budget)
    else:
        family = cut_family(system, budget)
    return _named(system, family.smallest_first(max_size))


def count_minimal_path_sets(system: System, **limits: Unpack[Limits]) -> int:
    """How many minimal path sets there are, without listing them.

    >>> import networkx as nx, netrel
    >>> netrel.count_minimal_path_sets(netrel.Network(nx.complete_graph(9)))  # the spanning trees
    4782969
    """
    budget = Budget(**limits)
    return path_family(system, budget).count(budget)


def count_minimal_cut_sets(system: System, **limits: Unpack[Limits]) -> int:
    """How many minimal cut sets there are, without listing them.

    >>> import netrel
    >>> netrel.count_minimal_cut_sets(netrel.KOutOfN(50, 100))
    98913082887808032681188722800
    """
    budget = Budget(**limits)
    return cut_family(system, budget).count(budget)


def most_probable_cut_sets(
    system: System, n: int, p: Given = None, *, q: Given = None, **limits: Unpack[Limits]
) -> list[tuple[Components, float]]:
    """The n minimal cut sets that are likeliest to have failed, each with that probability.

    >>> import netrel
    >>> netrel.most_probable_cut_sets(netrel.CutSets([{1}, {2, 3}]), 1, q=[0.1, 0.5, 0.5])
    [(frozenset({2, 3}), 0.25)]
    """
    n = _count(n, "n")
    _, failing = resolve(system, p, q).single("most_probable_cut_sets")
    budget = Budget(**limits)
    if system._formula.network is not None:
        cuts = _likeliest_network_cuts(system, failing, n, budget)
    else:
        cuts = _likeliest(cut_family(system, budget), failing, n, budget)
    chances = [math.prod(failing[cut].tolist(), start=1.0) for cut in cuts]
    return sorted(zip(_named(system, cuts), chances, strict=True), key=lambda pair: -pair[1])


def _cheap_cuts(network: System, costs: Floats, limit: float, budget: Budget) -> tuple[Family, float]:
    """A family that is right about all sets that cost less than the second result, which is past `limit`."""
    topology = network._formula.network
    assert topology is not None
    blocks = network._cached("blocks", lambda: Blocks(topology, budget))
    diagram, horizon = blocks.diagram_within(costs, limit, budget)
    return minimal_sets(diagram.dual(), budget), horizon


def _likeliest_network_cuts(network: System, q: Floats, n: int, budget: Budget) -> list[list[int]]:
    """Look at ever less likely failures, until there are enough cuts among them."""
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
