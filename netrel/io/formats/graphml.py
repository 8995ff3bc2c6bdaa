"""GraphML, with yEd's labels, positions and groups."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from netrel.io.document import Document
from netrel.io.files import FilePath, file_error
from netrel.io.json_tree import parse_json
from netrel.io.listing import AS_JSON, WRITTEN_BY_NETREL, Listing
from netrel.io.values import Attributes, flag_of, is_number, named_value, value_of
from netrel.io.xml_tree import Element, is_one_way, required

_TYPES: dict[str | None, Callable[[str], Any]] = {
    "string": str,
    "double": lambda text: -math.inf if text == "-inf" else value_of(text),
}
_IGRAPH_ID = re.compile(r"n\d+")


@dataclass(frozen=True)
class _Key:
    name: str
    is_boolean: bool = False
    exactly: Callable[[str], Any] | None = None
    """Reads a value of a settled file, in which a text stays one even if it looks like a number."""

    def value(self, text: str) -> Any:
        if self.exactly and text:
            return self.exactly(text)
        flag = flag_of(text) if self.is_boolean else None
        return named_value(self.name, text) if flag is None else flag


def is_graphml(document: Document) -> bool:
    return document.xml.tag == "graphml"


def read_graphml(document: Document) -> Listing:
    path, root = document.path, document.xml
    if not is_graphml(document):
        hint = "; it is a fault tree, which netrel.read_fault_tree reads" if root.tag == "opsa-mef" else ""
        raise file_error(
            path, root.line, f"the XML is <{root.tag}>, which is no graph that netrel knows{hint}"
        )
    graphs = root.find_all("graph")
    if len(graphs) != 1:
        line = graphs[1].line if graphs else root.line
        raise file_error(path, line, f"the file holds {len(graphs)} graphs; netrel reads a file with one")
    return _Reader(path, root).read(graphs[0])


class _Reader:
    def __init__(self, path: FilePath, root: Element) -> None:
        self._path = path
        is_settled = any(element.text == WRITTEN_BY_NETREL for element in root.find_all("desc"))
        self._listing = Listing(path, is_settled=is_settled)
        self._keys: dict[str, dict[str, _Key]] = {"graph": {}, "node": {}, "edge": {}}
        self._defaults: dict[str, Attributes] = {"graph": {}, "node": {}, "edge": {}}
        for element in root.find_all("key"):
            self._declare(element)

    def read(self, graph: Element) -> Listing:
        self._listing.attributes = self._attributes(graph)
        self._listing.directed = is_one_way(self._path, graph, "edgedefault", False)
        self._read_graph(graph, False)
        self._listing.require_known_ends()
        # igraph numbers its nodes and keeps their names apart, where a `Network` would not look for them.
        if not self._listing.is_settled and all(map(_IGRAPH_ID.fullmatch, self._listing.nodes)):
            for node, name in (self._listing.unique_values("name") or {}).items():
                self._listing.nodes[node].setdefault("label", name)
        return self._listing

    def _declare(self, element: Element) -> None:
        identifier = required(self._path, element, "id")
        name = element.attributes.get("attr.name", "").strip() or identifier
        kind, exactly = element.attributes.get("attr.type"), None
        if self._listing.is_settled and kind != "boolean":
            is_json = any(description.text == AS_JSON for description in element.find_all("desc"))
            exactly = partial(parse_json, self._path) if is_json else _TYPES.get(kind, value_of)
        key = _Key(name, kind == "boolean", exactly)
        domain = element.attributes.get("for", "all")
        for tag, keys in self._keys.items():
            if domain not in (tag, "all"):
                # Some writers declare a key for one kind of element and use it on another.
                keys.setdefault(identifier, key)
                continue
            keys[identifier] = key
            for default in element.find_all("default"):
                if (value := key.value(default.text)) is not None:
                    self._defaults[tag][name] = value

    def _read_graph(self, graph: Element, outer_one_way: bool) -> None:
        one_way = is_one_way(self._path, graph, "edgedefault", outer_one_way)
        for element in graph.children:
            if element.tag == "edge":
                self._read_link(element, one_way)
            elif element.tag == "node":
                self._read_node(element, one_way)
            elif element.tag in ("hyperedge", "locator"):
                problem = f"netrel cannot read a <{element.tag}>; list every link as an <edge> with two ends"
                raise file_error(self._path, element.line, problem)

    def _read_node(self, node: Element, one_way: bool) -> None:
        name = required(self._path, node, "id")
        self._listing.add_node(name, self._attributes(node), node.line)
        inner_graphs = node.find_all("graph")
        if inner_graphs or "yfiles.foldertype" in node.attributes:
            self._listing.groups.append(name)
        for graph in inner_graphs:
            self._read_graph(graph, one_way)

    def _read_link(self, link: Element, one_way: bool) -> None:
        attributes = self._attributes(link)
        if "id" in link.attributes:
            attributes.setdefault("id", link.attributes["id"])
        if "directed" in link.attributes:
            one_way = is_one_way(self._path, link, "directed", one_way)
        tail, head = required(self._path, link, "source"), required(self._path, link, "target")
        arrows = _drawn_arrows(link) if one_way else None
        if arrows is None:
            self._listing.add_link(tail, head, attributes, one_way, link.line)
        else:
            self._listing.add_drawn_link(tail, head, attributes, arrows, link.line)

    def _attributes(self, element: Element) -> Attributes:
        keys = self._keys[element.tag]
        own: Attributes = {}
        drawn: Attributes = {}
        emptied = []  # An empty value is a missing one, which the key's default must not hide.
        for data in element.children:
            if data.tag == "graph" and element.tag == "edge":
                raise file_error(self._path, data.line, "netrel cannot read a graph inside an <edge>")
            if data.tag != "data":
                continue
            if data.children:
                drawn |= _drawn_attributes(data)
                continue
            identifier = required(self._path, data, "key")
            key = keys.get(identifier) or _Key(identifier)
            value = key.value(data.text)
            if value is None:
                emptied.append(key.name)
            elif own.setdefault(key.name, value) != value:
                problem = f"{key.name!r} is given twice, as {own[key.name]!r} and as {value!r}"
                raise file_error(self._path, data.line, problem)
        defaults = self._defaults[element.tag]
        merged = drawn | defaults | own if drawn or defaults else own
        for name in emptied:
            if name not in own and name not in drawn:
                merged.pop(name, None)
        return merged


def _drawn_arrows(link: Element) -> tuple[bool, bool] | None:
    """Whether yEd drew an arrowhead at the source and at the target; None for a link of another program."""
    for data in link.children:
        for element in data.descendants() if data.children else ():
            if element.tag == "Arrows":
                at_source, at_target = (element.attributes.get(end, "none") for end in ("source", "target"))
                return at_source != "none", at_target != "none"
    return None


def _drawn_attributes(data: Element) -> Attributes:
    """The label and the centre of a shape that yEd drew."""
    attributes: Attributes = {}
    for element in data.descendants():
        if element.tag in ("NodeLabel", "EdgeLabel") and element.text.strip():
            attributes.setdefault("label", element.text.strip())
        elif element.tag == "Geometry":
            for axis, extent in (("x", "width"), ("y", "height")):
                corner, size = element.attributes.get(axis, ""), element.attributes.get(extent, "0")
                if is_number(value_of(corner)) and is_number(value_of(size)):
                    attributes.setdefault(axis, _as_float(corner) + _as_float(size) / 2)
    return attributes


def _as_float(text: str) -> float:
    return float(str(value_of(text)))
