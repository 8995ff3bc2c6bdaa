"""The classical bounds, from minimal path sets and minimal cut sets."""

import math
from itertools import islice, takewhile

import numpy as np

from netrel._arrays import Bools, Floats, from_smaller_side
from netrel._budget import Budget
from netrel.analysis.bounds.interval import ANYTHING, FAILS_SURELY, ONE_ROUNDING, WORKS_SURELY, Interval, Pair
from netrel.analysis.structure import decompose
from netrel.diagram.family import Family
from netrel.exact.engines import cut_family, path_family
from netrel.reductions.steps import in_series
from netrel.systems.base import System

UNDER_ASSOCIATION = ("series-parallel", "path-cut")
UNDER_INDEPENDENCE = (*UNDER_ASSOCIATION, "first-order", "product")

_POWERS = 56
_ENOUGH_HEAVY_SETS = 1100  # The product of that many halves is 0 as a float.
_MOST_TO_DECOMPOSE = 200
_BYTES_PER_SET = 200


def classical_roundings(system: System) -> int:
    """A product or a sum over the sets costs four for each input, and nested modules double the inputs."""
    return 16 * len(system.components) + 8


def named_bounds(system: System, method: str, p: Floats, q: Floats, budget: Budget) -> Interval:
    """Each bound on R from the paths is, by duality, one on Q from the cuts."""
    if method == "series-parallel":
        if system.works(()) or not system.works(system.components):
            return WORKS_SURELY if system.works(()) else FAILS_SURELY
        return Interval(all_happen(p, q), all_happen(q, p)[::-1])
    paths, cuts = path_family(system, budget), cut_family(system, budget)
    if method == "path-cut":
        return Interval(_likeliest(paths, p, q, budget), _likeliest(cuts, q, p, budget)[::-1])
    any_complete = _sum_of_sets if method == "first-order" else _as_if_independent
    return Interval(any_complete(cuts, q, p, budget)[::-1], any_complete(paths, p, q, budget))


def best_bounds(system: System, p: Floats, q: Floats, methods: tuple[str, ...], budget: Budget) -> Interval:
    """The tightest of `methods`, for the whole system and for the system of its modules' own bounds."""
    interval = _tightest(system, p, q, methods, budget)
    if not 2 < len(system.components) <= _MOST_TO_DECOMPOSE:
        return interval
    parts = decompose(system, budget)
    if not 1 < len(parts.modules) < len(system.components):
        return interval
    rows = [[system._index(component) for component in module.components] for module in parts.modules]
    inner = [
        best_bounds(m, p[own], q[own], methods, budget) for m, own in zip(parts.modules, rows, strict=True)
    ]
    worst, best = (from_smaller_side(*side) for side in np.array(inner).transpose(1, 2, 0))
    return interval.within(
        Interval(
            _tightest(parts.organiser, worst[0], worst[1], methods, budget).worst,
            _tightest(parts.organiser, best[0], best[1], methods, budget).best,
        )
    )


def _tightest(system: System, p: Floats, q: Floats, methods: tuple[str, ...], budget: Budget) -> Interval:
    interval = ANYTHING
    for method in methods:
        interval = interval.within(named_bounds(system, method, p, q, budget))
    return interval


def joint_bounds(system: System, method: str, up: Bools, chances: Floats, budget: Budget) -> Interval:
    """For dependent components, whose states are the columns of `up`. Only "product" needs association."""
    sides = []
    for family, happened in ((path_family(system, budget), up), (cut_family(system, budget), ~up)):
        budget.check_memory(_BYTES_PER_SET * family.count(budget), "a list of the minimal sets")
        pairs = []
        for members in family.smallest_first():
            budget.check_time()
            complete = happened[members].all(axis=0)
            pairs.append((float(chances[complete].sum()), float(chances[~complete].sum())))
        complete_chances, other_chances = np.array(pairs).reshape(-1, 2).T
        if method == "path-cut":
            sides.append((complete_chances.max(initial=0), other_chances.min(initial=1)))
        elif method == "first-order":
            sides.append(_capped(math.fsum(complete_chances), len(chances) + 2))
        else:
            with np.errstate(divide="ignore"):
                logs = np.where(complete_chances < 0.5, np.log1p(-complete_chances), np.log(other_chances))
            sides.append(_from_exponent(-math.fsum(logs), 2 * len(chances) + 8))
    from_paths, from_cuts = sides[0], sides[1][::-1]
    return Interval(from_paths, from_cuts) if method == "path-cut" else Interval(from_cuts, from_paths)


def all_happen(chances: Floats, others: Floats) -> Pair:
    complete, incomplete = in_series(np.append(chances, 1.0)[:, None], np.append(others, 0.0)[:, None])
    return float(complete[0]), float(incomplete[0])


def _likeliest(family: Family, chances: Floats, others: Floats, budget: Budget) -> Pair:
    members = next(family.heaviest_first(chances, budget), None)
    return (0.0, 1.0) if members is None else all_happen(chances[members], others[members])


def _sum_of_sets(family: Family, chances: Floats, others: Floats, budget: Budget) -> Pair:
    if family.count(budget) == 1:
        return _likeliest(family, chances, others, budget)
    return _capped(family.sum_of_products(chances), 8 * len(chances))


def _capped(total: float, roundings: int) -> Pair:
    """The sum is raised by its rounding first, since that may be all that there is of the complement."""
    total = min(total * (1 + (roundings + 4) * ONE_ROUNDING), 1.0)
    return total, 1 - total


def _from_exponent(exponent: float, roundings: int) -> Pair:
    """1 - exp(-exponent) and its complement. The exponential magnifies errors, so they are added first."""
    exponent *= 1 + (roundings + 4) * ONE_ROUNDING
    return -math.expm1(-exponent), math.exp(-exponent)


def _as_if_independent(family: Family, chances: Floats, others: Floats, budget: Budget) -> Pair:
    """1 - product of (1 - w) over the sets, w being a set's probability, without listing the sets.

    -log(1 - w) is the sum of w ** k / k, and the family sums any power of w at once. The series is slow for
    w above a half, but there cannot be many such sets unless the product is 0.
    """
    powers, terms = np.arange(1, _POWERS + 1), []
    for power in powers.tolist():
        budget.check_time()
        terms.append(family.sum_of_products(chances**power) / power)
    sets = family.heaviest_first(chances, budget)
    likeliest = (all_happen(chances[members], others[members]) for members in sets)
    for complete, incomplete in islice(takewhile(lambda pair: pair[0] > 0.5, likeliest), _ENOUGH_HEAVY_SETS):
        terms += [-math.log(incomplete) if incomplete else math.inf, *-(complete**powers / powers)]
    # An error in w enters each term of the series at most once, and a heavy set's series is also taken off.
    series_terms = 2 if len(terms) == _POWERS else 4 * _POWERS
    return _from_exponent(math.fsum(terms), series_terms * 8 * (len(chances) + 1))
