"""One value for each component, from any of the forms in which users give them."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from netrel.errors import InputError, warn
from netrel.systems.base import Attributes, System
from netrel.systems.network import Network, Node


def per_component(system: System, given: Any, what: str) -> list[Any]:
    """Spread `given` over the components, in their order, without reading the values.

    It is the name of an attribute, a mapping by component, a sequence, or else one value for all.
    `what` names it in error messages, as in "p" or "mttr".
    """
    if isinstance(given, str):
        return _from_attribute(system, given, what)
    if hasattr(given, "items"):
        return _from_mapping(system, given, what)
    if isinstance(given, Sequence) or np.ndim(given) > 0:
        return _from_sequence(system, list(given), what)
    return [given] * len(system.components)


@dataclass(frozen=True)
class _Disputed:
    """An attribute of a shared component on which two parts disagree. It is an error only once it is read."""

    values: tuple[Any, Any]


def merged_attributes(first: Attributes, second: Attributes) -> Attributes:
    merged = {**second, **first}
    for key in first.keys() & second.keys():
        if first[key] is not second[key] and str(first[key]) != str(second[key]):
            merged[key] = _Disputed((first[key], second[key]))
    return merged


def attribute(attributes: Attributes, name: str, component: Hashable) -> Any:
    """The attribute of that name, in any letter case if none matches exactly; None if absent or blank."""
    matches = [name] if name in attributes else [key for key in attributes if fold(key) == fold(name)]
    values = [attributes[key] for key in matches if not is_blank(attributes[key])]
    if len(values) > 1 and len(set(map(str, values))) > 1:
        raise InputError(f"{component!r} has different values under {' and '.join(map(repr, matches))}")
    if values and isinstance(values[0], _Disputed):
        first, second = values[0].values
        raise InputError(
            f"{component!r} has {name} = {first} in one part of the system and {second} in another"
        )
    return values[0] if values else None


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


def warn_of_ignored_nodes(system: System, names: Iterable[str]) -> None:
    """Warn if a node that cannot fail has one of these attributes."""
    wanted = set(map(fold, names))
    for network in system._networks:
        assert isinstance(network, Network)
        for node, attributes in network._node_attributes.items():
            found = [key for key, value in attributes.items() if fold(key) in wanted and not is_blank(value)]
            if found and Node(node) not in network._positions:
                _warn_ignored(f"the attribute {found[0]!r} of node {node!r}")
                return


def _warn_ignored(what: str) -> None:
    warn(
        f"{what} is ignored, because that node cannot fail; "
        "pass failing_nodes=True or a list of nodes (--failing-nodes on the command line)"
    )


def _from_attribute(system: System, name: str, what: str) -> list[Any]:
    values = []
    for component, attributes in zip(system.components, system._attributes, strict=True):
        values.append(attribute(attributes, name, component))
        if values[-1] is None:
            raise InputError(
                f"{component!r} has no value under {name!r} to give its {what}; "
                f"{listed_attributes(attributes)}"
            )
    warn_of_ignored_nodes(system, [name])
    return values


def _from_mapping(system: System, mapping: Mapping[Hashable, Any], what: str) -> list[Any]:
    values: dict[int, Any] = {}
    ignored: list[Hashable] = []
    for name, value in mapping.items():
        index = system._find(name)
        if index is None:
            _require_known(system, name, what, ignored)
        elif values.setdefault(index, value) is not value and not np.array_equal(values[index], value):
            raise InputError(
                f"{system.components[index]!r} is given two values of {what}: {values[index]} and {value}"
            )
    if ignored:
        _warn_ignored(f"the {what} of {ignored[0]!r}")
    missing = [component for index, component in enumerate(system.components) if index not in values]
    if missing:
        others = f", nor have {len(missing) - 1} more components" if len(missing) > 1 else ""
        raise InputError(f"{missing[0]!r} has no {what}{others}")
    return [values[index] for index in range(len(values))]


def _require_known(system: System, name: Hashable, what: str, ignored: list[Hashable]) -> None:
    """Refuse a key that is no component, unless it is a perfect node or was fixed by `given`."""
    for network in system._networks:
        assert isinstance(network, Network)
        if network._find(name) is not None:
            return
        if isinstance(name, Node) and name.name in network._node_attributes:
            ignored.append(name)
            return
        if name in network._node_attributes:
            raise InputError(f"{name!r} is a node: give its {what} under netrel.Node({name!r})")
    if name not in system._fixed:
        system._index(name)


def _from_sequence(system: System, values: list[Any], what: str) -> list[Any]:
    if system._networks:
        raise InputError(
            f"a network takes no sequence for {what}, since networkx does not keep links in the order "
            "in which they were added; give a mapping by link, or the name of an attribute"
        )
    if len(values) != len(system.components):
        raise InputError(f"{what} has {len(values)} entries for {len(system.components)} components")
    return values
