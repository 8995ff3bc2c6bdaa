"""The components' probabilities of working and of failing, as two arrays side by side."""

import math
import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from netrel._arrays import Floats
from netrel.errors import InputError
from netrel.systems.attributes import attribute, fold, is_blank, listed_attributes
from netrel.systems.base import Attributes, System, require_system
from netrel.systems.inputs.joint import JointDistribution
from netrel.systems.inputs.numbers import as_real, complements, with_complement
from netrel.systems.inputs.per_component import per_component, warn_of_ignored_nodes, warn_of_replaced_risks
from netrel.systems.inputs.units import HOURS_PER_YEAR

Given = float | Fraction | Decimal | str | Mapping[Any, Any] | Sequence[Any] | Floats | None
"""A number, a mapping by component, an attribute's name, a sequence, or None for the own attributes."""

P_NAMES = ("p", "reliability", "availability")
Q_NAMES = ("q", "unreliability", "unavailability")
_HINTS_AT_A_PROBABILITY = re.compile("prob|chance|fail|damage|fragil|reliab|avail")


@dataclass(frozen=True, eq=False)
class _OneMinus:
    """The complement of a user's array, which is computed only for the scenarios in hand."""

    array: Floats

    @property
    def shape(self) -> tuple[int, ...]:
        return self.array.shape


class _Rows:
    """A number or an array of scenarios for each component. An array that many share is kept once."""

    def __init__(self, values: Sequence[Any], shape: tuple[int, ...]) -> None:
        is_array = [bool(getattr(value, "shape", ())) for value in values]
        self._numbers = np.array(
            [0.0 if flag else value for value, flag in zip(values, is_array, strict=True)]
        )
        self._rows = np.flatnonzero(is_array)
        distinct = {id(values[row]): values[row] for row in self._rows.tolist()}
        place = {key: number for number, key in enumerate(distinct)}
        self._array_of_row = np.array([place[id(values[row])] for row in self._rows.tolist()], np.int64)
        self._is_complement = np.array([isinstance(one, _OneMinus) for one in distinct.values()], bool)
        self._arrays = [np.broadcast_to(getattr(one, "array", one), shape) for one in distinct.values()]

    def __setitem__(self, rows: list[int], number: float) -> None:
        self._numbers[rows] = number
        kept = ~np.isin(self._rows, rows)
        self._rows, self._array_of_row = self._rows[kept], self._array_of_row[kept]

    def columns(self, batch: slice) -> Floats:
        block = np.array([array.flat[batch] for array in self._arrays])
        block[self._is_complement] = complements(block[self._is_complement])
        result = np.repeat(self._numbers[:, None], block.shape[1], axis=1)
        result[self._rows] = block[self._array_of_row]
        return result


class Probabilities:
    """`p` and `q` have a row for each component and a column for each scenario.

    Work that must keep to a memory limit takes a few `columns` at a time, and never asks for all.
    """

    def __init__(self, p: Floats | _Rows, q: Floats | _Rows, shape: tuple[int, ...] = ()) -> None:
        self._sides = (p, q)
        self.shape = shape
        """The shape of the user's arrays of scenarios; empty for plain numbers."""

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    @cached_property
    def p(self) -> Floats:
        return _columns(self._sides[0], slice(None))

    @cached_property
    def q(self) -> Floats:
        return _columns(self._sides[1], slice(None))

    def columns(self, batch: slice) -> tuple[Floats, Floats]:
        """p and q for a run of scenarios."""
        return _columns(self._sides[0], batch), _columns(self._sides[1], batch)

    def swapped(self) -> "Probabilities":
        return Probabilities(*self._sides[::-1], self.shape)

    def shaped(self, values: Floats) -> Any:
        """A value for each scenario, as users expect it back: a float, or an array shaped like theirs."""
        return values.reshape(self.shape) if self.shape else float(values[0])

    def single(self, analysis: str) -> tuple[Floats, Floats]:
        """One-dimensional p and q, for an analysis that takes no scenarios."""
        if self.shape:
            raise InputError(f"{analysis} takes one probability for each component, not arrays of scenarios")
        return self.p[:, 0].copy(), self.q[:, 0].copy()


def _columns(side: Floats | _Rows, batch: slice) -> Floats:
    return side.columns(batch) if isinstance(side, _Rows) else np.ascontiguousarray(side[:, batch])


def resolve(system: System, p: Given | JointDistribution, q: Given) -> Probabilities:
    """Read the `p` or `q` of an analysis, or with neither, the components' own attributes."""
    numbers = _as_stated(require_system(system), p, q)
    if rows := list(system._parts_of_equipment):
        for side, value in zip(numbers._sides, (1.0, 0.0), strict=True):
            side[rows] = value
    return numbers


def _as_stated(system: System, p: Given | JointDistribution, q: Given) -> Probabilities:
    if p is not None and q is not None:
        raise InputError("give p (the probability of working) or q (of failing), not both")
    if isinstance(p, JointDistribution) or isinstance(q, JointDistribution):
        raise InputError("only reliability, unreliability and bounds take a joint distribution, as their p")
    if p is None and q is None:
        pairs = list(map(from_own_attributes, system._labels, system._attributes))
        warn_of_ignored_nodes(system, [*P_NAMES, *Q_NAMES, "mttf"])
        return _stacked(system, pairs)
    name, given = ("p", p) if q is None else ("q", q)
    if isinstance(given, float | int | Fraction | Decimal | np.number):
        column = (len(system.components), 1)
        value, complement = with_complement(given, name)
        warn_of_replaced_risks(system, given, name)
        stated = Probabilities(np.full(column, value), np.full(column, complement))
    else:
        stated = _from_values(system, per_component(system, given, name), name)
    return stated if q is None else stated.swapped()


