"""Networks: from a networkx graph and names to a `Topology`."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from netrel._arrays import Bools, Ints
from netrel._collector import collector_paused
from netrel.errors import InputError
from netrel.systems.attributes import (
    FAILS_AS,
    Attributes,
    as_flag,
    attribute,
    listed_names,
    merged_attributes,
    own_copies,
)
from netrel.systems.base import System, as_names, near_matches
from netrel.systems.formula import Formula, constant
from netrel.systems.links import Link, name_of
from netrel.systems.risk import Risk
from netrel.systems.supply import SupplyModel, plain_topology
from netrel.systems.topology import PERFECT, Topology


@dataclass(frozen=True)
class Node:
    """The name of a node as a component, which keeps it apart from the links.

    Attributes
    ----------
    name
        The node, as the graph names it.

    Examples
    --------
    >>> import networkx as nx
    >>> Network(nx.path_graph("abc"), failing_nodes=["b"]).components[-1] == Node("b")
    True
    """

    name: Hashable

    def __repr__(self) -> str:
        return f"Node({self.name!r})"


class Network(System):
    """Works while the terminals are connected or, if it has sources, while each is reached from one.

    Parameters
    ----------
    graph
        Any networkx graph. It is copied and never changed. In a directed graph, an arc with the attribute
        ``directed=False`` is one component that carries both ways. A link goes by its ends, or by its
        attribute ``name`` if no other link has the same. Links with one value under ``fails_as`` are one
        piece of equipment: they fail only together, as the `Risk` of that name, which has their attributes.
    terminals
        The nodes to keep connected; by default all, or with `sources` all others. One that is no node is
        looked up by its text form, then by a unique ``label``, the ``id`` in its file, or its ``name``.
    source
        Where supply starts. A directed graph needs this or `sources`. In an undirected one it is one more
        terminal.
    sources
        Some nodes, or the name of a node attribute that is true for them. A terminal is served while any
        working source reaches it.
    failing_nodes
        True, or the nodes that can fail. A failed terminal fails the network.
    risks
        Some `Risk`, or the name of an attribute that lists the risks of each link or node, as a list or as
        text with commas or semicolons. They come after the nodes in `components`.

    Raises
    ------
    InputError
        If a terminal, source or member is unknown or ambiguous, or a directed graph has no source.

    Examples
    --------
    >>> import networkx as nx
    >>> network = Network(nx.path_graph("abc"), terminals=["a", "c"], failing_nodes=["b"])
    >>> network.components
    (('a', 'b'), ('b', 'c'), Node('b'))
    >>> network.works([("b", "a"), ("b", "c")])
    False
    >>> Network(nx.path_graph("abc"), sources=["a", "c"]).works([("b", "c")])
    True
    """

    @collector_paused()
    def __init__(
        self,
        graph: nx.Graph,
        terminals: Iterable[Hashable] | None = None,
        *,
        source: Hashable | None = None,
        sources: str | Iterable[Hashable] | None = None,
        failing_nodes: bool | Iterable[Hashable] = False,
        risks: str | Iterable[Risk] | None = None,
    ) -> None:
        _check_graph(graph, source, sources)
        self._directed, self._multigraph = graph.is_directed(), graph.is_multigraph()
        self._graph_attributes = dict(graph.graph)
        node_default = graph.graph.get("node_default", {})
        node_attributes = own_copies(
            _with_default([data for _, data in graph.nodes(data=True)], node_default)
        )
        self._node_attributes = dict(zip(graph, node_attributes, strict=True))
        self._nodes = tuple(self._node_attributes)
        self._source = None if source is None else self._node(source, "source")
        self._sources = self._sources_named(sources)
        self._terminals = self._terminals_named(terminals)
        if isinstance(failing_nodes, bool | np.bool_):
            failing = list(self._nodes) if failing_nodes else []
        else:
            chosen = set(self._nodes_named(failing_nodes, "failing node"))
            failing = [node for node in self._nodes if node in chosen]

        view = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
        rows = list(iter(view))  # Asked for its length, the view would walk the graph once more.
        links = [row[:-1] for row in rows]
        link_default = graph.graph.get("edge_default", {})
        attributes = _with_default([row[-1] for row in rows], link_default)
        self._drawn = self._number(links, attributes, failing)
        """The links and nodes, for naming and drawing them. What the network does is in its formula."""

        components = [*links, *map(Node, failing)]
        attributes += [self._node_attributes[node] for node in failing]
        # The rule comes last, since finding the members of the risks needs the names of the components.
        super().__init__(components, Formula(len(components), (constant(True),)), attributes)
        self._networks = (self,)
        self._model = SupplyModel(self._drawn, self._marked(self._sources), self._marked(self._terminals))
        listed = (
            self._risks_under(risks) if isinstance(risks, str) else [] if risks is None else as_names(risks)
        )
        if all_risks := [*self._equipment(), *listed]:
            self._add_risks(all_risks)
        self._formula = self._formula_of_model = self._model.formula()

    @classmethod
    def from_incidence_matrix(
        cls,
        matrix: ArrayLike,
        terminals: Iterable[Hashable] | None = None,
        *,
        source: Hashable | None = None,
        sources: Iterable[Hashable] | None = None,
        failing_nodes: bool | Iterable[Hashable] = False,
    ) -> "Network":
        """A network with a row for each node and a column for each link, both numbered from 0.

        A column holds two 1s for a two-way link, or -1 at the tail and 1 at the head of an arc, as
        `networkx.incidence_matrix` writes them. Column k becomes the link ``(u, v, k)``.

        Parameters
        ----------
        matrix
            Dense or sparse.
        terminals, source, sources, failing_nodes
            As for `Network`, by row.

        Returns
        -------
        Network
            It is directed if any column holds a -1.

        Examples
        --------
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
        # A subclass need not take sources.
        several: dict[str, Any] = {} if sources is None else {"sources": sources}
        return cls(graph, terminals, source=source, failing_nodes=failing_nodes, **several)

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """All nodes, in the order of the graph."""
        return self._nodes

    @property
    def terminals(self) -> tuple[Hashable, ...]:
        """The nodes that were taken as terminals, as the graph names them."""
        return self._terminals

    @property
    def source(self) -> Hashable | None:
        """The node that was given as `source`, if any."""
        return self._source

    @property
    def sources(self) -> tuple[Hashable, ...]:
        """The nodes that were given as `source` or `sources`."""
        return self._sources

    @property
    def risks(self) -> tuple[Risk, ...]:
        """The risks, with their members as `components` names them."""
        return tuple(component for component in self._components if isinstance(component, Risk))

    def __repr__(self) -> str:
        counts = [f"{len(self._nodes)} nodes", f"{self._drawn.link_count} links"]
        counts += [f"{len(self._sources)} sources"] * (len(self._sources) > 1)
        counts += [f"{len(self._model.risks)} risks"] * bool(self._model.risks)
        return (
            f"<{'directed ' if self._directed else ''}{type(self).__name__} of {', '.join(counts)} "
            f"and {len(self._terminals)} terminals>"
        )

    @property
    def _supply(self) -> SupplyModel | None:
        """A subclass that adds a condition has another formula, and so is no plain network."""
        return self._model if self._formula is self._formula_of_model else None

    @property
    def _topology(self) -> Topology:
        """For calling an engine by hand, as tests and benchmarks do. It refuses all but a plain network."""
        return plain_topology(self, "this analysis")

    def _sources_named(self, sources: str | Iterable[Hashable] | None) -> tuple[Hashable, ...]:
        if sources is None:
            return () if self._source is None else (self._source,)
        if not isinstance(sources, str):
            if found := self._nodes_named(sources, "source"):
                return found
            raise InputError("sources is empty: name at least one node")
        values = {node: attribute(own, sources, node) for node, own in self._node_attributes.items()}
        flags = {
            node: as_flag(value, f"node {node!r} has {sources}")
            for node, value in values.items()
            if value is not None
        }
        if not flags:
            hint = f"; for that one node, write sources=[{sources!r}] (--source)" * (
                sources in self._node_attributes
            )
            raise self._no_such_attribute(sources, "sources", hint)
        if not any(flags.values()):
            raise InputError(f"there is no source: the attribute {sources!r} is true for no node")
        return tuple(node for node, flag in flags.items() if flag)

    def _terminals_named(self, terminals: Iterable[Hashable] | None) -> tuple[Hashable, ...]:
        if terminals is not None:
            if found := self._nodes_named(terminals, "terminal"):
                return found
            raise InputError("terminals is empty: name at least one node, or leave it out for all of them")
        left_out = set(self._sources) - {self._source}
        if len(left_out) == len(self._nodes):
            raise InputError("every node is a source, so none is left to supply; name the terminals")
        return tuple(node for node in self._nodes if node not in left_out)

    def _no_such_attribute(self, name: str, what: str, hint: str = "") -> InputError:
        known = dict.fromkeys(key for own in self._node_attributes.values() for key in own)
        return InputError(
            f"no node has the attribute {name!r} to give the {what}{hint or near_matches(name, known)}"
        )

    def _marked(self, nodes: Iterable[Hashable]) -> Bools:
        chosen = set(nodes)
        return np.fromiter(map(chosen.__contains__, self._nodes), bool, len(self._nodes))

    def _equipment(self) -> list[Risk]:
        """A risk for each piece of equipment that is drawn as several links. It has their attributes."""
        parts: dict[Hashable, list[int]] = {}
        for row, name in self._parts_of_equipment.items():
            parts.setdefault(name, []).append(row)
        risks = []
        for name, rows in parts.items():
            shared = reduce(merged_attributes, (self._attributes[row] for row in rows))
            risks.append(Risk(name, [self._components[row] for row in rows]))
            risks[-1]._attributes = {key: shared[key] for key in shared if key not in (FAILS_AS, "name")}
        return risks

    def _risks_under(self, key: str) -> list[Risk]:
        members: dict[Hashable, list[Hashable]] = {}
        links = zip(self._components[: self._drawn.link_count], self._attributes, strict=False)
        for component, own in [*links, *((Node(node), own) for node, own in self._node_attributes.items())]:
            for name in listed_names(attribute(own, key, component)):
                members.setdefault(name, []).append(component)
        if not members:
            known = dict.fromkeys(name for own in self._attributes for name in own)
            raise InputError(f"no link lists a risk under the attribute {key!r}{near_matches(key, known)}")
        return [Risk(name, its_members) for name, its_members in members.items()]

    def _add_risks(self, risks: Sequence[Any]) -> None:
        found: dict[Risk, Ints] = {}
        for risk in risks:
            if not isinstance(risk, Risk):
                raise InputError(f"risks holds {risk!r}; each must be a netrel.Risk(name, members, q=...)")
            if risk in found:
                raise InputError(f"there are two risks called {risk.name!r}; list all members in one")
            members = sorted(
                {
                    self._member(
                        member, f"risk {risk.name!r}", risk._origins.get(member) if risk._origins else None
                    )
                    for member in risk.members
                }
            )
            named = Risk(risk.name, [self._components[member] for member in members])
            named._attributes = risk._attributes
            found[named] = np.array(members, np.int64)
        numbered = tuple(enumerate(found.values(), len(self._components)))
        self._model = replace(self._model, risks=numbered, parts=frozenset(self._parts_of_equipment))
        self._components += tuple(found)
        self._attributes = [*self._attributes, *(risk._attributes for risk in found)]
        vars(self).pop("_positions", None)

    def _number(
        self, links: Sequence[tuple[Any, ...]], attributes: Sequence[Attributes], failing: Sequence[Hashable]
    ) -> Topology:
        number = {node: index for index, node in enumerate(self._nodes)}
        source = number[(self._sources or self._terminals)[0]]
        is_terminal = np.zeros(len(number), bool)
        is_terminal[[source, *map(number.__getitem__, self._terminals)]] = True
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

    def _as_node(self, name: Hashable) -> Node | None:
        """The node of that name as a component, whether or not it can fail."""
        try:
            return Node(self._node(name))
        except InputError:
            return None

    @cached_property
    def _node_lookups(self) -> Mapping[str, Mapping[str, list[Hashable]]]:
        lookups: dict[str, dict[str, list[Hashable]]] = {"text": {}, "label": {}, "id": {}, "name": {}}
        for node, attributes in self._node_attributes.items():
            lookups["text"].setdefault(str(node), []).append(node)
            for way in ("label", "id", "name"):
                if way in attributes:
                    lookups[way].setdefault(str(attributes[way]), []).append(node)
        return lookups

    @cached_property
    def _named_links(self) -> dict[Link, Hashable | None]:
        """Each link with its `name` attribute, if that could name anything."""
        rows: Any = zip(self._components, self._drawn.one_way.tolist(), self._attributes, strict=False)
        return {Link(link, one_way): name_of(own) for link, one_way, own in rows}


def _with_default(rows: list[Attributes], default: Attributes) -> list[Attributes]:
    return [{**default, **row} for row in rows] if default else rows


def _check_graph(graph: object, source: object, sources: object) -> None:
    if not isinstance(graph, nx.Graph):
        raise InputError(
            f"a Network takes a networkx graph, not {type(graph).__name__}; netrel.read_graph reads a file"
        )
    if len(graph) == 0:
        raise InputError("the graph has no nodes")
    if source is not None and sources is not None:
        raise InputError("give source or sources, not both")
    if graph.is_directed() and source is None and sources is None:
        raise InputError(
            "the graph is directed, so it needs a source: pass source= (--source on the command line), "
            "or, if its links carry both ways, read it with directed=False (--undirected)"
        )


def _is_one_way(link: Hashable, attributes: Attributes) -> bool:
    flag = attributes.get("directed", True)
    return flag if isinstance(flag, bool) else as_flag(flag, f"link {link!r} has directed")
