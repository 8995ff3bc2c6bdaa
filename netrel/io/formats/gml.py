"""GML, as the Topology Zoo, networkx, igraph and yEd write it."""

import html
import re
from dataclasses import dataclass
from typing import Any

from netrel.io.document import Document
from netrel.io.files import MAX_NESTING, FilePath, file_error, too_deep
from netrel.io.listing import Listing
from netrel.io.values import Attributes, flag_of, named_value

_OPENING = re.compile(r"(?:[ \t]*(?:(?:#|Creator\b|Version\b).*)?\n)*+\s*graph\s*\[")
# A line feed is a token so that lines can be counted; a lone quote is one so that it can be refused.
_TOKEN = re.compile(r'[^\s\[\]"#][^\s\[\]"]*|[\n\[\]]|"[^"]*"|#[^\n]*|"')
# Only with its semicolon: the "&copy=1" of a web address is no entity.
_ENTITY = re.compile(r"&#?\w{1,30};")


@dataclass(slots=True)
class _Block:
    """What stands between brackets: keys, each with a text or with another block."""

    entries: list[tuple[str, "str | _Block"]]
    line: int


def is_gml(document: Document) -> bool:
    return _OPENING.match(document.text) is not None


def read_gml(document: Document) -> Listing:
    path = document.path
    entries = _parse(path, document.text).entries
    graphs = [value for key, value in entries if key.lower() == "graph" and isinstance(value, _Block)]
    if len(graphs) != 1:
        raise file_error(path, None, f"the file holds {len(graphs)} GML graphs; netrel reads a file with one")
    nodes, links, rest = [], [], _Block([], graphs[0].line)
    for key, value in graphs[0].entries:
        if isinstance(value, _Block) and key.lower() == "edge":
            links.append(value)
        elif isinstance(value, _Block) and key.lower() == "node":
            nodes.append(value)
        else:
            rest.entries.append((key, value))

    listing = Listing(path, _attributes(rest))
    listing.attributes.pop("multigraph", None)
    stated = listing.attributes.pop("directed", False)
    directed = flag_of(stated)
    if directed is None:
        raise file_error(path, rest.line, f"the graph has directed {stated!r}, which is neither 0 nor 1")
    listing.directed = directed
    for node in nodes:
        _add_node(listing, node)
    is_from_yed = ("Creator", "yFiles") in entries
    for link in links:
        tail, head = _take(path, link, "source", "an edge"), _take(path, link, "target", "an edge")
        attributes = _with_graphics(_attributes(link))
        arrows = _drawn_arrows(attributes.get("graphics"), is_from_yed) if directed else None
        listing.add_drawn_link(tail, head, attributes, arrows or (False, directed), link.line)
    listing.require_known_ends()
    listing.drop_groups()
    # networkx and yEd keep the names of nodes under `label`, and igraph under `name`.
    if names := listing.unique_values("label") or listing.unique_values("name"):
        listing.rename(names)
    return listing


def _drawn_arrows(graphics: object, is_from_yed: bool) -> tuple[bool, bool] | None:
    """Whether there is an arrowhead at the source and at the target, if the drawing says."""
    if not isinstance(graphics, dict):
        return None
    if "arrow" in graphics:
        return graphics["arrow"] in ("first", "both"), graphics["arrow"] in ("last", "both")
    if is_from_yed or graphics.keys() & {"sourceArrow", "targetArrow"}:
        return graphics.get("sourceArrow", "none") != "none", graphics.get("targetArrow", "none") != "none"
    return None


def _parse(path: FilePath, text: str) -> _Block:
    open_blocks = [_Block([], 1)]
    entries = open_blocks[0].entries
    key, line = "", 1
    for token in _TOKEN.findall(text):
        first = token[0]
        if first == "\n":
            line += 1
        elif first == "#":
            continue
        elif not key:
            if first == "]" and len(open_blocks) > 1:
                open_blocks.pop()
                entries = open_blocks[-1].entries
            elif first.isalpha() or first == "_":
                key = token
            else:
                raise file_error(path, line, f"GML needs a key where the file has {token[:40]!r}")
        elif first == "[":
            if len(open_blocks) > MAX_NESTING:
                raise too_deep(path, line)
            open_blocks.append(_Block([], line))
            entries.append((key, open_blocks[-1]))
            key, entries = "", open_blocks[-1].entries
        elif first == "]":
            raise file_error(path, line, f"{key!r} has no value")
        else:
            if token == '"':
                raise file_error(path, line, "a quotation mark is never closed")
            if first == '"':
                line += token.count("\n")
                token = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])
            entries.append((key, token))
            key = ""
    if len(open_blocks) > 1:
        raise file_error(path, open_blocks[-1].line, "a '[' is never closed; the file may be cut short")
    if key:
        raise file_error(path, line, f"{key!r} has no value")
    return open_blocks[0]


def _add_node(listing: Listing, node: _Block) -> None:
    name = _take(listing.path, node, "id", "a node")
    attributes = _with_graphics(_attributes(node))
    identifier = named_value("", name)
    attributes["id"] = identifier if str(identifier) == name and isinstance(identifier, int) else name
    listing.add_node(name, attributes, node.line)
    if attributes.get("isGroup") == 1:
        listing.groups.append(name)


def _take(path: FilePath, block: _Block, key: str, owner: str) -> str:
    """Remove the one entry that names a node, and give its text."""
    found = [entry for entry in block.entries if entry[0] == key]
    found = found or [entry for entry in block.entries if entry[0].lower() == key]
    name = found[0][1] if len(found) == 1 else None
    if not isinstance(name, str) or not name.strip():
        raise file_error(path, block.line, f"{owner} needs exactly one {key}, a number or a text")
    block.entries.remove(found[0])
    return name.strip()


def _attributes(block: _Block) -> Attributes:
    """A key that is repeated gives a list, which is how networkx writes one."""
    attributes: Attributes = {}
    for key, content in block.entries:
        value: Any = named_value(key, content) if isinstance(content, str) else _attributes(content)
        if value is None:
            continue
        if key not in attributes:
            attributes[key] = value
        elif isinstance(attributes[key], list):
            attributes[key].append(value)
        else:
            attributes[key] = [attributes[key], value]
    return attributes


def _with_graphics(attributes: Attributes) -> Attributes:
    shape, caption = attributes.get("graphics"), attributes.get("LabelGraphics")
    if isinstance(shape, dict) and "x" in shape and "y" in shape:
        attributes.setdefault("x", shape["x"])
        attributes.setdefault("y", shape["y"])
    if isinstance(caption, dict) and "text" in caption:
        attributes.setdefault("label", str(caption["text"]))
    return attributes
