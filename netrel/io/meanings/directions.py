"""Attributes that say which way a link carries."""

from enum import Enum

from netrel.errors import InputError, warn
from netrel.io.files import file_error, located, option
from netrel.io.listing import Listing
from netrel.io.meanings.opposites import merge_streets, opposite_pairs
from netrel.io.values import flag_of, squeezed, titles_of, words


class Way(Enum):
    FORWARD = "forward"
    BACKWARD = "backward"
    BOTH = "both"


_ONE_WAY = words(
    """directed isdirected oneway isoneway unidirectional einbahn einbahnstrasse gerichtet sensunique
    unidirectionnel sentidounico unidireccional dirigido maounica sensounico eenrichting eenrichtingsverkeer
    enveis enveiskjort enkelriktad"""
)
_TWO_WAY = words(
    """undirected twoway istwoway bidirectional isbidirectional bidirected bothways bothdirections
    bidirektional ungerichtet beidseitig doublesens bidirectionnel doblesentido bidireccional doppiosenso
    bidirezionale tweerichting toveis"""
)
_DIRECTION = words(
    """direction dir directionality flowdirection traveldirection dirtravel richtung fahrtrichtung sens
    sentido direccion direcao direzione senso richting retning riktning"""
)
_WAYS = {
    **dict.fromkeys(
        _ONE_WAY | words("forward forwards fwd ft ab fromto direct directo vorwarts"), Way.FORWARD
    ),
    **dict.fromkeys(
        words("backward backwards back reverse tf ba tofrom inverse inverso ruckwarts"), Way.BACKWARD
    ),
    **dict.fromkeys(_TWO_WAY | words("both b mutual duplex beide ambos double entrambi begge"), Way.BOTH),
}
_SIGNS = {
    **dict.fromkeys(("->", "-->", "=>", ">", "→"), Way.FORWARD),
    **dict.fromkeys(("<-", "<--", "<=", "<", "←"), Way.BACKWARD),
    **dict.fromkeys(("<->", "<-->", "<=>", "<>", "--", "↔"), Way.BOTH),
}
_CODES = {"-1", "0", "1", "2"}
_STREET_MARKS = {"osmid", "reversed", "key"}  # What OSMnx gives its arcs.


def is_direction_title(title: str) -> bool:
    return squeezed(title) in _ONE_WAY | _TWO_WAY | _DIRECTION


def take_directions(listing: Listing, directed: bool | None) -> None:
    """Let the attributes set each link's direction. The keyword `directed` excuses those that are unclear."""
    titles = titles_of(listing.link_attributes)
    # OSMnx keeps `oneway` on a graph that it made undirected, and the true order of the ends in these two.
    is_undirected_on_purpose = listing.directed is False and {"from", "to"} <= set(titles)
    stated = {}
    if not (listing.is_settled or is_undirected_on_purpose):
        stated = _stated_ways(listing, [title for title in titles if title != "directed"], directed)
    if stated:
        _follow(listing, stated, bool(_STREET_MARKS.intersection(titles)), directed)
    if "directed" in titles:
        _take_directed(listing, overridden=directed is not None)


def _stated_ways(listing: Listing, titles: list[str], directed: bool | None) -> dict[int, Way]:
    stated: dict[int, Way] = {}
    for title in filter(is_direction_title, titles):
        cells = {index: str(own[title]) for index, own in enumerate(listing.link_attributes) if title in own}
        ways = {cell: _way(squeezed(title), cell) for cell in set(cells.values())}
        if squeezed(title) in _DIRECTION and not any(way for cell, way in ways.items() if len(cell) > 1):
            if directed is None and _CODES.issuperset(ways):
                problem = (
                    f"the codes under {title!r} differ from program to program and were not read; give a "
                    f"column oneway with yes, no or -1, or pass {option('directed', False)}"
                )
                path, _ = listing.origin(listing.link_attributes[min(cells)], title, None)
                warn(located(path, None, problem))
            if not any(ways[cell] for cell in ways.keys() & _SIGNS.keys()):
                continue  # A bearing, or a point of the compass.
        for index, cell in cells.items():
            way = ways[cell]
            if way is not None and stated.setdefault(index, way) is not way:
                if Way.BOTH not in (way, stated[index]):  # It is one-way, and one attribute says which way.
                    stated[index] = Way.BACKWARD
                elif directed is None:
                    raise _unclear(listing, index, title, f"is {cell!r}, against its other attributes")
            elif way is None and directed is None:
                raise _unclear(listing, index, title, f"is {cell[:40]!r}, which is no direction")
    return stated


def _way(title: str, cell: str) -> Way | None:
    # -1 is OpenStreetMap's sign for against the order of the ends.
    if title in _ONE_WAY and cell in ("-1", "-1.0"):
        return Way.BACKWARD
    flag = None if title in _DIRECTION else flag_of(cell)
    if flag is None or squeezed(cell) in _WAYS:
        return _SIGNS.get(cell) or _WAYS.get(squeezed(cell))
    return Way.FORWARD if flag == (title in _ONE_WAY) else Way.BOTH


def _follow(listing: Listing, stated: dict[int, Way], is_from_osmnx: bool, directed: bool | None) -> None:
    two_way = {
        index: (listing.tails[index], listing.heads[index], listing.link_attributes[index])
        for index, way in stated.items()
        if way is Way.BOTH
    }
    pairs = opposite_pairs(two_way) if listing.directed or is_from_osmnx else []
    # A format with arcs has already said that such a street carries both ways, by listing both.
    arcs = {index for pair in pairs for index in pair} if listing.directed else set()
    for index, way in stated.items():
        if index not in arcs:
            listing.one_way[index] = way is not Way.BOTH
        if way is Way.BACKWARD and directed is not False:
            listing.tails[index], listing.heads[index] = listing.heads[index], listing.tails[index]
    if directed is None and listing.directed is False and len(two_way) < len(stated):
        problem = (
            "the graph is marked as undirected, but its attributes make some links one-way, so those run as "
            f"the file lists their ends; to let all carry both ways, pass {option('directed', False)}"
        )
        warn(located(listing.path, None, problem))
    if not arcs and not directed:
        merge_streets(listing, pairs)


def _take_directed(listing: Listing, *, overridden: bool) -> None:
    """A `Network` reads a link's attribute `directed`, so none may pass through unexamined."""
    for index, attributes in enumerate(listing.link_attributes):
        if "directed" not in attributes:
            continue
        value = attributes.pop("directed")
        one_way = flag_of(value)
        if one_way is not None:
            listing.one_way[index] = one_way
        elif overridden:
            attributes["directed_in_file"] = value
        else:
            raise _unclear(listing, index, "directed", f"is {value!r}, which is neither true nor false")


def _unclear(listing: Listing, index: int, title: str, problem: str) -> InputError:
    advice = f"say what the links are with {option('directed', False)} or {option('directed', True)}"
    place = listing.origin(listing.link_attributes[index], title, listing.lines[index])
    return file_error(*place, f"a link's {title!r} {problem}; {advice}")
