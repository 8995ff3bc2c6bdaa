"""What every system has in common."""

import difflib
import numbers
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from netrel.errors import InputError, warn
from netrel.systems.attributes import FAILS_AS, is_blank, own_copies
from netrel.systems.attributes import Attributes as Attributes
from netrel.systems.formula import Formula, FormulaBuilder, constant
from netrel.systems.links import LinkNames, labelled

if TYPE_CHECKING:
    from netrel.systems.network import Network
    from netrel.systems.supply import SupplyModel

T = TypeVar("T")


class System:
    """Named components, each working or failed, and a rule that says when the whole works.

    A system never changes, so the structural work of an analysis is kept with it for the next one.
    Members with a leading underscore are for netrel's own analyses.

    Users make one of its subclasses, or call `series`, `parallel` or `k_of`. A new kind of system states its
    rule as a formula, which is all that the analyses read.

    Parameters
    ----------
    components
        Their names.
    formula
        The rule, as gates over the components' positions.
    attributes
        A mapping for each component, which may hold its probability or its times.
    parts
        The systems that it is made from, whose names for their links it inherits.

    Examples
    --------
    >>> import netrel
    >>> system = netrel.series("valve", netrel.parallel("pump A", "pump B"))
    >>> system.components
    ('valve', 'pump A', 'pump B')
    >>> system.given(failed=["pump A"]).works({"valve", "pump B"})
    True
    """

    def __init_subclass__(cls) -> None:
        if "works" in vars(cls):
            warn(
                f"{cls.__name__} overrides works(), which no analysis calls; to add a condition, put the "
                "system in netrel.series with a netrel.StructureFunction"
            )

    def __init__(
        self,
        components: Iterable[Hashable],
        formula: Formula,
        attributes: Sequence[Attributes] | None = None,
        parts: Sequence["System"] = (),
    ) -> None:
        self._components = tuple(components)
        self._formula = formula
        if attributes and not parts:  # Those of parts are copies already.
            attributes = own_copies(attributes)
        self._attributes: Sequence[Attributes] = attributes or [{}] * len(self._components)
        self._networks: tuple[Network, ...] = tuple(
            dict.fromkeys(network for part in parts for network in part._networks)
        )
        """The networks inside: they know other spellings of their links' names."""
        self._fixed: frozenset[Hashable] = frozenset().union(*(part._fixed for part in parts))
        """Components that `given` took out. A mapping of probabilities may still name them."""
        self._cache: dict[Hashable, Any] = {}

    @property
    def components(self) -> tuple[Hashable, ...]:
        """The names of the components, in the order of every result."""
        return self._components

    def works(self, working: Iterable[Hashable]) -> bool:
        """Whether the system works when exactly the components in `working` do.

        Parameters
        ----------
        working
            Names of components.

        Returns
        -------
        bool
            True if it works.
        """
        up = self._indices(working)
        return self._formula.works([index in up for index in range(len(self._components))])

    def dual(self) -> "System":
        """The system that works on a set exactly when this one fails on the rest: paths and cuts swap.

        Returns
        -------
        System
            It has the same components.
        """
        return System(self._components, self._formula.dual(), self._attributes, [self])

    def given(self, working: Iterable[Hashable] = (), failed: Iterable[Hashable] = ()) -> "System":
        """The system of the other components, when those named are known to work or to have failed.

        Parameters
        ----------
        working, failed
            Names of components.

        Returns
        -------
        System
            A mapping of probabilities for it may still name the components that were fixed.
        """
        up, down = self._indices(working), self._indices(failed)
        if up & down:
            raise InputError(f"{self._components[min(up & down)]!r} is given as both working and failed")
        known = up | down
        for row in known & self._parts_of_equipment.keys():
            whole = self._parts_of_equipment[row]
            raise InputError(
                f"{self._components[row]!r} fails only as part of {whole!r}: give Risk({whole!r})"
            )
        kept = [index for index in range(len(self._components)) if index not in known]
        builder = FormulaBuilder(len(kept))
        signal = {index: position for position, index in enumerate(kept)}
        for indices, value in ((up, True), (down, False)):
            if indices:
                signal |= dict.fromkeys(indices, builder.add(constant(value)))
        builder.include(self._formula, [signal[index] for index in range(len(self._components))])
        components = [self._components[index] for index in kept]
        minor = System(components, builder.build(), [self._attributes[index] for index in kept], [self])
        minor._fixed |= {self._components[index] for index in known}
        return minor

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self._components)} components>"

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_cache": {}}

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {component: index for index, component in enumerate(self._components)}

    @property
    def _labels(self) -> list[Hashable]:
        """The components as messages name them."""
        return list(map(labelled, self._components, self._attributes))

    @property
    def _supply(self) -> "SupplyModel | None":
        """The network with its sources and risks, if the system is that and nothing more."""
        return None

    @cached_property
    def _parts_of_equipment(self) -> dict[int, Hashable]:
        """The positions of the links that fail only as parts of some equipment, each with its name."""
        rows = enumerate(self._attributes if self._networks else ())
        named = ((row, own[FAILS_AS]) for row, own in rows if FAILS_AS in own)
        return {
            row: name
            for row, name in named
            if isinstance(self._components[row], tuple) and not is_blank(name)
        }

    @cached_property
    def _link_names(self) -> LinkNames:
        return LinkNames([network._named_links for network in self._networks])

    def _first_spelling(self, name: Hashable) -> Hashable:
        """The link that `name` stands for, as its first network names it; any other name as it is."""
        matches = self._link_names.matches(name)
        if len(matches) > 1:
            raise InputError(
                f"{name!r} could be any of {', '.join(map(repr, matches[:8]))}: name one of them"
            )
        return matches[0] if matches else name

    def _find(self, name: Hashable) -> int | None:
        if not isinstance(name, Hashable):
            raise InputError(f"{name!r} cannot name a component: use a string, a number or a tuple")
        return self._positions.get(name if name in self._positions else self._first_spelling(name))

    def _index(self, name: Hashable) -> int:
        """The position of a component in `components`, by any of its names."""
        index = self._find(name)
        if index is None:
            raise InputError(f"{name!r} is not a component{near_matches(name, self._components)}")
        return index

    def _member(self, name: Hashable, owner: str, origin: str | None = None) -> int:
        """The position of a component that a risk or a disaster takes. A node may go by its bare name.

        `origin` is the file and line that named it.
        """
        if origin is not None:
            try:
                return self._member(name, owner)
            except InputError as error:
                raise InputError(f"{origin}: {error}") from None
        index = self._find(name)
        for network in self._networks if index is None else ():
            if (node := network._as_node(name)) is not None:
                index = self._positions.get(node)
                if index is None:
                    raise InputError(
                        f"{owner} takes node {node.name!r}, which cannot fail; list it in failing_nodes "
                        "(--failing-node), with a q of 0 if nothing else makes it fail"
                    )
                break
        if index is None:
            known = [
                *(name for one in self._networks for name in one._named_links.values() if name),
                *self._components,
            ]
            raise InputError(f"{owner} takes {name!r}, which is not a component{near_matches(name, known)}")
        return index

    def _indices(self, names: Iterable[Hashable]) -> set[int]:
        return {self._index(name) for name in as_names(names)}

    def _cached(self, key: Hashable, build: Callable[[], T]) -> T:
        if key not in self._cache:
            self._cache[key] = build()
        return self._cache[key]

    def _require_monotone(self, analysis: str) -> None:
        if not self._formula.monotone:
            raise InputError(
                f"{analysis} needs a monotone system, and this one has negations, such as not or xor gates; "
                "reliability, unreliability and minimal cuts still apply"
            )


