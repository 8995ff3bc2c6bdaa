"""A reduction as a list of steps that holds for any probabilities, and can be replayed and differentiated."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from netrel._arrays import Floats, Ints
from netrel._interpreted import InterpretedFirst
from netrel.systems.topology import Topology

SERIES = 0
"""Both work."""
PARALLEL = 1
"""At least one works."""
DEGREE_TWO = 2
"""Both work, given that at least one does: what is left of a terminal's only two links."""

Values = Callable[[int, Floats, Floats], tuple[Floats, Floats]]
Birnbaum = Callable[[int, Floats, Floats], tuple[Floats, Floats, Floats]]


@dataclass(frozen=True, eq=False)
class Reduction:
    """The network works when all `factors` and all `cores` do, and those are independent.

    A *value* is a pair p, q. The first `variable_count` values are the network's variables, and step k,
    a row (kind, value, value), makes value `variable_count + k`. Factors are values. Cores are the
    networks that no rule simplifies, and their variables are values too.
    """

    variable_count: int
    steps: Ints
    factors: Ints
    cores: tuple[Topology, ...]
    connected: bool
    """False if some terminal is out of reach even when nothing has failed."""

    def replay(self, p: Floats, q: Floats) -> tuple[Floats, Floats]:
        """Every value, from those of the variables. Rows are values and columns are scenarios."""
        all_p, all_q = np.empty((2, self.variable_count + len(self.steps), p.shape[1]))
        all_p[: self.variable_count], all_q[: self.variable_count] = p, q
        _replay(self.steps, self.variable_count, all_p, all_q)
        return all_p, all_q

    def values(self, p: Floats, q: Floats, solve_core: Values) -> tuple[Floats, Floats]:
        """R and Q. `solve_core` gets a core's number and every value, and returns the core's R and Q."""
        p, q = self.replay(p, q)
        solved = [solve_core(number, p, q) for number in range(len(self.cores))]
        return in_series(*self.series_parts(p, q, solved))

    def birnbaum(self, p: Floats, q: Floats, solve_core: Birnbaum) -> tuple[Floats, Floats, Floats]:
        """R, Q and the derivatives. `solve_core` adds those by the core's `variables`, in their order."""
        p, q = self.replay(p, q)
        solved = [solve_core(number, p, q) for number in range(len(self.cores))]
        parts_p, parts_q = self.series_parts(p, q, [result[:2] for result in solved])
        others = products_of_others(parts_p)
        derivatives = np.zeros_like(p)
        derivatives[self.factors] = others[: len(self.factors)]
        for core, result, weight in zip(self.cores, solved, others[len(self.factors) :], strict=False):
            derivatives[core.variables] = weight * result[2]
        _differentiate(self.steps, self.variable_count, p, q, derivatives)
        return *in_series(parts_p, parts_q), derivatives[: self.variable_count]

    def series_parts(
        self, p: Floats, q: Floats, solved: list[tuple[Floats, Floats]]
    ) -> tuple[Floats, Floats]:
        """The p and q of the factors, of the cores, and of the terminals being within reach at all."""
        count = len(self.factors)
        parts_p, parts_q = np.empty((2, count + len(solved) + 1, p.shape[1]))
        parts_p[:count], parts_q[:count] = p[self.factors], q[self.factors]
        for row, result in enumerate(solved, count):
            parts_p[row], parts_q[row] = result
        parts_p[-1], parts_q[-1] = self.connected, not self.connected
        return parts_p, parts_q


def in_series(p: Floats, q: Floats) -> tuple[Floats, Floats]:
    """R and Q of independent rows that must all work. Q is summed by the first row that fails."""
    before = _products_before(p)
    return before[-1] * p[-1], (before * q).sum(axis=0)


def products_of_others(p: Floats) -> Floats:
    """For each row, the product of all the other rows, with no division that a 0 could break."""
    return _products_before(p) * _products_before(p[::-1])[::-1]


def _products_before(p: Floats) -> Floats:
    products = np.empty_like(p)
    products[:1] = 1
    np.multiply.accumulate(p[:-1], axis=0, out=products[1:])
    return products


@InterpretedFirst
def _replay(steps: Ints, variable_count: int, p: Floats, q: Floats) -> None:
    for step in range(len(steps)):
        kind, a, b, made = steps[step, 0], steps[step, 1], steps[step, 2], variable_count + step
        for column in range(p.shape[1]):
            both = p[a, column] * p[b, column]
            just_one = p[a, column] * q[b, column] + q[a, column] * p[b, column]
            neither = q[a, column] * q[b, column]
            if kind == SERIES:
                works, fails = both, just_one + neither
            elif kind == PARALLEL:
                works, fails = both + just_one, neither
            elif both + just_one > 0:
                works, fails = both / (both + just_one), just_one / (both + just_one)
            else:
                # The terminal is cut off for sure. Mending either link gives "failed", so derivatives hold.
                works, fails = 0.0, 1.0
            p[made, column] = 1 - fails if fails < works else works
            q[made, column] = 1 - works if works < fails else fails


@InterpretedFirst
def _differentiate(steps: Ints, variable_count: int, p: Floats, q: Floats, derivatives: Floats) -> None:
    """The chain rule, last step first. No term is negative, so small derivatives keep their digits."""
    for step in range(len(steps) - 1, -1, -1):
        kind, a, b = steps[step, 0], steps[step, 1], steps[step, 2]
        for column in range(p.shape[1]):
            if kind == SERIES:
                by_a, by_b = p[b, column], p[a, column]
            elif kind == PARALLEL:
                by_a, by_b = q[b, column], q[a, column]
            else:
                either = p[a, column] + q[a, column] * p[b, column]
                by_a = (p[b, column] / either) ** 2 if either > 0 else 0.0
                by_b = (p[a, column] / either) ** 2 if either > 0 else 0.0
            derivatives[a, column] += by_a * derivatives[variable_count + step, column]
            derivatives[b, column] += by_b * derivatives[variable_count + step, column]
