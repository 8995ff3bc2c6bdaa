"""Systems made of components and of other systems, which may share components."""

from collections.abc import Hashable, Iterable

from netrel.errors import InputError
from netrel.systems.base import Attributes, System
from netrel.systems.formula import FormulaBuilder, at_least
from netrel.systems.inputs.per_component import merged_attributes
from netrel.systems.threshold import checked_count


def series(*parts: Hashable | System) -> System:
    """Works while every part does. A part is a system or a component's name; one name is one component.

    >>> series("supply", parallel("pump A", "pump B")).works({"supply", "pump B"})
    True
    """
    return k_of(len(parts), *parts)


def parallel(*parts: Hashable | System) -> System:
    """Works while at least one part does."""
    return _combined(1, parts)


def k_of(k: int, *parts: Hashable | System) -> System:
    """Works while at least k parts do."""
    return _combined(checked_count(k, len(parts)), parts)


def _combined(k: int, parts: tuple[Hashable | System, ...]) -> System:
    components, attributes, inputs = shared_components(parts)
    builder = FormulaBuilder(len(components))
    signals = [
        builder.include(part._formula, own) if isinstance(part, System) else own[0]
        for part, own in zip(parts, inputs, strict=True)
    ]
    builder.add(at_least(k, signals))
    return System(
        components, builder.build(), attributes, [part for part in parts if isinstance(part, System)]
    )


def shared_components(
    parts: Iterable[Hashable | System],
) -> tuple[list[Hashable], list[Attributes], list[list[int]]]:
    """The components of all parts with their attributes, and each part's positions among them.

    Every spelling of a network's link is the same component, named as the first network names it.
    """
    parts = list(parts)
    networks = list(dict.fromkeys(n for part in parts if isinstance(part, System) for n in part._networks))
    position: dict[Hashable, int] = {}
    attributes: list[Attributes] = []
    inputs = []
    for part in parts:
        if isinstance(part, System):
            named = list(zip(part.components, part._attributes, strict=True))
        elif isinstance(part, Hashable) and not hasattr(part, "edges"):
            named = [(part, {})]
        else:
            raise InputError(
                f"a part is a system or a name, not a {type(part).__name__}; unpack a list with *"
            )
        own = []
        for name, its_attributes in named:
            name = _first_spelling(name, networks)
            own.append(position.setdefault(name, len(position)))
            if own[-1] == len(attributes):
                attributes.append(its_attributes)
            else:
                attributes[own[-1]] = merged_attributes(attributes[own[-1]], its_attributes)
        if len(set(own)) < len(own):
            raise InputError(f"{part!r} has several links where another part has one of the same name")
        inputs.append(own)
    return list(position), attributes, inputs


def _first_spelling(name: Hashable, networks: list[System]) -> Hashable:
    for network in networks:
        index = network._find(name)
        if index is not None:
            return network.components[index]
    return name
