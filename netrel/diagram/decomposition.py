"""The modules of a diagram's function, whatever formula it came from.

A set is a module exactly if a change to any component outside scales the Birnbaum importances of all its
members by one factor. That is an identity between polynomials, so it is tested at a random point, in exact
arithmetic modulo a prime. Each comparison errs with a chance of about n / 2 ** 60.
"""

import numpy as np
from scipy.sparse.csgraph import connected_components

from netrel._arrays import Ints
from netrel._budget import Budget
from netrel._compiled import bare_kernel, helper
from netrel.diagram.diagram import TRUE, Diagram

_PRIME = 2**61 - 1


class Responses:
    """`factor[i, k]` scales the importance of the relevant variable i when the probability of k changes."""

    def __init__(self, diagram: Diagram, budget: Budget) -> None:
        self.relevant = np.unique(diagram.variable[2:])
        self._budget = budget
        count = len(self.relevant)
        budget.check_memory(64 * count**2 + 48 * len(diagram), "the search for modules")
        nodes = (np.searchsorted(self.relevant, diagram.variable), diagram.low, diagram.high)
        base, changed = np.random.default_rng(0).integers(2, _PRIME, (2, count))

        def at(point: Ints) -> Ints:
            """The importances, then R and Q."""
            budget.check_time()
            result, scratch = np.zeros(count + 2, np.int64), np.zeros((2, len(diagram)), np.int64)
            _importances(*nodes, diagram.root, point, scratch[0], scratch[1], result)
            return result.astype(object)

        inverses = np.array([pow(value, -1, _PRIME) if value else 0 for value in at(base)], object)
        columns = [
            at(np.where(np.arange(count) == k, changed, base)) * inverses % _PRIME for k in range(count)
        ]
        scaled = np.array(columns, np.int64).reshape(count, count + 2).T
        self.factor, self._r_factor, self._q_factor = scaled[:count], scaled[count], scaled[count + 1]

    def is_module(self, variables: list[int]) -> bool:
        inside = np.isin(self.relevant, variables)
        block = self.factor[inside][:, ~inside]
        return bool((block == block[:1]).all())

    def largest_modules(self) -> tuple[str, list[list[int]]]:
        """How the top of the system is organised, and the relevant variables of each of its parts."""
        if len(self.relevant) < 2:
            return "series", [[variable] for variable in self.relevant.tolist()]
        for kind, overall in (("series", self._r_factor), ("parallel", self._q_factor)):
            count, part_of = connected_components(self.factor != overall, directed=False)
            if count > 1:
                return kind, [self.relevant[part_of == part].tolist() for part in range(count)]
        # Without series or parallel parts, the largest modules do not overlap.
        first, *others = self._largest_without(0)
        joining = [part for part in others if len(self._smallest_holding(first + part)) < len(self.relevant)]
        parts = [sorted(sum(joining, first)), *(part for part in others if part not in joining)]
        return "other", sorted(self.relevant[part].tolist() for part in parts)

    def _largest_without(self, left_out: int) -> list[list[int]]:
        """That variable alone, then the largest modules that do not hold it."""
        everyone = np.arange(len(self.relevant))
        modules, pending = [[left_out]], [np.delete(everyone, left_out)]
        while pending:
            self._budget.check_time()
            part = pending.pop()
            _, kinds = np.unique(np.delete(self.factor[part], part, axis=1), axis=0, return_inverse=True)
            if kinds.max():
                pending += [part[kinds.ravel() == kind] for kind in range(kinds.max() + 1)]
            else:
                modules.append(part.tolist())
        return modules

    def _smallest_holding(self, members: list[int]) -> Ints:
        inside = np.isin(np.arange(len(self.relevant)), members)
        newcomers = inside.copy()
        while newcomers.any():
            self._budget.check_time()
            newcomers = (self.factor[newcomers] != self.factor[members[0]]).any(axis=0) & ~inside
            inside |= newcomers
        return np.flatnonzero(inside)


@helper
def _times(a: int, b: int) -> int:
    """In halves of 31 bits, using that 2 ** 61 is 1."""
    a_high, a_low, b_high, b_low = a >> 31, a & (2**31 - 1), b >> 31, b & (2**31 - 1)
    middle = a_high * b_low + a_low * b_high
    upper = 2 * a_high * b_high + (middle >> 30) + ((middle & (2**30 - 1)) << 31)
    return (upper % _PRIME + a_low * b_low) % _PRIME


@bare_kernel
def _importances(
    variable: Ints, low: Ints, high: Ints, root: int, p: Ints, value: Ints, arriving: Ints, result: Ints
) -> None:
    value[TRUE] = arriving[root] = 1
    for node in range(TRUE + 1, len(variable)):
        gap = (value[high[node]] - value[low[node]]) % _PRIME
        value[node] = (value[low[node]] + _times(p[variable[node]], gap)) % _PRIME
    for node in range(len(variable) - 1, TRUE, -1):
        gap = (value[high[node]] - value[low[node]]) % _PRIME
        result[variable[node]] = (result[variable[node]] + _times(arriving[node], gap)) % _PRIME
        working = _times(arriving[node], p[variable[node]])
        arriving[high[node]] = (arriving[high[node]] + working) % _PRIME
        arriving[low[node]] = (arriving[low[node]] + arriving[node] - working) % _PRIME
    result[-2], result[-1] = value[root], (1 - value[root]) % _PRIME
