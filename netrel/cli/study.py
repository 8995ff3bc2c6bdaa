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

    @cached_property
    def namer(self) -> Namer:
        return Namer(self.system)


@dataclass(frozen=True)
class _Options:
    roles: Annotated[Roles, From(read_roles)]
    numbers: Annotated[NumberOptions, From(read_number_options)]
    limits: Annotated[Limits, From(read_limits)]
    model: Annotated[Model, From(read_model)]

    def study(self, *, is_about_supply: bool) -> Study:
        graph = self.numbers.with_rates(self.model.graph)
        network = self.roles.network(
            graph, is_about_supply=is_about_supply, nodes_have_numbers=bool(self.numbers.nodes.given)
        )
        numbers = self.numbers.read(network)
        return Study(
            self.model.file,
            network,
            graph,
            network,
            numbers.q,
            numbers.repairs,
            numbers.is_availability,
            self.numbers.described(),
            self.limits,
            self.model.warnings,
        )


def load_study(options: Annotated[_Options, From(_Options)]) -> Study:
    return options.study(is_about_supply=False)


def load_supply_study(options: Annotated[_Options, From(_Options)]) -> Study:
    return options.study(is_about_supply=True)


GivenStudy = Annotated[Study, From(load_study)]
GivenSupplyStudy = Annotated[Study, From(load_supply_study)]
"""Unless an option names sources, it takes the nodes that the file marks with `is_source`."""
