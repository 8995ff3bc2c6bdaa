"""Networks: from a networkx graph and names to a `Topology`."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from netrel._collector import collector_paused
from netrel.errors import InputError
from netrel.systems.base import Attributes, System, as_names, near_matches
from netrel.systems.formula import Formula, Gate, Kind
from netrel.systems.topology import PERFECT, Topology


@dataclass(frozen=True)
class Node:
    """The name of a node as a component, which keeps it apart from the links."""

    name: Hashable

    def __repr__(self) -> str:
        return f"Node({self.name!r})"


class Network(System):
    """Works while the terminals are connected or, in a directed graph, while the source reaches them all.

    Parameters
    ----------
    graph
        Any networkx graph. It is copied and never changed. In a directed graph, an arc with the attribute
        ``directed=False`` is one component that carries both ways.
    terminals
        The nodes to keep connected; every node by default. One that is no node is looked up by its text
        form, then by a unique ``label``, then by the ``id`` that it had in its file.
    source
        Required for a directed graph. In an undirected one it is one more terminal.
    failing_nodes
        True, or the nodes that can fail. A failed terminal or source fails the network.

    Examples
    --------
    >>> import networkx as nx
    >>> network = Network(nx.path_graph("abc"), terminals=["a", "c"], failing_nodes=["b"])
    >>> network.components
    (('a', 'b'), ('b', 'c'), Node('b'))
    >>> network.works([("b", "a"), ("b", "c")])
    False
    """

    @collector_paused()
    def __init__(
        self,
        graph: nx.Graph,
        terminals: Iterable[Hashable] | None = None,
        *,
        source: Hashable | None = None,
        failing_nodes: bool | Iterable[Hashable] = False,
    ) -> None:
        _check_graph(graph, source)
        self._directed = graph.is_directed()
        node_default = graph.graph.get("node_default", {})
        self._node_attributes = {node: {**node_default, **data} for node, data in graph.nodes(data=True)}
        self._nodes = tuple(self._node_attributes)
        self._source = None if source is None else self._node(source, "source")
        self._terminals = self._nodes if terminals is None else self._nodes_named(terminals, "terminal")
        if not self._terminals:
            raise InputError("terminals is empty: name at least one node, or leave it out for all of them")
        if isinstance(failing_nodes, bool | np.bool_):
            failing = list(self._nodes) if failing_nodes else []
        else:
            chosen = set(self._nodes_named(failing_nodes, "failing node"))
            failing = [node for node in self._nodes if node in chosen]

        rows = list(graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True))
        links = [row[:-1] for row in rows]
        link_default = graph.graph.get("edge_default", {})
        attributes: list[Attributes] = [{**link_default, **row[-1]} for row in rows]
        self._topology = self._number(links, attributes, failing)

        components = [*links, *map(Node, failing)]
        attributes += [self._node_attributes[node] for node in failing]
        gate = Gate(Kind.NETWORK, tuple(range(len(components))), topology=self._topology)
        super().__init__(components, Formula(len(components), (gate,)), attributes)
        self._networks = (self,)

    @classmethod
    def from_incidence_matrix(
        cls,
        matrix: ArrayLike,
        terminals: Iterable[Hashable] | None = None,
        *,
        source: Hashable | None = None,
        failing_nodes: bool | Iterable[Hashable] = False,
    ) -> "Network":
        """A network with a row for each node and a column for each link, both numbered from 0.

        A column holds two 1s for a two-way link, or -1 at the tail and 1 at the head of an arc, as
        `networkx.incidence_matrix` writes them. Column k becomes the link ``(u, v, k)``.

        >>> Network.from_incidence_matrix([[1, 0], [1, 1], [0, 1]]).components
        ((0, 1, 0), (1, 2, 1))
        """
        entries = np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix)
        if entries.ndim != 2 or entries.dtype.kind not in "biuf":
            raise InputError("an incidence matrix holds numbers: a row for each node, a column for each link")
        graph = nx.MultiDiGraph() if (entries < 0).any() else nx.MultiGraph()
        graph.add_nodes_from(range(len(entries)))
        for number, column in enumerate(entries.T):
            ends = sorted(np.flatnonzero(column).tolist(), key=column.__getitem__)
            if column[ends].tolist() not in ([1, 1], [-1, 1]):
                raise InputError(f"column {number} of the incidence matrix must hold two 1s, or a -1 and a 1")
            graph.add_edge(*ends, key=number, directed=bool(column[ends[0]] < 0))
        return cls(graph, terminals, source=source, failing_nodes=failing_nodes)

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        return self._nodes

    @property
    def terminals(self) -> tuple[Hashable, ...]:
        """The nodes that were taken as terminals, as the graph names them."""
        return self._terminals

    @property
    def source(self) -> Hashable | None:
        return self._source

    def __repr__(self) -> str:
        return (
            f"<{'directed ' if self._directed else ''}Network of {len(self._nodes)} nodes, "
            f"{self._topology.link_count} links and {len(self._terminals)} terminals>"
        )

    def _number(
        self, links: Sequence[tuple[Any, ...]], attributes: Sequence[Attributes], failing: Sequence[Hashable]
    ) -> Topology:
        number = {node: index for index, node in enumerate(self._nodes)}
        source = number[self._terminals[0] if self._source is None else self._source]
        is_terminal = np.zeros(len(number), bool)
        is_terminal[[source, *(number[node] for node in self._terminals)]] = True
        node_variable = np.full(len(number), PERFECT)
        node_variable[[number[node] for node in failing]] = len(links) + np.arange(len(failing))
        one_way = list(map(_is_one_way, links, attributes)) if self._directed else [False] * len(links)
        return Topology(
            tails=np.array([number[link[0]] for link in links], np.int64),
            heads=np.array([number[link[1]] for link in links], np.int64),
            one_way=np.array(one_way, bool),
            link_variable=np.arange(len(links)),
            node_variable=node_variable,
            is_terminal=is_terminal,
            source=source,
        )

    def _nodes_named(self, names: Iterable[Hashable], role: str) -> tuple[Hashable, ...]:
        return tuple(dict.fromkeys(self._node(name, role) for name in as_names(names)))

    def _node(self, name: Hashable, role: str = "node") -> Hashable:
        """The graph's node that a user's name stands for."""
        name = name.name if isinstance(name, Node) else name
        if isinstance(name, Hashable) and name in self._node_attributes:
            return name
        for way, nodes_by_text in self._node_lookups.items():
            matches = nodes_by_text.get(str(name), [])
            if len(matches) == 1:
                return matches[0]
            if matches:
                raise InputError(
                    f"{role} {name!r} is the {way} of {len(matches)} nodes: "
                    f"name one of {', '.join(map(repr, matches[:8]))}"
                )
        known = [*self._node_lookups["label"], *self._nodes]
        raise InputError(f"{role} {name!r} is not a node of the graph{near_matches(name, known)}")

    @cached_property
    def _node_lookups(self) -> Mapping[str, Mapping[str, list[Hashable]]]:
        lookups: dict[str, dict[str, list[Hashable]]] = {"text": {}, "label": {}, "id": {}}
        for node, attributes in self._node_attributes.items():
            lookups["text"].setdefault(str(node), []).append(node)
            for way in ("label", "id"):
                if way in attributes:
                    lookups[way].setdefault(str(attributes[way]), []).append(node)
        return lookups

    def _spellings(self, name: Hashable) -> list[Hashable]:
        return self._links_by_spelling.get(name, [])

    @cached_property
    def _links_by_spelling(self) -> dict[Hashable, list[Hashable]]:
        spellings: dict[Hashable, list[Hashable]] = defaultdict(list)
        link: Any
        for link, one_way in zip(self._components, self._topology.one_way.tolist(), strict=False):
            tail, head, *key = link
            for ends in {(tail, head)} if one_way else {(tail, head), (head, tail)}:
                for spelling in {ends, (*ends, *key)}:
                    spellings[spelling].append(link)
        return spellings


def _check_graph(graph: object, source: Hashable | None) -> None:
    if not isinstance(graph, nx.Graph):
        raise InputError(
            f"a Network takes a networkx graph, not {type(graph).__name__}; netrel.read_graph reads a file"
        )
    if len(graph) == 0:
        raise InputError("the graph has no nodes")
    if graph.is_directed() and source is None:
        raise InputError(
            "the graph is directed, so it needs a source: pass source= (--source on the command line), "
            "or, if its links carry both ways, read it with directed=False (--undirected)"
        )


def _is_one_way(link: Hashable, attributes: Attributes) -> bool:
    flag = str(attributes.get("directed", True)).strip().lower()
    if flag not in ("true", "1", "1.0", "false", "0", "0.0"):
        raise InputError(f"link {link!r} has directed={attributes['directed']!r}: use True or False")
    return flag in ("true", "1", "1.0")
