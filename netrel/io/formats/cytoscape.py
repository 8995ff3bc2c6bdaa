"""The JSON of Cytoscape and Cytoscape.js."""

from typing import Any

from netrel.io.document import Document
from netrel.io.files import file_error
from netrel.io.json_tree import attributes_of, objects_under, take_name
from netrel.io.listing import Listing
from netrel.io.values import flag_of


def is_cytoscape(document: Document) -> bool:
    root = document.json
    if isinstance(root, dict) and "elements" in root:
        return True
    entries = root.get("nodes") if isinstance(root, dict) else root
    first = entries[0] if isinstance(entries, list) and entries else None
    return isinstance(first, dict) and "id" not in first and isinstance(first.get("data"), dict)


def read_cytoscape(document: Document) -> Listing:
    """Every link has a source and a target here, so they are two-way unless the file has `directed`."""
    path, root = document.path, document.json
    header = root if isinstance(root, dict) else {}
    stated = header.get("data")
    is_pairs = isinstance(stated, list) and all(isinstance(pair, list) and len(pair) == 2 for pair in stated)
    described = attributes_of(
        path, {str(name): value for name, value in stated or []} if is_pairs else stated
    )
    listing = Listing(path, described, directed=flag_of(header.get("directed")))
    for position, element in enumerate(_elements(document, header.get("elements", root))):
        data = element.get("data")
        if not isinstance(data, dict):
            raise file_error(path, None, f"element number {position + 1} has no 'data'")
        if element["group"] == "edges":
            tail, head = (take_name(path, data, end, "element", position) for end in ("source", "target"))
            listing.add_link(tail, head, attributes_of(path, data), bool(listing.directed), None)
            continue
        name = take_name(path, data, "id", "element", position)
        node = attributes_of(path, element.get("position")) | attributes_of(path, data)
        if str(node.get("name", name)) != name:  # Cytoscape's own ids are serial numbers.
            node.setdefault("label", str(node["name"]))
        listing.add_node(name, node, None)
        listing.groups += [str(data["parent"]).strip()] if "parent" in node else []
    listing.groups = [name for name in dict.fromkeys(listing.groups) if name in listing.nodes]
    listing.require_known_ends()
    return listing


def _elements(document: Document, elements: Any) -> list[dict[str, Any]]:
    """The nodes and links, each with its group. They come in two lists, or mixed in one."""
    if isinstance(elements, dict):
        groups = ("nodes", "edges")
        return [
            entry | {"group": group}
            for group in groups
            for entry in objects_under(document.path, elements, group)
        ]
    mixed = objects_under(document.path, {"elements": elements}, "elements")
    for entry in mixed:
        is_link = isinstance(entry.get("data"), dict) and {"source", "target"} <= entry["data"].keys()
        entry.setdefault("group", "edges" if is_link else "nodes")
    return mixed
