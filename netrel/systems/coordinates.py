"""Where the nodes of a graph lie, from the attributes that files and libraries give them."""

import math
import re
from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np

Point = tuple[float, float]

_LONGITUDES = ("longitude", "lon", "lng", "long")
_LATITUDES = ("latitude", "lat")
# WGS 84, NAD83 and ETRS89 by their codes, and any system that says it is not projected.
_DEGREES = re.compile(r"epsg:+(4326|4269|4258)\b|\+proj=(longlat|latlong)|crs84$|^wgs ?84$|^geog(crs|cs)\[")
EARTH_RADIUS_KM = 6371.0088


def node_positions(graph: nx.Graph) -> dict[Hashable, Point]:
    """The (x, y) of the nodes that have coordinates: longitude and latitude, `x` and `y`, or `pos`.

    One kind serves the whole graph, so that units are never mixed: the one that the most nodes have.

    >>> graph = nx.Graph()
    >>> graph.add_nodes_from([("Oslo", {"Latitude": 59.9, "Longitude": 10.7}), "unplaced"])
    >>> node_positions(graph)
    {'Oslo': (10.7, 59.9)}
    """
    nodes = _folded_attributes(graph)
    pairs = {node: point for node, attributes in nodes.items() if (point := _point(attributes.get("pos")))}
    return max(_by_axes(nodes, _LONGITUDES, _LATITUDES), _by_axes(nodes, ("x",), ("y",)), pairs, key=len)


def geographic_positions(graph: nx.Graph) -> dict[Hashable, Point]:
    """The (longitude, latitude) of the nodes that have them; `x` and `y` count if the `crs` is in degrees."""
    nodes = _folded_attributes(graph)
    in_degrees = _DEGREES.search(str(graph.graph.get("crs", "")).strip().lower())
    return (_by_axes(nodes, ("x",), ("y",)) if in_degrees else {}) | _by_axes(nodes, _LONGITUDES, _LATITUDES)


def great_circle_km(start: Point, end: Point) -> float:
    """The distance between two (longitude, latitude) in degrees, by the haversine formula."""
    start_longitude, start_latitude, end_longitude, end_latitude = map(math.radians, (*start, *end))
    across = math.sin((end_longitude - start_longitude) / 2) ** 2
    along = math.sin((end_latitude - start_latitude) / 2) ** 2
    haversine = along + math.cos(start_latitude) * math.cos(end_latitude) * across
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))


def _folded_attributes(graph: nx.Graph) -> dict[Hashable, dict[str, Any]]:
    default = graph.graph.get("node_default", {})
    return {
        node: {str(name).strip().casefold(): value for name, value in {**default, **attributes}.items()}
        for node, attributes in graph.nodes(data=True)
    }


def _by_axes(
    nodes: dict[Hashable, dict[str, Any]], x_names: tuple[str, ...], y_names: tuple[str, ...]
) -> dict[Hashable, Point]:
    positions = {}
    for node, attributes in nodes.items():
        x = next((attributes[name] for name in x_names if name in attributes), None)
        y = next((attributes[name] for name in y_names if name in attributes), None)
        if point := _point((x, y)):
            positions[node] = point
    return positions


def _point(value: object) -> Point | None:
    """Two finite numbers, from a sequence or from text such as Graphviz's "1.5,2!"; a third is a height."""
    if isinstance(value, str):
        value = value.strip(' ()[]!"').replace(",", " ").split()
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple) or len(value) not in (2, 3):
        return None
    try:
        x, y = float(value[0]), float(value[1])
    except (TypeError, ValueError, OverflowError):
        return None
    return (x, y) if math.isfinite(x) and math.isfinite(y) else None
