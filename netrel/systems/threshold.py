"""Systems that add up their working components: k-out-of-n and threshold, plain and consecutive."""

import math
import numbers
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from netrel.errors import InputError
from netrel.systems.base import System, distinct_names
from netrel.systems.formula import Formula, Gate, Kind
from netrel.systems.inputs.numbers import as_typed

Weights = Mapping[Any, Any] | Iterable[Any]


class Threshold(System):
    """Works while the weights of the working components add up to at least the threshold.

    Parameters
    ----------
    weights
        A mapping by component, or a sequence for the components 1 to n. None is negative.
    threshold
        The weight that is needed. Numbers are compared exactly as typed, so 0.1 and 0.2 reach 0.3; give
        thirds as ``fractions.Fraction``.

    Raises
    ------
    InputError
        If a weight is negative or not a number.

    References
    ----------
    A. B. Huseby and K. R. Dahl, *Risk- and Reliability Analysis with Applications*, University of Oslo,
    section 4.5.

    Examples
    --------
    >>> Threshold({"a": 0.1, "b": 0.2}, 0.3).works({"a", "b"})
    True
    """

    _kind = Kind.THRESHOLD

    def __init__(self, weights: Weights, threshold: Any) -> None:
        by_name = dict(weights.items() if hasattr(weights, "items") else enumerate(weights, 1))
        exact = [as_typed(weight, f"the weight of {name!r}") for name, weight in by_name.items()]
        for name, weight in zip(by_name, exact, strict=True):
            if weight < 0:
                raise InputError(f"the weight of {name!r} is {by_name[name]}; it must not be negative")
        scale = math.lcm(*(weight.denominator for weight in exact))
        whole = [int(weight * scale) for weight in exact]
        common = math.gcd(*whole) or 1
        needed = max(math.ceil(as_typed(threshold, "the threshold") * scale / common), 0)
        gate = Gate(self._kind, tuple(range(len(whole))), tuple(weight // common for weight in whole), needed)
        super().__init__(by_name, Formula(len(whole), (gate,)))


class ConsecutiveThreshold(Threshold):
    """Works while the weights of some unbroken run of working components add up to the threshold.

    Parameters
    ----------
    weights
        A mapping by component, or a sequence for the components 1 to n. None is negative.
    threshold
        The weight that is needed. Numbers are compared exactly as typed, so 0.1 and 0.2 reach 0.3; give
        thirds as ``fractions.Fraction``.

    Raises
    ------
    InputError
        If a weight is negative or not a number.

    References
    ----------
    A. B. Huseby and K. R. Dahl, *Risk- and Reliability Analysis with Applications*, University of Oslo,
    section 4.8.2.

    Examples
    --------
    >>> ConsecutiveThreshold([2, 1, 2], 3).works({1, 3})
    False
    """

    _kind = Kind.CONSECUTIVE


class KOutOfN(Threshold):
    """Works while at least k components do.

    Parameters
    ----------
    k
        How many must work.
    components
        Their names, or a number n for the components 1 to n.

    Raises
    ------
    InputError
        If k is not a whole number from 0 to n, or a name is repeated.

    References
    ----------
    A. B. Huseby and K. R. Dahl, *Risk- and Reliability Analysis with Applications*, University of Oslo,
    section 2.5.

    Examples
    --------
    >>> KOutOfN(2, 3).works({1, 3})
    True
    """

    def __init__(self, k: int, components: int | Iterable[Hashable]) -> None:
        names = distinct_names(components)
        super().__init__(dict.fromkeys(names, 1), checked_count(k, len(names)))


class ConsecutiveKOutOfN(KOutOfN):
    """Works while k components in a row do. Its `dual` fails once k in a row have.

    Parameters
    ----------
    k
        How many must work.
    components
        Their names, or a number n for the components 1 to n.

    Raises
    ------
    InputError
        If k is not a whole number from 0 to n, or a name is repeated.

    Examples
    --------
    >>> ConsecutiveKOutOfN(2, 3).works({1, 3})
    False
    """

    _kind = Kind.CONSECUTIVE


def checked_count(k: object, available: int) -> int:
    if isinstance(k, bool) or not isinstance(k, numbers.Integral) or not 0 <= int(k) <= available:
        raise InputError(f"k is {k!r}; it must be a whole number from 0 to {available}")
    return int(k)
