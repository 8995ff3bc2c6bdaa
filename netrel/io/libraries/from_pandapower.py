"""`from_pandapower`: a pandapower network as a graph."""

import json
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from itertools import combinations
from typing import Any

import networkx as nx

from netrel.errors import InputError, warn
from netrel.io.meanings.quantities import standardise
from netrel.io.values import Attributes
from netrel.systems.attributes import FAILS_AS

# For each table of branches: its columns of buses, the links' kind, and the code by which a switch names it.
_BRANCHES = {
    "line": (("from_bus", "to_bus"), "line", "l"),
    "trafo": (("hv_bus", "lv_bus"), "transformer", "t"),
    "trafo3w": (("hv_bus", "mv_bus", "lv_bus"), "transformer", "t3"),
    "impedance": (("from_bus", "to_bus"), "impedance", None),
    "tcsc": (("from_bus", "to_bus"), "impedance", None),
    "dcline": (("from_bus", "to_bus"), "dcline", None),
    "switch": (("bus", "element"), "switch", None),
}
_LOADS = {
    "load": ("p_mw",),
    "asymmetric_load": ("p_a_mw", "p_b_mw", "p_c_mw"),
    "ward": ("ps_mw", "pz_mw"),
    "xward": ("ps_mw", "pz_mw"),
}
_CONVERTERS = ("vsc", "vsc_stacked", "vsc_bipolar")
_BREAKERS = ("cb", "fuse")
_UNCOPIED = ("name", "geo", "in_service", "parallel", "et", "closed")


def from_pandapower(net: Any, *, generators: bool = False) -> nx.MultiGraph:
    """The graph of a pandapower network, with its sources, demands and switches.

    The nodes are the indices of the buses. What is out of service is left out. A line or transformer with
    ``parallel=2`` is two links, and a bus-to-bus switch is a link of length 0. A three-winding transformer is
    three links with the same ``fails_as``, which a `Network` takes as one component. A link behind an open
    switch is kept, as ``normally_open``. Columns that you added, such as ``mttr``, become attributes.

    Parameters
    ----------
    net
        A ``pandapowerNet``. It is never changed.
    generators
        Whether every generator in ``net.gen`` that can give power is a source. By default the sources are
        those that pandapower can feed an island from: the external grids and the slack generators.

    Returns
    -------
    networkx.MultiGraph
        Nodes have ``is_source``, ``demand`` in MW, and ``customers`` if the loads or buses have that column.
        Links have ``name``, ``kind``, ``length`` in kilometres, ``table`` and ``index``, and ``breaker`` or
        ``switch`` where they have one.

    Raises
    ------
    InputError
        If `net` is no pandapower network, or an element is at a bus that does not exist.

    See Also
    --------
    with_failure_rates : Times to failure from the lengths of the links.

    Examples
    --------
    >>> import pandapower
    >>> net = pandapower.create_empty_network()
    >>> grid, town = pandapower.create_buses(net, 2, vn_kv=20)
    >>> _ = pandapower.create_ext_grid(net, grid)
    >>> _ = pandapower.create_line(net, grid, town, 3.0, "NAYY 4x50 SE", parallel=2)
    >>> list(from_pandapower(net).edges(data="name"))
    [(0, 1, 'line 0 (1)'), (0, 1, 'line 0 (2)')]
    """
    if not hasattr(net, "bus") or not hasattr(net, "ext_grid"):
        raise InputError(f"from_pandapower takes a pandapowerNet, not {type(net).__name__}")
    graph = nx.MultiGraph(demand_unit="MW", length_unit="km")
    for index, bus in _rows(net, "bus"):
        graph.add_node(index, **{"is_source": False, "demand": 0.0} | _copied(bus) | _place(net, index, bus))
        if str(bus.get("name", index)) != str(index):
            graph.nodes[index]["label"] = str(bus["name"])
    _mark_sources(graph, net, generators)
    _add_demands(graph, net)
    links = list(_links(graph, net))
    standardise([attributes for *_, attributes in links])
    graph.add_edges_from((tail, head, None, attributes) for tail, head, attributes in links)
    if any(True for table in _CONVERTERS for _ in _rows(net, table)):
        warn("the direct-current grid behind the converters (vsc) is left out")
    return graph


def _rows(net: Any, table: str) -> Iterator[tuple[Any, Attributes]]:
    """The rows that are in service, without their empty cells."""
    frame = net.get(table)
    if frame is not None and len(frame):
        cells = frame.astype(object).where(frame.notna(), None).to_dict("records")
        for index, row in zip(frame.index.tolist(), cells, strict=True):
            if row.get("in_service") is None or row["in_service"]:
                yield index, {str(title): value for title, value in row.items() if value is not None}


