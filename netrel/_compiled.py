"""The decorators that compile every kernel, and the few primitives that Numba lacks.

Numba's cache watches only a kernel's own file. So kernels call helpers from their own file and from
this one alone; after editing this one, delete the `__pycache__` folders.
"""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic
from numpy import uint64

Kernel = Callable[..., Any]


def kernel(function: Kernel, **options: Any) -> Kernel:
    """Compile on first use, without the GIL, and cache on disk where a folder is writable."""
    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function)
    except RuntimeError:
        return numba.njit(nogil=True, error_model="numpy", **options)(function)


def bare_kernel(function: Kernel) -> Kernel:
    """A kernel that makes no arrays. Its slices need no reference counts, so it compiles and runs faster."""
    return kernel(function, _nrt=False, no_cfunc_wrapper=True)


def helper(function: Kernel) -> Kernel:
    """Compile a function that only kernels call. It needs no Python entry, so it compiles sooner."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return numba.njit(nogil=True, error_model="numpy", **options)(function)


def _primitive(definition: Kernel) -> Kernel:
    return intrinsic(definition)


@_primitive
def prefetch(_context: Any, array: Any, index: Any) -> Any:
    """`prefetch(array, index)` starts loading an entry of a one-dimensional array into the cache."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        int32 = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, int32, int32, int32])
        call = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        for_reading, keep_close, as_data = int32(0), int32(3), int32(1)
        builder.call(call, [address, for_reading, keep_close, as_data])
        return context.get_dummy_value()

    return types.void(array, index), generate


@_primitive
def popcount(_context: Any, word: Any) -> Any:
    """`popcount(word)` is the number of set bits of a 64-bit word, as an int64."""
    return types.int64(word), lambda _c, builder, _s, arguments: builder.ctpop(arguments[0])


@_primitive
def _fused_multiply_add(_context: Any, _a: Any, _b: Any, _c: Any) -> Any:
    real = types.float64
    return real(real, real, real), lambda _c, builder, _s, arguments: builder.fma(*arguments)


@helper
def add_product(
    total: float, total_rest: float, a: float, a_rest: float, b: float, b_rest: float
) -> tuple[float, float]:
    """Return total + a * b to 32 digits, each number being a float plus the rest that it rounded away.

    An importance is the difference of two nearly equal probabilities, so it needs the spare digits.
    """
    product = a * b
    product_rest = _fused_multiply_add(a, b, -product) + (a * b_rest + a_rest * b)
    rounded = total + product
    taken = rounded - total
    rest = ((total - (rounded - taken)) + (product - taken)) + (total_rest + product_rest)
    leading = rounded + rest
    return leading, rest - (leading - rounded)


@helper
def zero_fields(word: uint64, ones: uint64, bits: uint64) -> uint64:
    """The lowest bit of each field that is zero, where `ones` has the lowest bit of every field.

    Adding 0111 carries into the top bit of all the others.
    """
    below_top = bits - uint64(1)
    tops = ones << below_top
    lows = tops - ones
    return (~(((word & lows) + lows) | word) & tops) >> below_top
