"""What a file lists, whatever its format, and the networkx graph that this makes."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

import networkx as nx

from netrel.errors import warn
from netrel.io.files import FilePath, file_error, located, option
from netrel.io.values import Attributes

WRITTEN_BY_NETREL = "netrel.write_graph"
"""How a file says that it is settled."""
AS_JSON = "JSON"
"""The description of a GraphML key whose values are lists or dictionaries."""


class AddedRow(NamedTuple):
    """What a row of another file gave to a node or a link, whose attributes are `owner`."""

    owner: Attributes
    given: Attributes
    path: FilePath
    line: int


@dataclass
class Listing:
    """Nodes and links in the order of the file. The five lists have an entry for each link."""

    path: FilePath
    attributes: Attributes = field(default_factory=dict)
    nodes: dict[str, Attributes] = field(default_factory=dict)
    groups: list[str] = field(default_factory=list)
    """The nodes that are only boxes drawn around other nodes."""
    directed: bool | None = None
    """Whether the format marks the graph as directed; None if it has no such mark."""
    is_table: bool = False
    """Whether the values come from cells, whose percentages are already scaled."""
    is_settled: bool = False
    """Whether `write_graph` wrote the file, so that its values are meant as they stand."""
    tails: list[str] = field(default_factory=list)
    heads: list[str] = field(default_factory=list)
    link_attributes: list[Attributes] = field(default_factory=list)
    one_way: list[bool] = field(default_factory=list)
    lines: list[int | None] = field(default_factory=list)
    added_rows: list[AddedRow] = field(default_factory=list)
    """Of two that give the same attribute, the later holds."""

    def origin(self, owner: Attributes, title: str, line: int | None) -> tuple[FilePath, int | None]:
        """The file and line that gave a node or link this attribute: its own `line`, unless a table did."""
        for row in reversed(self.added_rows):
            if row.owner is owner and title in row.given:
                return row.path, row.line
        return self.path, line

    def add_node(self, name: str, attributes: Attributes, line: int | None) -> None:
        if name in self.nodes:
            raise file_error(self.path, line, f"a second node has the id {name!r}")
        self.nodes[name] = attributes

    def add_link(self, tail: str, head: str, attributes: Attributes, one_way: bool, line: int | None) -> None:
        self.tails.append(tail)
        self.heads.append(head)
        self.link_attributes.append(attributes)
        self.one_way.append(one_way)
        self.lines.append(line)

    def add_drawn_link(
        self, tail: str, head: str, attributes: Attributes, arrows: tuple[bool, bool], line: int | None
    ) -> None:
        """Add a link that carries as the arrowheads at its ends show: both ways with two, or with none."""
        if arrows == (True, False):
            tail, head = head, tail
        self.add_link(tail, head, attributes, arrows[0] != arrows[1], line)

    def remove_links(self, indices: set[int]) -> None:
        kept = [index not in indices for index in range(len(self.tails))]
        for column in ("tails", "heads", "link_attributes", "one_way", "lines"):
            setattr(self, column, list(compress(getattr(self, column), kept)))

    def remove_nodes(self, names: set[str]) -> None:
        """Remove these nodes with their links."""
        if names:
            self.remove_links(self.links_at(names))
            self.nodes = {name: attributes for name, attributes in self.nodes.items() if name not in names}

    def links_at(self, names: set[str]) -> set[int]:
        ends = enumerate(zip(self.tails, self.heads, strict=True))
        return {index for index, (tail, head) in ends if tail in names or head in names}

    def declare_ends(self) -> None:
        """Make a node of every end that is not one yet, for formats that need not declare their nodes."""
        for ends in zip(self.tails, self.heads, strict=True):
            for name in ends:
                self.nodes.setdefault(name, {})

    def require_known_ends(self) -> None:
        unknown = {*self.tails, *self.heads}.difference(self.nodes)
        for tail, head, line in zip(self.tails, self.heads, self.lines, strict=True) if unknown else ():
            if tail in unknown or head in unknown:
                name = tail if tail in unknown else head
                problem = f"the link from {tail!r} to {head!r} ends at {name!r}, which is the id of no node"
                raise file_error(self.path, line, problem)

    def rename(self, names: dict[str, str]) -> None:
        self.nodes = {names[node]: attributes for node, attributes in self.nodes.items()}
        self.tails = [names[node] for node in self.tails]
        self.heads = [names[node] for node in self.heads]

    def unique_values(self, attribute: str) -> dict[str, str] | None:
        """Each node's text under this attribute, if every node has one of its own."""
        values = {
            node: own[attribute] for node, own in self.nodes.items() if isinstance(own.get(attribute), str)
        }
        return values if len(set(values.values())) == len(self.nodes) else None

    def drop_groups(self) -> None:
        """A group is no node of the network, unless a link ends at it."""
        linked = {*self.tails, *self.heads} if self.groups else set()
        for group in self.groups:
            if group not in linked:
                del self.nodes[group]
        if kept := [group for group in self.groups if group in linked]:
            problem = (
                f"a link ends at the group {kept[0]!r}, so it is a node, not joined to the nodes inside it"
            )
            warn(located(self.path, None, problem))
        self.groups = []


