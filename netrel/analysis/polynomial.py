"""The reliability polynomial and the signature: a system whose components are all alike."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Any, Unpack

import numpy as np

from netrel._arrays import Floats, slices_of
from netrel._budget import Budget, Limits
from netrel.diagram.expansions import counts_by_size
from netrel.exact.engines import diagram_of
from netrel.systems.base import System, require_system
from netrel.systems.formula import Kind
from netrel.systems.inputs.probabilities import each_with_complement

_MOST_ENTRIES = 2**20


@dataclass(frozen=True)
class Polynomial:
    """The reliability h(p) of a system whose n components all work with the probability p.

    Call it with a number or an array: h(p) is the sum of ``counts[s] * p**s * (1 - p)**(n - s)``.

    Attributes
    ----------
    counts : tuple of int
        For s from 0 to n, how many sets of s components make the system work.

    Examples
    --------
    >>> import netrel
    >>> h = netrel.polynomial(netrel.parallel("a", "b"))
    >>> h.counts, h([0.5, 1])
    ((0, 2, 1), array([0.75, 1.  ]))
    """

    counts: tuple[int, ...]

    def __call__(self, p: Any) -> Any:
        return _average(self._shares[0], *each_with_complement(p, "p"))

    def unreliability(self, q: Any) -> Any:
        """1 - h(1 - q), with all its digits.

        Parameters
        ----------
        q
            The components' probability of failing: a number or an array.

        Returns
        -------
        float or numpy.ndarray
            Shaped like `q`.
        """
        return _average(self._shares[1], *each_with_complement(q, "q")[::-1])

    @cached_property
    def _shares(self) -> tuple[Floats, Floats]:
        """For each size, the shares of its sets on which the system works and fails."""
        totals = _binomials(len(self.counts) - 1, Budget())
        pairs = [
            (count / total, (total - count) / total) for count, total in zip(self.counts, totals, strict=True)
        ]
        working, failing = np.array(pairs).T
        return working, failing


def _average(by_size: Floats, p: Any, q: Any) -> Any:
    """De Casteljau's rule: only averages are taken, so nothing overflows or cancels."""
    all_p, all_q, result = np.ravel(p), np.ravel(q), np.empty(np.size(p))
    for batch in slices_of(len(result), _MOST_ENTRIES // len(by_size)):
        values = by_size[:, None]
        while len(values) > 1:
            values = all_q[batch] * values[:-1] + all_p[batch] * values[1:]
        result[batch] = np.minimum(values[0], 1)
    return result.reshape(np.shape(p)) if np.ndim(p) else float(result[0])


def _binomials(count: int, budget: Budget) -> list[int]:
    """How many sets of each size so many components have."""
    budget.check_memory(count**2 / 8, "the polynomial")

    def following(sets: int, size: int) -> int:
        budget.check_time()
        return sets * (count - size) // (size + 1)

    return list(accumulate(range(count), following, initial=1))


def polynomial(system: System, **limits: Unpack[Limits]) -> Polynomial:
    """The reliability as a polynomial in the p that all components share, in exact integers.

    Parameters
    ----------
    system
        Any system.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``, as for `netrel.reliability`.

    Returns
    -------
    Polynomial
        Its coefficients; call it for values.

    Raises
    ------
    InputError
        If it is not given a system.
    TooLargeError
        If the work would pass a limit.

    Examples
    --------
    >>> import netrel
    >>> h = netrel.polynomial(netrel.KOutOfN(2, 3))
    >>> h.counts, h(0.5)
    ((0, 0, 3, 1), 0.5)
    """
    budget, count = Budget(**limits), len(require_system(system).components)
    gate = system._formula.gates[-1]
    if gate.kind is Kind.THRESHOLD and gate.inputs == tuple(range(count)) and gate.weights == (1,) * count:
        totals = _binomials(count, budget)
        return Polynomial(tuple(total if size >= gate.threshold else 0 for size, total in enumerate(totals)))
    return system._cached(
        "polynomial", lambda: Polynomial(tuple(counts_by_size(diagram_of(system, budget), count, budget)))
    )


def signature(system: System, **limits: Unpack[Limits]) -> tuple[float, ...]:
    """For k from 1 to n, the probability that the k-th failure stops the system, if all orders are alike.

    Parameters
    ----------
    system
        Any monotone system.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``, as for `netrel.reliability`.

    Returns
    -------
    tuple of float
        One probability for each k, each rounded once.

    Raises
    ------
    InputError
        If the system is not monotone.
    TooLargeError
        If the work would pass a limit.

    Examples
    --------
    >>> import netrel
    >>> netrel.signature(netrel.KOutOfN(2, 3))
    (0.0, 1.0, 0.0)
    """
    require_system(system)._require_monotone("the signature")
    budget, counts = Budget(**limits), polynomial(system, **limits).counts
    totals, count, shares = _binomials(len(counts) - 1, budget), len(counts) - 1, []
    for size in range(count, 0, -1):
        budget.check_time()
        # The shares that work with this many components and with one fewer, over one denominator.
        stopped = counts[size] * size - counts[size - 1] * (count - size + 1)
        shares.append(stopped / (totals[size] * size))
    return tuple(shares)
