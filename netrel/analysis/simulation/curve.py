"""The reliability as a function of the components' common reliability, from one Monte Carlo run."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from netrel._arrays import Floats
from netrel._budget import Budget
from netrel._jobs import checkpoint, time_limited
from netrel.cmc.chunks import BYTES_PER_COMPONENT, checked_count, seed_of, simulate, warn_if_cut_short
from netrel.cmc.estimators.permutation import Permutations, SharedUniforms
from netrel.cmc.estimators.plan import smallest_sets_of
from netrel.cmc.measurement import Measurement, of_counts
from netrel.cmc.structure.formulas import monotone_structure_of
from netrel.errors import InputError
from netrel.systems.base import System, require_system
from netrel.systems.inputs.probabilities import each_with_complement


@dataclass(frozen=True, eq=False)
class CurveEstimate:
    """The result of `estimate_curve`.

    Attributes
    ----------
    p, q
        Arrays of the components' common probabilities of working and of failing.
    reliability, unreliability, std_error
        Arrays of the estimates at those, and of their standard errors.
    samples
        How many were drawn. Each serves every point.
    method
        "permutation" or "crude".
    converged
        False if the time limit came before all the samples.

    Examples
    --------
    >>> import netrel
    >>> curve = netrel.estimate_curve(netrel.KOutOfN(2, 3), [0.5, 0.9], rng=1)
    >>> curve.unreliability.round(3)
    array([0.5  , 0.028])
    """

    p: Floats
    q: Floats
    reliability: Floats
    unreliability: Floats
    std_error: Floats
    samples: int
    method: str
    converged: bool
    _points: tuple[Measurement, ...] = field(repr=False)

    def interval(self, level: float = 0.95) -> tuple[Floats, Floats]:
        """A confidence band for the reliability.

        Parameters
        ----------
        level
            The confidence, between 0 and 1. It holds for each point alone.

        Returns
        -------
        tuple
            The lower and the upper edge, as arrays.
        """
        return self._band([point.swapped().q_interval(level) for point in self._points])

    def q_interval(self, level: float = 0.95) -> tuple[Floats, Floats]:
        """A confidence band for the unreliability.

        Parameters
        ----------
        level
            The confidence, between 0 and 1. It holds for each point alone.

        Returns
        -------
        tuple
            The lower and the upper edge, as arrays.
        """
        return self._band([point.q_interval(level) for point in self._points])

    def _band(self, limits: list[tuple[float, float]]) -> tuple[Floats, Floats]:
        low, high = np.reshape(limits, (-1, 2)).T
        return low.reshape(self.p.shape), high.reshape(self.p.shape)


def estimate_curve(
    system: System,
    p: Any = None,
    *,
    q: Any = None,
    method: str = "permutation",
    samples: int = 100_000,
    rng: Any = None,
    executor: Any = None,
    progress: bool = False,
    workers: int | None = None,
    memory_limit: float | None = None,
    time_limit: float | None = None,
) -> CurveEstimate:
    """Estimate h(p), the reliability when every component works with probability p, at many values of p.

    Parameters
    ----------
    system
        Any monotone system.
    p, q
        A sequence of values for one of them; by default p goes from 0 to 1 in steps of 0.01.
    method
        "permutation", or "crude" for the same uniform numbers at every p, which has a larger variance.
    samples
        How many to draw.
    rng, executor, progress, workers, memory_limit, time_limit
        As for `estimate`.

    Returns
    -------
    CurveEstimate
        With either method, the reliability never decreases as p grows.

    Raises
    ------
    InputError
        If the system is not monotone, or an argument is missing or out of range.
    TooLargeError
        If a limit leaves no room for the first samples.

    See Also
    --------
    polynomial : The exact curve.

    References
    ----------
    Huseby and Dahl, *Risk- and Reliability Analysis with Applications*, section 6.3.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> bridge = netrel.Network(nx.Graph(["SA", "SB", "AB", "AT", "BT"]), terminals=["S", "T"])
    >>> netrel.estimate_curve(bridge, [0.1, 0.5, 0.9], rng=1).reliability.round(2)
    array([0.02, 0.5 , 0.98])
    """
    budget = Budget(progress, workers, memory_limit, time_limit)
    if method not in ("permutation", "crude"):
        raise InputError(f'there is no method {method!r} for a curve; use "permutation" or "crude"')
    total, (p, q) = checked_count(samples, "samples"), _grid(p, q)
    structure = monotone_structure_of(require_system(system), "a curve", budget)
    with time_limited(budget):
        orders = Permutations(structure, len(system.components), smallest_sets_of(system))
    sampler = SharedUniforms(orders, p.ravel()) if method == "crude" else orders
    chunk_bytes = BYTES_PER_COMPONENT * (len(system.components) + p.size)
    tally, count = simulate(sampler, total, seed_of(rng), budget, executor, chunk_bytes=chunk_bytes)
    points = []
    with time_limited(budget):
        for index, pair in enumerate(zip(p.flat, q.flat, strict=True)):
            checkpoint()
            points.append(
                of_counts(int(tally[index]), count) if method == "crude" else orders.measure_at(tally, *pair)
            )
    warn_if_cut_short(count, total, "samples", budget)
    r, unreliability, error = (
        np.reshape([getattr(point, name) for point in points], p.shape) for name in ("r", "q", "std_error")
    )
    return CurveEstimate(p, q, r, unreliability, error, count, method, count == total, tuple(points))


def _grid(p: Any, q: Any) -> tuple[Floats, Floats]:
    if p is not None and q is not None:
        raise InputError("give p (the probability of working) or q (of failing), not both")
    if q is None:
        p, q = each_with_complement(np.arange(101) / 100 if p is None else p, "p")
    else:
        q, p = each_with_complement(q, "q")
    return np.array(p, float), np.array(q, float)