def require_system(system: object) -> System:
    if not isinstance(system, System):
        hint = "; wrap a graph as netrel.Network(graph, terminals)" if hasattr(system, "edges") else ""
        raise InputError(f"expected a netrel system, not {type(system).__name__}{hint}")
    return system


def as_names(names: Iterable[Hashable]) -> list[Hashable]:
    """A collection of names as a list. A lone string or number is one name, never its letters."""
    return [names] if isinstance(names, str) or not isinstance(names, Iterable) else list(names)


def distinct_names(components: int | Iterable[Hashable]) -> list[Hashable]:
    """The names of a new system's components; a number n stands for 1 to n."""
    if isinstance(components, numbers.Integral) and int(components) >= 0:
        return list(range(1, int(components) + 1))
    if not isinstance(components, Iterable):
        raise InputError(f"components is {components!r}; give their names, or how many there are")
    if isinstance(components, set | frozenset):
        return sorted_if_possible(sorted(components, key=repr))
    names = list(components)
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{name!r} is listed {count} times among the components")
    return names


def sorted_if_possible(names: Iterable[Any]) -> list[Hashable]:
    names = list(names)
    try:
        return sorted(names)
    except TypeError:
        return names


def near_matches(name: object, candidates: Iterable[object]) -> str:
    """The end of an error message, with the candidates that look most like `name`."""
    by_text = {str(candidate).casefold(): candidate for candidate in candidates}
    close = difflib.get_close_matches(str(name).casefold(), by_text, n=4)
    if close:
        return f"; did you mean {' or '.join(repr(by_text[text]) for text in close)}?"
    examples = list(by_text.values())[:4]
    return f"; names look like {', '.join(map(repr, examples))}" if examples else ""
