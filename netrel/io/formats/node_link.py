"""JSON with a list of nodes and one of links: networkx, D3, graphology (Gephi) and the JSON Graph Format."""

from functools import partial
from typing import Any

from netrel.io.document import Document
from netrel.io.files import FilePath, file_error
from netrel.io.json_tree import attributes_of, objects_under, take_name
from netrel.io.listing import WRITTEN_BY_NETREL, Listing
from netrel.io.meanings.opposites import answered_pairs, merge_answers
from netrel.io.values import Attributes, flag_of

_LINK_KEYS = ("links", "edges", "adjacency")
_NESTED_ATTRIBUTES = ("attributes", "metadata")


def is_node_link(document: Document) -> bool:
    graph = _unwrapped(document.json)
    return isinstance(graph, dict) and not graph.keys().isdisjoint(("nodes", *_LINK_KEYS))


def read_node_link(document: Document) -> Listing:
    path, graph = document.path, _unwrapped(document.json)
    link_keys = [key for key in _LINK_KEYS if isinstance(graph, dict) and key in graph]
    if isinstance(graph, dict) and graph.get("_class") == "pandapowerNet":
        problem = (
            "this is a pandapower network; read it with netrel.from_pandapower(pandapower.from_json(path))"
        )
        raise file_error(path, None, problem)
    if len(link_keys) != 1:
        raise file_error(path, None, "node-link JSON is an object with 'nodes' and either 'links' or 'edges'")
    if isinstance(graph.get("nodes"), dict) and all(
        isinstance(node, dict) for node in graph["nodes"].values()
    ):
        graph["nodes"] = [{**node, "id": name} for name, node in graph["nodes"].items()]
    nodes = objects_under(path, graph, "nodes")
    is_graphology = bool(nodes) and all("key" in node and "id" not in node for node in nodes)
    is_wrapped = graph is not document.json
    directed = _is_directed(path, graph, is_graphology, is_wrapped)
    listing = Listing(path, directed=directed, is_settled=graph.get("creator") == WRITTEN_BY_NETREL)
    read_attributes = (
        _with_nested if is_graphology or is_wrapped else partial(attributes_of, keeps_text=listing.is_settled)
    )
    described = graph.get("attributes" if is_graphology else "graph")
    listing.attributes = read_attributes(path, described) if isinstance(described, dict) else {}

    # D3 lets nodes go without an id, and links then give their ends as positions in the list of nodes.
    id_key = "key" if is_graphology else "id"
    by_position = not any(id_key in node for node in nodes)
    for position, node in enumerate(nodes):
        name = str(position) if by_position else take_name(path, node, id_key, "node", position)
        listing.add_node(name, read_attributes(path, node), None)
    [link_key] = link_keys
    links = _adjacent(listing, graph) if link_key == "adjacency" else objects_under(path, graph, link_key)
    for position, link in enumerate(links):
        ends = ("from", "to") if "source" not in link and "from" in link else ("source", "target")
        tail, head = (take_name(path, link, end, "link", position) for end in ends)
        one_way = directed and not (is_graphology and link.pop("undirected", False))
        listing.add_link(tail, head, read_attributes(path, link), one_way, None)
    if link_key == "adjacency" and not directed:
        merge_answers(listing, answered_pairs(listing))
    if not nodes:
        listing.declare_ends()
    elif by_position:
        _name_by_position(listing)
    listing.require_known_ends()
    return listing


def _unwrapped(root: Any) -> Any:
    """The JSON Graph Format puts the whole graph under 'graph', where networkx has its attributes."""
    is_wrapped = isinstance(root, dict) and root.keys().isdisjoint(_LINK_KEYS) and "graph" in root
    return root["graph"] if is_wrapped else root


def _is_directed(path: FilePath, graph: Attributes, is_graphology: bool, is_wrapped: bool) -> bool:
    """In graphology and the JSON Graph Format, links are one-way unless the file says otherwise."""
    options = graph.get("options")
    if is_graphology and "directed" not in graph:
        return not isinstance(options, dict) or options.get("type") != "undirected"
    directed = flag_of(graph.get("directed", is_wrapped) or False)
    if directed is None:
        raise file_error(path, None, f"'directed' is {graph['directed']!r}, which is neither true nor false")
    return directed


def _with_nested(path: FilePath, entry: Attributes) -> Attributes:
    nested = [entry.pop(key) for key in _NESTED_ATTRIBUTES if isinstance(entry.get(key), dict)]
    return {name: value for part in (entry, *nested) for name, value in attributes_of(path, part).items()}


def _adjacent(listing: Listing, graph: Attributes) -> list[Attributes]:
    """The links of `networkx.adjacency_data`, which lists a two-way link under both of its ends."""
    rows = graph["adjacency"]
    if not isinstance(rows, list) or len(rows) != len(listing.nodes):
        raise file_error(listing.path, None, "'adjacency' must hold a list of neighbours for each node")
    links: list[Attributes] = []
    for tail, row in zip(listing.nodes, rows, strict=True):
        for link in objects_under(listing.path, {"adjacency": row}, "adjacency"):
            head = take_name(listing.path, link, "id", "link", len(links))
            links.append({**link, "source": tail, "target": head})
    return links


def _name_by_position(listing: Listing) -> None:
    """Name nodes that have no id by their `name`, if each has its own."""
    names = {position: str(node["name"]) for position, node in listing.nodes.items() if "name" in node}
    if len(set(names.values())) != len(listing.nodes):
        return
    if {*listing.tails, *listing.heads} <= set(names.values()):
        listing.nodes = {names[position]: node for position, node in listing.nodes.items()}
    else:
        listing.require_known_ends()
        listing.rename(names)
