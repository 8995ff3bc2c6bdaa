"""Questions about the structure alone: relevance, critical components and modules."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Unpack

import numpy as np

from netrel._arrays import Bools
from netrel._budget import Budget, Limits
from netrel.diagram.decomposition import Responses
from netrel.exact.engines import diagram_of, path_family
from netrel.reductions.blocks import needed_blocks
from netrel.reductions.dominators import dominator_tree
from netrel.systems.base import System, require_system
from netrel.systems.batch import works_in
from netrel.systems.formula import FormulaBuilder, constant
from netrel.systems.topology import PERFECT, Topology

_STATES_AT_ONCE = 1024


def relevant_components(system: System, **limits: Unpack[Limits]) -> tuple[Hashable, ...]:
    """The components that decide the system's state in at least one state of the others.

    Parameters
    ----------
    system
        Any system.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``, as for `netrel.reliability`.

    Returns
    -------
    tuple
        Their names, in the order of ``system.components``.

    Raises
    ------
    InputError
        If it is not given a system.
    TooLargeError
        If the work would pass a limit.

    Examples
    --------
    >>> import netrel
    >>> netrel.relevant_components(netrel.PathSets([{1}, {1, 2}]))
    (1,)
    """
    budget = Budget(**limits)
    topology = require_system(system)._formula.network
    if topology is not None and not topology.directed and not topology.has_failing_nodes:
        relevant = _links_between_terminals(topology, budget)
    else:
        relevant = np.unique(diagram_of(system, budget).variable[2:]).tolist()
    return tuple(system.components[index] for index in relevant)


def _links_between_terminals(topology: Topology, budget: Budget) -> list[int]:
    blocks = needed_blocks(topology, budget)[0] if topology.connected else []
    return sorted(int(topology.link_variable[link]) for _, links in blocks for link in links)


def is_coherent(system: System, **limits: Unpack[Limits]) -> bool:
    """Whether the system is monotone and has components, all of them relevant.

    Parameters
    ----------
    system
        Any monotone system.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``, as for `netrel.reliability`.

    Returns
    -------
    bool
        False if some component never matters.

    Raises
    ------
    InputError
        If the system has gates that need not be monotone.
    TooLargeError
        If the work would pass a limit.

    References
    ----------
    A. B. Huseby and K. R. Dahl, *Risk- and Reliability Analysis with Applications*, University of Oslo,
    section 2.2.

    Examples
    --------
    >>> import netrel
    >>> netrel.is_coherent(netrel.Threshold([5, 5, 1], 10))
    False
    """
    require_system(system)._require_monotone("the test of coherence")
    return len(relevant_components(system, **limits)) == len(system.components) > 0


def critical_components(system: System, working: Iterable[Hashable]) -> frozenset[Hashable]:
    """The components that would change the system's state by changing theirs, in one given state.

    Parameters
    ----------
    system
        Any system.
    working
        The components that work; the others have failed.

    Returns
    -------
    frozenset
        The critical components, working or failed.

    Raises
    ------
    InputError
        If a name is no component.

    Examples
    --------
    >>> import netrel
    >>> netrel.critical_components(netrel.KOutOfN(2, 3), working={1})
    frozenset({2, 3})
    """
    indices = np.arange(len(require_system(system).components))
    up = np.isin(indices, list(system._indices(working)))[:, None]
    works = works_in(system._formula, up)[0]
    topology = system._formula.network
    if works and topology is not None:
        return frozenset(system.components[index] for index in _indispensable(topology, up[:, 0]))
    # In a monotone system, only a component that is in the same state as the system can change it.
    candidates = indices[up[:, 0] == works] if system._formula.monotone else indices
    critical = []
    for flipped in np.array_split(candidates, 1 + len(candidates) // _STATES_AT_ONCE):
        critical += flipped[works_in(system._formula, up ^ (indices[:, None] == flipped)) != works].tolist()
    return frozenset(system.components[index] for index in critical)


def _indispensable(topology: Topology, up: Bools) -> list[int]:
    """The variables that dominate a terminal of a working network, once each link is made a vertex too."""
    nodes_up = topology.nodes_up(up)
    left = topology.with_links(
        up[topology.link_variable] & nodes_up[topology.tails] & nodes_up[topology.heads]
    )
    successors: list[list[int]] = [[] for _ in range(left.node_count)]
    for tail, head, one_way in zip(
        left.tails.tolist(), left.heads.tolist(), left.one_way.tolist(), strict=True
    ):
        for end in (tail,) if one_way else (tail, head):
            successors[end].append(len(successors))
        successors.append([head] if one_way else [tail, head])
    order, dominators = dominator_tree(successors, left.source, Budget())
    is_needed = np.append(left.is_terminal, np.zeros(left.link_count, bool))[order]
    for place in reversed(range(len(order))):
        is_needed[dominators[place]] |= is_needed[place]
    variables = np.append(left.node_variable, left.link_variable)[order][is_needed]
    return variables[variables != PERFECT].tolist()


def is_module(system: System, components: Iterable[Hashable], **limits: Unpack[Limits]) -> bool:
    """Whether these components act on the system only through one state of their own, as if one component.

    Parameters
    ----------
    system
        Any monotone system.
    components
        Some of its components.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``, as for `netrel.reliability`.

    Returns
    -------
    bool
        Whether they form a module, however the system was written.

    Raises
    ------
    InputError
        If a name is no component, or the system is not monotone.
    TooLargeError
        If the work would pass a limit.

    References
    ----------
    A. B. Huseby and K. R. Dahl, *Risk- and Reliability Analysis with Applications*, University of Oslo,
    section 3.3.

    Examples
    --------
    >>> import netrel
    >>> netrel.is_module(netrel.PathSets([{1, 2}, {1, 3}]), {2, 3})
    True
    """
    return _responses(system, Budget(**limits)).is_module(list(system._indices(components)))


@dataclass(frozen=True)
class ModularDecomposition:
    """A system as its largest modules.

    Attributes
    ----------
    modules : tuple of System
        They share no component. Each can be decomposed in its turn.
    organiser : System
        The system of the modules: its component k is ``modules[k]``.
    kind : str
        Of the organiser: "series", "parallel" or "other".
    irrelevant : tuple
        The components that are in no module, since they never matter.

    Examples
    --------
    >>> import netrel
    >>> parts = netrel.modular_decomposition(netrel.PathSets([{1}, {2}, {1, 3}]))
    >>> parts.kind, len(parts.modules), parts.irrelevant
    ('parallel', 2, (3,))
    """

    modules: tuple[System, ...]
    organiser: System
    kind: str
    irrelevant: tuple[Hashable, ...]


def modular_decomposition(system: System, **limits: Unpack[Limits]) -> ModularDecomposition:
    """The system's largest modules and how they are organised, however the system was written.

    Parameters
    ----------
    system
        Any monotone system.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``, as for `netrel.reliability`.

    Returns
    -------
    ModularDecomposition
        The modules, and the system that they form.

    Raises
    ------
    InputError
        If the system is not monotone.
    TooLargeError
        If the work would pass a limit.

    Examples
    --------
    >>> import netrel
    >>> parts = netrel.modular_decomposition(netrel.PathSets([{1, 3}, {1, 4}, {2, 3}, {2, 4}]))
    >>> parts.kind, [module.components for module in parts.modules]
    ('series', [(1, 2), (3, 4)])
    """
    return decompose(system, Budget(**limits))


def decompose(system: System, budget: Budget) -> ModularDecomposition:
    kind, parts = _responses(system, budget).largest_modules()
    part_of = {index: number for number, part in enumerate(parts) for index in part}
    builder = FormulaBuilder(len(parts))
    # A module works with all its components working, and fails with all failed. So they can share a signal.
    absent = builder.add(constant(False))
    builder.include(system._formula, [part_of.get(index, absent) for index in range(len(system.components))])
    return ModularDecomposition(
        tuple(_module(system, part, budget) for part in parts),
        System(range(len(parts)), builder.build()),
        kind,
        tuple(component for index, component in enumerate(system.components) if index not in part_of),
    )


def _module(system: System, part: list[int], budget: Budget) -> System:
    """With only the rest of a minimal path through it working, the module's state is the system's."""
    budget.check_time()
    inside = np.isin(np.arange(len(system.components)), part)
    path = set(next(path_family(system, budget).heaviest_first(np.where(inside, 2.0, 1.0), budget)))
    outside = [
        (component, index in path) for index, component in enumerate(system.components) if not inside[index]
    ]
    return system.given([name for name, up in outside if up], [name for name, up in outside if not up])


def _responses(system: System, budget: Budget) -> Responses:
    require_system(system)._require_monotone("the search for modules")
    return system._cached("responses", lambda: Responses(diagram_of(system, budget), budget))
