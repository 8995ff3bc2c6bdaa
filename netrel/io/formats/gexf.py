"""GEXF, the format of Gephi."""

from netrel.io.files import FilePath, file_error
from netrel.io.listing import Attributes, Listing
from netrel.io.values import flag_of, named_value
from netrel.io.xml_tree import Element, is_one_way, required


def read_gexf(path: FilePath, root: Element) -> Listing:
    graphs = root.find_all("graph")
    if len(graphs) != 1:
        raise file_error(
            path, root.line, f"the file holds {len(graphs)} graphs; netrel reads a file with one"
        )
    graph = graphs[0]
    listing = Listing(path, directed=_direction(path, graph, "defaultedgetype", False))
    node_columns, link_columns = _Columns(path, graph, "node"), _Columns(path, graph, "edge")
    for element in graph.descendants():
        if element.tag == "node":
            name = required(path, element, "id")
            listing.add_node(name, node_columns.attributes(element, ("label",)), element.line)
            if element.find_all("nodes"):
                listing.groups.append(name)
        elif element.tag == "edge":
            tail, head = required(path, element, "source"), required(path, element, "target")
            attributes = link_columns.attributes(element, ("id", "label", "weight", "kind"))
            one_way = _direction(path, element, "type", listing.directed)
            listing.add_link(tail, head, attributes, one_way, element.line)
    listing.require_known_ends()
    return listing


def _direction(path: FilePath, element: Element, name: str, default: bool) -> bool:
    return default if element.attributes.get(name) == "mixed" else is_one_way(path, element, name, default)


class _Columns:
    """The attributes that the file declares for its nodes, or for its edges."""

    def __init__(self, path: FilePath, graph: Element, kind: str) -> None:
        self._path = path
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
                for entry in child.children:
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
                f"{name!r} is both {attributes[name]!r} and {value!r}; export one moment of a dynamic graph"
            )
            raise file_error(self._path, line, problem)
