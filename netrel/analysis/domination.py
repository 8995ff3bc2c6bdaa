"""The signed domination: the structure function multiplied out."""

from collections.abc import Hashable
from typing import Unpack

from netrel._budget import Budget, Limits
from netrel.diagram.expansions import multilinear_terms
from netrel.exact.engines import diagram_of
from netrel.skt.formula import named_terms, terms_by_name
from netrel.systems.base import System, require_system


def signed_domination(system: System, **limits: Unpack[Limits]) -> dict[frozenset[Hashable], int]:
    """For each set of components, the coefficient of the product of their p in the reliability.

    Parameters
    ----------
    system
        Any monotone system.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``.

    Returns
    -------
    dict
        From frozensets of components to whole numbers. Zeros are left out.

    Raises
    ------
    InputError
        If the system is not monotone.
    TooLargeError
        If the terms pass a limit. Their number grows exponentially.

    See Also
    --------
    netrel.skt.expand : The terms of a network in order, with their values.

    References
    ----------
    Huseby and Dahl, *Risk- and Reliability Analysis with Applications*, sections 4.2 and 4.6.

    Examples
    --------
    >>> import netrel
    >>> netrel.signed_domination(netrel.parallel(1, 2))[frozenset({1, 2})]
    -1
    """
    require_system(system)._require_monotone("the signed domination")
    budget, names = Budget(**limits), system.components
    topology = system._formula.network
    if topology is not None and topology.directed:
        return terms_by_name(topology, names, budget)
    masks = multilinear_terms(diagram_of(system, budget), budget)
    terms = (([k for k in range(len(names)) if mask >> k & 1], value) for mask, value in masks.items())
    return named_terms(terms, names, budget)
