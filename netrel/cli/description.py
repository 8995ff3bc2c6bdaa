"""How the commands describe a study to people."""

from collections.abc import Hashable

import networkx as nx

from netrel.cli.fault_trees import TreeStudy
from netrel.cli.study import Study
from netrel.errors import listed, warn
from netrel.systems.attributes import fold, is_true


def described(study: Study | TreeStudy, *, open_links_count: bool = True) -> dict[str, str]:
    """What was read, and which nodes were taken."""
    if isinstance(study, TreeStudy):
        return dict(study.facts)
    network, namer = study.network, study.namer
    link_count = network._drawn.link_count
    failing = len(network._drawn.variables) - link_count
    size = f"{len(network.nodes):,} nodes, {link_count:,} {'directed ' * study.graph.is_directed()}links"
    if study.graph.is_directed() and (one_way := int(network._drawn.one_way.sum())) < link_count:
        size = f"{len(network.nodes):,} nodes, {link_count:,} links ({one_way:,} one-way)"
    size += f"; {failing:,} node{'s' * (failing != 1)} can fail" * bool(
        failing
    ) + f"; {len(network.risks):,} risk{'s' * (len(network.risks) > 1)}" * bool(network.risks)
    facts = {"network": f"{study.file.name}: {size}"}
    if network.sources:
        facts["sources" if len(network.sources) > 1 else "source"] = listed(
            list(map(namer.node, network.sources))
        )
    if len(network.terminals) == len(network.nodes) > 2:
        facts["terminals"] = "all nodes"
    elif len(network.terminals) > 2 and set(network.terminals) == set(network.nodes) - set(network.sources):
        facts["terminals"] = "all other nodes"
    else:
        facts["terminals"] = listed(list(map(namer.node, network.terminals)))
    if study.rule:
        facts["works while"] = study.rule
    if open_links_count and (names := normally_open(study)):
        facts["normally open"] = f"counted as usable: {listed(names)}"
    return facts


def normally_open(study: Study | TreeStudy) -> list[str]:
    """The links that carry nothing until they are switched."""
    if isinstance(study, TreeStudy):
        return []
    links = zip(
        study.network.components[: study.network._drawn.link_count], study.network._attributes, strict=False
    )
    keys = {key for own in study.network._attributes for key in own}
    keys = {key for key in keys if fold(key) == "normally_open"}
    return [study.namer.component(link) for link, own in links if any(is_true(own.get(key)) for key in keys)]


def parts_apart(study: Study) -> list[list[Hashable]]:
    """The groups of nodes that no links join, if the terminals are in more than one; the largest first.

    With several sources or in a directed network, they are what the sources reach and what they do not.
    """
    network = study.network
    number = {node: index for index, node in enumerate(network.nodes)}
    reached = network._drawn.reached(
        [number[node] for node in network.sources or network.terminals[:1]]
    ).tolist()
    if all(reached[number[node]] for node in network.terminals):
        return []
    if study.graph.is_directed() or len(network.sources) > 1:
        return [[node for node in network.nodes if reached[number[node]] == side] for side in (True, False)]
    parts = [sorted(part, key=number.__getitem__) for part in nx.connected_components(study.graph)]
    return sorted(parts, key=len, reverse=True)


def warn_if_apart(study: Study | TreeStudy) -> None:
    if isinstance(study, Study) and (parts := parts_apart(study)):
        others = [study.namer.node(node) for part in parts[1:] for node in part]
        warn(f"the terminals are apart even when nothing has failed; cut off from the rest: {listed(others)}")
