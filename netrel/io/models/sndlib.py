"""The networks of SNDlib, the Survivable Network Design Library, in its native text and in its XML."""

import re

from netrel.io.document import Document
from netrel.io.files import FilePath, file_error
from netrel.io.listing import Listing
from netrel.io.models.fields import Fields
from netrel.io.values import Attributes
from netrel.io.xml_tree import Element, required

_SECTIONS = ("META", "NODES", "LINKS", "DEMANDS", "ADMISSIBLE_PATHS")
_OPENING = re.compile(r"(?:[ \t]*+(?:#.*)?\n)*+[ \t]*(?:\?SNDlib|(?:NODES|META)[ \t]*\([ \t]*\n)")
_WORD = re.compile(r"[()]|[^\s()]+")
_LINK_NUMBERS = ("capacity", "capacity_cost", "routing_cost", "setup_cost")

_Demand = tuple[Fields, float]
"""Its two ends with their line, and its value."""


def is_sndlib(document: Document) -> bool:
    return _OPENING.match(document.text) is not None


def is_sndlib_xml(document: Document) -> bool:
    return bool(document.xml.find_all("networkStructure"))


def read_sndlib(document: Document) -> Listing:
    if document.text.lstrip().startswith("<"):
        return read_sndlib_xml(document)
    sections = _sections(document)
    listing = Listing(document.path)
    places = {}
    for row in sections["NODES"]:
        listing.add_node(row.words[0], {}, row.line)
        if _shape(row) == "w(ww)":
            places[row.words[0]] = row.number(2, "the longitude"), row.number(3, "the latitude")
        elif _shape(row) not in ("w", "w()"):
            raise row.error("a node is written as: name ( longitude latitude )")
    for row in sections["LINKS"]:
        if not re.fullmatch(r"w\(ww\)wwww(\((ww)*\))?", _shape(row)):
            raise row.error("a link is written as: name ( source target ) four numbers ( its modules )")
        link: Attributes = {"name": row.words[0]}
        link |= {title: row.number(index, f"the {title}") for index, title in enumerate(_LINK_NUMBERS, 5)}
        listing.add_link(row.words[2], row.words[3], link, False, row.line)
    demands = []
    for row in sections.get("DEMANDS", []):
        if _shape(row) != "w(ww)www":
            raise row.error("a demand is written as: name ( source target ) unit value longest_path")
        demands.append((row._replace(words=row.words[2:4]), row.amount(6, "the demand")))
    return _finished(listing, places, demands, may_be_degrees=True)


def read_sndlib_xml(document: Document) -> Listing:
    path, listing = document.path, Listing(document.path)
    places, demands, may_be_degrees = {}, [], True
    for element in document.xml.descendants():
        if element.tag == "nodes":
            may_be_degrees = element.attributes.get("coordinatesType") != "pixel"
        elif element.tag == "node":
            name = required(path, element, "id")
            listing.add_node(name, {}, element.line)
            for place in element.find_all("coordinates"):
                axes = _children(path, place, "x", "y")
                places[name] = axes.number(0, "x"), axes.number(1, "y")
        elif element.tag == "link":
            tail, head = _children(path, element, "source", "target").words
            listing.add_link(tail, head, _xml_link(path, element), False, element.line)
        elif element.tag == "demand" and element.find_all("source"):  # The list of paths names demands too.
            value = _children(path, element, "demandValue").amount(0, "the demand")
            demands.append((_children(path, element, "source", "target"), value))
    return _finished(listing, places, demands, may_be_degrees)


def _sections(document: Document) -> dict[str, list[Fields]]:
    sections: dict[str, list[Fields]] = {}
    opening, depth = None, 0
    for number, line in enumerate(document.text.split("\n"), 1):
        row = Fields(document.path, number, _WORD.findall(line.partition("#")[0]))
        if not row.words or line.lstrip().startswith("?"):
            continue
        if opening is None:
            if row.words[0] not in _SECTIONS or _shape(row) not in ("w(", "w()") or row.words[0] in sections:
                raise row.error(f"a new section should start here, one of {', '.join(_SECTIONS)}")
            sections[row.words[0]] = []
            opening, depth = (row if _shape(row) == "w(" else None), 0
        elif row.words == [")"] and depth <= 0:
            opening = None
        else:
            sections[opening.words[0]].append(row)
            if opening.words[0] == "ADMISSIBLE_PATHS":  # Its entries span several lines.
                depth += row.words.count("(") - row.words.count(")")
    if opening is not None:
        raise opening.error(f"the section {opening.words[0]} is never closed; the file may be cut short")
    for name in ("NODES", "LINKS"):
        if name not in sections:
            line_count = document.text.rstrip().count("\n") + 1
            raise file_error(document.path, line_count, f"the file ends without {name}; it may be cut short")
    return sections


def _shape(row: Fields) -> str:
    """The brackets of a line, with a w for each word."""
    return "".join(word if word in "()" else "w" for word in row.words)


def _children(path: FilePath, parent: Element, *tags: str) -> Fields:
    texts = []
    for tag in tags:
        found = parent.find_all(tag)
        if len(found) != 1:
            raise file_error(path, parent.line, f"<{parent.tag}> needs exactly one <{tag}>")
        texts.append(found[0].text.strip())
    return Fields(path, parent.line, texts)


def _xml_link(path: FilePath, element: Element) -> Attributes:
    link: Attributes = {"name": required(path, element, "id")} | dict.fromkeys(_LINK_NUMBERS, 0.0)
    for module in element.find_all("preInstalledModule"):
        for tag, title in (("capacity", "capacity"), ("cost", "capacity_cost")):
            if module.find_all(tag):
                link[title] = _children(path, module, tag).number(0, f"the {title}")
    for tag, title in (("routingCost", "routing_cost"), ("setupCost", "setup_cost")):
        if element.find_all(tag):
            link[title] = _children(path, element, tag).number(0, f"the {title}")
    return link


def _finished(
    listing: Listing, places: dict[str, tuple[float, float]], demands: list[_Demand], may_be_degrees: bool
) -> Listing:
    """A node's demand is the traffic that it loses when it is cut off: all that starts or ends there."""
    listing.require_known_ends()
    are_degrees = may_be_degrees and all(abs(x) <= 180 and abs(y) <= 90 for x, y in places.values())
    for name, place in places.items():
        listing.nodes[name].update(
            zip(("longitude", "latitude") if are_degrees else "xy", place, strict=True)
        )
    for node in listing.nodes.values() if demands else ():
        node["demand"] = 0.0
    for ends, value in demands:
        for name in ends.words:
            if name not in listing.nodes:
                raise ends.error(f"the demand is at {name!r}, which is the id of no node")
            listing.nodes[name]["demand"] += value
    if demands:
        listing.attributes["demands"] = [[*ends.words, value] for ends, value in demands]
    return listing
