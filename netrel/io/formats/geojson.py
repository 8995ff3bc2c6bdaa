"""GeoJSON (RFC 7946): each line is a link, and lines that end at the same place meet there."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise, product
from typing import Any

from netrel.errors import InputError, warn
from netrel.io.document import Document
from netrel.io.files import FilePath, file_error, located
from netrel.io.json_tree import as_text, attributes_of, objects_under
from netrel.io.listing import Listing
from netrel.io.tables.header import end_columns
from netrel.io.values import Attributes, is_number, squeezed, titles_of
from netrel.systems.coordinates import Point, great_circle_km

_DEGREES = ("crs84", "4326", "4258", "4269")
_NAME_TITLES = ("id", "name", "node", "nodeid", "osmid", "bus", "label")
_DIGITS = 9  # A tenth of a millimetre in degrees, which absorbs the rounding of a change of coordinates.
_METRE_IN_DEGREES = 1e-5


@dataclass
class _Feature:
    number: int
    places: list[Point]
    properties: dict[str, Any]
    """As the file has them, so that a name such as 1.10 is not yet a number."""


def is_geojson(document: Document) -> bool:
    root = document.json[0] if isinstance(document.json, list) and document.json else document.json
    return isinstance(root, dict) and root.get("type") in ("FeatureCollection", "Feature")


def read_geojson(document: Document) -> Listing:
    path, root = document.path, document.json
    points, lines = _features(path, root)
    if not lines:
        raise file_error(path, None, "the GeoJSON has no LineString, so it has no links")
    crs = _crs(root)
    in_degrees = crs.lower().endswith(_DEGREES) and all(
        abs(x) <= 360 and abs(y) <= 90 for line in lines for x, y in line.places
    )
    axes = ("longitude", "latitude") if in_degrees else ("x", "y")
    listing = Listing(path, {"crs": crs} if in_degrees or not crs.lower().endswith(_DEGREES) else {})
    stated_ends = _stated_ends(document, lines)
    named = _add_points(listing, points, axes, {name for ends in stated_ends or () for name in ends})

    is_measured = "length" not in map(squeezed, titles_of(line.properties for line in lines))
    if is_measured and in_degrees:
        listing.attributes["length_unit"] = "km"
    for index, line in enumerate(lines):
        places = line.places[0], line.places[-1]
        tail, head = (
            stated_ends[index] if stated_ends else (named.get(p) or "{} {}".format(*p) for p in places)
        )
        for name, place in zip((tail, head), places, strict=True):
            listing.nodes.setdefault(name, dict(zip(axes, place, strict=True)))
        attributes = attributes_of(path, line.properties)
        if is_measured:
            distance = great_circle_km if in_degrees else math.dist
            attributes["length"] = sum(distance(start, end) for start, end in pairwise(line.places))
        listing.add_link(tail, head, attributes, False, None)
    if not stated_ends:
        _warn_of_missed_joints(path, lines, _METRE_IN_DEGREES if in_degrees else 1.0)
    if loose := listing.nodes.keys() - {*listing.tails, *listing.heads}:
        problem = (
            f"no line ends at {len(loose):,} of the points, such as {min(loose)!r}, so they have no links"
        )
        warn(located(path, None, problem))
    return listing


def _crs(root: Any) -> str:
    """Before RFC 7946, a file could name other coordinates than longitude and latitude."""
    for key in ("crs", "properties", "name"):
        root = root.get(key) if isinstance(root, dict) else None
    return root if isinstance(root, str) else "EPSG:4326"


def _features(path: FilePath, root: Any) -> tuple[list[_Feature], list[_Feature]]:
    """The points and the lines."""
    is_collection = isinstance(root, dict) and "features" in root
    entries = objects_under(
        path, root if is_collection else {"features": [root] if isinstance(root, dict) else root}, "features"
    )
    points, lines, skipped = [], [], []
    for number, entry in enumerate(entries, 1):
        geometry, stated = entry.get("geometry"), entry.get("properties")
        kind, coordinates = (
            (geometry.get("type"), geometry.get("coordinates"))
            if isinstance(geometry, dict)
            else (None, None)
        )
        properties = {**stated} if isinstance(stated, dict) else {}
        if "id" in entry:
            properties.setdefault("id", entry["id"])
        if kind == "Point":
            points.append(_Feature(number, _places(path, number, [coordinates], 1), properties))
        elif kind == "LineString":
            lines.append(_Feature(number, _places(path, number, coordinates, 2), properties))
        elif kind == "MultiLineString":
            lines.append(_Feature(number, _chained(path, number, coordinates), properties))
        else:
            skipped.append((number, kind))
    if skipped:
        problem = f"{len(skipped):,} features are neither points nor lines and were left out"
        warn(
            located(
                path, None, f"{problem}, such as number {skipped[0][0]}, whose geometry is {skipped[0][1]}"
            )
        )
    return points, lines


def _places(path: FilePath, number: int, positions: Any, fewest: int) -> list[Point]:
    places = []
    for position in positions if isinstance(positions, list) else ():
        pair = position[:2] if isinstance(position, list) else []
        if len(pair) < 2 or not all(is_number(axis) and abs(axis) < 1e15 for axis in pair):
            raise _error(path, number, f"has the position {str(position)[:40]}, which is not two numbers")
        places.append((round(float(pair[0]), _DIGITS) + 0.0, round(float(pair[1]), _DIGITS) + 0.0))
    if len(places) < fewest:
        raise _error(path, number, f"needs at least {fewest} positions")
    return places


def _chained(path: FilePath, number: int, parts: Any) -> list[Point]:
    """The one line that the parts make, in whatever order and direction they were drawn."""
    pieces = [
        _places(path, number, part, 2) for part in (parts if isinstance(parts, list) and parts else [[]])
    ]
    ending_at = defaultdict(list)
    for piece in pieces[1:]:
        ending_at[piece[0]].append(piece)
        ending_at[piece[-1]].append(piece)
    chain, used = pieces[0], set()
    for _ in range(2):  # Forwards, and then backwards.
        while len(following := [piece for piece in ending_at[chain[-1]] if id(piece) not in used]) == 1:
            [piece] = following
            used.add(id(piece))
            chain += piece[1:] if piece[0] == chain[-1] else piece[-2::-1]
        chain.reverse()
    if len(used) < len(pieces) - 1:
        raise _error(path, number, "has parts that make no single line; split it into single parts")
    return chain


def _stated_ends(document: Document, lines: list[_Feature]) -> list[tuple[str, str]] | None:
    """The nodes that properties such as `from` and `to` name, if every line has them."""
    path, keywords = document.path, document.keywords
    titles = titles_of(line.properties for line in lines)
    is_chosen = keywords.source_column is not None or keywords.target_column is not None
    chosen = [(str(keywords.source_column), str(keywords.target_column))] * is_chosen
    for pair in chosen or [(titles[source], titles[target]) for source, target in end_columns(titles)]:
        ends = [
            (as_text(path, line.properties.get(pair[0])), as_text(path, line.properties.get(pair[1])))
            for line in lines
        ]
        lacking = next((line for line, names in zip(lines, ends, strict=True) if not all(names)), None)
        if is_chosen and lacking:
            raise _error(path, lacking.number, f"lacks the property {pair[0]!r} or {pair[1]!r}")
        if is_chosen or (not lacking and _agree(lines, ends)):
            for line, title in product(lines, pair):
                line.properties.pop(title, None)
            return ends
        problem = (
            f"{pair[0]!r} and {pair[1]!r} do not name a node wherever lines meet, so lines were joined by "
            "their places; to use the names, pass source_column= and target_column= (--source-column, ...)"
        )
        warn(located(path, None, problem))
    return None


def _agree(lines: list[_Feature], ends: list[tuple[str, str]]) -> bool:
    """Whether the lines that end at one place have a name in common."""
    common: dict[Point, set[str]] = {}
    for line, names in zip(lines, ends, strict=True):
        for place in (line.places[0], line.places[-1]):
            common.setdefault(place, set(names)).intersection_update(names)
    return all(common.values())


def _add_points(
    listing: Listing, points: list[_Feature], axes: tuple[str, str], ends: set[str]
) -> dict[Point, str]:
    """Make a node of each point, named by a property that tells them apart, and give the names by place."""
    path = listing.path
    titles = [
        t for name in _NAME_TITLES for t in titles_of(p.properties for p in points) if squeezed(t) == name
    ]
    columns = [[as_text(path, point.properties.get(title)) for point in points] for title in titles]
    unique = [names for names in columns if len(set(names) - {""}) == len(points)]
    names = max(unique, key=lambda names: len(ends.intersection(names)), default=None)
    named: dict[Point, str] = {}
    for index, point in enumerate(points):
        [place] = point.places
        name = names[index] if names else "{} {}".format(*place)
        if place in named and not (ends and names):
            raise _error(path, point.number, f"is at the same place as the point {named[place]!r}")
        node: Attributes = dict(zip(axes, place, strict=True)) | attributes_of(path, point.properties)
        if node.get("name", name) != name:
            node.setdefault("label", node["name"])
        named[place] = name
        listing.add_node(name, node, None)
    return named


def _warn_of_missed_joints(path: FilePath, lines: list[_Feature], metre: float) -> None:
    """Lines that look joined on a map are not if one ends on the middle of the other, or just short."""
    ends = {place: line for line in lines for place in (line.places[0], line.places[-1])}
    grid: dict[tuple[int, int], list[Point]] = defaultdict(list)
    for x, y in ends:
        grid[int(x // metre), int(y // metre)].append((x, y))
    for line in lines:
        own_ends = line.places[0], line.places[-1]
        for index, (x, y) in enumerate(line.places):
            is_end = index in (0, len(line.places) - 1)
            steps = product((-1, 0, 1), repeat=2) if is_end else [(0, 0)]
            near = (p for dx, dy in steps for p in grid.get((int(x // metre) + dx, int(y // metre) + dy), ()))
            other = next((p for p in near if p not in own_ends and math.dist(p, (x, y)) < metre), None)
            if other is not None:
                where = "within about a metre of an end" if is_end else "on the middle"
                problem = (
                    f"feature number {ends[other].number} ends at {other}, {where} of number "
                    f"{line.number}, and is not joined to it; if they meet, "
                    f"{'snap them' if is_end else 'split that line there'}"
                )
                warn(located(path, None, problem))
                return


def _error(path: FilePath, number: int, problem: str) -> InputError:
    return file_error(path, None, f"feature number {number} {problem}")