def read_mttf(value: object, component: Hashable) -> float:
    """A mean time to failure, which is infinite for a component that never fails."""
    return math.inf if value == math.inf else as_real(value, f"mttf of {component!r}")


def steady_state(mttf: float, mttr: float, component: Hashable) -> tuple[float, float]:
    """The shares of time that a repaired component is up and down."""
    if mttf + mttr == 0:
        raise InputError(f"{component!r} has an MTTF and an MTTR of 0")
    return (1.0, 0.0) if mttf == math.inf else (mttf / (mttf + mttr), mttr / (mttf + mttr))


def _from_values(system: System, values: list[Any], name: str) -> Probabilities:
    if all(type(value) is float and 0 <= value <= 1 for value in values):
        column = np.array(values, float).reshape(-1, 1)
        return Probabilities(column, complements(column))
    pairs: dict[int, tuple[Any, Any]] = {}
    for component, value in zip(system._labels, values, strict=True):
        if id(value) not in pairs:
            pairs[id(value)] = _both_sides(value, f"{name} of {component!r}")
    return _stacked(system, [pairs[id(value)] for value in values])


def each_with_complement(value: Any, subject: str) -> tuple[Any, Any]:
    """A probability or an array of them, and one minus it."""
    stated, other = _both_sides(value, subject)
    return stated, _computed(other)


def _computed(side: Any) -> Any:
    return complements(side.array) if isinstance(side, _OneMinus) else side


def _both_sides(value: Any, subject: str) -> tuple[Any, Any]:
    if not isinstance(value, list | tuple | np.ndarray) and np.ndim(value) == 0:
        return with_complement(value, subject)
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{subject} is not a regular array of numbers") from None
    if array.dtype == np.float64 and array.ndim and ((array >= 0) & (array <= 1)).all():
        return array, _OneMinus(array)
    pairs = np.array([with_complement(entry, subject) for entry in array.flat]).reshape(*array.shape, 2)
    return pairs[..., 0], pairs[..., 1]


def _stacked(system: System, pairs: list[tuple[Any, Any]]) -> Probabilities:
    shape: tuple[int, ...] = ()
    for component, (value, _) in zip(system.components, pairs, strict=True):
        own = getattr(value, "shape", ())
        try:
            shape = np.broadcast_shapes(shape, own) if own else shape
        except ValueError:
            raise InputError(f"{component!r} has scenarios of shape {own}, but others have {shape}") from None
    if shape:
        return Probabilities(_Rows([p for p, _ in pairs], shape), _Rows([q for _, q in pairs], shape), shape)
    return Probabilities(*np.array(pairs, float).reshape(-1, 2).T[:, :, None].copy())


def from_own_attributes(component: Hashable, attributes: Attributes) -> tuple[Any, Any]:
    readings: dict[str, tuple[Any, Any]] = {}
    for key, value in attributes.items():
        if fold(key) in P_NAMES + Q_NAMES and not is_blank(value):
            pair = _both_sides(attribute(attributes, key, component), f"{key} of {component!r}")
            readings[key] = pair if fold(key) in P_NAMES else pair[::-1]
    times = {name: attribute(attributes, name, component) for name in ("mttf", "mttr")}
    if all(time is not None for time in times.values()):
        mttf, mttr = read_mttf(times["mttf"], component), as_real(times["mttr"], f"mttr of {component!r}")
        readings["mttf with mttr"] = steady_state(mttf, mttr, component)
    elif not readings and times["mttr"] is not None:
        rate = attribute(attributes, "failures_per_year", component)
        if rate is not None:
            count = as_real(rate, f"the failures per year of {component!r}")
            mttr = as_real(times["mttr"], f"mttr of {component!r}")
            return steady_state(HOURS_PER_YEAR / count if count else math.inf, mttr, component)
    if not readings:
        raise _missing(component, attributes)
    if len(readings) == 1:
        return readings.popitem()[1]
    return _agreed(component, {key: (_computed(p), _computed(q)) for key, (p, q) in readings.items()})


def likely_probability(attributes: Attributes) -> Hashable | None:
    """An attribute whose title and value suggest a probability. It is asked for where none was read."""
    for key, value in attributes.items():
        if isinstance(value, float | Decimal) and 0 < value < 1 and _HINTS_AT_A_PROBABILITY.search(fold(key)):
            return key
    return None


def _agreed(component: Hashable, readings: dict[str, tuple[Any, Any]]) -> tuple[Any, Any]:
    """Several attributes must agree. Each side is then taken from one that states it, for its digits."""
    (first, (p, q)), *others = readings.items()
    for name, (other_p, other_q) in others:
        if np.shape(p) != np.shape(other_p) or not np.allclose([p, q], [other_p, other_q], 1e-9, 2.0**-52):
            raise InputError(
                f"{component!r} has contradictory probabilities: by {first} it fails with {q}, by {name} "
                f"with {other_q}; choose one attribute with p= or q= (-p or -q on the command line)"
            )
        p = other_p if fold(name) not in Q_NAMES else p
        q = other_q if fold(name) not in P_NAMES else q
    return p, q


def _missing(component: Hashable, attributes: Attributes) -> InputError:
    example = next((key for key in attributes if fold(key) == "weight"), "NAME")
    return InputError(
        f"{component!r} has no probability: no p, q, or mttf with mttr ({listed_attributes(attributes)}). "
        f"Give a number, as in q=0.001 (-q 0.001 on the command line), or say which attribute holds the "
        f"probability of working or of failing: p={example!r} or q={example!r} (-p {example} or -q {example})"
    )
