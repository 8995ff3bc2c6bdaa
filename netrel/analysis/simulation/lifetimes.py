"""The lifetime of a system that is not repaired, by simulation."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from netrel._arrays import Floats
from netrel._budget import Budget
from netrel._jobs import time_limited
from netrel.cmc.chunks import BYTES_PER_COMPONENT, checked_count, seed_of, simulate, warn_if_cut_short
from netrel.cmc.measurement import shares_of
from netrel.cmc.processes.lifetimes import Lifetimes
from netrel.cmc.processes.tails import has_infinite_mean, has_unstable_variance
from netrel.cmc.structure.formulas import monotone_structure_of
from netrel.errors import InputError, warn
from netrel.systems.base import System, as_names, require_system
from netrel.systems.inputs.laws import resolve_laws
from netrel.systems.inputs.numbers import as_times, shaped_like

_MEASURES = ("birnbaum", "barlow-proschan", "natvig")
_BYTES_PER_COUNTER = 24
"""A chunk holds its sum so far, the next batch and their sum."""


@dataclass(frozen=True, eq=False)
class LifetimeSimulation:
    """The result of `simulate_lifetimes`: estimates with standard errors. What was not asked for is None.

    Attributes
    ----------
    runs
        How many lifetimes of the system were drawn.
    converged
        False if the time limit came before all the runs.
    mttf, mttf_std_error
        The mean time to failure.
    t
        The times that were asked for.
    survival, survival_std_error
        The probability of still working at each time: a number, or an array shaped like ``t``.
    birnbaum, birnbaum_std_error
        For each component, the probability that it is critical, shaped likewise.
    barlow_proschan, barlow_proschan_std_error
        For each component, the probability that its failure stops the system, given that something does.
    natvig, natvig_std_error
        For each component, its share of the lifetime that a minimal repair of each would add.

    Examples
    --------
    >>> import netrel
    >>> result = netrel.simulate_lifetimes(netrel.series("a", "b"), netrel.exponential(0.5), rng=1)
    >>> round(result.mttf, 1), result.survival
    (1.0, None)
    """

    runs: int
    converged: bool
    mttf: float
    mttf_std_error: float
    t: Any = None
    survival: Any = None
    survival_std_error: Any = None
    birnbaum: dict[Hashable, Any] | None = None
    birnbaum_std_error: dict[Hashable, Any] | None = None
    barlow_proschan: dict[Hashable, float] | None = None
    barlow_proschan_std_error: dict[Hashable, float] | None = None
    natvig: dict[Hashable, float] | None = None
    natvig_std_error: dict[Hashable, float] | None = None


def simulate_lifetimes(
    system: System,
    lifetimes: Any = None,
    t: Any = None,
    *,
    runs: int = 100_000,
    importance: bool | str | Iterable[str] = True,
    rng: Any = None,
    executor: Any = None,
    progress: bool = False,
    workers: int | None = None,
    memory_limit: float | None = None,
    time_limit: float | None = None,
) -> LifetimeSimulation:
    """Simulate the system until it fails, for systems that are too large for `mttf` and `survival`.

    Parameters
    ----------
    system
        Any monotone system.
    lifetimes
        As for `survival`.
    t
        A time or an array of times, for the survival and the Birnbaum importance.
    importance
        True for every measure that is defined, False for none, or some of "birnbaum", "barlow-proschan" and
        "natvig". Birnbaum's takes a search of the system for each run and time, and so most of the work.
    runs
        How many to simulate.
    rng, executor, progress, workers, memory_limit, time_limit
        As for `estimate`.

    Returns
    -------
    LifetimeSimulation
        The mean lifetime, the survival and the importances, with their standard errors.

    Raises
    ------
    InputError
        If the system is not monotone, or an argument is missing or out of range.
    TooLargeError
        If a limit leaves no room for the first runs, or for the tallies of all times and components.

    See Also
    --------
    mttf, survival, lifetime_importance : The exact values.

    References
    ----------
    Huseby and Dahl, *Risk- and Reliability Analysis with Applications*, sections 7.1 to 7.4.

    Examples
    --------
    >>> import netrel
    >>> result = netrel.simulate_lifetimes(netrel.parallel("a", "b"), netrel.exponential(0.01), t=100, rng=1)
    >>> round(result.mttf, -1), round(result.survival, 1), round(result.barlow_proschan["a"], 1)
    (150.0, 0.6, 0.5)
    """
    budget = Budget(progress, workers, memory_limit, time_limit)
    structure = monotone_structure_of(require_system(system), "a lifetime", budget)
    laws, total = resolve_laws(system, lifetimes), checked_count(runs, "runs")
    times = np.zeros(0) if t is None else as_times(t)
    with time_limited(budget):
        is_endless = has_infinite_mean(structure, laws)
        is_unstable = not is_endless and has_unstable_variance(structure, laws)
        lasting = laws.never_failing
        stops = system._formula.works([True] * len(lasting)) and not system._formula.works(lasting)
    measures = _measures(importance, t is not None, stops, is_endless, bool(laws.at_once.any()))

    sampler = Lifetimes(structure, laws, times, "birnbaum" in measures, "natvig" in measures)
    counters = len(times) * (1 + ("birnbaum" in measures) * len(system.components))
    chunk_bytes = BYTES_PER_COMPONENT * len(system.components) + _BYTES_PER_COUNTER * counters
    tally, count = simulate(sampler, total, seed_of(rng), budget, executor, chunk_bytes=chunk_bytes)
    warn_if_cut_short(count, total, "runs", budget)
    if is_unstable:
        warn(
            "the lifetime has so heavy a tail that the simulated MTTF and Natvig importance cannot be trusted"
        )

    fields: dict[str, Any] = {}

    def add(name: str, estimates: Iterable[Floats], like: Any = None) -> None:
        for suffix, rows in zip(("", "_std_error"), estimates, strict=True):
            values = rows.tolist() if like is None else [shaped_like(like, row) for row in rows]
            fields[name + suffix] = dict(zip(system.components, values, strict=True))

    if t is not None:
        survival, error = (shaped_like(t, row) for row in shares_of(tally.survivors, count))
        fields |= {"t": shaped_like(t, times), "survival": survival, "survival_std_error": error}
    if "birnbaum" in measures:
        add("birnbaum", shares_of(tally.critical.T, count), t)
    if "barlow-proschan" in measures:
        if (stopped := int(tally.stops.sum())) > 1:
            add("barlow_proschan", shares_of(tally.stops, stopped))
        else:
            warn(f"the system failed in {stopped} of {count:,} runs, too few for Barlow-Proschan importance")
    if "natvig" in measures:
        add("natvig", _natvig(tally.gains, count))
    mean = (math.inf, 0.0) if is_endless else (tally.lifetimes.mean, tally.lifetimes.std_error)
    return LifetimeSimulation(count, count == total, *mean, **fields)


def _measures(
    importance: Any, has_times: bool, stops: bool, is_endless: bool, has_ties: bool
) -> list[Hashable]:
    obstacles = {}
    if not has_times:
        obstacles["birnbaum"] = "it needs the times t"
    if is_endless:
        obstacles["natvig"] = "the mean lifetime is infinite"
    if has_ties:
        reason = "several components can fail together at time 0; lifetime_importance takes that"
        obstacles |= dict.fromkeys(_MEASURES[1:], reason)
    if not stops:
        obstacles |= dict.fromkeys(_MEASURES[1:], "the system never fails, or never works")
    if isinstance(importance, bool | np.bool_):
        return [measure for measure in _MEASURES if importance and measure not in obstacles]
    measures = as_names(importance)
    for measure in measures:
        if measure not in _MEASURES:
            raise InputError(f"there is no measure {measure!r}; use {', '.join(map(repr, _MEASURES))}")
        if measure in obstacles:
            raise InputError(f"the measure {measure!r} is not defined: {obstacles[measure]}")
    return measures


def _natvig(gains: Floats, count: int) -> tuple[Floats, Floats]:
    """The shares, and the error of each as a ratio, by the delta method."""
    sums, squares, products = gains
    shares, whole_squares = sums / sums.sum(), products.sum()
    scatter = squares - 2 * shares * products + shares**2 * whole_squares
    return shares, np.sqrt(np.where(scatter > 0, scatter, whole_squares / count)) / sums.sum()
