"""The multiplication and inclusion-exclusion methods. Their terms cancel, so they are summed exactly."""

from collections import defaultdict
from fractions import Fraction

from netrel._arrays import Floats
from netrel._budget import Budget
from netrel.diagram.expansions import BYTES_PER_TERM
from netrel.diagram.family import Family

Terms = dict[int, int]
"""The coefficient of each product of components, which is given as a bit mask."""


def masks_of(family: Family, budget: Budget) -> list[int]:
    budget.check_memory(BYTES_PER_TERM * family.count(), "a list of the minimal sets")
    masks = []
    for members in family.smallest_first():
        budget.check_time()
        masks.append(sum(1 << member for member in members))
    return masks


def terms_of_union(sets: list[int], budget: Budget) -> Terms:
    """The probability that some set is complete: 1 - (1 - first)(1 - second)..., where x * x is x."""
    terms: Terms = {}
    for members in sets:
        budget.check_time()
        budget.check_memory(2 * BYTES_PER_TERM * len(terms), "the expansion into terms")
        merged = defaultdict(int, terms)
        merged[members] += 1
        for mask, coefficient in budget.timed(terms.items()):
            merged[mask | members] -= coefficient
        terms = {mask: coefficient for mask, coefficient in budget.timed(merged.items()) if coefficient}
    return terms


def exact_sum(terms: Terms, p: Floats, q: Floats, budget: Budget) -> tuple[float, float]:
    """The terms at p, and one minus that, each rounded once."""
    scale = 1
    for component, (works, fails) in enumerate(zip(p.tolist(), q.tolist(), strict=True)):
        budget.check_time()
        numerator, denominator = (
            Fraction(works) if works < fails else 1 - Fraction(fails)
        ).as_integer_ratio()
        rest: Terms = defaultdict(int)
        for mask, value in budget.timed(terms.items()):
            rest[mask & ~(1 << component)] += value * (numerator if mask >> component & 1 else denominator)
        terms, scale = rest, scale * denominator
    total = terms.get(0, 0)
    return total / scale, (scale - total) / scale
