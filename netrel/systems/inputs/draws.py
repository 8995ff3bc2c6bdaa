"""Probabilities that are themselves uncertain, and draws of them."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from netrel._arrays import Floats
from netrel.errors import InputError, warn
from netrel.systems.attributes import fold
from netrel.systems.base import System
from netrel.systems.formula import Formula, constant
from netrel.systems.inputs.numbers import as_real
from netrel.systems.inputs.per_component import per_component
from netrel.systems.inputs.probabilities import P_NAMES, Q_NAMES, resolve
from netrel.systems.inputs.uncertain import draw_own_probabilities, has_own_uncertainty

_ERROR_FACTOR_LEVEL = 0.95


@dataclass
class _Group:
    """The components whose p, or whose q, has one law."""

    law: Any
    is_q: bool
    rows: list[int]


class Draws:
    """The p and q of a system's components, of which some are drawn. Counts the draws that leave [0, 1]."""

    def __init__(self, system: System, p: Any, q: Any, error_factor: Any, shared: bool) -> None:
        if p is not None and q is not None:
            raise InputError("give p (the probability of working) or q (of failing), not both")
        self._system, self._shared = system, shared
        self._groups, self._p, self._q = _laws_and_numbers(system, p, q)
        self._has_deviates = p is None and q is None and has_own_uncertainty(system)
        self._sigma = 0.0 if error_factor is None else _sigma_of(error_factor)
        if error_factor is not None and (self._groups or self._has_deviates):
            raise InputError(
                "error_factor is for plain numbers, and these probabilities have laws of their own"
            )
        if error_factor is None and not (self._groups or self._has_deviates):
            raise InputError(
                "nothing is uncertain: give scipy distributions as p or q, a fault tree with random "
                "deviates, or an error_factor (--error-factor)"
            )
        self._outside, self._count = np.zeros(len(self._p), np.int64), 0

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """p and q as [component, draw]."""
        p, q = (np.repeat(side[:, None], count, axis=1) for side in (self._p, self._q))
        self._count += count
        if self._sigma:
            scaled = q * rng.lognormal(
                -(self._sigma**2) / 2, self._sigma, (1 if self._shared else len(q), count)
            )
            self._outside += (scaled > 1).sum(axis=1)
            return np.maximum(1 - scaled, 0), np.minimum(scaled, 1)
        for group in self._groups:
            values = _sample(group.law, (1 if self._shared else len(group.rows), count), rng)
            self._outside[group.rows] += ((values < 0) | (values > 1)).sum(axis=1)
            stated, other = (q, p) if group.is_q else (p, q)
            values = np.clip(values, 0, 1)
            stated[group.rows], other[group.rows] = values, 1 - values
        if self._has_deviates:
            for row, sides in draw_own_probabilities(self._system, count, rng).items():
                p[row], q[row] = sides
        return p, q

    def warn_of_clipping(self) -> None:
        if self._outside.any():
            worst, others = int(self._outside.argmax()), np.count_nonzero(self._outside) - 1
            also = f", as did some for {others:,} more components" if others else ""
            warn(
                f"{self._outside[worst]:,} of the {self._count:,} draws for "
                f"{self._system.components[worst]!r} lay outside [0, 1]{also}; each was set to 0 or 1"
            )


def _laws_and_numbers(system: System, p: Any, q: Any) -> tuple[list[_Group], Floats, Floats]:
    """The laws, and the p and q of the components that have none."""
    given = p if q is None else q
    if given is None:
        stated = [_own_law(own) for own in system._attributes]
    else:
        values = per_component(system, given, "p" if q is None else "q")
        stated = [(value, q is not None) for value in values]
    groups: dict[tuple[int, bool], _Group] = {}
    fixed = []
    for row, (value, is_q) in enumerate(stated):
        if not _is_law(value):
            fixed.append(row)
        elif (id(value), is_q) in groups:
            groups[id(value), is_q].rows.append(row)
        else:
            _check_law(value, "q" if is_q else "p", system.components[row])
            groups[id(value), is_q] = _Group(value, is_q, [row])
    names, attributes = [system.components[row] for row in fixed], [system._attributes[row] for row in fixed]
    rest = System(names, Formula(len(names), (constant(True),)), attributes, [system])
    numbers = (
        None if given is None else {name: stated[row][0] for name, row in zip(names, fixed, strict=True)}
    )
    sides = np.zeros((2, len(stated)))
    sides[:, fixed] = resolve(rest, *((numbers, None) if q is None else (None, numbers))).single(
        "uncertainty"
    )
    return list(groups.values()), sides[0], sides[1]


def _own_law(attributes: Any) -> tuple[Any, bool]:
    """A law among a component's own p and q, and whether it is that of q."""
    for key, value in attributes.items():
        if fold(key) in P_NAMES + Q_NAMES and _is_law(value):
            return value, fold(key) in Q_NAMES
    return None, False


def _is_law(value: object) -> bool:
    return hasattr(value, "support") and hasattr(value, "median")


def _check_law(law: Any, side: str, component: Hashable) -> None:
    subject = f"the law of {side} for {component!r}"
    is_family = hasattr(law, "freeze") and not (hasattr(law, "xk") or type(law).__name__ == "rv_histogram")
    if isinstance(law, type) or is_family:
        raise InputError(f"{subject} is a family of distributions; call it with its parameters")
    if not (hasattr(law, "rvs") or hasattr(law, "sample")):
        raise InputError(f"{subject} is a {type(law).__name__}; give a distribution from scipy.stats")
    with np.errstate(all="ignore"):
        median = law.median()
    if np.ndim(median):
        raise InputError(f"{subject} has arrays as parameters; give one distribution for each component")
    if np.isnan(median):
        raise InputError(f"{subject} has invalid parameters, such as a negative scale")
    if not 0 <= median <= 1:
        raise InputError(f"{subject} has the median {median:g}, so it is not the law of a probability")


def _sample(law: Any, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
    values = law.rvs(size=shape, random_state=rng) if hasattr(law, "rvs") else law.sample(shape, rng=rng)
    return np.asarray(values, float)


def _sigma_of(error_factor: Any) -> float:
    factor = as_real(error_factor, "error_factor")
    if factor < 1:
        raise InputError(
            f"error_factor is {error_factor}; it is the 95% quantile over the median, so at least 1"
        )
    return math.log(factor) / NormalDist().inv_cdf(_ERROR_FACTOR_LEVEL)
