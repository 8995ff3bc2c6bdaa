"""The road networks and trip tables of Transportation Networks for Research (TNTP)."""

import re
from collections import defaultdict
from collections.abc import Iterator

from netrel.errors import warn
from netrel.io.document import Document
from netrel.io.files import file_error, located
from netrel.io.listing import Listing
from netrel.io.meanings.opposites import merge_streets, opposite_pairs
from netrel.io.models.fields import Fields
from netrel.io.values import Attributes, is_number, value_of

_COLUMNS = ("capacity", "length", "free_flow_time", "b", "power", "speed", "toll", "link_type")
_OPENING = re.compile(r"(?:[ \t]*+(?:~.*)?\n)*+[ \t]*<NUMBER OF ", re.IGNORECASE)
_METADATA = re.compile(r"<([^<>]+)>(.*)")


def is_tntp(document: Document) -> bool:
    return _OPENING.match(document.text) is not None


def read_tntp(document: Document) -> Listing:
    """Every row is an arc. Read as undirected, the two arcs of a road become one link."""
    path = document.path
    counts, rows = _parts(document)
    if rows and rows[0].words[0].lower() == "origin":
        raise rows[0].error("this is a table of trips; give it as nodes= (--nodes), beside the _net file")
    listing = Listing(path, directed=True)
    for row in rows:
        row.require(2, "a link needs its two nodes")
        if len(row.words) != len(rows[0].words):
            raise row.error(f"this link has {len(row.words)} fields, but the first has {len(rows[0].words)}")
        attributes = {title: value_of(word) for title, word in zip(_COLUMNS, row.words[2:], strict=False)}
        for title, value in attributes.items():
            if not is_number(value) and title != "link_type":
                raise row.error(f"the {title} of the link is {value!r}, which is not a number")
        listing.add_link(_node(row, 0), _node(row, 1), attributes, True, row.line)
    stated = counts.get("NUMBER OF LINKS", len(rows))
    if stated != len(rows):
        problem = f"<NUMBER OF LINKS> is {stated}, but the file lists {len(rows)}"
        problem += "; it may be cut short" * (len(rows) < stated)
        raise file_error(path, document.text.rstrip().count("\n") + 1, problem)
    listing.declare_ends()
    if len(listing.nodes) > counts.get("NUMBER OF NODES", len(listing.nodes)):
        highest = max(listing.nodes, key=int)
        problem = f"<NUMBER OF NODES> is {counts['NUMBER OF NODES']}, but the links join {len(listing.nodes)}"
        raise file_error(path, listing.lines[min(listing.links_at({highest}))], f"{problem}, up to {highest}")
    for name, node in listing.nodes.items():
        node["is_zone"] = int(name) <= counts.get("NUMBER OF ZONES", 0)
    _warn_of_closed_zones(listing, counts.get("FIRST THRU NODE", 1))
    if document.keywords.directed is False:
        arcs = dict(enumerate(zip(listing.tails, listing.heads, listing.link_attributes, strict=True)))
        merge_streets(listing, opposite_pairs(arcs))
    return listing


def trips_by_zone(document: Document) -> Iterator[tuple[str, int, Attributes]]:
    """Each zone of a trip table, with its first line and its `demand`: the trips that end there."""
    arriving: dict[str, float] = defaultdict(float)
    lines: dict[str, int] = {}
    origin, total = None, 0.0
    counts, rows = _parts(document)
    for row in rows:
        if row.words[0].lower() == "origin":
            row.require(2, "Origin needs a zone")
            origin = _node(row, 1)
            continue
        if origin is None or len(row.words) % 2:
            raise row.error("a table of trips has a line 'Origin 1', and then entries such as '2 : 100.0;'")
        for index in range(0, len(row.words), 2):
            zone, trips = _node(row, index), row.amount(index + 1, "the number of trips")
            total += trips
            if trips and zone != origin:
                arriving[zone] += trips
                lines.setdefault(zone, row.line)
    if total < 0.999 * counts.get("TOTAL OD FLOW", 0) - 1:
        problem = f"<TOTAL OD FLOW> is {counts['TOTAL OD FLOW']}, but the trips add up to {total:g}"
        warn(located(document.path, None, f"{problem}; the file may be cut short"))
    return ((zone, lines[zone], {"demand": trips}) for zone, trips in arriving.items())


def _parts(document: Document) -> tuple[dict[str, int], list[Fields]]:
    """The numbers that the file states about itself, and its rows."""
    counts, rows = {}, []
    for number, line in enumerate(document.text.split("\n"), 1):
        content = line.partition("~")[0].strip()
        if entry := _METADATA.match(content):
            name, stated = entry[1].strip().upper(), Fields(document.path, number, entry[2].split())
            if name.startswith(("NUMBER OF", "FIRST THRU", "TOTAL OD")):
                stated.require(1, f"<{name}> needs a number")
                counts[name] = round(stated.number(0, f"<{name}>"))
        elif words := content.replace(";", " ").replace(":", " ").split():
            rows.append(Fields(document.path, number, words))
    return counts, rows


def _node(row: Fields, index: int) -> str:
    if not re.fullmatch(r"[0-9]{1,18}", row.words[index]):
        raise row.error(f"a node has a whole number, not {row.words[index][:40]!r}")
    return str(int(row.words[index]))


def _warn_of_closed_zones(listing: Listing, first_through_node: int) -> None:
    neighbours = defaultdict(set)
    for tail, head in zip(listing.tails, listing.heads, strict=True):
        neighbours[tail].add(head)
        neighbours[head].add(tail)
    crossings = [
        name for name in listing.nodes if int(name) < first_through_node and len(neighbours[name]) > 1
    ]
    if crossings:
        problem = (
            f"<FIRST THRU NODE> bars traffic through {len(crossings):,} zones with several neighbours, "
            f"such as {crossings[0]}, but netrel counts paths through them; remove those that are no "
            "terminals (they have is_zone) for a result without such paths"
        )
        warn(located(listing.path, None, problem))
