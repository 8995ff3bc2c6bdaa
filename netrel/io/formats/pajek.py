"""Pajek's network file, as Pajek, Gephi, igraph and networkx write it."""

import re

from netrel.io.document import Document
from netrel.io.files import MAX_IMPLIED, file_error
from netrel.io.listing import Listing
from netrel.io.models.fields import Fields
from netrel.io.values import Attributes, is_number, named_value, value_of

_OPENING = re.compile(r"(?:[ \t]*+(?:%.*)?\n)*+[ \t]*\*(?:vertices|network)\b", re.IGNORECASE)
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_INTERVALS = re.compile(r"\[[\d*][-\d*,]*\]")
_SHAPES = ("ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman")
_LINK_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_OTHER_SECTIONS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")  # Of a project file.


def is_pajek(document: Document) -> bool:
    return _OPENING.match(document.text) is not None


def read_pajek(document: Document) -> Listing:
    listing = Listing(document.path)
    first_mode = 0
    for heading, rows in _sections(document):
        kind = heading.words[0].lower()
        if kind == "*vertices":
            if listing.nodes:
                raise heading.error("a second network starts here; netrel reads a file with one")
            _add_nodes(listing, heading, rows)
            first_mode = int(heading.amount(2, "the size of the first mode")) if heading.words[2:] else 0
        elif kind == "*matrix":
            _add_matrix(listing, heading, rows, first_mode, document.keywords.directed)
        elif kind.endswith("list"):
            for row in rows:
                for head in row.words[1:]:
                    listing.add_link(row.words[0], head, {}, kind == "*arcslist", row.line)
        else:
            for row in rows:
                row.require(2, "a link needs its two vertices")
                listing.add_link(row.words[0], row.words[1], _link_attributes(row), kind == "*arcs", row.line)
    listing.require_known_ends()
    if labels := listing.unique_values("label"):
        listing.rename(labels)
    return listing


def _sections(document: Document) -> list[tuple[Fields, list[Fields]]]:
    sections: list[tuple[Fields, list[Fields]]] = []
    is_network = True
    for number, line in enumerate(document.text.split("\n"), 1):
        row = Fields(document.path, number, [quoted or bare for quoted, bare in _WORD.findall(line)])
        if not row.words or row.words[0].startswith("%"):
            continue
        kind = row.words[0].lower()
        if kind == "*network" or kind in _OTHER_SECTIONS:
            is_network = kind == "*network"
        elif not is_network:
            continue
        elif line.count('"') % 2:
            raise row.error("a quotation mark is never closed")
        elif kind == "*vertices" or (sections and kind in _LINK_SECTIONS):
            sections.append((row, []))
        elif kind.startswith("*") or not sections:
            raise row.error(f"{row.words[0][:40]!r} stands where Pajek has *Vertices, then *Edges or *Arcs")
        elif any(map(_INTERVALS.fullmatch, row.words[2:])):
            raise row.error("this exists only for a time; export the network at one time from Pajek")
        else:
            sections[-1][1].append(row)
    if len(sections) < 2:
        line_count = document.text.rstrip().count("\n") + 1
        raise file_error(
            document.path, line_count, "the file ends without *Edges or *Arcs; it may be cut short"
        )
    return sections


def _add_nodes(listing: Listing, heading: Fields, rows: list[Fields]) -> None:
    heading.require(2, "*Vertices needs their number")
    count = int(heading.amount(1, "the number of vertices"))
    if count - len(rows) > MAX_IMPLIED:
        raise heading.error(f"more than the limit of {MAX_IMPLIED:,} vertices are stated but not listed")
    for row in rows:
        node: Attributes = {"id": row.words[0]}
        if row.words[1:] and row.words[1].strip():
            node["label"] = row.words[1].strip()
        rest = row.words[2:]
        for axis in "xyz":
            if rest and is_number(value_of(rest[0])):
                node[axis] = value_of(rest.pop(0))
        if rest and (rest[0].lower() in _SHAPES or len(rest) % 2):
            node["shape"] = rest.pop(0)
        listing.add_node(row.words[0], node | _pairs(row, rest), row.line)
    if len(rows) > count:
        raise rows[count].error(f"there are more vertices than the {count} that line {heading.line} states")
    if len(rows) < count:
        numbered: dict[str, Attributes] = {str(number): {} for number in range(1, count + 1)}
        listing.nodes = numbered | listing.nodes
        if len(listing.nodes) > count:
            raise heading.error(f"the vertices must be numbered from 1 to {count}")


def _link_attributes(row: Fields) -> Attributes:
    rest = row.words[2:]
    link = {"weight": value_of(rest.pop(0))} if rest and is_number(value_of(rest[0])) else {}
    link |= _pairs(row, rest)
    if isinstance(link.get("p"), str):  # In Pajek, p is Solid or Dots.
        link["pattern"] = link.pop("p")
    return link


def _pairs(row: Fields, words: list[str]) -> Attributes:
    if len(words) % 2:
        raise row.error(f"{words[-1][:40]!r} is neither a number nor a name with its value")
    names = ["label" if name == "l" else name for name in words[::2]]
    values = {name: named_value(name, text) for name, text in zip(names, words[1::2], strict=True)}
    return {name: value for name, value in values.items() if value is not None}


def _add_matrix(
    listing: Listing, heading: Fields, rows: list[Fields], first_mode: int, directed: bool | None
) -> None:
    """A symmetric matrix has two-way links. That of a two-mode network joins one mode to the other."""
    names = list(listing.nodes)
    tails, heads = (names[:first_mode], names[first_mode:]) if first_mode else (names, names)
    cells = [(row, index) for row in rows for index in range(len(row.words))]
    if len(cells) != len(tails) * len(heads):
        raise heading.error(f"the matrix needs {len(tails)} by {len(heads)} numbers, but has {len(cells)}")
    entries = {}
    for position, (row, index) in enumerate(cells):
        if row.number(index, "an entry of the matrix"):
            entries[tails[position // len(heads)], heads[position % len(heads)]] = (
                row,
                value_of(row.words[index]),
            )
    weights = {ends: weight for ends, (_, weight) in entries.items()}
    is_symmetric = all(weights.get((head, tail)) == weight for (tail, head), weight in weights.items())
    one_way = not (first_mode or is_symmetric) if directed is None else directed
    listed = set()
    for (tail, head), (row, weight) in entries.items():
        if one_way or (head, tail, weight) not in listed:
            listed.add((tail, head, weight))
            listing.add_link(tail, head, {"weight": weight}, one_way, row.line)
