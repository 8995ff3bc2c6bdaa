"""The conditional Monte Carlo estimate, with its working."""

from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from netrel._budget import Budget, Limits
from netrel._jobs import check_executor, time_limited
from netrel.cmc.chunks import BYTES_PER_COMPONENT, checked_count, seed_of, simulate, warn_if_cut_short
from netrel.cmc.estimate import DEFAULT_SAMPLES, Estimate
from netrel.cmc.estimators.conditional import Conditional
from netrel.cmc.estimators.plan import FIRST_CHUNK, smallest_sets_of
from netrel.cmc.measurement import Measurement, all_of
from netrel.cmc.structure.formulas import monotone_structure_of
from netrel.systems.base import System
from netrel.systems.inputs.probabilities import Given, resolve


@dataclass(frozen=True)
class Stratum:
    """The states in which a given number of components work: a row of a `ConditionalEstimate`.

    Attributes
    ----------
    working
        That number, as a range. It holds several where each alone would get too few samples.
    probability
        That so many components work. It is exact.
    samples
        How many of these states were drawn; 0 where the smallest path or cut decides them all.
    reliability, unreliability, std_error
        The estimates for the system, given that so many components work.

    Examples
    --------
    >>> import netrel
    >>> row = conditional_estimate(netrel.KOutOfN(2, 3), p=0.5).strata[2]
    >>> row.working, row.probability, row.samples, row.reliability
    (range(2, 3), 0.375, 0, 1.0)
    """

    working: range
    probability: float
    samples: int
    reliability: float
    unreliability: float
    std_error: float


@dataclass(frozen=True)
class ConditionalEstimate(Estimate):
    """The result of `conditional_estimate`: a `netrel.Estimate` that prints as a table of its strata.

    Attributes
    ----------
    reliability, unreliability
        The sums, over the strata, of their probabilities times their own values.
    std_error, samples, method, converged
        As in `netrel.Estimate`.
    strata
        Each `Stratum` that can occur, from the fewest working components up.

    Examples
    --------
    >>> import netrel
    >>> print(conditional_estimate(netrel.KOutOfN(2, 3), p=0.9))
    working  probability  samples  R given that  Q given that
          0        0.001        0             0             1
          1        0.027        0             0             1
          2        0.243        0             1             0
          3        0.729        0             1             0
    R = 0.972, Q = 0.028, standard error 0
    """

    strata: tuple[Stratum, ...]

    def __str__(self) -> str:
        rows = [("working", "probability", "samples", "R given that", "Q given that")]
        for stratum in self.strata:
            first, last = stratum.working[0], stratum.working[-1]
            rows.append(
                (
                    str(first) if first == last else f"{first} to {last}",
                    f"{stratum.probability:.6g}",
                    str(stratum.samples),
                    f"{stratum.reliability:.4g}",
                    f"{stratum.unreliability:.4g}",
                )
            )
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.rjust, row, widths)) for row in rows]
        total = (
            f"R = {self.reliability:.6g}, Q = {self.unreliability:.6g}, standard error {self.std_error:.2g}"
        )
        return "\n".join([*lines, total])


def conditional_estimate(
    system: System,
    p: Given = None,
    *,
    q: Given = None,
    samples: int = DEFAULT_SAMPLES,
    rng: Any = None,
    executor: Any = None,
    **limits: Unpack[Limits],
) -> ConditionalEstimate:
    """Estimate the reliability given each number of working components, and combine those estimates.

    With fewer working components than the smallest path set has, the system has failed, and with fewer failed
    ones than the smallest cut set has, it works. The samples go to the numbers between: most in proportion to
    their probabilities, and the rest evenly, since an unlikely number can hold most of a rare failure.

    Parameters
    ----------
    system
        A network, whose failing nodes and risks count with its links, or any other monotone system.
    p, q
        The probabilities of working or of failing, as for `netrel.reliability`, but without scenarios.
    samples, rng, executor
        As for `netrel.estimate`.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``.

    Returns
    -------
    ConditionalEstimate
        The estimate and its strata.

    Raises
    ------
    InputError
        If the system is not monotone, or an argument is out of range.
    TooLargeError
        If a limit leaves no room for the first samples.

    See Also
    --------
    netrel.estimate : This method among others, and the choice between them.

    References
    ----------
    Huseby and Dahl, *Risk- and Reliability Analysis with Applications*, section 6.2.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> result = conditional_estimate(netrel.Network(nx.petersen_graph()), p=0.9, rng=1)
    >>> round(result.reliability, 3), sum(stratum.samples for stratum in result.strata)
    (0.989, 100000)
    """
    budget, (works, fails) = Budget(**limits), resolve(system, p, q).single("conditional_estimate")
    total, seed, count = checked_count(samples, "samples"), seed_of(rng), len(system.components)
    check_executor(executor)
    structure = monotone_structure_of(system, "conditional Monte Carlo", budget)
    with time_limited(budget):
        estimator = Conditional(structure, works, fails, smallest_sets_of(system), min(total, FIRST_CHUNK))
    tally, done, found = np.zeros((2, 0), np.int64), 0, estimator.decided
    if not estimator.is_exact:
        chunk_bytes = BYTES_PER_COMPONENT * count
        tally, done = simulate(
            estimator, total, seed, budget, executor, chunk_bytes=chunk_bytes, first_chunk=FIRST_CHUNK
        )
        warn_if_cut_short(done, total, "samples", budget)
        found = estimator.measure(tally, done)
    strata = sorted((_stratum(count, *row) for row in estimator.rows(tally)), key=lambda row: row.working[0])
    return ConditionalEstimate._of(all_of([found]), done, "conditional", done in (0, total), tuple(strata))


def _stratum(count: int, failed: range, probability: float, samples: int, given: Measurement) -> Stratum:
    working = range(count - failed[-1], count - failed[0] + 1)
    return Stratum(working, probability, samples, given.r, given.q, given.std_error)
