"""The availability of a repaired system over time, by discrete-event simulation."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from netrel._arrays import Floats
from netrel._budget import Budget
from netrel.cmc.chunks import BYTES_PER_COMPONENT, checked_count, seed_of, simulate, warn_if_cut_short
from netrel.cmc.measurement import shares_of
from netrel.cmc.processes.repairs import Repairs
from netrel.cmc.structure.formulas import monotone_structure_of
from netrel.errors import InputError
from netrel.systems.base import System, require_system
from netrel.systems.inputs.laws import Laws, resolve_laws
from netrel.systems.inputs.numbers import as_real

_BYTES_PER_COUNTER = 36
"""Three sums in the tally, and a share of the arrays that the result is made from."""


@dataclass(frozen=True, eq=False)
class AvailabilityCurves:
    """Estimates over time, in an `AvailabilitySimulation`. Each array has an entry for each time.

    Attributes
    ----------
    t
        The times.
    availability, unavailability, std_error
        The probabilities that the system is up and down, and the standard error of both.
    criticality, criticality_std_error
        For each component, the probability that it is critical: its Birnbaum importance. They are None
        if not asked for.

    Examples
    --------
    >>> import netrel
    >>> law = netrel.exponential(1)
    >>> result = netrel.simulate_availability(netrel.series("a"), law, law, 100, intervals=2, rng=1)
    >>> result.interval.t, result.interval.availability.round(1)
    (array([25., 75.]), array([0.5, 0.5]))
    """

    t: Floats
    availability: Floats
    unavailability: Floats
    std_error: Floats
    criticality: dict[Hashable, Floats] | None
    criticality_std_error: dict[Hashable, Floats] | None


@dataclass(frozen=True, eq=False)
class AvailabilitySimulation:
    """The result of `simulate_availability`.

    Attributes
    ----------
    pointwise
        `AvailabilityCurves` from the states at the end of each interval.
    interval
        The same from the means over each interval, placed at its midpoint. They use every event, and so
        scatter less.
    runs
        How many were simulated.
    converged
        False if the time limit came before all the runs.

    Examples
    --------
    >>> import netrel
    >>> law = netrel.exponential(1)
    >>> result = netrel.simulate_availability(netrel.series("a"), law, law, 100, intervals=2, rng=1)
    >>> result.pointwise.t, result.runs
    (array([ 50., 100.]), 1000)
    """

    pointwise: AvailabilityCurves
    interval: AvailabilityCurves
    runs: int
    converged: bool


def simulate_availability(
    system: System,
    lifetimes: Any,
    repair_times: Any,
    horizon: float,
    *,
    intervals: int = 100,
    runs: int = 1000,
    criticality: bool = True,
    rng: Any = None,
    executor: Any = None,
    progress: bool = False,
    workers: int | None = None,
    memory_limit: float | None = None,
    time_limit: float | None = None,
) -> AvailabilitySimulation:
    """Simulate components that start new, and are each repaired as good as new whenever they fail.

    Parameters
    ----------
    system
        Any monotone system.
    lifetimes, repair_times
        Any distributions, given as for `survival`. An attribute for the repair times holds their means.
    horizon, intervals
        The time from 0 to `horizon` is cut into so many equal intervals.
    criticality
        Whether to estimate each component's criticality too, which is most of the work in a large system.
    runs
        How many to simulate.
    rng, executor, progress, workers, memory_limit, time_limit
        As for `estimate`.

    Returns
    -------
    AvailabilitySimulation
        Curves from the ends of the intervals, and from the means over them.

    Raises
    ------
    InputError
        If the system is not monotone, or an argument is missing or out of range.
    TooLargeError
        If a limit leaves no room for the first runs, or for the tallies of all times and components.

    See Also
    --------
    availability, availability_over_time : The exact values.

    References
    ----------
    Huseby and Dahl, *Risk- and Reliability Analysis with Applications*, sections 7.7 and 7.8.

    Examples
    --------
    >>> import netrel
    >>> lifetime, repair = netrel.weibull(2, 10), netrel.exponential(rate=1)
    >>> result = netrel.simulate_availability(netrel.series(1, 2), lifetime, repair, 300, intervals=3, rng=1)
    >>> result.interval.t, result.interval.availability.round(1)
    (array([ 50., 150., 250.]), array([0.8, 0.8, 0.8]))
    """
    budget = Budget(progress, workers, memory_limit, time_limit)
    structure = monotone_structure_of(require_system(system), "availability", budget)
    laws = resolve_laws(system, lifetimes), resolve_laws(system, repair_times, "repair time")
    for own, what in zip(laws, ("lifetime", "repair time"), strict=True):
        _refuse_atoms(system, own, what)
    horizon, total = as_real(horizon, "the horizon", positive=True), checked_count(runs, "runs")
    edges = np.linspace(0, horizon, checked_count(intervals, "intervals", least=1) + 1)
    sampler = Repairs(structure, *laws, edges[1:], bool(criticality))
    counters = (len(edges) - 1) * (1 + bool(criticality) * len(system.components))
    chunk_bytes = BYTES_PER_COMPONENT * len(system.components) + _BYTES_PER_COUNTER * counters
    (at_ends, sums, squares), count = simulate(
        sampler, total, seed_of(rng), budget, executor, chunk_bytes=chunk_bytes
    )
    warn_if_cut_short(count, total, "runs", budget)

    def curves(t: Floats, means: Floats, errors: Floats) -> AvailabilityCurves:
        critical = [
            dict(zip(system.components, values.T[1:].copy(), strict=True)) if criticality else None
            for values in (means, errors)
        ]
        return AvailabilityCurves(t, 1 - means[:, 0], means[:, 0].copy(), errors[:, 0].copy(), *critical)

    return AvailabilitySimulation(
        curves(edges[1:], *shares_of(at_ends, count)),
        curves((edges[:-1] + edges[1:]) / 2, *shares_of(sums, count, squares)),
        count,
        count == total,
    )


def _refuse_atoms(system: System, laws: Laws, what: str) -> None:
    for index in np.flatnonzero((laws.at_once > 0) | ((laws.lasting > 0) & (laws.lasting < 1))):
        raise InputError(
            f"the {what} of {system.components[index]!r} can be 0, or endless without always being so, "
            "and a simulation with repairs cannot take such a law"
        )
