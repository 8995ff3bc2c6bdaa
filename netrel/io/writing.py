"""`write_graph`: a graph saved so that netrel and networkx read it back whole."""

import gzip
import json
import os
import re
from collections import Counter
from collections.abc import Hashable, Iterator
from decimal import Decimal
from fractions import Fraction
from pathlib import PurePath
from typing import Any, NamedTuple
from xml.sax.saxutils import escape, quoteattr

import networkx as nx

from netrel.errors import InputError
from netrel.io.files import FilePath, file_error
from netrel.io.listing import AS_JSON, WRITTEN_BY_NETREL
from netrel.io.values import Attributes
from netrel.systems.attributes import as_flag, is_blank

_GRAPHML_TYPES = {bool: "boolean", int: "long", float: "double", Decimal: "double", str: "string"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_DEFAULTS = ("node_default", "edge_default")  # networkx keeps these from a GraphML file.


class _PlainGraph(NamedTuple):
    """A graph with texts for names, and with only the kinds of values that a file can hold."""

    directed: bool
    attributes: Attributes
    nodes: dict[str, Attributes]
    links: list[tuple[str, str, Attributes]]


def write_graph(graph: nx.Graph, path: FilePath) -> None:
    """Save a graph as GraphML or node-link JSON, which `read_graph` and networkx both read back.

    Parallel links, loops, nodes without links and all attributes are kept. A two-way link among one-way links
    keeps its ``directed=False``. Nodes are named by their text, and parallel links are numbered afresh.

    Parameters
    ----------
    graph
        Any networkx graph whose attributes are numbers, texts, or lists and dictionaries of them. GraphML has
        no lists, so networkx reads one from there as its text in JSON.
    path
        It ends in ``.graphml`` or ``.json``, and then maybe in ``.gz``. A file that is there is replaced.

    Raises
    ------
    InputError
        If the suffix is another, two nodes have the same text, a value cannot be saved, or the file cannot be
        written.

    See Also
    --------
    read_graph : Reads it back.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import netrel
    >>> town = netrel.read_graph("data/water.inp", links="data/water-links.csv")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_graph(town, pathlib.Path(folder, "town.graphml"))
    ...     nx.utils.graphs_equal(netrel.read_graph(pathlib.Path(folder, "town.graphml")), town)
    True
    """
    if not isinstance(graph, nx.Graph):
        raise InputError(f"write_graph takes a networkx graph, not {type(graph).__name__}")
    as_text = _as_json if checked_suffix(path) == ".json" else _as_graphml
    data = as_text(_plain_graph(graph)).encode()
    try:
        with open(os.path.expanduser(path), "wb") as file:
            file.write(gzip.compress(data, mtime=0) if os.fspath(path).lower().endswith(".gz") else data)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise file_error(path, None, f"the file cannot be written ({reason})") from None


def checked_suffix(path: FilePath) -> str:
    """The suffix that says how to save a graph. A command asks before it starts on long work."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the path of a file is text or a pathlib.Path, not {type(path).__name__}")
    suffix = PurePath(os.fspath(path).lower().removesuffix(".gz")).suffix
    if suffix not in (".graphml", ".json"):
        raise file_error(
            path, None, "a graph is saved whole as .graphml or .json; end the name in one of them"
        )
    return suffix


def _plain_graph(graph: nx.Graph) -> _PlainGraph:
    names: dict[Hashable, str] = {node: str(node).strip() for node in graph}
    for name, count in Counter(names.values()).items():
        if count > 1 or not name:
            alike = " and ".join(repr(node) for node in graph if names[node] == name)
            raise InputError(f"a file names nodes by their text, which is {name!r} for {alike}")
    node_default, link_default = (graph.graph.get(key, {}) for key in _DEFAULTS)
    nodes = {names[node]: _plain_values(node_default | own, node) for node, own in graph.nodes(data=True)}
    links = []
    for tail, head, own in graph.edges(data=True):
        attributes = _plain_values(link_default | own, (tail, head))
        stated = attributes.pop("directed", True)
        if graph.is_directed() and not as_flag(stated, f"link {(tail, head)!r} has directed"):
            attributes["directed"] = False
        links.append((names[tail], names[head], attributes))
    described = {key: value for key, value in graph.graph.items() if key not in _DEFAULTS}
    return _PlainGraph(graph.is_directed(), _plain_values(described, "the graph"), nodes, links)


def _plain_values(attributes: dict[Any, Any], owner: object) -> Attributes:
    def plain(value: Any, title: object) -> Any:
        value = value.tolist() if hasattr(value, "tolist") else value
        if value is None or type(value) in _GRAPHML_TYPES:
            return value
        if isinstance(value, dict):
            return {str(key): plain(entry, title) for key, entry in value.items()}
        if isinstance(value, list | tuple | set | frozenset):
            return [plain(entry, title) for entry in value]
        if isinstance(value, Fraction):  # With enough digits that one minus it has those of a float.
            return Decimal(f"{round(value * 10**60)}e-60") if 0.5 < value < 1 else float(value)
        if (
            isinstance(value, str)
            or hasattr(value, "wkt")
            or hasattr(value, "to_wkt")
            or hasattr(value, "isoformat")
        ):
            return str(value)  # Shapes, coordinate systems and dates.
        raise InputError(f"{title!r} of {owner!r} is a {type(value).__name__}, which a file cannot hold")

    return {str(title): plain(value, title) for title, value in attributes.items() if not is_blank(value)}


def _as_json(graph: _PlainGraph) -> str:
    def entry(fields: dict[str, Any], attributes: Attributes) -> str:
        for title in fields.keys() & attributes.keys():
            if str(attributes[title]) != fields[title]:
                raise InputError(
                    f"JSON keeps {title!r} for itself, so it cannot hold that attribute; use .graphml"
                )
        return json.dumps(attributes | fields, default=str)

    nodes = ",\n".join(entry({"id": name}, attributes) for name, attributes in graph.nodes.items())
    links = ",\n".join(entry({"source": tail, "target": head}, own) for tail, head, own in graph.links)
    header = {
        "creator": WRITTEN_BY_NETREL,
        "directed": graph.directed,
        "multigraph": True,
        "graph": graph.attributes,
    }
    return f'{json.dumps(header, default=str)[:-1]},\n"nodes": [\n{nodes}\n],\n"edges": [\n{links}\n]}}\n'


def _as_graphml(graph: _PlainGraph) -> str:
    keys: dict[tuple[str, str, str | None], str] = {}

    def data(domain: str, attributes: Attributes) -> Iterator[str]:
        for title, value in attributes.items():
            kind = _GRAPHML_TYPES.get(type(value))
            text = json.dumps(value, default=str) if kind in (None, "boolean") else str(value)
            key = keys.setdefault((domain, title, kind), f"d{len(keys)}")
            yield f'<data key="{key}">{escape(text, {chr(13): "&#13;"})}</data>'

    body = [
        f'<graph edgedefault="{"directed" if graph.directed else "undirected"}">',
        *data("graph", graph.attributes),
    ]
    body += [
        f"<node id={quoteattr(name)}>{''.join(data('node', own))}</node>" for name, own in graph.nodes.items()
    ]
    body += [
        f"<edge source={quoteattr(tail)} target={quoteattr(head)}>{''.join(data('edge', own))}</edge>"
        for tail, head, own in graph.links
    ]
    head = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        f"<desc>{WRITTEN_BY_NETREL}</desc>",
    ]
    for (domain, title, kind), key in keys.items():
        opening = (
            f'<key id="{key}" for="{domain}" attr.name={quoteattr(title)} attr.type="{kind or "string"}"'
        )
        head.append(f"{opening}/>" if kind else f"{opening}><desc>{AS_JSON}</desc></key>")
    text = "\n".join([*head, *body, "</graph>", "</graphml>", ""])
    if odd := _NOT_XML.search(text):
        raise InputError(f"a name or a value holds the character {odd[0]!r}, which GraphML cannot; use .json")
    return text
