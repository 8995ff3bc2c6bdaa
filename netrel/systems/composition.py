"""Systems made of components and of other systems, which may share components."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Any, TypeGuard

from netrel.errors import InputError
from netrel.systems.attributes import Attributes, merged_attributes
from netrel.systems.base import System
from netrel.systems.formula import Formula, FormulaBuilder, at_least, constant
from netrel.systems.threshold import checked_count

_DEEPEST_JOINED_AT_ONCE = 8
"""Joining parts at once reports a clash of names where it is made, but at every level it is quadratic."""


def series(*parts: Hashable | System) -> System:
    """A system that works while every part does.

    One name is one component, in whichever parts it appears. Links of two networks are one component when
    they have the same ends, the same direction if both are arcs, and the same key if both have keys.

    Parameters
    ----------
    *parts
        Systems, and names of components.

    Returns
    -------
    System
        Its components are those of the parts, in the order in which they first appear.

    Raises
    ------
    InputError
        If a part is neither, or if a link of one part could be either of two links of another.

    See Also
    --------
    parallel, k_of

    Examples
    --------
    >>> series("supply", parallel("pump A", "pump B")).works({"supply", "pump B"})
    True
    """
    return k_of(len(parts), *parts)


def parallel(*parts: Hashable | System) -> System:
    """A system that works while at least one part does.

    Parameters
    ----------
    *parts
        Systems, and names of components. They share components as in `series`.

    Returns
    -------
    System
        Its components are those of the parts, in the order in which they first appear.

    Raises
    ------
    InputError
        If a part is neither, or if a link of one part could be either of two links of another.

    Examples
    --------
    >>> parallel("mains", series("battery", "inverter")).works({"battery"})
    False
    """
    return Combination(1, parts)


def k_of(k: int, *parts: Hashable | System) -> System:
    """A system that works while at least k parts do.

    Parameters
    ----------
    k
        From 0 to the number of parts.
    *parts
        Systems, and names of components. They share components as in `series`.

    Returns
    -------
    System
        Its components are those of the parts, in the order in which they first appear.

    Raises
    ------
    InputError
        If k is out of range, or the parts are refused as in `series`.

    Examples
    --------
    >>> k_of(2, "a", "b", series("c", "d")).works({"a", "c", "d"})
    True
    """
    return Combination(checked_count(k, len(parts)), parts)


class Combination(System):
    """At least k of its parts, or the dual of that.

    A deeply nested one only holds its parts until it is first used, and then joins all levels in one walk.
    """

    def __init__(self, k: int, parts: tuple[Hashable | System, ...], is_dual: bool = False) -> None:
        for part in parts:
            _check_part(part)
        self._k, self._parts, self._is_dual = k, parts, is_dual
        self._depth: int = 1 + max((part._depth for part in parts if _is_open(part)), default=0)
        if self._depth <= _DEEPEST_JOINED_AT_ONCE:
            self._join()

    def dual(self) -> System:
        return Combination(1, (self,), is_dual=True)

    def __getattr__(self, name: str) -> Any:
        if name in ("_components", "_formula", "_attributes", "_networks", "_fixed", "_cache"):
            self._join()
        return super().__getattribute__(name)

    def __getstate__(self) -> dict[str, Any]:
        # The parts stay behind: pickle would follow them by recursion.
        state = {"_formula": self._formula, **super().__getstate__()}
        return {name: value for name, value in state.items() if name != "_parts"}

    def __repr__(self) -> str:
        return f"<System of {len(self._components)} components>"

    def _join(self) -> None:
        uses = list(_parts_first(self))
        leaves = {_key(part): part for part, _ in uses if not _is_open(part)}
        components, attributes, positions = shared_components(leaves.values())
        inputs_of = dict(zip(leaves, positions, strict=True))
        builder, signals = FormulaBuilder(len(components)), dict[tuple[Hashable, bool], int]()
        part: Any
        for part, as_dual in uses:
            if _is_open(part):
                inside = as_dual != part._is_dual
                inputs = [signals[_key(one), inside] for one in part._parts]
                signal = builder.add(at_least(len(inputs) - part._k + 1 if inside else part._k, inputs))
            elif isinstance(part, System):
                signal = builder.include(
                    part._formula.dual() if as_dual else part._formula, inputs_of[_key(part)]
                )
            else:
                signal = inputs_of[_key(part)][0]
            signals[_key(part), as_dual] = signal
        systems = [part for part in leaves.values() if isinstance(part, System)]
        super().__init__(components, builder.build(), attributes, systems)


def _is_open(part: object) -> TypeGuard[Combination]:
    """Whether it is a combination whose parts can be walked."""
    return isinstance(part, Combination) and "_parts" in vars(part)


def _key(part: Hashable | System) -> Hashable:
    return (True, id(part)) if isinstance(part, System) else (False, part)


def _parts_first(top: Combination) -> Iterator[tuple[Any, bool]]:
    """Each part at any level, with whether its dual is meant; once, and before what it is a part of."""
    seen = set()
    pending: list[tuple[Any, bool, bool]] = [(top, False, False)]
    while pending:
        part, as_dual, is_leaving = pending.pop()
        if is_leaving:
            yield part, as_dual
        elif (_key(part), as_dual) not in seen:
            seen.add((_key(part), as_dual))
            pending.append((part, as_dual, True))
            if _is_open(part):
                pending += [(one, as_dual != part._is_dual, False) for one in reversed(part._parts)]


def shared_components(
    parts: Iterable[Hashable | System],
) -> tuple[list[Hashable], list[Attributes], list[list[int]]]:
    """The components of all parts with their attributes, and each part's positions among them.

    Every spelling of a network's link is the same component, named as the first network names it.
    """
    parts = list(map(_check_part, parts))
    names = System((), Formula(0, (constant(True),)), parts=[one for one in parts if isinstance(one, System)])
    position: dict[Hashable, int] = {}
    attributes: list[Attributes] = []
    inputs = []
    for part in parts:
        named = (
            zip(part.components, part._attributes, strict=True) if isinstance(part, System) else [(part, {})]
        )
        own = []
        for name, its_attributes in named:
            own.append(position.setdefault(names._first_spelling(name), len(position)))
            if own[-1] == len(attributes):
                attributes.append(its_attributes)
            elif its_attributes:
                attributes[own[-1]] = merged_attributes(attributes[own[-1]], its_attributes)
        if len(set(own)) < len(own):
            raise InputError(f"{part!r} has several links where another part has one of the same name")
        inputs.append(own)
    return list(position), attributes, inputs


def _check_part(part: Hashable | System) -> Hashable | System:
    if not isinstance(part, System) and (not isinstance(part, Hashable) or hasattr(part, "edges")):
        raise InputError(f"a part is a system or a name, not a {type(part).__name__}; unpack a list with *")
    return part
