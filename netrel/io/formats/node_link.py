"""Node-link JSON, as networkx and D3 write it."""

import json
from typing import Any

from netrel.io.files import MAX_NESTING, FilePath, file_error, too_deep
from netrel.io.listing import Attributes, Listing
from netrel.io.values import flag_of, named_value, real_of

_DEPTH_OF_ATTRIBUTES = 3  # The document, its list of nodes or links, and one of those.


def read_node_link(path: FilePath, text: str) -> Listing:
    document = _parse(path, text)
    link_keys = [key for key in ("links", "edges") if isinstance(document, dict) and key in document]
    if len(link_keys) != 1:
        raise file_error(path, None, "node-link JSON is an object with 'nodes' and either 'links' or 'edges'")
    nodes, links = _objects(path, document, "nodes"), _objects(path, document, link_keys[0])
    directed = flag_of(document.get("directed") or False)
    if directed is None:
        raise file_error(
            path, None, f"'directed' is {document['directed']!r}, which is neither true nor false"
        )
    described = document.get("graph")
    listing = Listing(
        path, _cleaned(path, described) if isinstance(described, dict) else {}, directed=directed
    )

    # D3 lets nodes go without an id, and links then give their ends as positions in the list of nodes.
    by_position = not any("id" in node for node in nodes)
    for position, node in enumerate(nodes):
        name = str(position) if by_position else _take_name(path, node, "id", "node", position)
        listing.add_node(name, _cleaned(path, node), None)
    for position, link in enumerate(links):
        tail = _take_name(path, link, "source", "link", position)
        head = _take_name(path, link, "target", "link", position)
        listing.add_link(tail, head, _cleaned(path, link), directed, None)
    if not nodes:
        listing.nodes = {name: {} for ends in zip(listing.tails, listing.heads, strict=True) for name in ends}
    elif by_position:
        _name_by_position(listing)
    listing.require_known_ends()
    return listing


def _parse(path: FilePath, text: str) -> Any:
    try:
        return json.loads(text, parse_float=real_of, parse_constant=lambda word: named_value("", word))
    except json.JSONDecodeError as error:
        raise file_error(path, error.lineno, f"the JSON is not well formed ({error.msg})") from None
    except RecursionError:
        raise too_deep(path, None) from None
    except ValueError:
        raise file_error(path, None, "the JSON holds a whole number of thousands of digits") from None


def _objects(path: FilePath, document: Attributes, key: str) -> list[Attributes]:
    entries = document.get(key, [])
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise file_error(path, None, f"{key!r} must be a list of objects")
    return entries


def _take_name(path: FilePath, entry: Attributes, key: str, kind: str, position: int) -> str:
    value = entry.pop(key, None)
    if isinstance(value, dict):  # D3 replaces the ends of a link by the nodes themselves.
        value = value.get("id", value.get("index"))
    if isinstance(value, list):  # networkx writes a tuple as a list.
        _check_depth(path, value)
        value = tuple(value)
    name = "" if value is None or isinstance(value, dict) else str(value).strip()
    if not name:
        raise file_error(path, None, f"{kind} number {position + 1} has no {key!r}")
    return name


def _name_by_position(listing: Listing) -> None:
    """Name nodes that have no id by their `name`, if each has its own."""
    names = {position: str(node["name"]) for position, node in listing.nodes.items() if "name" in node}
    if len(set(names.values())) != len(listing.nodes):
        return
    if {*listing.tails, *listing.heads} <= set(names.values()):
        listing.nodes = {names[position]: node for position, node in listing.nodes.items()}
    else:
        listing.require_known_ends()
        listing.rename(names)


def _cleaned(path: FilePath, entry: Attributes) -> Attributes:
    attributes = {}
    for name, value in entry.items():
        if isinstance(value, str):
            value = named_value(name, value)
        elif isinstance(value, (list, dict)):
            _check_depth(path, value)
        if value is not None:
            attributes[name.strip()] = value
    return attributes


def _check_depth(path: FilePath, value: Any) -> None:
    level = [value]
    for _ in range(MAX_NESTING - _DEPTH_OF_ATTRIBUTES):
        inner = (item for outer in level for item in (outer.values() if isinstance(outer, dict) else outer))
        level = [item for item in inner if isinstance(item, list | dict)]
        if not level:
            return
    raise too_deep(path, None)
