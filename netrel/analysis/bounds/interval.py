"""Intervals on R and Q, and how far to move them outward so that rounding cannot break them.

R and Q are sums of products of the components' p and q, with no negative term. So if at most k roundings
lie between an input and the result, each of a relative size of at most 2 ** -53, the result is off by a
share of at most about k * 2 ** -53. A part's result is an input to the next part and enters each product
once, so the counts of the parts add up. Every source of bounds states its count as `roundings`.
"""

import math
import sys
from typing import NamedTuple

Pair = tuple[float, float]
"""A probability and its complement."""

ONE_ROUNDING = 2.0**-53

_UNDERFLOW = sys.float_info.min
"""More than all the operations of any computation can lose below the smallest normal float."""


class Interval(NamedTuple):
    """R and Q, at the worst and at the best."""

    worst: Pair
    best: Pair

    def within(self, other: "Interval") -> "Interval":
        return Interval(
            (max(self.worst[0], other.worst[0]), min(self.worst[1], other.worst[1])),
            (min(self.best[0], other.best[0]), max(self.best[1], other.best[1])),
        )

    def widened(self, roundings: float) -> "Interval":
        """Sure to hold R and Q, if this interval would hold them but for so many roundings."""
        error = math.expm1((roundings + 4) * ONE_ROUNDING)
        (lower, q_upper), (upper, q_lower) = self
        lower, q_lower = (max(float(low) * (1 - error) - _UNDERFLOW, 0.0) for low in (lower, q_lower))
        upper, q_upper = (min(float(high) * (1 + error) + _UNDERFLOW, 1.0) for high in (upper, q_upper))
        # The bounds on the larger of R and Q come from those on the smaller, which have more digits.
        if q_upper < 0.5:
            lower, upper = _complements(q_lower, q_upper)
        elif upper < 0.5:
            q_lower, q_upper = _complements(lower, upper)
        return Interval((lower, q_upper), (upper, q_lower))

    def shortfall(self, tolerance: float) -> float:
        """How many times wider it is than `tolerance` times the smaller of R and Q."""
        (lower, q_upper), (upper, q_lower) = self
        gap, allowed = min(q_upper - q_lower, upper - lower), tolerance * min(lower, q_lower)
        return 0.0 if gap <= 0 else gap / allowed if allowed else math.inf


ANYTHING = Interval((0.0, 1.0), (1.0, 0.0))
WORKS_SURELY = Interval((1.0, 0.0), (1.0, 0.0))
FAILS_SURELY = Interval((0.0, 1.0), (0.0, 1.0))


def _complements(lower: float, upper: float) -> Pair:
    return math.nextafter(1 - upper, 0), math.nextafter(1 - lower, 1)
