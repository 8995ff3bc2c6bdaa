"""A system given by a Python function."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

from netrel.errors import InputError
from netrel.systems.base import System, distinct_names
from netrel.systems.formula import Formula, Gate, Kind


class StructureFunction(System):
    """Works when `function(set of working components)` is true.

    Exact analyses call the function on every state, which limits it to 24 components.

    Parameters
    ----------
    function
        It must be monotone: mending a component never breaks the system. Exact analyses refuse it if it is
        not. It is kept, not copied, so it must give the same answers for as long as the system is used.
    components
        Their names, or n for 1 to n.

    Raises
    ------
    InputError
        If the function cannot be called, or a name is listed twice.

    Examples
    --------
    >>> StructureFunction(lambda up: "a" in up or len(up) >= 2, ["a", "b", "c"]).works({"b", "c"})
    True
    """

    def __init__(self, function: Callable[[Any], object], components: int | Iterable[Hashable]) -> None:
        if not callable(function):
            raise InputError(f"a structure function must be callable, not {type(function).__name__}")
        names = tuple(distinct_names(components))
        gate = Gate(Kind.FUNCTION, tuple(range(len(names))), function=NamedFunction(function, names))
        super().__init__(names, Formula(len(names), (gate,)))


@dataclass(frozen=True)
class NamedFunction:
    """Calls a user's function with names. Unlike a closure, it can be sent to another process."""

    function: Callable[[Any], object]
    names: tuple[Hashable, ...]

    def __call__(self, up: Sequence[bool]) -> bool:
        working = set(compress(self.names, up))
        result = self.function(working)
        if result is None:
            raise InputError(f"the structure function returned None for {working}; return True or False")
        return bool(result)
