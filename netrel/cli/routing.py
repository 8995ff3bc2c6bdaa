"""The options for when being connected is not enough: a flow must fit, or a route must be short."""

from dataclasses import dataclass
from typing import Annotated, Any

import networkx as nx

import netrel
from netrel.cli.options import number_or_column, text_option
from netrel.errors import InputError
from netrel.systems.base import System
from netrel.systems.network import Network


@dataclass(frozen=True)
class RoutingOptions:
    flow: Annotated[
        float | None, text_option(metavar="AMOUNT", help="This much must flow from --source to the terminal.")
    ] = None
    capacity: Annotated[str | None, text_option(help="Of a link, for --flow. Default: `capacity`.")] = None
    limit: Annotated[
        float | None,
        text_option(metavar="LENGTH", help="The longest route that works, in --length or in hops."),
    ] = None

    def __post_init__(self) -> None:
        if self.flow is not None and self.limit is not None:
            raise InputError("give --flow or --limit, not both")
        if self.flow is None and self.capacity is not None:
            raise InputError("--capacity goes with --flow")

    def system(
        self, graph: nx.Graph, network: Network, roles: dict[str, Any], length: str | None
    ) -> tuple[System, str]:
        """The system, and in words what it needs beyond connection. `roles` are the keywords of `network`."""
        if self.limit is not None:
            system = netrel.DistanceNetwork(graph, limit=self.limit, length=number_or_column(length), **roles)
            unit = "hops" if length is None else f"by {length}"
            whence = "a source" if network.sources else "every other"
            return system, f"each terminal is within {self.limit:.12g} {unit} of {whence}"
        if self.flow is None:
            return network, ""
        if len(network.sources) != 1 or len(network.terminals) != 1:
            raise InputError("--flow needs one --source and one terminal (-t)")
        others = {name: roles[name] for name in ("failing_nodes", "risks") if name in roles}
        capacity = "capacity" if self.capacity is None else number_or_column(self.capacity)
        (source,), (sink,) = network.sources, network.terminals
        rule = f"a flow of {self.flow:.12g} gets from the source to the terminal"
        return netrel.FlowNetwork(graph, source, sink, self.flow, capacity=capacity, **others), rule
