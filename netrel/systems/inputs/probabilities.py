"""The components' probabilities of working and of failing, as two arrays side by side."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from netrel._arrays import Floats
from netrel.errors import InputError
from netrel.systems.base import Attributes, System, require_system
from netrel.systems.inputs.joint import JointDistribution
from netrel.systems.inputs.numbers import as_real, complements, with_complement
from netrel.systems.inputs.per_component import (
    attribute,
    fold,
    is_blank,
    listed_attributes,
    per_component,
    warn_of_ignored_nodes,
)

Given = float | Fraction | Decimal | str | Mapping[Any, Any] | Sequence[Any] | Floats | None
"""A number, a mapping by component, an attribute's name, a sequence, or None for the own attributes."""

P_NAMES = ("p", "reliability", "availability")
Q_NAMES = ("q", "unreliability", "unavailability")


@dataclass(frozen=True)
class Probabilities:
    """`p` and `q` have a row for each component and a column for each scenario."""

    p: Floats
    q: Floats
    shape: tuple[int, ...] = ()
    """The shape of the user's arrays of scenarios; empty for plain numbers."""

    def shaped(self, values: Floats) -> Any:
        """A value for each scenario, as users expect it back: a float, or an array shaped like theirs."""
        return values.reshape(self.shape) if self.shape else float(values[0])

    def single(self, analysis: str) -> tuple[Floats, Floats]:
        """One-dimensional p and q, for an analysis that takes no scenarios."""
        if self.shape:
            raise InputError(f"{analysis} takes one probability for each component, not arrays of scenarios")
        return self.p[:, 0].copy(), self.q[:, 0].copy()


def resolve(system: System, p: Given | JointDistribution, q: Given) -> Probabilities:
    """Read the `p` or `q` of an analysis, or with neither, the components' own attributes."""
    require_system(system)
    if p is not None and q is not None:
        raise InputError("give p (the probability of working) or q (of failing), not both")
    if isinstance(p, JointDistribution) or isinstance(q, JointDistribution):
        raise InputError("only reliability, unreliability and bounds take a joint distribution, as their p")
    if p is None and q is None:
        pairs = list(map(_from_own_attributes, system.components, system._attributes))
        warn_of_ignored_nodes(system, [*P_NAMES, *Q_NAMES, "mttf"])
        return _stacked(system, pairs)
    name, given = ("p", p) if q is None else ("q", q)
    if isinstance(given, float | int | Fraction | Decimal | np.number):
        column = (len(system.components), 1)
        value, complement = with_complement(given, name)
        stated = Probabilities(np.full(column, value), np.full(column, complement))
    else:
        stated = _from_values(system, per_component(system, given, name), name)
    return stated if q is None else Probabilities(stated.q, stated.p, stated.shape)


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
    subjects = (f"{name} of {component!r}" for component in system.components)
    return _stacked(system, list(map(each_with_complement, values, subjects)))


def each_with_complement(value: Any, subject: str) -> tuple[Any, Any]:
    """A probability or an array of them, and one minus it."""
    if not isinstance(value, list | tuple | np.ndarray) and np.ndim(value) == 0:
        return with_complement(value, subject)
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{subject} is not a regular array of numbers") from None
    if array.dtype == np.float64 and array.ndim and ((array >= 0) & (array <= 1)).all():
        return array, complements(array)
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
    p, q = np.empty((2, len(pairs), *shape))
    for index, pair in enumerate(pairs):
        p[index], q[index] = pair
    flat = (len(pairs), math.prod(shape))
    return Probabilities(p.reshape(flat), q.reshape(flat), shape)


def _from_own_attributes(component: Hashable, attributes: Attributes) -> tuple[Any, Any]:
    readings: dict[str, tuple[Any, Any]] = {}
    for key, value in attributes.items():
        if fold(key) in P_NAMES + Q_NAMES and not is_blank(value):
            pair = each_with_complement(attribute(attributes, key, component), f"{key} of {component!r}")
            readings[key] = pair if fold(key) in P_NAMES else pair[::-1]
    times = {name: attribute(attributes, name, component) for name in ("mttf", "mttr")}
    if all(time is not None for time in times.values()):
        mttf, mttr = read_mttf(times["mttf"], component), as_real(times["mttr"], f"mttr of {component!r}")
        readings["mttf with mttr"] = steady_state(mttf, mttr, component)
    if not readings:
        raise _missing(component, attributes)
    return _agreed(component, readings)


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
