"""EPANET's input file, as the manual of EPANET 2.2 defines it, with the additions of 2.3."""

import re
from collections import defaultdict

from netrel.errors import warn
from netrel.io.document import Document
from netrel.io.files import file_error, located
from netrel.io.listing import Listing
from netrel.io.models.fields import Fields
from netrel.io.values import Attributes

ONE_WAY_VALVES = ("PRV", "PSV")
"""The valves that close against a reversed flow."""

_VALVES = (*ONE_WAY_VALVES, "PBV", "FCV", "TCV", "GPV", "PCV")
_US_FLOW_UNITS = ("CFS", "GPM", "MGD", "IMGD", "AFD")
_METRIC_FLOW_UNITS = ("LPS", "LPM", "MLD", "CMH", "CMD", "CMS", "SI")
_SECTIONS = """TITLE JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES EMITTERS LEAKAGE CURVES PATTERNS ENERGY
    STATUS CONTROLS RULES DEMANDS QUALITY REACTIONS SOURCES MIXING ROUGHNESS OPTIONS TIMES REPORT COORDINATES
    VERTICES LABELS BACKDROP TAGS END"""
_SECTION_NAMES = {spelling: name for name in _SECTIONS.split() for spelling in (name, name.removesuffix("S"))}
_OPENING = re.compile(rf"(?:[ \t]*+(?:;.*)?\n)*+[ \t]*\[(?:{'|'.join(_SECTION_NAMES)})\][ \t]*[;\n]", re.I)
_WORD = re.compile(r'"([^"]+)"|(\S+)')

_Sections = defaultdict[str, list[Fields]]


def is_epanet(document: Document) -> bool:
    return _OPENING.match(document.text) is not None


def read_epanet(document: Document) -> Listing:
    sections = _sections(document)
    listing = Listing(document.path)
    multiplier = _read_options(listing, sections["OPTIONS"])
    _read_nodes(listing, sections, multiplier)
    links = _read_links(listing, sections)
    if not links:
        raise file_error(document.path, None, "the model has no pipes, pumps or valves; it may be cut short")
    listing.require_known_ends()
    for row in sections["STATUS"]:
        _read_status(row, links)
    for row in sections["COORDINATES"]:
        row.require(3, "a place needs a node, an x and a y")
        place = {"x": row.number(1, "the x coordinate"), "y": row.number(2, "the y coordinate")}
        listing.nodes.get(row.words[0], {}).update(place)  # EPANET leaves the places of deleted nodes.
    for row in sections["TAGS"]:
        if len(row.words) >= 3:
            tagged = listing.nodes if row.words[0].upper() == "NODE" else links
            tagged.get(row.words[1], {})["tag"] = row.words[2]
    if "END" not in sections:
        problem = "the model stops here without [END], so it may be cut short; add [END] if it is whole"
        warn(located(document.path, document.text.rstrip().count("\n") + 1, problem))
    return listing


def _sections(document: Document) -> _Sections:
    sections: _Sections = defaultdict(list)
    rows = None
    for number, line in enumerate(document.text.split("\n"), 1):
        content = line.partition(";")[0]
        words = [a or b for a, b in _WORD.findall(content)] if '"' in content else content.split()
        if not words:
            continue
        row = Fields(document.path, number, words)
        name = _SECTION_NAMES.get(words[0].upper().removeprefix("[").partition("]")[0])
        if words[0].startswith("[") and (name or rows is not sections["TITLE"] or len(words) == 1):
            if name is None:
                raise row.error(f"{words[0][:40]} is no section of an EPANET model")
            rows = sections[name]
            if name == "END":
                break
        elif rows is None:
            raise row.error("an EPANET model starts with a section, such as [TITLE] or [JUNCTIONS]")
        else:
            rows.append(row)
    return sections


def _read_options(listing: Listing, rows: list[Fields]) -> float:
    """Note the units, and give the factor on all demands."""
    units, multiplier = "GPM", 1.0
    for row in rows:
        words = [word.upper() for word in row.words]
        if words[0] == "UNITS":
            row.require(2, "UNITS needs a unit of flow")
            units = words[1]
            if units not in _US_FLOW_UNITS + _METRIC_FLOW_UNITS:
                raise row.error(f"{row.words[1][:40]!r} is no unit of flow, such as GPM or LPS")
        elif words[:2] == ["DEMAND", "MULTIPLIER"]:
            row.require(3, "DEMAND MULTIPLIER needs a number")
            multiplier = row.amount(2, "the demand multiplier")
    listing.attributes |= {"demand_unit": units, "length_unit": "ft" if units in _US_FLOW_UNITS else "m"}
    return multiplier


