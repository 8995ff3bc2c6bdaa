"""The signed domination: the structure function multiplied out."""

from collections.abc import Hashable
from typing import Unpack

from netrel import skt
from netrel._budget import Budget, Limits
from netrel.analysis.engines import diagram_of
from netrel.diagram.expansions import multilinear_terms
from netrel.systems.base import System, require_system
from netrel.systems.network import Network


def signed_domination(system: System, **limits: Unpack[Limits]) -> dict[frozenset[Hashable], int]:
    """For each set of components, the coefficient of the product of their p in R. Zeros are left out.

    >>> import netrel
    >>> netrel.signed_domination(netrel.parallel(1, 2))[frozenset({1, 2})]
    -1
    """
    require_system(system)._require_monotone("the signed domination")
    budget, names = Budget(**limits), system.components
    if isinstance(system, Network) and system._topology.directed:
        terms = skt.signed_terms(system._topology, budget)
        return {frozenset(names[index] for index in indices): value for indices, value in terms.items()}
    return {
        frozenset(name for index, name in enumerate(names) if mask >> index & 1): value
        for mask, value in multilinear_terms(diagram_of(system, budget), budget).items()
    }
