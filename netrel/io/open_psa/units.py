"""Units of time. Every value is turned into hours where its unit is stated.

The standard does not say how units combine, and other programs ignore them. So a model may have been written
in years throughout, or may convert by hand. Wherever a value has been converted, the rules here follow its
dimension through the expression, and object if the result could differ from what was meant.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from netrel.errors import InputError
from netrel.systems.inputs.units import HOURS_PER_YEAR

TIME, RATE, PURE = 1, -1, 0


class Unit(NamedTuple):
    power: int = PURE
    """Of time."""
    bases: frozenset[str] = frozenset()
    """Which of hours, years and fit went into the value. With none, it is a bare number."""
    is_guess: bool = False
    """Whether it has a bare factor, which may itself be an hourly rate or a time."""

    @property
    def is_converted(self) -> bool:
        return bool(self.bases - {"hours"})

    def __str__(self) -> str:
        kind = {TIME: "a time", RATE: "a rate", PURE: "a pure number"}.get(self.power)
        return kind or f"a time to the power {self.power}"


BARE, HOURS = Unit(), Unit(TIME, frozenset({"hours"}))
NAMED: dict[str, tuple[Unit, float]] = {
    "hours": (HOURS, 1),
    "hours-1": (Unit(RATE, HOURS.bases), 1),
    "years": (Unit(TIME, frozenset({"years"})), HOURS_PER_YEAR),
    "years-1": (Unit(RATE, frozenset({"years"})), 1 / HOURS_PER_YEAR),
    "fit": (Unit(RATE, frozenset({"fit"})), 1e-9),
    **dict.fromkeys(("float", "int", "bool", "demands"), (BARE, 1)),
}
"""Each unit of the standard, and the factor that turns it into hours."""
_FACTORS_BY_HAND = {"years": (HOURS_PER_YEAR, 365), "fit": (1e9, 1e-9)}


class Operand(NamedTuple):
    unit: Unit
    value: float


Warn = Callable[[str], None]
Rule = Callable[[Sequence[Operand], Warn], Unit]
"""Gives the unit of an operation's result. It raises `InputError`, or warns, where its operands clash."""


def named(name: str) -> tuple[Unit, float]:
    if name not in NAMED:
        raise InputError(f"the unit {name!r} is none of the standard's: {', '.join(NAMED)}")
    return NAMED[name]


def labelled(own: Unit, name: str) -> tuple[Unit, float]:
    """The unit of a value that is said to be in a named one, and the factor that it still needs."""
    stated, factor = named(name)
    if not own.bases or (own.is_guess and not own.is_converted):
        return stated, factor
    if not stated.bases:
        return own, 1
    if not (own.is_converted or stated.is_converted):
        return stated, 1
    if own.power != stated.power or (stated.is_converted and own.bases != stated.bases):
        raise InputError(
            f"the unit {name!r} is given to {own} that comes from {' and '.join(sorted(own.bases))}; "
            "state a value's unit once, where its number is"
        )
    return own, 1


def taking(powers: Sequence[int], operands: Sequence[Operand], warn: Warn) -> Unit:
    """The rule of a function that takes times, rates and pure numbers in fixed places."""
    for power, (unit, value) in zip(powers, operands, strict=True):
        if unit.is_converted and unit.power != power:
            raise InputError(f"{Unit(power)} is needed here, but by its units the value is {unit}")
        if unit.power not in (power, PURE) and not unit.is_guess:
            warn(f"{Unit(power)} is needed here, but by its units the value is {unit}; it is used as it is")
        elif power != PURE and value and not unit.bases and _has_years(operands):
            hourly = "in hours" if power == TIME else "per hour"
            warn(f"{value:g} has no unit beside a value in years, and is taken {hourly}; state its unit")
    return BARE


def pure(operands: Sequence[Operand], warn: Warn) -> Unit:
    return taking([PURE if unit.is_converted else unit.power for unit, _ in operands], operands, warn)


def alike(operands: Sequence[Operand], warn: Warn) -> Unit:
    """The rule of sums and the like, whose operands have one unit."""
    stated = [unit for unit, _ in operands if unit.bases]
    bases = frozenset().union(*(unit.bases for unit in stated))
    result = Unit(stated[0].power, bases, stated[0].is_guess) if stated else BARE
    for unit, value in operands if result.is_converted else ():
        if unit.bases and unit.power != result.power:
            raise InputError(f"by their units, the values here are {result} and {unit}")
        if value and not unit.bases and result.power != PURE:
            warn(f"{value:g} has no unit beside one that has, and is taken in hours; state its unit")
    return result


def compared(operands: Sequence[Operand], warn: Warn) -> Unit:
    alike(operands, warn)
    return BARE


def chosen(operands: Sequence[Operand], warn: Warn) -> Unit:
    """Conditions and values come by turns, and a value last."""
    return alike([*operands[1::2], operands[-1]], warn)


def scaled_by(place: int, operands: Sequence[Operand], warn: Warn) -> Unit:
    """The rule of a law that has the unit of one operand, while the others are pure."""
    pure([*operands[:place], *operands[place + 1 :]], warn)
    return operands[place].unit


def product(operands: Sequence[Operand], _warn: Warn) -> Unit:
    return _multiplied(sum(unit.power for unit, _ in operands), operands)


def quotient(operands: Sequence[Operand], _warn: Warn) -> Unit:
    return _multiplied(operands[0].unit.power - sum(unit.power for unit, _ in operands[1:]), operands)


def _multiplied(power: int, operands: Sequence[Operand]) -> Unit:
    bases = frozenset().union(*(unit.bases for unit, _ in operands))
    factors = [factor for base in bases for factor in _FACTORS_BY_HAND.get(base, ())]
    for unit, value in operands:
        if not unit.bases and any(
            math.isclose(value, either, rel_tol=0.005)
            for factor in factors
            for either in (factor, 1 / factor)
        ):
            raise InputError(
                f"{value:g} seems to convert a unit by hand, but the value is already converted by its unit; "
                "drop the factor or the unit, or give the factor a unit of its own"
            )
    return Unit(power, bases, any(unit.is_guess or not unit.bases for unit, _ in operands))


def _has_years(operands: Sequence[Operand]) -> bool:
    return any("years" in unit.bases and unit.power != PURE for unit, _ in operands)
