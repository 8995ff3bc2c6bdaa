"""The numerical, Boolean and conditional operations. Each works on floats and on arrays of draws."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from netrel.io.open_psa import units
from netrel.io.open_psa.terms import Number, plain


class Operation(NamedTuple):
    function: Callable[..., Number]
    argument_count: int | None
    """None for one or more."""
    units: units.Rule


def _call(function: Callable[..., Any], *arguments: Number) -> Number:
    """What is not a number stays so, even through a comparison."""
    values = [argument.value for argument in arguments]
    return plain(np.where(reduce(np.logical_or, map(np.isnan, values)), np.nan, function(*values)))


def _fold(function: Callable[..., Any], *arguments: Number) -> Number:
    return plain(np.asarray(reduce(function, (argument.value for argument in arguments)), float))


def _exp(power: Number) -> Number:
    return Number(np.exp(power.value), -np.expm1(power.value))


def _subtract(first: Number, *others: Number) -> Number:
    """1 - exp(-x), the standard's own example, keeps its digits however small x is."""
    if len(others) == 1 and np.all(first.complement == 0):
        return Number(others[0].complement, others[0].value)
    return _fold(np.subtract, first, *others)


def _mean(*arguments: Number) -> Number:
    return plain(sum(argument.value for argument in arguments) / len(arguments))


def _pi() -> Number:
    return plain(np.pi)


def _first_that_holds(*arguments: Number) -> Number:
    """Conditions and their values by turns, and last the value for when none holds."""
    result = arguments[-1]
    for condition, value in reversed(list(zip(arguments[0::2], arguments[1::2], strict=False))):
        outcomes = [np.isnan(condition.value), condition.value != 0]
        result = Number(
            *(np.select(outcomes, [np.nan, own], rest) for own, rest in zip(value, result, strict=True))
        )
    return result


multiply = partial(_fold, np.multiply)

_FUNCTIONS: dict[str, Any] = {
    "acos": np.arccos,
    "asin": np.arcsin,
    "atan": np.arctan,
    "not": np.logical_not,
    **{name: getattr(np, name) for name in ("cos", "cosh", "sin", "sinh", "tan", "tanh")},
    **{name: getattr(np, name) for name in ("log", "log10", "sqrt", "ceil", "floor")},
}
_COMPARISONS: dict[str, Any] = {
    "eq": np.equal,
    "df": np.not_equal,
    "lt": np.less,
    "gt": np.greater,
    "leq": np.less_equal,
    "geq": np.greater_equal,
}
OPERATIONS = {
    **{name: Operation(partial(_call, own), 1, units.pure) for name, own in _FUNCTIONS.items()},
    **{name: Operation(partial(_call, own), 2, units.compared) for name, own in _COMPARISONS.items()},
    "pi": Operation(_pi, 0, units.pure),
    "exp": Operation(_exp, 1, units.pure),
    "pow": Operation(partial(_call, np.power), 2, units.pure),
    "neg": Operation(partial(_call, np.negative), 1, units.alike),
    "abs": Operation(partial(_call, np.abs), 1, units.alike),
    "mod": Operation(partial(_call, np.fmod), 2, units.alike),
    "add": Operation(partial(_fold, np.add), None, units.alike),
    "sub": Operation(_subtract, None, units.alike),
    "mul": Operation(multiply, None, units.product),
    "div": Operation(partial(_fold, np.divide), None, units.quotient),
    "min": Operation(partial(_fold, np.minimum), None, units.alike),
    "max": Operation(partial(_fold, np.maximum), None, units.alike),
    "mean": Operation(_mean, None, units.alike),
    "and": Operation(partial(_fold, np.logical_and), None, units.pure),
    "or": Operation(partial(_fold, np.logical_or), None, units.pure),
    "ite": Operation(_first_that_holds, 3, units.chosen),
    "switch": Operation(_first_that_holds, None, units.chosen),
}
