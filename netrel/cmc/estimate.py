"""An estimate of R and Q as users see it."""

from dataclasses import dataclass, field
from typing import Any, Self

from netrel.cmc.measurement import Measurement

DEFAULT_SAMPLES = 100_000


@dataclass(frozen=True)
class Estimate:
    """A Monte Carlo estimate of the reliability and the unreliability.

    Attributes
    ----------
    reliability, unreliability
        Unbiased estimates. A small one keeps its digits.
    std_error
        The standard error of both. It is 0 only for an exact value.
    samples
        How many were drawn; 0 if the value is exact, because nothing was left to sample.
    method
        The method that was used; never "auto".
    converged
        False if the cap or the time limit came before ``rel_error``, or the time limit before ``samples``.

    Examples
    --------
    >>> import netrel
    >>> result = netrel.estimate(netrel.series("a", "b"), p=0.9, method="crude", rng=1)
    >>> low, high = result.interval(0.999)
    >>> low < 0.81 < high, result.samples
    (True, 100000)
    """

    reliability: float
    unreliability: float
    std_error: float
    samples: int
    method: str
    converged: bool
    _measurement: Measurement = field(repr=False)

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """A confidence interval for the reliability.

        Parameters
        ----------
        level
            The confidence, between 0 and 1.

        Returns
        -------
        tuple
            The lower and the upper limit.
        """
        return self._measurement.swapped().q_interval(level)

    def q_interval(self, level: float = 0.95) -> tuple[float, float]:
        """A confidence interval for the unreliability.

        Parameters
        ----------
        level
            The confidence, between 0 and 1.

        Returns
        -------
        tuple
            The lower and the upper limit.
        """
        return self._measurement.q_interval(level)

    @classmethod
    def _of(cls, found: Measurement, samples: int, method: str, converged: bool, *more: Any) -> Self:
        return cls(found.r, found.q, found.std_error, samples, method, converged, found, *more)
