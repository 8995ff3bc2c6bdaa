"""The reliability polynomial and the signature: a system whose components are all alike."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, Unpack

import numpy as np

from netrel._arrays import Floats
from netrel._budget import Budget, Limits
from netrel.diagram.expansions import counts_by_size
from netrel.exact.engines import diagram_of
from netrel.systems.base import System, require_system
from netrel.systems.formula import Kind
from netrel.systems.inputs.probabilities import each_with_complement


@dataclass(frozen=True)
class Polynomial:
    """h(p), the sum of `counts[s] * p**s * (1 - p)**(n - s)`. It takes a number or an array."""

    counts: tuple[int, ...]
    """How many sets of s components make the system work."""

    def __call__(self, p: Any) -> Any:
        return _average(self._shares[0], *each_with_complement(p, "p"))

    def unreliability(self, q: Any) -> Any:
        """1 - h(1 - q), with all its digits."""
        return _average(self._shares[1], *each_with_complement(q, "q")[::-1])

    @cached_property
    def _shares(self) -> tuple[Floats, Floats]:
        """For each size, the shares of its sets on which the system works and fails."""
        totals = [math.comb(len(self.counts) - 1, size) for size in range(len(self.counts))]
        pairs = [
            (count / total, (total - count) / total) for count, total in zip(self.counts, totals, strict=True)
        ]
        working, failing = np.array(pairs).T
        return working, failing


def _average(by_size: Floats, p: Any, q: Any) -> Any:
    """De Casteljau's rule: only averages are taken, so nothing overflows or cancels."""
    values = by_size.reshape(-1, *(1,) * np.ndim(p)) + np.zeros(np.shape(p))
    while len(values) > 1:
        values = q * values[:-1] + p * values[1:]
    return np.minimum(values[0], 1) if np.ndim(p) else min(float(values[0]), 1.0)


def polynomial(system: System, **limits: Unpack[Limits]) -> Polynomial:
    """The reliability as a polynomial in the p that all components share, in exact integers.

    >>> import netrel
    >>> h = netrel.polynomial(netrel.KOutOfN(2, 3))
    >>> h.counts, h(0.5)
    ((0, 0, 3, 1), 0.5)
    """
    budget, count = Budget(**limits), len(require_system(system).components)
    gate = system._formula.gates[-1]
    if gate.kind is Kind.THRESHOLD and gate.inputs == tuple(range(count)) and gate.weights == (1,) * count:
        return Polynomial(
            tuple(math.comb(count, size) * (size >= gate.threshold) for size in range(count + 1))
        )
    return system._cached(
        "polynomial", lambda: Polynomial(tuple(counts_by_size(diagram_of(system, budget), count, budget)))
    )


def signature(system: System, **limits: Unpack[Limits]) -> tuple[float, ...]:
    """For k from 1 to n, the probability that the k-th failure stops the system, if all orders are alike.

    >>> import netrel
    >>> netrel.signature(netrel.KOutOfN(2, 3))
    (0.0, 1.0, 0.0)
    """
    require_system(system)._require_monotone("the signature")
    counts = polynomial(system, **limits).counts
    surviving = [Fraction(count, math.comb(len(counts) - 1, size)) for size, count in enumerate(counts)]
    return tuple(float(before - after) for before, after in pairwise(reversed(surviving)))