def _copied(row: Attributes, *others: str) -> Attributes:
    return {title: value for title, value in row.items() if title not in (*_UNCOPIED, *others)}


def _place(net: Any, index: Hashable, bus: Attributes) -> Attributes:
    if "geo" in bus:
        point = json.loads(bus["geo"]) if isinstance(bus["geo"], str) else bus["geo"]
        return dict(
            zip("xy", point.get("coordinates") or () if isinstance(point, dict) else (), strict=False)
        )
    places = net.get("bus_geodata")  # Before pandapower 3.
    has_place = places is not None and index in places.index
    return {axis: float(places.at[index, axis]) for axis in "xy"} if has_place else {}


def _are_in_service(graph: nx.Graph, net: Any, element: str, *buses: Any) -> bool:
    for bus in buses:
        if bus not in graph and bus not in net.bus.index:
            raise InputError(f"{element} is at bus {bus}, which is not in net.bus")
    return all(bus in graph for bus in buses)


def _at_buses(graph: nx.Graph, net: Any, table: str) -> Iterator[tuple[Attributes, Attributes]]:
    """Each element of a table that is in service, with the attributes of its bus."""
    for index, row in _rows(net, table):
        if _are_in_service(graph, net, f"{table} {index}", row.get("bus")):
            yield row, graph.nodes[row["bus"]]


def _mark_sources(graph: nx.Graph, net: Any, generators: bool) -> None:
    for _, bus in _at_buses(graph, net, "ext_grid"):
        bus["is_source"] = True
    for row, bus in _at_buses(graph, net, "gen"):
        most_power: Any = row.get("max_p_mw", row["p_mw"])
        if row.get("slack") or (generators and most_power > 0):
            bus["is_source"] = True


def _add_demands(graph: nx.Graph, net: Any) -> None:
    counted = {bus for bus, customers in graph.nodes(data="customers") if customers is not None}
    for table, columns in _LOADS.items():
        for row, bus in _at_buses(graph, net, table):
            bus["demand"] += max(0.0, sum(row.get(column, 0) for column in columns) * row.get("scaling", 1))
            if "customers" in row and row["bus"] not in counted:
                bus["customers"] = bus.get("customers", 0) + row["customers"]
    for row, bus in _at_buses(graph, net, "motor"):
        share = row.get("loading_percent", 100) / row.get("efficiency_percent", 100)
        bus["demand"] += row["pn_mech_mw"] * share * row.get("scaling", 1)


def _links(graph: nx.Graph, net: Any) -> Iterator[tuple[Any, Any, Attributes]]:
    tables = {table: list(_rows(net, table)) for table in _BRANCHES}
    switches = defaultdict(list)
    for _, switch in tables["switch"]:
        switches[switch["et"], switch["element"]].append(switch)
    tables["switch"] = [(index, switch) for index, switch in tables["switch"] if switch["et"] == "b"]
    name_counts = Counter(str(row["name"]) for rows in tables.values() for _, row in rows if "name" in row)

    for table, (columns, kind, code) in _BRANCHES.items():
        for index, row in tables[table]:
            buses = [row.get(column) for column in columns]
            if not _are_in_service(graph, net, f"{table} {index}", *buses):
                continue
            is_named = isinstance(row.get("name"), str) and row["name"] and name_counts[row["name"]] == 1
            name = row["name"] if is_named else f"{table} {index}"
            shared = _copied(row, *columns) | {"kind": kind, "table": table, "index": index}
            shared["length"] = row.get("length_km", 0.0)
            count = int(row.get("parallel", 1))
            for tail, head in combinations(buses, 2):
                link = shared | _devices([row] if table == "switch" else switches[code, index], tail, head)
                if len(buses) > 2:
                    yield tail, head, link | {FAILS_AS: name}
                for number in range(1, count + 1) if len(buses) == 2 else ():
                    yield tail, head, link | {"name": name if count == 1 else f"{name} ({number})"}


def _devices(switches: list[Attributes], tail: Hashable, head: Hashable) -> Attributes:
    """The attributes `breaker`, `switch` and `normally_open` of the link between two buses."""
    places = defaultdict(set)
    devices: Attributes = {}
    for switch in switches:
        if switch["bus"] in (tail, head):
            places["breaker" if str(switch.get("type")).lower() in _BREAKERS else "switch"].add(switch["bus"])
            if not switch.get("closed", True):
                devices["normally_open"] = True
    return devices | {device: "both" if len(buses) > 1 else buses.pop() for device, buses in places.items()}
