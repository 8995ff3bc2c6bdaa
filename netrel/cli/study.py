"""From the options that all commands share to a system with its numbers."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import networkx as nx

from netrel._budget import Limits
from netrel.cli.numbers import NumberOptions, read_number_options
from netrel.cli.options import From, read_limits
from netrel.cli.reading import Model, read_model
from netrel.cli.roles import Roles, read_roles
from netrel.cli.routing import RoutingOptions
from netrel.errors import InputError
from netrel.systems.base import System
from netrel.systems.naming import Namer
from netrel.systems.network import Network


@dataclass(frozen=True)
class Study:
    file: Path
    system: System
    """What the analyses are asked about."""
    graph: nx.Graph
    network: Network
    """The system's links and nodes, for naming and drawing them."""
    q: dict[Hashable, Any]
    repairs: dict[str, dict[Hashable, float]] | None
    """The keywords `mttf` and `mttr`, if every component has them."""
    is_availability: bool
    """Whether the probabilities are shares of time, so that a downtime means something."""
    inputs: str
    """Where the probabilities came from, in words."""
    limits: Limits
    warnings: tuple[str, ...] = ()
    """Those that reading the file gave."""
    rule: str = ""
    """What the system needs beyond connection, in words: a flow or a distance."""
    rates_by_length: tuple[Any, Any] | None = None
    """The failures per length and year, and the repair time, if the links' times come from those."""

    @cached_property
    def namer(self) -> Namer:
        return Namer(self.system)

    @cached_property
    def usual_link_numbers(self) -> dict[str, float] | None:
        """The times or the probability of the links, if all have the same."""
        links = self.network.components[: self.network._drawn.link_count]
        for numbers in (self.repairs, {"q": self.q}):
            values = {
                key: {float(by_link[link]) for link in links} for key, by_link in (numbers or {}).items()
            }
            if values and all(len(distinct) == 1 for distinct in values.values()):
                return {key: distinct.pop() for key, distinct in values.items()}
        return None


@dataclass(frozen=True)
class _Options:
    roles: Annotated[Roles, From(read_roles)]
    numbers: Annotated[NumberOptions, From(read_number_options)]
    limits: Annotated[Limits, From(read_limits)]
    model: Annotated[Model, From(read_model)]

    def study(self, routing: RoutingOptions, *, is_about_supply: bool) -> Study:
        if self.numbers.length is not None and self.numbers.per_length_year is None and routing.limit is None:
            raise InputError("--length goes with --failures-per-length-year or --limit")
        graph = self.numbers.with_rates(self.model.graph)
        roles = self.roles.keywords(
            graph, is_about_supply=is_about_supply, nodes_have_numbers=bool(self.numbers.nodes.given)
        )
        network = Network(graph, **roles)
        system, rule = routing.system(graph, network, roles, self.numbers.length)
        numbers = self.numbers.read(network)
        return Study(
            self.model.file,
            system,
            graph,
            network,
            numbers.q,
            numbers.repairs,
            numbers.is_availability,
            self.numbers.described(),
            self.limits,
            self.model.warnings,
            rule,
            self.numbers.rates_by_length,
        )


_Given = Annotated[_Options, From(_Options)]
_GivenRouting = Annotated[RoutingOptions, From(RoutingOptions)]


def load_study(options: _Given, routing: _GivenRouting) -> Study:
    return options.study(routing, is_about_supply=False)


def load_supply_study(options: _Given) -> Study:
    """Its system is always a plain network."""
    return options.study(RoutingOptions(), is_about_supply=True)


def load_report_study(options: _Given, routing: _GivenRouting) -> Study:
    return options.study(routing, is_about_supply=True)


GivenSupplyStudy = Annotated[Study, From(load_supply_study)]
"""Unless an option names sources, it takes the nodes that the file marks with `is_source`."""
