"""Names for the array types that pass between the layers, and what every engine does with scenarios."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]
Words = NDArray[np.uint64]
Bools = NDArray[np.bool_]


def from_smaller_side(r: Floats | float, q: Floats | float) -> tuple[Floats, Floats]:
    """Take the larger of R and Q from the smaller, whose sum has rounded away less."""
    return np.where(q < r, 1 - q, r), np.where(r < q, 1 - r, q)


def slices_of(count: int, most: float) -> list[slice]:
    """Cut `count` scenarios into slices of at most `most`, but at least one each."""
    size = max(1, int(min(most, count)))
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
