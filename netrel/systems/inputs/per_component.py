"""One value for each component, from any of the forms in which users give them."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from netrel.errors import InputError, warn
from netrel.systems.attributes import attribute as attribute
from netrel.systems.attributes import fold as fold
from netrel.systems.attributes import is_blank as is_blank
from netrel.systems.attributes import listed_attributes as listed_attributes
from netrel.systems.base import System
from netrel.systems.network import Node
from netrel.systems.risk import Risk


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
    warn_of_replaced_risks(system, given, what)
    return [given] * len(system.components)


def warn_of_replaced_risks(system: System, given: Any, what: str) -> None:
    """One value for all is often meant for links that have none, beside risks that have their own."""
    names = ("mttr",) if "repair" in what else ("p", "q", "mttf", "failures_per_year", "lifetime")
    for network in system._networks:
        if not network._model.risks or not set(names).isdisjoint(map(fold, network._attributes[0])):
            continue
        if not any(isinstance(component, tuple) for component in system.components):
            continue
        for risk in network.risks:
            for key, own in risk.attributes.items():
                if fold(key) in names and risk in system._positions and not np.array_equal(own, given):
                    warn(
                        f"the one {what} for all components replaces the {key} of {risk!r} too; to keep "
                        "that, give the links attributes of their own, or pass a mapping by component"
                    )
                    return


def warn_of_ignored_nodes(system: System, names: Iterable[str]) -> None:
    """Warn if a node that cannot fail has one of these attributes."""
    wanted = set(map(fold, names))
    for network in system._networks:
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
    for component, attributes in zip(system._labels, system._attributes, strict=True):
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
                f"{system._labels[index]!r} is given two values of {what}: {values[index]} and {value}"
            )
    if ignored:
        _warn_ignored(f"the {what} of {ignored[0]!r}")
    for row, whole in system._parts_of_equipment.items():
        if (index := system._find(Risk(whole))) is not None and index in values:
            values.setdefault(row, values[index])
    missing = [index for index in range(len(system.components)) if index not in values]
    if missing:
        others = f", nor have {len(missing) - 1} more components" if len(missing) > 1 else ""
        raise InputError(f"{system._labels[missing[0]]!r} has no {what}{others}")
    return [values[index] for index in range(len(values))]


def _require_known(system: System, name: Hashable, what: str, ignored: list[Hashable]) -> None:
    """Refuse a key that is no component, unless it is a perfect node or was fixed by `given`."""
    for network in system._networks:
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
