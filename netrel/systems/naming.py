"""Short names for people to read: in tables, in plots and in the report."""

from collections import Counter
from collections.abc import Hashable
from typing import Any

from netrel._collector import collector_paused
from netrel.systems.base import System
from netrel.systems.network import Node
from netrel.systems.risk import Risk


class Namer:
    """A node goes by its label where it has one, with its name beside that.

    A link goes by its ends, after its `name` attribute if no other link has the same.
    """

    @collector_paused()
    def __init__(self, system: System | None) -> None:
        self._network = system._networks[0] if system and len(system._networks) == 1 else None
        links = self._network._named_links if self._network else {}
        self._one_way = {link.component: link.one_way for link in links}
        self._parallel = Counter(link.component[:2] for link in links)
        uses = Counter(str(name) for name in links.values() if name is not None)
        self.link_names: dict[Hashable, str] = {
            link.component: str(name)
            for link, name in links.items()
            if name is not None and uses[str(name)] == 1
        }

    def node(self, node: Hashable) -> str:
        label = self._network._node_attributes[node].get("label") if self._network else None
        return (
            str(node)
            if label is None or str(label).strip() in ("", "None", str(node))
            else f"{label} [{node}]"
        )

    def component(self, component: Any) -> str:
        if isinstance(component, Node):
            return f"node {self.node(component.name)}"
        if isinstance(component, Risk):
            return f"risk {component.name}"
        link = component
        if link not in self._one_way and self._network:
            link = self._network._first_spelling(component)
        if link not in self._one_way:
            return str(link)
        arrow = "→" if self._one_way[link] else "–"
        ends = f"{self.node(link[0])} {arrow} {self.node(link[1])}"
        if link in self.link_names:
            return f"{self.link_names[link]} ({ends})"
        return f"{ends} #{link[2]}" if self._parallel[link[:2]] > 1 else ends
