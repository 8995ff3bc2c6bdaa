"""A diagram multiplied out, in exact integers."""

import numpy as np

from netrel._budget import Budget
from netrel.diagram.diagram import FALSE, TRUE, Diagram

BYTES_PER_TERM = 200


def counts_by_size(diagram: Diagram, variable_count: int, budget: Budget) -> list[int]:
    """How many sets of each size the diagram is true on.

    The probability of arriving at a node is a polynomial in p. It is kept as its value at a p so large, a
    power of two, that the coefficients are its digits; so one addition of integers adds them all.
    """
    digit_bytes = variable_count // 4 + 1  # No coefficient passes 3 ** n.
    shift = 8 * digit_bytes
    arriving = {TRUE: 0, diagram.root: 1}
    for depth, level in enumerate(reversed(diagram.nodes_by_level())):
        budget.check_time()
        budget.check_memory((len(arriving) + len(level)) * (depth + 2) * digit_bytes, "the polynomial")
        for node, low, high in zip(
            *(a.tolist() for a in (level, diagram.low[level], diagram.high[level])), strict=True
        ):
            here = arriving.pop(node)
            working = here << shift
            arriving[high] = arriving.get(high, 0) + working
            if low != FALSE:
                arriving[low] = arriving.get(low, 0) + here - working

    # Adding half a digit's range to each makes them all positive, so that they can be cut apart.
    half = 1 << (shift - 1)
    halves = int.from_bytes(half.to_bytes(digit_bytes, "little") * (variable_count + 1), "little")
    digits = (arriving[TRUE] + halves).to_bytes(digit_bytes * (variable_count + 1), "little")
    counts = np.zeros(variable_count + 1, object)
    for power in range(variable_count + 1):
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
    nodes = zip(*(array[2:].tolist() for array in (diagram.variable, diagram.low, diagram.high)), strict=True)
    for variable, low, high in nodes:
        budget.check_time()
        budget.check_memory(
            BYTES_PER_TERM * (total + 2 * len(terms[low]) + len(terms[high])), "the expansion"
        )
        gained = (
            (mask, terms[high].get(mask, 0) - terms[low].get(mask, 0)) for mask in terms[high] | terms[low]
        )
        terms.append(terms[low] | {mask | 1 << variable: gain for mask, gain in gained if gain})
        total += len(terms[-1])
    return terms[diagram.root]
