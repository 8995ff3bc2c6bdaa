"""Numbers for what the map shows, by which the tables point to it."""

from collections.abc import Hashable, Iterable
from typing import Any

from netrel.cli.report.tables import Entry
from netrel.systems.base import System
from netrel.systems.naming import Namer
from netrel.systems.network import Network, Node
from netrel.systems.risk import Risk


class Marks:
    """The nodes come first, then the links, and then the new links. A system that is no network has none."""

    def __init__(self, system: System) -> None:
        self.namer = Namer(system)
        self._network = system if isinstance(system, Network) else None
        nodes = self._network.nodes if self._network else ()
        links = self._network.components[: self._network._drawn.link_count] if self._network else ()
        self._numbers = {thing: mark for mark, thing in enumerate([*map(Node, nodes), *links])}
        self.new_links: list[tuple[int, int]] = []
        """The marks of their ends."""
        self.names = [*map(self.namer.node, nodes), *map(self.namer.component, links)]

    def node(self, node: Hashable) -> Entry:
        mark = self._numbers[Node(node)]
        return Entry(self.names[mark], (mark,))

    def component(self, component: Any) -> Entry:
        if isinstance(component, Risk):
            return self.group(self.namer.component(component), component.members)
        mark = self._numbers.get(component)
        return Entry(self.namer.component(component), () if mark is None else (mark,))

    def group(self, name: str, members: Iterable[Hashable]) -> Entry:
        """A cut, a risk or a disaster, whose members go by any of their names."""
        marks: list[int] = []
        if network := self._network:
            for member in members:
                marks += self.component(network.components[network._member(member, name)]).marks
        return Entry(name, tuple(marks), has_own_mark=False)

    def new_link(self, name: str, *ends: Hashable) -> Entry:
        assert self._network
        tail, head = (self._numbers[Node(self._network._node(end))] for end in ends)
        self.new_links.append((tail, head))
        self.names.append(name)
        return Entry(name, (len(self.names) - 1,))
