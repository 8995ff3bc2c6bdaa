"""GEXF, the format of Gephi."""

from netrel.io.document import Document
from netrel.io.files import FilePath, file_error, option
from netrel.io.formats.gexf_time import Clock
from netrel.io.listing import Listing
from netrel.io.values import Attributes, flag_of, named_value
from netrel.io.xml_tree import Element, is_one_way, required

_EDGE_TYPES = {"directed": True, "undirected": False, "mutual": False}


def is_gexf(document: Document) -> bool:
    return document.xml.tag == "gexf"


def read_gexf(document: Document) -> Listing:
    path, root = document.path, document.xml
    graphs = root.find_all("graph")
    if len(graphs) != 1:
        raise file_error(
            path, root.line, f"the file holds {len(graphs)} graphs; netrel reads a file with one"
        )
    graph = graphs[0]
    is_mixed = graph.attributes.get("defaultedgetype") == "mixed"
    listing = Listing(path, directed=not is_mixed and is_one_way(path, graph, "defaultedgetype", False))
    clock = Clock(path, document.keywords.moment)
    node_columns, link_columns = _Columns(path, graph, "node", clock), _Columns(path, graph, "edge", clock)
    parts = [element for element in graph.descendants() if element.tag in ("node", "edge")]
    clock.require_common_time(parts)
    absent = set()
    for element in parts:
        if element.tag == "node":
            name = required(path, element, "id")
            listing.add_node(name, node_columns.attributes(element, ("label",)), element.line)
            listing.groups += [name] if element.find_all("nodes") else []
            listing.groups += [element.attributes["pid"].strip()] if "pid" in element.attributes else []
            absent |= set() if clock.includes(element) else {name}
        elif clock.includes(element):
            _add_link(listing, element, link_columns)
    listing.require_known_ends()
    listing.remove_nodes(absent)
    listing.groups = [name for name in dict.fromkeys(listing.groups) if name in listing.nodes]
    return listing


def _add_link(listing: Listing, edge: Element, columns: "_Columns") -> None:
    tail, head = required(listing.path, edge, "source"), required(listing.path, edge, "target")
    one_way = _EDGE_TYPES.get(edge.attributes.get("type", "").strip().lower())
    # networkx writes a link's own attribute `type` in the place of its direction.
    built_in = ("id", "label", "weight", "kind", *(("type",) if one_way is None else ()))
    attributes = columns.attributes(edge, built_in)
    listing.add_link(
        tail, head, attributes, bool(listing.directed) if one_way is None else one_way, edge.line
    )


class _Columns:
    """The attributes that the file declares for its nodes, or for its edges."""

    def __init__(self, path: FilePath, graph: Element, kind: str, clock: Clock) -> None:
        self._path = path
        self._clock = clock
        self._titles: dict[str, str] = {}
        self._booleans: set[str] = set()
        self._defaults: Attributes = {}
        for table in graph.find_all("attributes"):
            for column in table.find_all("attribute") if table.attributes.get("class") == kind else ():
                identifier = required(path, column, "id")
                title = self._titles[identifier] = column.attributes.get("title", "").strip() or identifier
                if column.attributes.get("type") == "boolean":
                    self._booleans.add(title)
                for default in column.find_all("default"):
                    self._store(self._defaults, title, default.text, default.line)

    def attributes(self, element: Element, built_in: tuple[str, ...]) -> Attributes:
        general: Attributes = {}
        own: Attributes = {}
        for name in built_in:
            if name in element.attributes:
                self._store(general, name, element.attributes[name], element.line)
        for child in element.children:
            if child.tag == "position":
                for axis in "xy":
                    self._store(general, axis, child.attributes.get(axis, ""), child.line)
            elif child.tag == "attvalues":
                for entry in filter(self._clock.includes, child.children):
                    # Before version 1.1, "for" was called "id".
                    identifier = required(self._path, entry, "id" if "id" in entry.attributes else "for")
                    title = self._titles.get(identifier, identifier)
                    self._store(own, title, entry.attributes.get("value", ""), entry.line)
        return general | self._defaults | own

    def _store(self, attributes: Attributes, name: str, text: str, line: int) -> None:
        flag = flag_of(text) if name in self._booleans else None
        value = named_value(name, text) if flag is None else flag
        if value is not None and attributes.setdefault(name, value) != value:
            problem = (
                f"{name!r} is both {attributes[name]!r} and {value!r}; if it changes over time, "
                f"choose one moment, as in {option('moment', 2020)}"
            )
            raise file_error(self._path, line, problem)
