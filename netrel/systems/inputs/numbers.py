"""Numbers as people type them: 0.1 is one tenth, and the complement of 0.999999999999 is 1e-12."""

import numbers
from collections.abc import Mapping
from decimal import Context, Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

import numpy as np

from netrel._arrays import Floats
from netrel.errors import InputError

_WIDEST_EXPONENT = 400  # Past what a float holds; it keeps "1e999999999" from being written out in full.
_EXACT = Context(prec=400)  # Enough for one minus any float, as it prints.
_DECIMAL_SCALE = 1e15  # Every decimal of 15 digits survives the trip through a float.


def as_typed(value: object, subject: str) -> Fraction:
    """The exact value of a number, or of text such as "0.82" or "82%". A float counts as it prints.

    `subject` starts the error message, as in "the weight of 'pump'".
    """
    if isinstance(value, bool | np.bool_) or not isinstance(value, str | Decimal | numbers.Real):
        raise InputError(f"{subject} is {value!r}, which is not a number")
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    text = str(value).strip()
    try:
        decimal = Decimal(text.removesuffix("%"))
    except InvalidOperation:
        raise InputError(f"{subject} is {value!r}, which is not a number") from None
    if not decimal.is_finite() or (decimal and abs(decimal.adjusted()) > _WIDEST_EXPONENT):
        raise InputError(f"{subject} is {text}, which is not a finite number in the range of a float")
    return Fraction(decimal) / (100 if text.endswith("%") else 1)


def as_real(value: object, subject: str, *, positive: bool = False) -> float:
    """A rate, a time or a length: finite, and not negative (with `positive`, not zero either)."""
    if (type(value) is float or type(value) is int) and 0 < value < 1e308:  # The usual case, made quick.
        return float(value)
    exact = as_typed(value, subject)
    if exact < 0 or (positive and exact == 0):
        raise InputError(f"{subject} is {value}; it must {'be positive' if positive else 'not be negative'}")
    if exact > 1e308:
        raise InputError(f"{subject} is {value}, which is too large for a float")
    return float(exact)


def with_complement(value: object, subject: str) -> tuple[float, float]:
    """A probability and one minus it, each rounded once."""
    if type(value) is float and 0 < value < 1:  # The usual case, without exact fractions.
        return value, float(_EXACT.subtract(1, Decimal(repr(value))))
    exact = as_typed(value, subject)
    if not 0 <= exact <= 1:
        percent = 1 < exact <= 100 and "%" not in str(value)
        hint = f"; if it is a percentage, write {str(value).strip()}%" if percent else ""
        raise InputError(f"{subject} is {value}, outside [0, 1]{hint}")
    return float(exact), float(1 - exact)


def complements(values: Floats) -> Floats:
    """One minus each of many probabilities, from their decimal digits wherever those matter."""
    digits = np.rint(values * _DECIMAL_SCALE)
    is_short = digits / _DECIMAL_SCALE == values
    result = np.where(is_short, (_DECIMAL_SCALE - digits) / _DECIMAL_SCALE, 1 - values)
    # Many scenarios give up the last few digits for speed. A single one keeps them, as bounds need.
    is_delicate = ~is_short & (result < (0.5 if values.shape[1:] == (1,) else 1e-4))
    result[is_delicate] = [float(1 - Decimal(repr(value))) for value in values[is_delicate].tolist()]
    return result


def distribution_of(probabilities: Mapping[Any, Any], subject: str) -> dict[Any, Fraction]:
    """The exact probabilities of some outcomes, which must add up to 1."""
    if not hasattr(probabilities, "items"):
        raise InputError(f"{subject} must be a mapping from outcomes to probabilities")
    exact = {}
    for outcome, value in probabilities.items():
        with_complement(value, f"the probability of {outcome!r} in {subject}")
        exact[outcome] = as_typed(value, subject)
    if abs((total := float(sum(exact.values()))) - 1) > 1e-9:
        raise InputError(f"the probabilities of {subject} add up to {total:.12g}, not 1")
    return exact


def as_times(t: Any) -> Floats:
    """One time or an array of them, flattened."""
    try:
        times = np.asarray(t, float).ravel()
    except (TypeError, ValueError):
        raise InputError(f"t is {t!r}; it must be a number or an array of numbers") from None
    if not (times >= 0).all():
        raise InputError(f"t holds {times[~(times >= 0)][0]}; a time is a number and not negative")
    return times


def shaped_like(given: Any, values: Floats) -> Any:
    """A float for a number, and an array of the same shape for an array."""
    return values.reshape(np.shape(given)) if np.ndim(given) else float(values[0])
