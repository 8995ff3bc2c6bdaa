"""Which names stand for which links, in one network or in several that share links.

Links of two networks are one component when a name fits both: they have the same ends, the same direction if
both are arcs, and the same key if both have keys. Where that would join two links that are not one, such as
both arcs between the ends of a two-way link, the system is refused.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from netrel._collector import collector_paused
from netrel.errors import InputError
from netrel.systems.attributes import Attributes, is_blank


class Link(NamedTuple):
    component: tuple[Any, ...]
    """(tail, head) or (tail, head, key)."""
    one_way: bool

    def spellings(self) -> Iterator[Hashable]:
        tail, head, *key = self.component
        for ends in [(tail, head)] if self.one_way else [(tail, head), (head, tail)]:
            yield ends
            yield (*ends, *key)

    def fits(self, other: "Link") -> bool:
        """Whether a link between the same two nodes could be this one."""
        keys = {self.component[2:], other.component[2:]} - {()}
        opposed = self.one_way and other.one_way and self.component[0] != other.component[0]
        return len(keys) < 2 and not opposed

    def __str__(self) -> str:
        return f"the {'arc' if self.one_way else 'two-way link'} {self.component!r}"


class LabelledLink(tuple[Any, ...]):
    """Equal to the link's component, but a message shows its `name` attribute too."""

    name: Hashable

    def __repr__(self) -> str:
        return f"{self.name} {super().__repr__()}"


def labelled(component: Hashable, attributes: Attributes) -> Hashable:
    """A component as messages name it. Planners know a pipe or a line by its name sooner than by its ends."""
    if type(component) is not tuple or (name := name_of(attributes)) is None:
        return component
    link = LabelledLink(component)
    link.name = name
    return link


def name_of(attributes: Attributes) -> Hashable | None:
    name = attributes.get("name", attributes.get("Name", attributes.get("NAME")))
    return name if isinstance(name, str | int | np.integer) and not is_blank(name) else None


class LinkNames:
    """Finds a link by any spelling of its ends, or by its `name` attribute."""

    @collector_paused()
    def __init__(self, networks: Sequence[dict[Link, Hashable | None]]) -> None:
        """Each network is given as its links, with their `name` attributes."""
        first_names = _shared_links(networks) if len(networks) > 1 else {}
        self._found: dict[Hashable, dict[Hashable, None]] = defaultdict(dict)
        for links in networks:
            for link, name in links.items():
                component = first_names.get(link.component, link.component)
                for spelling in (*link.spellings(), *(() if name is None else (name, str(name)))):
                    self._found[spelling][component] = None
        # A link's own name is never ambiguous, even beside an opposite link that carries both ways.
        for links in networks:
            for link in links:
                self._found[link.component] = {first_names.get(link.component, link.component): None}

    def matches(self, name: Hashable) -> list[Hashable]:
        return list(self._found.get(name, ()))


def _shared_links(networks: Sequence[dict[Link, Any]]) -> dict[Hashable, Hashable]:
    """For each link that an earlier network spells in another way, that spelling."""
    owners: dict[frozenset[Hashable], dict[Link, set[int]]] = defaultdict(dict)
    for number, links in enumerate(networks):
        for link in links:
            owners[frozenset(link.component[:2])].setdefault(link, set()).add(number)

    first_names: dict[Hashable, Hashable] = {}
    for alike in owners.values():
        # Two links that one network has side by side are two, whatever their names.
        same = {
            link: [other for other in alike if other == link or (link.fits(other) and not own & alike[other])]
            for link, own in alike.items()
        }
        for link, group in same.items():
            for one in group:
                for other in (other for other in group if other not in same[one]):
                    raise InputError(
                        f"{link} of one part could be {one} or {other} of another; give the parts the same "
                        "kind of graph, or different node names if they share no links"
                    )
            if group[0].component != link.component:
                first_names[link.component] = group[0].component
    return first_names
