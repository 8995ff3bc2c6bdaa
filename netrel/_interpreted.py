"""Kernels that run as plain Python on small jobs, so that a first answer does not wait for the compiler.

The same source runs either way, on NumPy's scalars, and gives the same bits.
"""

import time
from fractions import Fraction
from functools import cache, cached_property
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np
from numba.extending import is_jitted

from netrel._compiled import Kernel, bare_kernel

_MOST_ENTRIES = 4096
_MOST_SECONDS = 1.0
"""For all kernels together. A process that has needed more has enough work to pay for compiling."""
_PRIMITIVES = {
    "prefetch": lambda _array, _index: None,
    "popcount": lambda word: int(word).bit_count(),
    "_fused_multiply_add": lambda a, b, c: np.float64(Fraction(a) * Fraction(b) + Fraction(c)),
}


class InterpretedFirst:
    """A `bare_kernel` that is compiled only once it pays. The size of its last argument must tell its work.

    Where the disk's cache has it already, it is never interpreted.
    """

    seconds_spent = 0.0

    def __init__(self, function: Kernel) -> None:
        self._function = function
        self._compiled: Any = bare_kernel(function)

    def __call__(self, *arguments: Any) -> Any:
        if self._is_ready or arguments[-1].size > _MOST_ENTRIES or self.seconds_spent > _MOST_SECONDS:
            self._is_ready = True
            return self._compiled(*arguments)
        start = time.perf_counter()
        with np.errstate(all="ignore"):
            result = interpreted(self._function)(*arguments)
        InterpretedFirst.seconds_spent += time.perf_counter() - start
        return result

    @cached_property
    def _is_ready(self) -> bool:
        folder = self._compiled.stats.cache_path if is_jitted(self._compiled) else None
        name = f"{self._function.__module__.rpartition('.')[2]}.{self._function.__name__}"
        return folder is not None and any(Path(folder).glob(f"{name}-*.nbi"))


@cache
def interpreted(function: Kernel) -> Kernel:
    """A copy of the function that calls no compiled code."""
    names = dict(function.__globals__)
    for name in names.keys() & function.__code__.co_names:
        if name in _PRIMITIVES:
            names[name] = _PRIMITIVES[name]
        elif is_jitted(names[name]):
            names[name] = interpreted(names[name].py_func)
    return FunctionType(function.__code__, names)
