"""The options that say which nodes are terminals, which are sources, and what can fail."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import networkx as nx
from typer import Option

import netrel
from netrel.cli.options import text_option
from netrel.errors import InputError
from netrel.systems.attributes import attribute, is_true

_SOURCE_ATTRIBUTE = "is_source"


@dataclass(frozen=True)
class Roles:
    terminals: list[str]
    sources: list[str]
    source_attribute: str | None
    failing: bool | list[str]
    risk_file: Path | None

    def keywords(self, graph: nx.Graph, *, is_about_supply: bool, nodes_have_numbers: bool) -> dict[str, Any]:
        """For `Network`. A question about supply takes a model's own sources; others do if they need one."""
        options: dict[str, Any] = {}
        if self.sources:
            # As `source`, a node is a terminal too, and would count as a customer that is always served.
            is_terminal_too = len(self.sources) == 1 and not (is_about_supply and len(graph) > 1)
            options = {"source": self.sources[0]} if is_terminal_too else {"sources": self.sources}
        elif self.source_attribute is not None:
            options = {"sources": self.source_attribute}
        elif (is_about_supply or graph.is_directed() or len(self.terminals) == 1) and _marks_sources(graph):
            options = {"sources": _SOURCE_ATTRIBUTE}
        if self.risk_file is not None:
            options["risks"] = netrel.read_risks(self.risk_file)
        return options | {
            "terminals": self.terminals or None,
            "failing_nodes": self.failing or nodes_have_numbers,
        }


def _marks_sources(graph: nx.Graph) -> bool:
    return any(is_true(attribute(own, _SOURCE_ATTRIBUTE, node)) for node, own in graph.nodes(data=True))


def read_roles(
    terminals: Annotated[
        list[str] | None,
        text_option(
            "-t", "--terminal", metavar="NODE", help="A node to keep connected; repeat it. Default: all."
        ),
    ] = None,
    source: Annotated[
        list[str] | None,
        text_option(metavar="NODE", help="Where supply starts; repeat it. A directed graph needs one."),
    ] = None,
    sources: Annotated[
        str | None, text_option(metavar="ATTRIBUTE", help="A node attribute that is true for the sources.")
    ] = None,
    failing_nodes: Annotated[bool, Option("--failing-nodes", help="Every node can fail too.")] = False,
    failing_node: Annotated[
        list[str] | None, text_option(metavar="NODE", help="A node that can fail; repeat it.")
    ] = None,
    risks: Annotated[
        Path | None, text_option(metavar="FILE", help="Shared risks. Columns: risk, component, q.")
    ] = None,
) -> Roles:
    if source and sources is not None:
        raise InputError("give --source or --sources, not both")
    return Roles(
        terminals or [],
        list(dict.fromkeys(source or ())),
        sources,
        failing_nodes or failing_node or False,
        risks,
    )
