"""How the commands describe a study to people."""

from collections.abc import Hashable, Sequence

import networkx as nx

from netrel.cli.study import Study
from netrel.errors import warn
from netrel.systems.naming import Namer

_MOST_LISTED = 12


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED:,} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + more


def described(study: Study) -> dict[str, str]:
    """What was read, and which nodes were taken."""
    network, namer = study.network, Namer(study.network)
    link_count = study.graph.number_of_edges()
    failing = len(network.components) - link_count
    size = f"{len(network.nodes):,} nodes, {link_count:,} {'directed ' * study.graph.is_directed()}links"
    facts = {"network": f"{study.file.name}: {size}" + (f"; {failing:,} nodes can fail" if failing else "")}
    if network.source is not None:
        facts["source"] = namer.node(network.source)
    everyone = len(network.terminals) == len(network.nodes) > 2
    facts["terminals"] = "all nodes" if everyone else listed(list(map(namer.node, network.terminals)))
    return facts


def parts_apart(study: Study) -> list[list[Hashable]]:
    """The groups of nodes that no links join, if the terminals are in more than one; the largest first.

    In a directed network they are what the source reaches and what it does not.
    """
    network = study.network
    if network._topology.connected:
        return []
    if study.graph.is_directed():
        reached = network._topology.reached([network._topology.source]).tolist()
        return [
            [node for node, flag in zip(network.nodes, reached, strict=True) if flag == side]
            for side in (1, 0)
        ]
    position = {node: index for index, node in enumerate(network.nodes)}
    parts = [sorted(part, key=position.__getitem__) for part in nx.connected_components(study.graph)]
    return sorted(parts, key=len, reverse=True)


def warn_if_apart(study: Study) -> None:
    if parts := parts_apart(study):
        namer = Namer(study.network)
        others = [namer.node(node) for part in parts[1:] for node in part]
        warn(f"the terminals are apart even when nothing has failed; cut off from the rest: {listed(others)}")
