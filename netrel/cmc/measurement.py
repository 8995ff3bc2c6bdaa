"""An estimate of R and Q with what is known of its error, and its confidence intervals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from scipy import special

from netrel._arrays import Floats, Ints, from_smaller_side
from netrel.cmc.chunks import Sampler
from netrel.errors import InputError
from netrel.reductions.steps import in_series

_ROUNDING = 1e-13
_NEARLY_NORMAL = 1e7
"""From this shape parameter on, a beta distribution is replaced by its limit."""


@dataclass(frozen=True)
class Measurement:
    """The sample variance knows nothing of outcomes that were not drawn. So beside it stands how far one
    more sample could move Q: `rise` if it were the worst that can happen, `fall` if it were the best."""

    r: float
    q: float
    deviation: float = 0.0
    rise: float = 0.0
    fall: float = 0.0

    @property
    def std_error(self) -> float:
        """Zero only for an exact value, even when all samples were alike."""
        unseen = max(self.rise, self.fall)
        return self.deviation if self.deviation > _ROUNDING * min(self.r, self.q) else unseen

    @property
    def doubt(self) -> float:
        """The standard error after one more extreme sample, which is what a stopping rule can trust."""
        return math.hypot(self.deviation, max(self.rise, self.fall))

    def meets(self, rel_error: float) -> bool:
        return self.doubt <= rel_error * min(self.r, self.q)

    def swapped(self) -> "Measurement":
        return Measurement(self.q, self.r, self.deviation, self.fall, self.rise)

    def q_interval(self, level: float) -> tuple[float, float]:
        """Each limit is a quantile of the beta distribution with the mean and variance that one more extreme
        sample would give. For plain counts that is close to Clopper and Pearson's interval, and for
        weighted ones to Fay and Feuer's."""
        if not (isinstance(level, float | np.floating) and 0 < level < 1):
            raise InputError(f"level must lie between 0 and 1, as in 0.95, not {level!r}")
        tail = (1 - level) / 2
        low = _quantile(self.q - self.fall, self.r + self.fall, math.hypot(self.deviation, self.fall), tail)
        high = _quantile(
            self.q + self.rise, self.r - self.rise, math.hypot(self.deviation, self.rise), 1 - tail
        )
        if self.r == 0 == self.std_error:
            return 1.0, 1.0
        rounding = max(_ROUNDING * min(self.r, self.q), 2.0**-52 * self.q)
        return max(min(low, self.q - rounding), 0.0), min(max(high, self.q + rounding), 1.0)


class Estimator(Sampler, Protocol):
    def measure(self, tally: Any, count: int) -> Measurement: ...


def all_of(parts: Sequence[Measurement]) -> Measurement:
    """Of independent parts that must all work. The product of unbiased estimates is unbiased."""
    r, q = in_series(np.array([[part.r] for part in parts]), np.array([[part.q] for part in parts]))
    so_far = parts[0]
    for part in parts[1:]:
        a, b = so_far, part
        so_far = Measurement(
            a.r * b.r,
            0.0,
            math.hypot(a.deviation * b.r, a.r * b.deviation),
            max(a.rise * b.r, a.r * b.rise),
            max(a.fall * (b.r + b.fall), (a.r + a.fall) * b.fall),
        )
    works, fails = map(float, from_smaller_side(r[0], q[0]))
    return Measurement(works, fails, float(so_far.deviation), float(so_far.rise), float(so_far.fall))


def of_counts(failures: int, count: int) -> Measurement:
    r, q = (count - failures) / count, failures / count
    return Measurement(r, q, math.sqrt(r * q / (count - 1)), r / (count + 1), q / (count + 1))


def shares_of(sums: Floats | Ints, count: int, squares: Floats | None = None) -> tuple[Floats, Floats]:
    """The means and the standard errors of samples between 0 and 1; without `squares`, of zeros and ones.

    Where all samples were alike, the error is what one different sample could change.
    """
    means = np.minimum(sums / count, 1.0)
    mean_squares = means if squares is None else squares / count
    variances = mean_squares - means**2
    scatters = variances > _ROUNDING * mean_squares
    return means, np.where(scatters, np.sqrt(np.abs(variances) / (count - 1)), 1 / (count + 1))


def _quantile(mean: float, complement: float, deviation: float, share: float) -> float:
    if complement < mean:
        return 1 - _quantile(complement, mean, deviation, 1 - share)
    if mean <= 0 or deviation < _ROUNDING * mean:
        return mean
    a = (mean / deviation) ** 2 * complement - mean
    if a <= 0:
        return float(share > 0.5)
    if a > _NEARLY_NORMAL:
        return mean + deviation * float(special.ndtri(share))
    if a > _NEARLY_NORMAL * mean:
        skewed = (mean / deviation) ** 2
        return mean * float(special.gammaincinv(skewed, share)) / skewed
    return float(special.betaincinv(a, a * complement / mean, share))
