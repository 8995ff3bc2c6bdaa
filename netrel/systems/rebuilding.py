"""A network again, with other numbers and more links."""

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from netrel.errors import InputError
from netrel.systems.attributes import Attributes, fold, is_blank
from netrel.systems.inputs.probabilities import P_NAMES, Q_NAMES, from_own_attributes
from netrel.systems.network import Network, Node
from netrel.systems.risk import Risk

PROBABILITY_NAMES = frozenset(P_NAMES + Q_NAMES)
RATE_NAMES = frozenset({"mttf", "failures_per_year"})


class AddedLink(NamedTuple):
    u: Hashable
    v: Hashable
    attributes: Attributes
    risks: tuple[Risk, ...]


def stated_names(attributes: Attributes) -> set[str]:
    return {fold(key) for key, value in attributes.items() if not is_blank(value)}


def updated(attributes: Attributes, changes: Attributes) -> dict[Any, Any]:
    """The attributes with these changes, and without those that would then contradict them."""
    outdated = names = stated_names(changes)
    if names & (PROBABILITY_NAMES | RATE_NAMES):
        outdated = names | PROBABILITY_NAMES | RATE_NAMES
    elif "mttr" in names:
        outdated = names | PROBABILITY_NAMES
    kept = {key: value for key, value in attributes.items() if fold(key) not in outdated}
    return kept | {key: value for key, value in changes.items() if not is_blank(value)}


def stating(attributes: Attributes, p: float, q: float) -> Attributes:
    """The attributes, changed so that they give this probability if they do not."""
    with suppress(InputError):
        if np.allclose(from_own_attributes("", attributes), (p, q), rtol=1e-14, atol=0):
            return attributes
    return updated(attributes, {"q": q} if q <= p else {"p": p})


def graph_of(network: Network, *, multigraph: bool = False) -> nx.Graph:
    """The nodes alone, in a graph of the network's kind."""
    kinds = (nx.DiGraph, nx.MultiDiGraph) if network._directed else (nx.Graph, nx.MultiGraph)
    graph = kinds[multigraph or network._multigraph]()
    # The defaults are in every node and link by now, where they may have been changed.
    graph.graph.update(network._graph_attributes)
    for name in ("node_default", "edge_default"):
        graph.graph.pop(name, None)
    graph.add_nodes_from(network._node_attributes.items())
    return graph


def rebuilt(
    network: Network, attributes: Sequence[Attributes], added: Sequence[AddedLink] = ()
) -> tuple[nx.Graph, Network]:
    """With these attributes for its components. A plain graph becomes a multigraph only if it has to."""
    link_count = network._drawn.link_count
    links: Any = network.components[:link_count]
    ends = [link[:2] if network._directed else frozenset(link[:2]) for link in (*links, *added)]
    graph = graph_of(network, multigraph=len(set(ends)) < len(ends))
    of_component = dict(zip(network.components, attributes, strict=True))
    equipment: Mapping[int, Hashable] = network._parts_of_equipment
    name_of = {}
    for row, link in enumerate(links):
        own = of_component[link]
        if row in equipment:
            own = updated(network._attributes[row], numbers_among(of_component[Risk(equipment[row])]))
        name_of[link] = _add_link(graph, link, own)
    failing = [component for component in network.components if isinstance(component, Node)]
    for node in failing:
        graph.nodes[node.name].clear()
        graph.nodes[node.name].update(of_component[node])

    members = {risk: [name_of.get(member, member) for member in risk.members] for risk in network.risks}
    for link in added:
        name = _add_link(graph, link[:2], link.attributes)
        for risk in link.risks:
            members[risk].append(name)
    risks = []
    for risk in (risk for risk in network.risks if risk.name not in equipment.values()):
        risks.append(Risk(risk.name, members[risk]))
        risks[-1]._attributes = dict(of_component[risk])
    sources = network.sources if network.source is None else None
    return graph, Network(
        graph,
        network.terminals,
        source=network.source,
        sources=sources or None,
        failing_nodes=[node.name for node in failing],
        risks=risks,
    )


def numbers_among(attributes: Attributes) -> Attributes:
    wanted = PROBABILITY_NAMES | RATE_NAMES | {"mttr"}
    return {key: value for key, value in attributes.items() if fold(key) in wanted and not is_blank(value)}


def _add_link(graph: nx.Graph, link: tuple[Hashable, ...], attributes: Attributes) -> tuple[Hashable, ...]:
    key = graph.add_edge(*link)
    name = (*link[:2], key) if graph.is_multigraph() else link
    graph.edges[name].update(attributes)
    return name
