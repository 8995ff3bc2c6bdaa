"""Every terminal's probability of being cut off, and the unserved demand, by Monte Carlo."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Unpack

from netrel._budget import Budget, Limits
from netrel._jobs import check_executor
from netrel.analysis.supply.supply import warn_of_unreachable
from netrel.cmc.bits import STATES_PER_WORD
from netrel.cmc.chunks import checked_count, seed_of, simulate, warn_if_cut_short
from netrel.cmc.estimate import DEFAULT_SAMPLES
from netrel.cmc.estimators.supply import SupplySampler
from netrel.systems.disaster import Disaster, disaster_scenarios
from netrel.systems.inputs.demand import per_terminal
from netrel.systems.inputs.probabilities import Given, resolve
from netrel.systems.network import Network
from netrel.systems.supply import supply_model

_BYTES_PER_ITEM = 200
"""Of a chunk, for each node and each component."""


@dataclass(frozen=True)
class SupplyEstimate:
    """The result of `estimate_supply`.

    Attributes
    ----------
    cutoff
        For each terminal, the estimated probability that no working source reaches it.
    cutoff_std_error
        Their standard errors. A terminal that was never cut off in any sample has 1.5 / ``samples``, so that
        two errors make a 95% limit; with disasters, up to twice that. Only a certain value has the error 0.
    unserved, std_error
        The expected demand that is cut off, and its standard error.
    samples
        How many were drawn; 0 if every terminal's fate is certain.
    converged
        False if the time limit came before all the samples.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> ring = netrel.Network(nx.cycle_graph(4), sources=[0])
    >>> result = netrel.estimate_supply(ring, q=1e-6, samples=1000, rng=1)
    >>> result.cutoff[2], result.cutoff_std_error[2]
    (0.0, 0.0015)
    """

    cutoff: dict[Hashable, float]
    cutoff_std_error: dict[Hashable, float]
    unserved: float
    std_error: float
    samples: int
    converged: bool


def estimate_supply(
    network: Network,
    p: Given = None,
    *,
    q: Given = None,
    demand: Any = None,
    disasters: Iterable[Disaster] | None = None,
    samples: int | None = None,
    rng: Any = None,
    executor: Any = None,
    **limits: Unpack[Limits],
) -> SupplyEstimate:
    """Estimate how likely each terminal is to lose all its sources, and how much demand goes unserved.

    It draws the state of every component and searches from the sources, 64 states at a time. That suits
    networks whose failures are so common that the brackets of `supply` stay wide. A probability far below
    1 / ``samples`` is not seen.

    Parameters
    ----------
    network
        A network with a source or several. It may be directed, and have failing nodes and risks.
    p, q
        As for `reliability`, without arrays of scenarios.
    demand
        A number for each terminal, a mapping by node, or the name of a node attribute. By default it is the
        attribute ``demand``, or 1 for each terminal if no node has that.
    disasters
        Some `Disaster`, of which at most one strikes. Each gets samples, however rare it is.
    samples
        How many to draw; 100,000 by default.
    rng, executor
        As for `estimate`. One seed gives one answer, whatever runs the work.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``.

    Returns
    -------
    SupplyEstimate
        A terminal that no source can reach has the cut-off probability 1, and a warning names it. If the time
        limit ends the work, there is a warning, and the result has the samples so far.

    Raises
    ------
    InputError
        If the system is not a network with a source, or an argument is missing or out of range.
    TooLargeError
        If a limit leaves no room for the first samples.

    See Also
    --------
    supply : Guaranteed brackets, and each component's saving.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> line = netrel.Network(nx.path_graph(4), sources=[0, 3])
    >>> result = netrel.estimate_supply(line, q=0.2, demand={1: 30, 2: 10}, rng=1)
    >>> round(result.cutoff[1], 2), round(result.unserved)
    (0.07, 3)
    """
    budget, model = Budget(**limits), supply_model(network, "estimate_supply")
    total = DEFAULT_SAMPLES if samples is None else checked_count(samples, "samples")
    check_executor(executor)
    everyday, seed = resolve(network, p, q), seed_of(rng)
    works, fails = everyday.single("estimate_supply")
    scenarios = disaster_scenarios(network, everyday, disasters)
    damage = [(members, taken) for members, taken, _ in scenarios.damage]
    sampler = SupplySampler(
        model, works, fails, per_terminal(network, demand, "demand"), scenarios.weights, damage
    )
    warn_of_unreachable(network, sampler.is_unreachable)

    tally, count = None, 0
    if not sampler.is_exact:
        chunk_bytes = _BYTES_PER_ITEM * (len(network.nodes) + len(network.components))
        tally, count = simulate(
            sampler, total, seed, budget, executor, chunk_bytes=chunk_bytes, multiple=STATES_PER_WORD
        )
        warn_if_cut_short(count, total, "samples", budget)
    found, number = sampler.measure(tally, count), {node: index for index, node in enumerate(network.nodes)}
    rows = [number[node] for node in network.terminals]
    cutoff, errors = (
        dict(zip(network.terminals, values[rows].tolist(), strict=True)) for values in found[:2]
    )
    return SupplyEstimate(cutoff, errors, found.unserved, found.std_error, count, count in (0, total))
