"""The attributes of links, nodes and other components, as files and users give them."""

import math
import re
from collections.abc import Hashable, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from netrel.errors import InputError

Attributes = Mapping[Any, Any]

FAILS_AS = "fails_as"
"""Links with one value under this are parts of one piece of equipment, which is a risk of that name."""

_DEVICES = {
    **dict.fromkeys(("breaker", "circuitbreaker", "fuse", "recloser"), "breaker"),
    **dict.fromkeys(("switch", "valve", "disconnector", "disconnectswitch", "isolator"), "switch"),
}
_PLAIN = frozenset({str, float, int, bool, type(None)})
_TRUE, _FALSE = ("true", "1", "1.0", "yes"), ("false", "0", "0.0", "no")


def own_copies(rows: Iterable[Attributes]) -> list[dict[Any, Any]]:
    """Copies that no later change to the user's arrays, lists or mappings can reach."""
    copies = list(map(dict, rows))
    if _PLAIN.issuperset(map(type, chain.from_iterable(map(dict.values, copies)))):
        return copies
    memo: dict[int, Any] = {}

    def copied(value: Any) -> Any:
        if type(value) in _PLAIN or (type(value) is tuple and _PLAIN.issuperset(map(type, value))):
            return value
        is_container = isinstance(value, tuple) or hasattr(value, "__setitem__") or hasattr(value, "add")
        return deepcopy(value, memo) if is_container and not isinstance(value, memoryview) else value

    return [
        row if _PLAIN.issuperset(map(type, row.values())) else {k: copied(v) for k, v in row.items()}
        for row in copies
    ]


@dataclass(frozen=True)
class _Disputed:
    """An attribute of a shared component on which two parts disagree. It is an error only once it is read."""

    values: tuple[Any, Any]


def merged_attributes(first: Attributes, second: Attributes) -> Attributes:
    merged = {**second, **first}
    for key in first.keys() & second.keys():
        if not isinstance(first[key], _Disputed) and not _same(first[key], second[key]):
            is_known = isinstance(second[key], _Disputed)
            merged[key] = second[key] if is_known else _Disputed((first[key], second[key]))
    return merged


def _same(first: Any, second: Any) -> bool:
    """As text, since one file's "0.9" is another's 0.9. An array's text leaves out digits and entries."""
    listed = [value.tolist() if np.ndim(getattr(value, "shape", 0)) else value for value in (first, second)]
    return first is second or str(listed[0]) == str(listed[1])


def attribute(attributes: Attributes, name: str, component: Hashable) -> Any:
    """The attribute of that name, in any letter case if none matches exactly; None if absent or blank."""
    matches = [name] if name in attributes else [key for key in attributes if fold(key) == fold(name)]
    values = [attributes[key] for key in matches if not is_blank(attributes[key])]
    if not all(_same(values[0], value) for value in values[1:]):
        raise InputError(f"{component!r} has different values under {' and '.join(map(repr, matches))}")
    if values and isinstance(values[0], _Disputed):
        first, second = values[0].values
        raise InputError(
            f"{component!r} has {name} = {first} in one part of the system and {second} in another"
        )
    return values[0] if values else None


def device_under(title: object) -> str | None:
    """Whether an attribute of this title places a "breaker", a "switch", or neither."""
    return _DEVICES.get(re.sub(r"[ _-]", "", fold(title)))


def listed_names(value: Any) -> list[Any]:
    """The names that an attribute lists: in a collection, or in text between commas or semicolons."""
    if isinstance(value, str):
        return [name.strip() for name in re.split("[,;]", value) if name.strip()]
    return [] if value is None else list(value) if isinstance(value, Iterable) else [value]


def as_flag(value: object, subject: str) -> bool:
    """True or false, as files write them. `subject` starts the error message, as in "link 3 has directed"."""
    if fold(value) not in _TRUE + _FALSE:
        raise InputError(f"{subject}={value!r}: use True or False")
    return is_true(value)


def is_true(value: object) -> bool:
    return fold(value) in _TRUE


def fold(key: object) -> str:
    return str(key).strip().casefold()


def is_blank(value: object) -> bool:
    """Whether this is how a table leaves a cell empty."""
    if isinstance(value, str):
        return not value.strip()
    return value is None or (isinstance(value, float) and math.isnan(value))


def listed_attributes(attributes: Attributes) -> str:
    """The end of a message about a missing attribute."""
    names = [repr(key) for key, value in attributes.items() if not is_blank(value)]
    return f"its attributes are {', '.join(names[:20])}" if names else "it has no attributes"
