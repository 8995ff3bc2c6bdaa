"""A user's structure function on every state, checked for being monotone."""

from itertools import compress, product

import numpy as np

from netrel._arrays import Bools
from netrel._budget import Budget, too_large
from netrel.errors import InputError
from netrel.systems.formula import Gate
from netrel.systems.function import NamedFunction

_MOST_INPUTS = 24


def truth_table(gate: Gate, budget: Budget) -> Bools:
    """The values of a function gate, before any `dual`, with an axis of (failed, working) for each input."""
    function, count = gate.function, len(gate.inputs)
    assert isinstance(function, NamedFunction)
    if count > _MOST_INPUTS:
        raise too_large(f"a structure function of {count} components has too many states to call it on each")
    values = np.empty(2**count, bool)
    for number, state in enumerate(product((False, True), repeat=count)):
        if number % 1024 == 0:
            budget.check_time()
        values[number] = function(state)
    table = values.reshape((2,) * count)
    for axis, name in enumerate(function.names):
        harmed = table.take([0], axis) & ~table.take([1], axis)
        if harmed.any():
            working = set(compress(function.names, np.argwhere(harmed)[0]))
            raise InputError(
                f"the structure function is not monotone: it works with {working or 'nothing'}, "
                f"but not when {name!r} works too"
            )
    return table