def to_graph(listing: Listing, directed: bool | None) -> nx.MultiGraph:
    """The graph, with the file's directions unless `directed` overrides them."""
    if not listing.nodes:
        raise file_error(listing.path, None, "the file lists no nodes and no links")
    is_mixed = directed is None and len(set(listing.one_way)) == 2
    if directed is None:
        directed = any(listing.one_way) if listing.one_way else bool(listing.directed)
    if is_mixed:
        for attributes, one_way in zip(listing.link_attributes, listing.one_way, strict=True):
            if not one_way:
                attributes["directed"] = False
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.graph.update(listing.attributes)
    parallel_count = _fill(graph, listing)
    if parallel_count and not directed:
        _warn_of_mirrored_links(listing, [True] * len(listing.tails))
    elif is_mixed:
        _warn_of_mirrored_links(listing, [not one_way for one_way in listing.one_way])
    return graph


def _fill(graph: nx.MultiGraph, listing: Listing) -> int:
    """Add the nodes and links, and count the links that run beside an earlier one.

    This writes networkx's dictionaries directly, which is several times as fast as `add_edge`, and lets
    an attribute be called `key`.
    """
    graph._node.update(listing.nodes)
    forward = graph._adj
    backward = graph._pred if graph.is_directed() else forward
    forward.update({node: {} for node in listing.nodes})
    if backward is not forward:
        backward.update({node: {} for node in listing.nodes})
    parallel_count = 0
    for tail, head, attributes in zip(listing.tails, listing.heads, listing.link_attributes, strict=True):
        neighbours = forward[tail]
        if head in neighbours:
            parallel = neighbours[head]
            parallel[len(parallel)] = attributes
            parallel_count += 1
        else:
            neighbours[head] = backward[head][tail] = {0: attributes}
    return parallel_count


def _warn_of_mirrored_links(listing: Listing, two_way: list[bool]) -> None:
    """A few opposite pairs are parallel lines; a majority, or opposite arcs, are links listed twice."""
    counts = Counter(compress(zip(listing.tails, listing.heads, strict=True), two_way))
    proper = {(tail, head): count for (tail, head), count in counts.items() if tail != head}
    mirrored = {
        ends: min(count, counts[ends[::-1]]) for ends, count in proper.items() if ends[::-1] in counts
    }
    mirrored_count = sum(mirrored.values())
    if mirrored and (2 * mirrored_count > sum(proper.values()) or all(listing.one_way)):
        tail, head = next(iter(mirrored))
        problem = (
            f"{mirrored_count} of the {len(listing.tails)} links are also listed in the opposite direction, "
            f"such as {tail!r} to {head!r}. Listing both directions makes two parallel links, which doubles "
            "the redundancy; if each pair is one link, list it once, "
            f"or read the links as arcs with {option('directed', True)}"
        )
        warn(located(listing.path, None, problem))
