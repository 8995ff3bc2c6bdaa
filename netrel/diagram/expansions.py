"""A diagram multiplied out, in exact integers."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

import numpy as np

from netrel._budget import Budget
from netrel.diagram.diagram import FALSE, TRUE, Diagram

BYTES_PER_TERM = 200
_BYTES_PER_ENTRY = 200
"""Of a dictionary from nodes to integers, and of the lists that walk a level, without the digits."""
_BYTES_BETWEEN_CHECKS = 2**24

T = TypeVar("T")


def counts_by_size(diagram: Diagram, variable_count: int, budget: Budget) -> list[int]:
    """How many sets of each size the diagram is true on.

    The probability of arriving at a node is a polynomial in p. It is kept as its value at a p so large, a
    power of two, that the coefficients are its digits; so one addition of integers adds them all.
    """
    digit_bytes = variable_count // 4 + 1  # No coefficient passes 3 ** n.
    shift = 8 * digit_bytes
    arriving = {TRUE: 0, diagram.root: 1}
    for depth, level in enumerate(reversed(diagram.nodes_by_level())):
        entry_bytes = (depth + 2) * digit_bytes * 16 // 15 + _BYTES_PER_ENTRY  # Python keeps 30 bits in 32.
        budget.check_memory((len(arriving) + len(level) + 3) * entry_bytes, "the polynomial")
        nodes = zip(*(a.tolist() for a in (level, diagram.low[level], diagram.high[level])), strict=True)
        for node, low, high in _on_the_clock(nodes, entry_bytes, budget):
            here = arriving.pop(node)
            working = here << shift
            arriving[high] = arriving.get(high, 0) + working
            if low != FALSE:
                arriving[low] = arriving.get(low, 0) + here - working

    # Adding half a digit's range to each makes them all positive, so that they can be cut apart.
    budget.check_memory(5 * digit_bytes * (variable_count + 1), "the polynomial")
    half = 1 << (shift - 1)
    halves = int.from_bytes(half.to_bytes(digit_bytes, "little") * (variable_count + 1), "little")
    digits = (arriving[TRUE] + halves).to_bytes(digit_bytes * (variable_count + 1), "little")
    counts = np.zeros(variable_count + 1, object)
    for power in range(variable_count + 1):
        budget.check_time()
        # The counts are the coefficients of the sum of a[k] * x ** k * (1 + x) ** (n - k).
        counts[1 : power + 1] = counts[1 : power + 1] + counts[:power]
        counts[power] += (
            int.from_bytes(digits[power * digit_bytes : (power + 1) * digit_bytes], "little") - half
        )
    return counts.tolist()


def multilinear_terms(diagram: Diagram, budget: Budget) -> dict[int, int]:
    """The coefficient of each product of variables, which is given as a bit mask. None is zero."""
    terms: list[dict[int, int]] = [{}, {0: 1}]
    total = 0
    term_bytes = BYTES_PER_TERM + int(diagram.order.max(initial=0)) // 7
    for variable, low, high in zip(
        *(array[2:].data for array in (diagram.variable, diagram.low, diagram.high)), strict=True
    ):
        failed, working, bit = terms[low], terms[high], 1 << variable
        budget.check_memory(term_bytes * (total + 2 * len(failed) + len(working)), "the expansion")
        own = dict(failed)
        for mask in _on_the_clock(working | failed, term_bytes, budget):
            if gain := working.get(mask, 0) - failed.get(mask, 0):
                own[mask | bit] = gain
        terms.append(own)
        total += len(own) + 1
    return terms[diagram.root]


def _on_the_clock(items: Iterable[T], bytes_each: int, budget: Budget) -> Iterator[T]:
    """The items, with a look at the clock whenever some megabytes of them have been worked on."""
    remaining = iter(items)
    while some := list(islice(remaining, _BYTES_BETWEEN_CHECKS // bytes_each + 1)):
        budget.check_time()
        yield from some
