"""The mean and the spread of samples that come in batches."""

import math
from dataclasses import dataclass

from netrel._arrays import Floats


@dataclass(frozen=True)
class Moments:
    """A tally of numbers that are not negative. It squares nothing, so those near 1e-200 keep their error."""

    count: int
    mean: float
    spread: float
    """The root of the sum of the squared deviations."""
    largest: float

    @classmethod
    def of(cls, values: Floats) -> "Moments":
        largest = float(values.max())
        if largest in (0, math.inf):
            return cls(len(values), largest, largest, largest)
        scaled = values / largest
        spread = largest * float(scaled.std()) * math.sqrt(len(values))
        return cls(len(values), largest * float(scaled.mean()), spread, largest)

    def __add__(self, other: "Moments") -> "Moments":
        count, gap, largest = (
            self.count + other.count,
            other.mean - self.mean,
            max(self.largest, other.largest),
        )
        if largest == math.inf:
            return Moments(count, largest, largest, largest)
        spread = math.hypot(self.spread, other.spread, gap * math.sqrt(self.count * other.count / count))
        return Moments(count, self.mean + gap * (other.count / count), spread, largest)

    @property
    def std_error(self) -> float:
        return self.spread / math.sqrt(self.count * (self.count - 1))
