"""Large arrays that are quick to touch for the first time."""

import math

import numpy as np
from numpy.typing import DTypeLike

_HUGE_PAGE = 2**21
_WORTH_A_HUGE_PAGE = 2**15
"""In entries."""


def empty(shape: tuple[int, ...], dtype: DTypeLike) -> np.ndarray:
    """As `numpy.empty`, but a large array starts on a huge page.

    Faulting in small pages can take a quarter of a sweep. On Linux, NumPy asks for huge ones from 4 MiB on,
    and gets them for the aligned part. The padding is never touched, and so takes no memory.
    """
    if math.prod(shape) < _WORTH_A_HUGE_PAGE:
        return np.empty(shape, dtype)
    size = math.prod(shape) * np.dtype(dtype).itemsize
    padded = np.empty(size + 2 * _HUGE_PAGE, np.uint8)
    start = -padded.ctypes.data % _HUGE_PAGE
    return padded[start : start + size].view(dtype).reshape(shape)


def zeros(count: int, dtype: DTypeLike) -> np.ndarray:
    if count < _WORTH_A_HUGE_PAGE:
        return np.zeros(count, dtype)
    result = empty((count,), dtype)
    result.fill(0)
    return result
