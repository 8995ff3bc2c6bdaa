"""Birnbaum importance by Monte Carlo."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from netrel._arrays import Floats
from netrel._budget import Budget
from netrel._jobs import time_limited
from netrel.cmc.chunks import BYTES_PER_COMPONENT, checked_count, seed_of, simulate, warn_if_cut_short
from netrel.cmc.estimators.criticality import CrudeCriticality, RareCriticality
from netrel.cmc.estimators.crude import Crude
from netrel.cmc.estimators.plan import AFFORDABLE_NANOSECONDS, extremes, pilot, rare_failure
from netrel.cmc.structure.base import Structure
from netrel.cmc.structure.formulas import monotone_structure_of
from netrel.errors import InputError, warn
from netrel.systems.base import System
from netrel.systems.inputs.probabilities import Given, resolve

_COMMON = 0.02
"""Where a pilot run finds failures, or any component's being critical, this often, "auto" counts them."""
_USUAL = 0.5


@dataclass(frozen=True)
class ImportanceEstimate:
    """The result of `estimate_importance`.

    Attributes
    ----------
    importance, std_error
        The Birnbaum importance of each component, and its standard error.
    samples
        How many were drawn.
    method
        "crude" or "rare-event".
    converged
        False if the time limit came before all the samples.

    Examples
    --------
    >>> import netrel
    >>> result = netrel.estimate_importance(netrel.parallel("a", "b"), q=0.1, rng=1)
    >>> round(result.importance["a"], 2), result.method
    (0.1, 'crude')
    """

    importance: dict[Hashable, float]
    std_error: dict[Hashable, float]
    samples: int
    method: str
    converged: bool


def estimate_importance(
    system: System,
    p: Given = None,
    *,
    q: Given = None,
    method: str = "auto",
    samples: int = 100_000,
    rng: Any = None,
    executor: Any = None,
    progress: bool = False,
    workers: int | None = None,
    memory_limit: float | None = None,
    time_limit: float | None = None,
) -> ImportanceEstimate:
    """Estimate each component's Birnbaum importance: the probability that it is critical.

    Parameters
    ----------
    system
        Any monotone system.
    p, q
        As for `reliability`, without arrays of scenarios.
    method
        "crude", "rare-event" for systems that seldom fail, or "auto".
    samples
        How many to draw.
    rng, executor, progress, workers, memory_limit, time_limit
        As for `estimate`.

    Returns
    -------
    ImportanceEstimate
        The importances, with their standard errors.

    Raises
    ------
    InputError
        If the system is not monotone, or an argument is missing or out of range.
    TooLargeError
        If a limit leaves no room for the first samples.

    See Also
    --------
    importance : The exact values, and other measures.

    Examples
    --------
    >>> import netrel
    >>> result = netrel.estimate_importance(netrel.series("a", "b"), p=[0.9, 0.5], rng=1)
    >>> round(result.importance["b"], 2), round(result.std_error["b"], 3)
    (0.9, 0.001)
    """
    budget = Budget(progress, workers, memory_limit, time_limit)
    probabilities = resolve(system, p, q).single("estimate_importance")
    total, structure = checked_count(samples, "samples"), monotone_structure_of(system, "importance", budget)
    with time_limited(budget):
        sampler = _sampler(system, structure, *probabilities, method)
    chunk_bytes = BYTES_PER_COMPONENT * len(system.components)
    tally, count = simulate(sampler, total, seed_of(rng), budget, executor, chunk_bytes=chunk_bytes)
    warn_if_cut_short(count, total, "samples", budget)
    importance, error = (
        dict(zip(system.components, row.tolist(), strict=True)) for row in sampler.importance(tally, count)
    )
    used = "crude" if isinstance(sampler, CrudeCriticality) else "rare-event"
    return ImportanceEstimate(importance, error, count, used, count == total)


def _sampler(
    system: System, structure: Structure, p: Floats, q: Floats, method: str
) -> CrudeCriticality | RareCriticality:
    if method not in ("auto", "crude", "rare-event"):
        raise InputError(f'there is no method {method!r} for importance; use "auto", "crude" or "rare-event"')
    crude, (at_worst, at_best) = CrudeCriticality(structure, p, q), extremes(structure, p, q)
    if method == "rare-event" and not q.all():
        raise InputError(
            f'method="rare-event" cannot weigh {system.components[q.argmin()]!r}, which never fails; '
            'use method="crude", or take it out with system.given'
        )
    if method == "crude" or at_worst == at_best or not q.all():
        return crude
    if method == "auto" and (pilot(crude).max() >= _COMMON or pilot(Crude(structure, p, q)) >= _COMMON):
        return crude
    if method == "rare-event" and pilot(Crude(structure, p, q)) > _USUAL:
        warn('this system usually fails, so the errors of method="rare-event" may be too small; use "crude"')
    weighted = RareCriticality(rare_failure(structure, p, q), q)
    return crude if method == "auto" and weighted.cost > AFFORDABLE_NANOSECONDS else weighted
