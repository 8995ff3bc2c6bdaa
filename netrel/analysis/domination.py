"""The signed domination: the structure function multiplied out."""

from collections.abc import Hashable, Iterable
from typing import Unpack

from netrel import skt
from netrel._budget import Budget, Limits
from netrel.diagram.expansions import multilinear_terms
from netrel.exact.engines import diagram_of
from netrel.skt.formula import emptied, named_terms
from netrel.systems.base import System, require_system


def signed_domination(system: System, **limits: Unpack[Limits]) -> dict[frozenset[Hashable], int]:
    """For each set of components, the coefficient of the product of their p in R. Zeros are left out.

    >>> import netrel
    >>> netrel.signed_domination(netrel.parallel(1, 2))[frozenset({1, 2})]
    -1
    """
    require_system(system)._require_monotone("the signed domination")
    budget, names = Budget(**limits), system.components
    topology = system._formula.network
    terms: Iterable[tuple[Iterable[int], int]]
    if topology is not None and topology.directed:
        terms = emptied(skt.signed_terms(topology, budget))
    else:
        masks = multilinear_terms(diagram_of(system, budget), budget)
        terms = (([k for k in range(len(names)) if mask >> k & 1], value) for mask, value in masks.items())
    return named_terms(terms, names, budget)
