"""Two-way links that are listed once in each direction, and what is kept of the two entries."""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from math import isclose

from netrel.errors import warn
from netrel.io.files import file_error, located, option
from netrel.io.listing import Listing
from netrel.io.meanings.quantities import is_rate_title, is_time_title
from netrel.io.values import Attributes, is_number, squeezed
from netrel.systems.attributes import is_blank
from netrel.systems.inputs.probabilities import P_NAMES, Q_NAMES

Entry = tuple[object, object, Attributes]
"""A tail, a head and the attributes."""
Pairs = Sequence[tuple[int, int]]

_STREET_NUMBERS = (*P_NAMES, *Q_NAMES, "capacity", "length", "weight")
"""With the times and rates. Other attributes, such as a bearing or a row's id, differ by their nature."""
_LENGTH_ROUNDING = 1e-6


def opposite_pairs(arcs: Mapping[int, Entry]) -> list[tuple[int, int]]:
    """The pairs of arcs that are the two directions of one street. Those of equal length are paired first."""
    pairs = []
    single = dict(arcs)
    for by_length in (True, False):
        waiting: dict[tuple[object, ...], deque[int]] = defaultdict(deque)
        for index, (tail, head, attributes) in list(single.items()):
            # The ways of a simplified street come in any order, and its length is summed from either end.
            ways = frozenset(str(attributes.get("osmid")).strip("[]").replace(",", " ").split())
            length = attributes.get("length") if by_length else None
            street = ways, f"{length:.7g}" if isinstance(length, float) else str(length)
            if waiting[head, tail, street]:
                pairs.append((waiting[head, tail, street].popleft(), index))
                del single[pairs[-1][0]], single[index]
            else:
                waiting[tail, head, street].append(index)
    return pairs


def answered_pairs(listing: Listing) -> list[tuple[int, int]]:
    """In an adjacency list, each entry with the later one that lists the same link from its other end."""
    pairs = []
    waiting: dict[tuple[str, str], deque[int]] = defaultdict(deque)
    for index, (tail, head) in enumerate(zip(listing.tails, listing.heads, strict=True)):
        if waiting[head, tail]:
            pairs.append((waiting[head, tail].popleft(), index))
        elif tail != head:
            waiting[tail, head].append(index)
    return pairs


def merge_answers(listing: Listing, pairs: Pairs) -> None:
    """Make one link of each pair of an adjacency list. Entries that disagree are not one link."""
    for first, second in pairs:
        kept, other = listing.link_attributes[first], listing.link_attributes[second]
        for title, value in other.items():
            if str(kept.setdefault(title, value)) != str(value) and kept[title] != value:
                problem = _disagreement((listing.tails[first], listing.heads[first], kept), title, value)
                advice = f"make them alike, or read them as arcs with {option('directed', True)}"
                raise file_error(listing.path, listing.lines[second], f"{problem}; {advice}")
    listing.remove_links({second for _, second in pairs})


def merge_streets(listing: Listing, pairs: Pairs) -> None:
    """Make one link of each of the `opposite_pairs`."""
    entries = dict(enumerate(zip(listing.tails, listing.heads, listing.link_attributes, strict=True)))
    if problem := unite_streets(entries, pairs):
        warn(located(listing.path, None, f"{problem}. To keep both, pass {option('directed', True)}"))
    listing.remove_links({second for _, second in pairs})


def unite_streets(entries: Mapping[int, Entry], pairs: Pairs) -> str | None:
    """Give the first of each pair the attributes that only the second has, and say if numbers are lost."""
    clashes = {}
    for first, second in pairs:
        kept = entries[first][2]
        for title, value in entries[second][2].items():
            if title not in kept or is_blank(kept[title]):
                kept[title] = value
            elif _street_numbers_differ(str(title), kept[title], value):
                clashes[first] = _disagreement(entries[first], title, value)
    if not clashes:
        return None
    others = f", and the directions of {len(clashes) - 1:,} more links differ too" * (len(clashes) > 1)
    return f"{next(iter(clashes.values()))}{others}; as one two-way link, each has its first direction's"


def _street_numbers_differ(title: str, kept: object, other: object) -> bool:
    if is_blank(other) or str(kept) == str(other):
        return False
    if is_number(kept) and is_number(other):
        rounding = _LENGTH_ROUNDING if squeezed(title) == "length" else 0
        if isclose(float(str(kept)), float(str(other)), rel_tol=rounding):
            return False
    return squeezed(title) in _STREET_NUMBERS or is_time_title(title) or is_rate_title(title)


def _disagreement(entry: Entry, title: str, value_back: object) -> str:
    tail, head, attributes = entry
    return (
        f"the link from {tail!r} to {head!r} has {title} = {attributes[title]}, and the one back {value_back}"
    )
