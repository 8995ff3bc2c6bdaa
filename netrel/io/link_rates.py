"""Times to failure from what files hold: the length of each link, or the places of its ends."""

import math
from collections import Counter
from collections.abc import Callable, Hashable
from typing import Any

import networkx as nx

from netrel.errors import InputError, warn
from netrel.systems.coordinates import Point, geographic_positions, great_circle_km
from netrel.systems.inputs.numbers import as_real
from netrel.systems.inputs.per_component import attribute, fold, is_blank, listed_attributes
from netrel.systems.inputs.probabilities import P_NAMES, Q_NAMES
from netrel.systems.inputs.units import HOURS_PER_YEAR, hours_per_unit, yearly_per_unit
from netrel.systems.links import labelled

_EQUIPMENT = ("pump", "valve", "transformer", "switch", "impedance", "dcline")
_Links = dict[Any, dict[Any, Any]]


def with_failure_rates(
    graph: nx.Graph, failures_per_length_year: float | str, mttr: float | str, *, length: str | None = None
) -> nx.Graph:
    """A copy of the graph whose links have an `mttf` and an `mttr` in hours, at 8760 hours a year.

    Parameters
    ----------
    graph
        Any networkx graph. It is never changed.
    failures_per_length_year
        The failures in a year of one unit of length: a number, or the name of an attribute.
    mttr
        The mean time to repair in hours: a number, or the name of an attribute.
    length
        The attribute that holds the length of a link. By default it is ``length`` in any letter case or,
        if no link has that, the great circle between the ends in kilometres. A link of length 0 never fails.

    Returns
    -------
    networkx.Graph
        A graph of the same class. A model's pumps, valves, transformers and switches have no length, so they
        keep the rates that they have; those without any never fail, which gets a warning.

    Raises
    ------
    InputError
        If a link lacks its rate, its repair time or its length, or one of them is negative.

    Examples
    --------
    >>> graph = nx.Graph([("a", "b", {"Length": 50})])
    >>> with_failure_rates(graph, 0.002, mttr=12).edges["a", "b"]
    {'Length': 50, 'mttf': 87600.0, 'mttr': 12.0}
    """
    if not isinstance(graph, nx.Graph):
        raise InputError(f"with_failure_rates takes a networkx graph, not {type(graph).__name__}")
    result = graph.copy()
    default = graph.graph.get("edge_default", {})
    rows = result.edges(keys=True, data=True) if result.is_multigraph() else result.edges(data=True)
    links: _Links = {labelled(row[:-1], row[-1]): {**default, **row[-1]} for row in rows}
    equipment = _take_equipment(links, length)
    rates = _of_each_link(links, failures_per_length_year, "failures_per_length_year", yearly_per_unit)
    repair_times = _of_each_link(links, mttr, "mttr", hours_per_unit)
    if length is not None and not isinstance(length, str):
        raise InputError(f"length is the name of an attribute, not {length!r}")
    if length is None and all(attribute(own, "length", link) is None for link, own in links.items()):
        lengths = _great_circles(graph, links)
    else:
        lengths = _of_each_link(links, "length" if length is None else length, "length")

    times = {}
    for link, rate, size, repair_time in zip(links, rates, lengths, repair_times, strict=True):
        times[link] = {
            "mttf": HOURS_PER_YEAR / (rate * size) if rate * size else math.inf,
            "mttr": repair_time,
        }
        own = result.edges[link]
        for key in [key for key in own if fold(key) in times[link]]:
            del own[key]
        own.update(times[link])
    _warn_of_earlier_values(links, times)
    _complete_equipment(result, equipment, mttr)
    return result


def _take_equipment(links: _Links, length: str | None) -> _Links:
    """Remove the links that stand in one place, to which a rate by length does not apply."""
    names = [
        link
        for link, own in links.items()
        if str(own.get("kind")) in _EQUIPMENT and attribute(own, str(length or "length"), link) == 0
    ]
    return {link: links.pop(link) for link in names}


def _complete_equipment(graph: nx.Graph, equipment: _Links, mttr: float | str) -> None:
    perfect = []
    for link, own in equipment.items():
        stated = {fold(key) for key, value in own.items() if not is_blank(value)}
        if stated.intersection(P_NAMES + Q_NAMES):
            continue
        if "mttf" not in stated:
            rate = attribute(own, "failures_per_year", link)
            perfect += [own["kind"]] if rate is None else []
            count = as_real(rate or 0, f"failures_per_year of {link!r}")
            graph.edges[link]["mttf"] = HOURS_PER_YEAR / count if count else math.inf
        if "mttr" not in stated:
            [graph.edges[link]["mttr"]] = _of_each_link({link: own}, mttr, "mttr", hours_per_unit)
    if perfect:
        counts = ", ".join(f"{kind}: {count:,}" for kind, count in Counter(perfect).items())
        warn(
            f"links without a length never fail at a rate by length ({counts}); "
            "give them an mttf or failures_per_year of their own"
        )


def _of_each_link(
    links: _Links, given: float | str, what: str, unit_of: Callable[[str], float] = lambda title: 1.0
) -> list[float]:
    if not isinstance(given, str):
        return [as_real(given, what)] * len(links)
    values, factor = [], unit_of(given)
    for link, attributes in links.items():
        value = attribute(attributes, given, link)
        if value is None:
            raise InputError(
                f"{link!r} has no value under {given!r} to give its {what}; {listed_attributes(attributes)}"
            )
        values.append(as_real(value, f"{given} of {link!r}") * factor)
    return values


def _great_circles(graph: nx.Graph, links: _Links) -> list[float]:
    positions = geographic_positions(graph)

    def place(node: Hashable) -> Point:
        label = graph.nodes[node].get("label", node)
        name = repr(node) if label == node else f"{node!r} ({label})"
        if node not in positions:
            raise InputError(
                f"no link has a length, and node {name} has no latitude and longitude to measure one from "
                f"({len(graph) - len(positions)} of the {len(graph)} nodes have none); add them, or name the "
                "attribute that holds the lengths with length= (--length on the command line)"
            )
        longitude, latitude = positions[node]
        if abs(latitude) > 90 or abs(longitude) > 360:
            raise InputError(
                f"node {name} has latitude {latitude} and longitude {longitude}, which are not degrees"
            )
        return positions[node]

    return [great_circle_km(place(link[0]), place(link[1])) for link in links]


def _warn_of_earlier_values(links: _Links, times: _Links) -> None:
    """Warn once for each attribute that already said how reliable a link is."""
    messages: dict[Any, str] = {}
    for link, attributes in links.items():
        for key, value in attributes.items():
            name = fold(key)
            if key in messages or is_blank(value):
                continue
            if name in P_NAMES + Q_NAMES:
                messages[key] = (
                    f"{link!r} keeps its {key} of {value} beside the new mttf and mttr; where they disagree, "
                    f"an analysis that reads both will refuse them, so remove {key!r} to use the rates"
                )
            elif name in times[link] and not _is_same(value, times[link][name]):
                messages[key] = f"the {key} of {link!r} was {value} and is replaced by {times[link][name]:g}"
    for message in messages.values():
        warn(message)


def _is_same(value: Any, number: float) -> bool:
    try:
        return math.isclose(float(value), number)
    except (TypeError, ValueError, OverflowError):
        return False
