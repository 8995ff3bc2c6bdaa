"""The same network with many sets of terminals."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import numpy as np

from netrel._arrays import Floats, from_smaller_side
from netrel._budget import Budget, Limits
from netrel._jobs import run_jobs
from netrel.errors import InputError
from netrel.exact.network_evaluator import NetworkEvaluator
from netrel.reductions.blocks import block_topology, needed_blocks
from netrel.reductions.steps import in_series
from netrel.systems.inputs.probabilities import Given, Probabilities, resolve
from netrel.systems.network import Network
from netrel.systems.topology import Topology


def unreliability_by_terminals(
    network: Network,
    terminal_sets: Iterable[Iterable[Hashable]],
    p: Given = None,
    *,
    q: Given = None,
    executor: Any = None,
    **limits: Unpack[Limits],
) -> list[Any]:
    """The exact unreliability with each set in place of the network's terminals. Its source stays.

    `executor` is a `concurrent.futures` executor or a Dask client, over which the sets are spread.

    >>> import networkx as nx, netrel
    >>> netrel.unreliability_by_terminals(netrel.Network(nx.path_graph(3)), [[0, 1], [0, 2]], q=0.5)
    [0.5, 0.75]
    """
    numbers, number_of = _prepared(network, p, q)
    topologies: list[Topology] = []
    for names in terminal_sets:
        terminals = network._nodes_named(names, "terminal")
        if not terminals:
            raise InputError(f"set {len(topologies)} of the terminal sets is empty")
        source = number_of[terminals[0] if network.source is None else network.source]
        is_terminal = np.zeros(len(number_of), bool)
        is_terminal[[source, *map(number_of.__getitem__, terminals)]] = True
        topologies.append(replace(network._topology, is_terminal=is_terminal, source=source))
    results = _solved(topologies, len(topologies), numbers, Budget(**limits), executor)
    return [numbers.shaped(unreliability) for _, unreliability in results]


def cutoff_probabilities(
    network: Network,
    p: Given = None,
    *,
    q: Given = None,
    source: Hashable | None = None,
    executor: Any = None,
    **limits: Unpack[Limits],
) -> dict[Hashable, Any]:
    """For every node, the exact probability that the source does not reach it, or that either has failed.

    The source is the network's own by default. `executor` is as in `unreliability_by_terminals`.

    >>> import networkx as nx, netrel
    >>> netrel.cutoff_probabilities(netrel.Network(nx.path_graph(3), source=0), q=0.5)
    {0: 0.0, 1: 0.5, 2: 0.75}
    """
    numbers, number_of = _prepared(network, p, q)
    if source is None and network.source is None:
        raise InputError("cut off from where? Give source=, here or to the Network")
    start = number_of[network.source if source is None else network._node(source, "source")]
    topology = replace(network._topology, source=start, is_terminal=np.ones(len(number_of), bool))

    # A node is reached through its own block from that block's entry, so only blocks need solving.
    tasks = [
        (entry, links, node)
        for entry, links in reversed(needed_blocks(topology)[0])
        for node in np.setdiff1d([topology.tails[links], topology.heads[links]], entry).tolist()
    ]
    everyone = np.arange(topology.node_count)
    blocks = (
        block_topology(topology, entry, links, (everyone == entry) | (everyone == node))[0]
        for entry, links, node in tasks
    )
    lanes = numbers.p.shape[1]
    node_p, node_q = (
        np.vstack([side, np.full(lanes, value)]) for side, value in ((numbers.p, 1), (numbers.q, 0))
    )
    r, cut_off = np.zeros((topology.node_count, lanes)), np.ones((topology.node_count, lanes))
    r[start], cut_off[start] = node_p[topology.node_variable[start]], node_q[topology.node_variable[start]]
    results = _solved(blocks, len(tasks), numbers, Budget(**limits), executor)
    for (entry, _, node), (block_r, block_q) in zip(tasks, results, strict=True):
        own = topology.node_variable[node]
        parts = np.array([r[entry], block_r, node_p[own]]), np.array([cut_off[entry], block_q, node_q[own]])
        r[node], cut_off[node] = from_smaller_side(*in_series(*parts))
    return dict(zip(network.nodes, map(numbers.shaped, cut_off), strict=True))


def _prepared(network: Network, p: Given, q: Given) -> tuple[Probabilities, dict[Hashable, int]]:
    if not isinstance(network, Network):
        raise InputError(f"this study takes a netrel.Network, not {type(network).__name__}")
    return resolve(network, p, q), {node: number for number, node in enumerate(network.nodes)}


def _solved(
    topologies: Iterable[Topology], count: int, numbers: Probabilities, budget: Budget, executor: Any
) -> Iterator[tuple[Floats, Floats]]:
    jobs = (
        partial(
            _job, one.renumbered(), numbers.p[one.variables], numbers.q[one.variables], budget.for_a_worker()
        )
        for one in topologies
    )
    with budget.progress(count, "terminal sets") as done:
        for result in run_jobs(jobs, budget, executor):
            done(1)
            yield result


def _job(topology: Topology, p: Floats, q: Floats, limits: Limits) -> tuple[Floats, Floats]:
    budget = Budget(**limits)
    budget.check_time()
    return from_smaller_side(*NetworkEvaluator(topology).values(p, q, budget))
