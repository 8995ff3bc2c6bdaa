"""Exact values for the same network with other terminals: each node, each pair, or given sets."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import numpy as np

from netrel._arrays import Bools, Floats, from_smaller_side
from netrel._budget import Budget, Limits
from netrel._jobs import JobBudget, run_jobs
from netrel.cutoff.blocks import Blocks
from netrel.cutoff.study import exact_cutoffs
from netrel.errors import InputError
from netrel.exact.batches import scenario_batches
from netrel.exact.engines import evaluator_for
from netrel.systems.inputs.probabilities import Given, Probabilities, resolve
from netrel.systems.network import Network
from netrel.systems.supply import SupplyModel, network_model

_FLOATS_PER_ENTRY = 16
"""What a dict entry with a pair as its key takes."""


def cutoff_probabilities(
    network: Network,
    p: Given = None,
    *,
    q: Given = None,
    source: Hashable | None = None,
    executor: Any = None,
    **limits: Unpack[Limits],
) -> dict[Hashable, Any]:
    """For every node, the exact probability that it has failed or that no working source reaches it.

    Parameters
    ----------
    network
        A `Network`. Its terminals do not matter.
    p, q
        As for `reliability`.
    source
        A node, in place of the network's own source or sources.
    executor
        A `concurrent.futures` executor or a Dask client, over which the network's blocks are spread.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``.

    Returns
    -------
    dict
        For each node a float, or an array if `p` or `q` holds arrays of scenarios.

    Raises
    ------
    InputError
        If there is no source, or a probability is missing or out of range.
    TooLargeError
        If the work would pass a limit.

    See Also
    --------
    supply : For networks of any size, with the unserved demand and what causes it.

    Examples
    --------
    >>> import networkx as nx, netrel
    >>> netrel.cutoff_probabilities(netrel.Network(nx.path_graph(3), source=0), q=0.5)
    {0: 0.0, 1: 0.5, 2: 0.75}
    """
    model, budget = network_model(network, "cutoff_probabilities"), Budget(**limits)
    numbers = resolve(network, p, q)
    if source is not None:
        model = replace(model, is_source=_chosen(network, [network._node(source, "source")]))
    if not model.is_source.any():
        raise InputError("cut off from where? Give source=, here or to the Network")
    blocks = Blocks(replace(model, is_terminal=np.ones(len(network.nodes), bool)))
    cutoffs = exact_cutoffs(blocks, numbers, budget, executor)
    return dict(zip(network.nodes, map(numbers.shaped, cutoffs), strict=True))


class _EitherWay(dict[tuple[Hashable, Hashable], Any]):
    """Holds each pair once, and finds it in either order."""

    def __missing__(self, pair: tuple[Hashable, Hashable]) -> Any:
        if not isinstance(pair, tuple) or pair[::-1] not in self:
            raise KeyError(pair)
        return self[pair[::-1]]


def pair_unreliabilities(
    network: Network,
    p: Given = None,
    *,
    q: Given = None,
    executor: Any = None,
    **limits: Unpack[Limits],
) -> dict[tuple[Hashable, Hashable], Any]:
    """For every two terminals, the exact probability that the first does not reach the second.

    It takes one pass for each terminal, not one for each pair.

    Parameters
    ----------
    network
        A `Network`. Its sources are nodes like any other here.
    p, q
        As for `reliability`.
    executor
        A `concurrent.futures` executor or a Dask client, over which the terminals are spread.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``.

    Returns
    -------
    dict
        For each pair a float, or an array if `p` or `q` holds arrays of scenarios. With one-way links it
        lists both orders of a pair. Without, it lists one, and can be indexed by either.

    Raises
    ------
    InputError
        If a probability is missing or out of range.
    TooLargeError
        If the work would pass a limit.

    Examples
    --------
    >>> import networkx as nx, netrel
    >>> netrel.pair_unreliabilities(netrel.Network(nx.path_graph("abc")), q=0.5)
    {('a', 'b'): 0.5, ('a', 'c'): 0.75, ('b', 'c'): 0.5}
    """
    model, budget = network_model(network, "pair_unreliabilities"), Budget(**limits)
    numbers, terminals, directed = resolve(network, p, q), network.terminals, network._directed
    budget.check_result(len(terminals) ** 2 * (numbers.count + _FLOATS_PER_ENTRY) // (2 - directed))
    number_of = {node: number for number, node in enumerate(network.nodes)}
    starts = terminals if directed else terminals[:-1]
    ends = (
        [end for end in terminals[0 if directed else place :] if end != start]
        for place, start in enumerate(starts)
    )
    result: dict[tuple[Hashable, Hashable], Any] = {} if directed else _EitherWay()
    ends_of = dict(zip(starts, ends, strict=True))
    jobs = (
        partial(
            _from_one_source,
            replace(model, is_source=_chosen(network, [start]), is_terminal=_chosen(network, ends_of[start])),
            numbers,
            budget.for_a_worker(),
        )
        for start in starts
    )
    with budget.progress(len(starts), "terminals") as done:
        for start, cutoffs in zip(starts, run_jobs(jobs, budget, executor), strict=True):
            result.update(
                ((start, end), numbers.shaped(cutoffs[number_of[end]].copy())) for end in ends_of[start]
            )
            done(1)
    return result


def unreliability_by_terminals(
    network: Network,
    terminal_sets: Iterable[Iterable[Hashable]],
    p: Given = None,
    *,
    q: Given = None,
    executor: Any = None,
    **limits: Unpack[Limits],
) -> list[Any]:
    """The exact unreliability with each set in place of the network's terminals. Its sources stay.

    Parameters
    ----------
    network
        A `Network`.
    terminal_sets
        Some sets of nodes.
    p, q
        As for `reliability`.
    executor
        A `concurrent.futures` executor or a Dask client, over which the sets are spread.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``.

    Returns
    -------
    list
        For each set a float, or an array if `p` or `q` holds arrays of scenarios.

    Raises
    ------
    InputError
        If a set is empty or names no node, or a probability is missing or out of range.
    TooLargeError
        If the work would pass a limit.

    Examples
    --------
    >>> import networkx as nx, netrel
    >>> netrel.unreliability_by_terminals(netrel.Network(nx.path_graph(3)), [[0, 1], [0, 2]], q=0.5)
    [0.5, 0.75]
    """
    model, budget = network_model(network, "unreliability_by_terminals"), Budget(**limits)
    numbers = resolve(network, p, q)
    sets = [network._nodes_named(names, "terminal") for names in terminal_sets]
    if () in sets:
        raise InputError(f"set {sets.index(())} of the terminal sets is empty")
    budget.check_result(len(sets) * numbers.count)

    def with_terminals(terminals: tuple[Hashable, ...]) -> SupplyModel:
        is_source = model.is_source if model.is_source.any() else _chosen(network, terminals[:1])
        return replace(model, is_source=is_source, is_terminal=_chosen(network, terminals))

    jobs = (partial(_unreliability, with_terminals(one), numbers, budget.for_a_worker()) for one in sets)
    results = []
    with budget.progress(len(sets), "terminal sets") as done:
        for unreliability in run_jobs(jobs, budget, executor):
            results.append(numbers.shaped(unreliability))
            done(1)
    return results


def _chosen(network: Network, nodes: Iterable[Hashable]) -> Bools:
    wanted = set(nodes)
    return np.array([node in wanted for node in network.nodes], bool)


def _from_one_source(model: SupplyModel, numbers: Probabilities, limits: Limits) -> Floats:
    return exact_cutoffs(Blocks(model), numbers, JobBudget(limits))


def _unreliability(model: SupplyModel, numbers: Probabilities, limits: Limits) -> Floats:
    system, budget, result = model.system(), JobBudget(limits), np.empty(numbers.count)
    for batch in scenario_batches(system, numbers.count, budget):
        budget.check_time()
        result[batch] = from_smaller_side(*evaluator_for(system).values(*numbers.columns(batch), budget))[1]
    return result
