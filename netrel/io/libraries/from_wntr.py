"""`from_wntr`: a WNTR water network model as a graph."""

from typing import Any

import networkx as nx

from netrel.errors import InputError
from netrel.io.listing import Listing, to_graph
from netrel.io.models.epanet import ONE_WAY_VALVES, demand_attributes
from netrel.io.values import Attributes


def from_wntr(model: Any) -> nx.MultiGraph:
    """The graph of a WNTR model: the one that `read_graph` gives for its EPANET file, but in SI units.

    Reservoirs and tanks are sources. Pumps, check valves, PRVs and PSVs are one-way, and all other links
    carry both ways. A link that starts closed is kept, with ``starts_closed``, since operators can open it.

    Parameters
    ----------
    model
        A ``WaterNetworkModel``. It is never changed.

    Returns
    -------
    networkx.MultiGraph or networkx.MultiDiGraph
        Nodes have ``is_source`` and ``kind``, and junctions their base ``demand`` in cubic metres a second.
        Links have ``name``, ``kind`` and ``length`` in metres.

    Raises
    ------
    InputError
        If `model` is no WNTR model, or has no nodes.

    See Also
    --------
    with_failure_rates : Times to failure from the lengths of the links.

    Examples
    --------
    >>> import wntr
    >>> graph = from_wntr(wntr.network.WaterNetworkModel("data/water.inp"))
    >>> graph.nodes["Harbour"]["demand"], graph.edges["Lake", "Works", 0]["kind"]
    (0.006, 'pump')
    """
    if not hasattr(model, "junction_name_list"):
        raise InputError(
            f"from_wntr takes a WaterNetworkModel, not {type(model).__name__}; netrel.read_graph reads a file"
        )
    if not model.num_nodes:
        raise InputError("the WNTR model has no nodes")
    listing = Listing(model.name or "the WNTR model", {"demand_unit": "CMS", "length_unit": "m"})
    for name, node in model.nodes():
        listing.add_node(name, _node_attributes(node, model.options.hydraulic.demand_multiplier), None)
    for name, link in model.links():
        kind = link.link_type.lower()
        attributes = {"name": name, "kind": kind, "length": link.length if kind == "pipe" else 0.0}
        attributes |= _stated(link, "diameter", "valve_type", "tag")
        if str(link.initial_status).lower() in ("closed", "0"):
            attributes["starts_closed"] = True
        one_way = kind == "pump" or attributes.get("valve_type") in ONE_WAY_VALVES
        one_way |= bool(getattr(link, "check_valve", False))
        listing.add_link(link.start_node_name, link.end_node_name, attributes, one_way, None)
    return to_graph(listing, None)


def _node_attributes(node: Any, multiplier: float) -> Attributes:
    kind = node.node_type.lower()
    attributes = {"kind": kind, "is_source": kind != "junction"} | _stated(node, "elevation", "tag")
    if kind == "junction":
        base = sum(category.base_value or 0.0 for category in node.demand_timeseries_list)
        attributes |= demand_attributes(base * multiplier)
    return attributes | dict(zip("xy", node.coordinates or (), strict=False))


def _stated(element: Any, *names: str) -> Attributes:
    return {name: value for name in names if (value := getattr(element, name, None)) is not None}
