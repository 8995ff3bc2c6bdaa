"""Short names for people to read: in tables, in plots and in the report."""

from collections import Counter
from collections.abc import Hashable
from typing import Any

from netrel.systems.base import System
from netrel.systems.network import Network, Node


class Namer:
    """A node goes by its label where it has one, with its name beside that. A link goes by its ends."""

    def __init__(self, system: System | None) -> None:
        self._network = system if isinstance(system, Network) else None
        links: Any = self._network.components[: self._network._topology.link_count] if self._network else ()
        self._parallel = Counter(link[:2] for link in links)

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
        if self._network is None:
            return str(component)
        arrow = "→" if self._network._topology.one_way[self._network._index(component)] else "–"
        key = f" #{component[2]}" if self._parallel[component[:2]] > 1 else ""
        return f"{self.node(component[0])} {arrow} {self.node(component[1])}{key}"
