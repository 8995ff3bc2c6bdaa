"""How uncertain the unreliability is, when the components' probabilities are."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np

from netrel._arrays import Floats, slices_of
from netrel._budget import Budget, Limits
from netrel._jobs import check_executor
from netrel.analysis.reliability import weighted_values
from netrel.cmc.chunks import checked_count, seed_of, warn_if_cut_short
from netrel.errors import TooLargeError
from netrel.exact.methods import scenario_values
from netrel.systems.base import System, require_system
from netrel.systems.disaster import Disaster, disaster_scenarios
from netrel.systems.inputs.draws import Draws
from netrel.systems.inputs.numbers import shaped_like
from netrel.systems.inputs.probabilities import Probabilities, each_with_complement

_SAMPLES = 10_000
_MOST_ENTRIES = 2**21
"""Components times draws at once. It is fixed, so that a seed gives the same draws on any machine."""
_MOST_DRAWS = 2**11
_BYTES_PER_ENTRY = 128


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """The distribution of the unreliability, as a sample.

    Attributes
    ----------
    unreliability : float
        The mean over the draws.
    std_error : float
        That of the mean, which more draws shrink. The uncertainty itself is in `quantile`.
    samples : int
        How many draws were solved.
    shared : bool
        Whether components with one law shared their draws.
    converged : bool
        False if the time limit came before all the draws.
    values : numpy.ndarray
        The exact unreliability for each draw.

    Examples
    --------
    >>> import netrel
    >>> result = netrel.uncertainty(netrel.series("a"), q=0.001, error_factor=3, rng=1)
    >>> low, median, high = result.quantile([0.05, 0.5, 0.95])
    >>> print(f"{result.unreliability:.3f} {high / median:.0f} {median / low:.0f}")
    0.001 3 3
    """

    unreliability: float
    std_error: float
    samples: int
    shared: bool
    converged: bool
    values: Floats = field(repr=False)

    def quantile(self, level: Any) -> Any:
        """The unreliability that a given share of the draws does not pass.

        Parameters
        ----------
        level
            That share, such as 0.95; or an array of them.

        Returns
        -------
        float or numpy.ndarray
            Shaped like `level`.
        """
        return shaped_like(level, np.quantile(self.values, np.ravel(each_with_complement(level, "level")[0])))


def uncertainty(
    system: System,
    p: Any = None,
    *,
    q: Any = None,
    samples: int | None = None,
    rng: Any = None,
    shared: bool = True,
    error_factor: float | None = None,
    disasters: Iterable[Disaster] | None = None,
    executor: Any = None,
    **limits: Unpack[Limits],
) -> Uncertainty:
    """Draw the components' probabilities many times, and solve the system exactly for each draw.

    Parameters
    ----------
    system
        Any system within reach of an exact answer. Its structural work is done once.
    p, q
        As for `netrel.reliability`, but any value may be a scipy.stats distribution. With neither, the
        components' own attributes are read, and a fault tree's random deviates are drawn as its file says.
    samples
        The number of draws; 10,000 by default.
    rng
        A seed or a NumPy generator.
    shared
        Components that are given the same distribution object get the same draw, as fits one failure rate
        that is not known. If False, each gets its own, as fits rates that vary from one to the next.
    error_factor
        In place of distributions: every q is multiplied by a lognormal factor with the mean 1, whose 95%
        quantile is this many times its median. With `shared`, one factor serves all components.
    disasters, executor
        As for `netrel.reliability`.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``. At the time limit, the result has the
        draws that were solved, with a warning.

    Returns
    -------
    Uncertainty
        The mean of the unreliability, its quantiles, and its value for each draw.

    Raises
    ------
    InputError
        If nothing is uncertain, a probability is missing, or a law's median is outside [0, 1].
    TooLargeError
        If a limit comes before the first draws are solved.

    Notes
    -----
    A draw outside [0, 1] is moved to the nearer end, and a warning says how many were.

    Examples
    --------
    >>> import netrel
    >>> from scipy import stats
    >>> pair, doubt = netrel.parallel("a", "b"), stats.uniform(0, 0.2)
    >>> for shared in (True, False):
    ...     print(f"{netrel.uncertainty(pair, q=doubt, shared=shared, rng=1).unreliability:.3f}")
    0.013
    0.010
    """
    budget, draws = Budget(**limits), Draws(require_system(system), p, q, error_factor, bool(shared))
    total = _SAMPLES if samples is None else checked_count(samples, "samples")
    check_executor(executor)
    budget.check_result(total)
    generator, values, done = np.random.default_rng(seed_of(rng)), np.empty(total), 0
    listed = None if disasters is None else list(disasters)
    room = min(_MOST_ENTRIES, budget.memory_limit / _BYTES_PER_ENTRY) / max(len(system.components), 1)
    with budget.progress(total, "draws") as advance:
        for batch in slices_of(total, min(room, _MOST_DRAWS)):
            count = batch.stop - batch.start
            scenarios = disaster_scenarios(
                system, Probabilities(*draws.draw(count, generator), (count,)), listed
            )
            try:
                budget.check_time()
                solved = scenario_values(system, scenarios, "auto", budget, executor)
            except TooLargeError:
                if done < 2 or budget.seconds_left > 0:
                    raise
                break
            values[batch], done = weighted_values(scenarios, solved)[1], batch.stop
            advance(count)
    draws.warn_of_clipping()
    warn_if_cut_short(done, total, "draws", budget)
    values = values[:done]
    scale = values.max() or 1.0  # The squares of tiny values would underflow.
    error = float((values / scale).std(ddof=1) * scale) / math.sqrt(done)
    return Uncertainty(float(values.mean()), error, done, bool(shared), done == total, values)