def _read_nodes(listing: Listing, sections: _Sections, multiplier: float) -> None:
    demands = {}
    for row in sections["JUNCTIONS"]:
        name = row.words[0]
        attributes: Attributes = {"kind": "junction", "is_source": False}
        if len(row.words) > 1:
            attributes["elevation"] = row.number(1, f"the elevation of junction {name!r}")
        demands[name] = row.number(2, f"the demand of junction {name!r}") if len(row.words) > 2 else 0.0
        listing.add_node(name, attributes, row.line)
    for kind, height in (("reservoir", "head"), ("tank", "elevation")):
        for row in sections[f"{kind.upper()}S"]:
            row.require(2, f"a {kind} needs an ID and its {height}")
            level = row.number(1, f"the {height} of {kind} {row.words[0]!r}")
            listing.add_node(row.words[0], {"kind": kind, "is_source": True, height: level}, row.line)

    by_category: dict[str, float] = defaultdict(float)
    for row in sections["DEMANDS"]:
        row.require(2, "a demand needs a junction and a flow")
        name = row.words[0]
        if name.upper() == "MULTIPLY" and name not in listing.nodes:  # The multiplier's place in EPANET 1.
            multiplier = row.amount(1, "the demand multiplier")
        elif name in listing.nodes:
            by_category[name] += row.number(1, f"the demand of {name!r}")
        else:
            raise row.error(f"the demand is at {name!r}, which is the id of no node")
    for name, demand in demands.items():
        listing.nodes[name] |= demand_attributes(by_category.get(name, demand) * multiplier)


def demand_attributes(flow: float) -> Attributes:
    """A negative demand is water that enters."""
    return {"demand": flow} if flow >= 0 else {"demand": 0.0, "inflow": -flow}


def _read_links(listing: Listing, sections: _Sections) -> dict[str, Attributes]:
    links: dict[str, Attributes] = {}
    for section, read in (("PIPES", _pipe), ("PUMPS", _pump), ("VALVES", _valve)):
        for row in sections[section]:
            attributes, one_way = read(row)
            name, tail, head = row.words[:3]
            if name in links:
                raise row.error(f"a second link has the id {name!r}")
            links[name] = {"name": name, **attributes}
            listing.add_link(tail, head, links[name], one_way, row.line)
    return links


def _pipe(row: Fields) -> tuple[Attributes, bool]:
    row.require(6, "a pipe needs an ID, two nodes, a length, a diameter and a roughness")
    name = f"pipe {row.words[0]!r}"
    length, diameter = row.amount(3, f"the length of {name}"), row.amount(4, f"the diameter of {name}")
    row.number(5, f"the roughness of {name}")
    status = "OPEN"
    if len(row.words) == 7 and row.words[6].isalpha():  # The minor loss may be left out.
        status = row.words[6].upper()
    elif len(row.words) > 6:
        row.number(6, f"the minor loss of {name}")
        status = row.words[7].upper() if len(row.words) > 7 else status
    if status not in ("OPEN", "CLOSED", "CV"):
        raise row.error(f"the status of {name} is {status[:40]!r}, not OPEN, CLOSED or CV")
    attributes: Attributes = {"kind": "pipe", "length": length, "diameter": diameter}
    if status == "CLOSED":
        attributes["starts_closed"] = True
    return attributes, status == "CV"


def _pump(row: Fields) -> tuple[Attributes, bool]:
    row.require(4, "a pump needs an ID, two nodes, and its POWER or HEAD")
    return {"kind": "pump", "length": 0.0}, True


def _valve(row: Fields) -> tuple[Attributes, bool]:
    row.require(6, "a valve needs an ID, two nodes, a diameter, a type and a setting")
    name, valve_type = f"valve {row.words[0]!r}", row.words[4].upper()
    diameter = row.amount(3, f"the diameter of {name}")
    if valve_type not in _VALVES:
        raise row.error(f"the type of {name} is {row.words[4][:40]!r}, not one of {', '.join(_VALVES)}")
    attributes = {"kind": "valve", "valve_type": valve_type, "length": 0.0, "diameter": diameter}
    return attributes, valve_type in ONE_WAY_VALVES


def _read_status(row: Fields, links: dict[str, Attributes]) -> None:
    row.require(2, "a status needs a link, and OPEN, CLOSED or a setting")
    name, status = row.words[0], row.words[1].upper()
    if name not in links:
        raise row.error(f"the status is of {name!r}, which is the id of no link")
    is_closed = status == "CLOSED"
    if status not in ("OPEN", "CLOSED", "ACTIVE"):
        setting = row.number(1, f"the status of {name!r} is not OPEN or CLOSED, and its setting")
        is_closed = setting == 0 and links[name]["kind"] == "pump"
    links[name].pop("starts_closed", None)
    if is_closed:
        links[name]["starts_closed"] = True
