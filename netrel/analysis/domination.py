"""The signed domination: the structure function multiplied out."""

from collections.abc import Hashable
from typing import Unpack

from netrel import skt
from netrel._budget import Budget, Limits
from netrel.diagram.expansions import multilinear_terms
from netrel.exact.engines import diagram_of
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
    if topology is not None and topology.directed:
        terms = skt.signed_terms(topology, budget)
        return {frozenset(names[index] for index in indices): value for indices, value in terms.items()}
    return {
        frozenset(name for index, name in enumerate(names) if mask >> index & 1): value
        for mask, value in multilinear_terms(diagram_of(system, budget), budget).items()
    }
