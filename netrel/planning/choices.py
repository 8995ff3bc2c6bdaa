"""A network's options as arrays, and the network with some of them built."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from netrel._arrays import Floats, Ints
from netrel.errors import InputError, warn
from netrel.systems.attributes import Attributes, as_flag, attribute, listed_names
from netrel.systems.disaster import Disaster, disaster_scenarios
from netrel.systems.inputs.numbers import with_complement
from netrel.systems.inputs.probabilities import Given, from_own_attributes, likely_probability, resolve
from netrel.systems.network import Network
from netrel.systems.options import NewLink, Option, Upgrade
from netrel.systems.rebuilding import (
    AddedLink,
    numbers_among,
    rebuilt,
    stating,
    updated,
)
from netrel.systems.risk import Risk
from netrel.systems.supply import SupplyModel, network_model
from netrel.systems.topology import PERFECT

NEW = -1
"""In place of the component that an option upgrades."""


class Variant(NamedTuple):
    """A network with its numbers as [variable, scenario]. New links have the variables after the old ones."""

    model: SupplyModel
    p: Floats
    q: Floats


class Choices:
    """Arrays have an entry for each option. A set of options is an array of their numbers."""

    def __init__(
        self,
        network: Network,
        options: Iterable[Option],
        p: Given,
        q: Given,
        disasters: Iterable[Disaster] | None,
        analysis: str,
    ) -> None:
        self.network, self._given = network, ("p", p) if q is None else ("q", q)
        model, numbers = network_model(network, analysis), resolve(network, p, q)
        numbers.single(analysis)
        self.scenarios = disaster_scenarios(network, numbers, disasters)
        self.today = Variant(model, *self.scenarios.columns())
        self.options = _listed(options)
        self.costs = np.array([option.cost for option in self.options], float)
        self.components, self.tails, self.heads, self._struck_as = np.full((4, len(self.options)), NEW)
        self.one_way = np.zeros(len(self.options), bool)
        self.p, self.q = np.empty((2, len(self.options)))
        self._attributes: list[Attributes] = []
        self._risks: dict[int, tuple[Risk, ...]] = {}
        self._number_of = {node: number for number, node in enumerate(network.nodes)}
        for number, option in enumerate(self.options):
            with _naming(option):
                if isinstance(option, NewLink):
                    self._read_link(number, option)
                else:
                    self._read_upgrade(number, option)

    @property
    def links(self) -> Ints:
        return np.flatnonzero(self.components == NEW)

    @property
    def upgrades(self) -> Ints:
        return np.flatnonzero(self.components != NEW)

    def with_links(self, links: Ints) -> Variant:
        """The network with these new links in it, but none of them working."""
        model, p, q = self.today
        old, count = model.topology, len(links)
        if not count:
            return self.today
        topology = replace(
            old,
            tails=np.append(old.tails, self.tails[links]),
            heads=np.append(old.heads, self.heads[links]),
            one_way=np.append(old.one_way, self.one_way[links]),
            link_variable=np.arange(old.link_count + count),
            node_variable=np.where(old.node_variable == PERFECT, PERFECT, old.node_variable + count),
        )
        risks = []
        for (variable, members), risk in zip(model.risks, self.network.risks, strict=True):
            sharing = [
                k for k, link in enumerate(links.tolist(), old.link_count) if risk in self._risks[link]
            ]
            risks.append((variable + count, np.array([*self.moved(members, count), *sharing], np.int64)))
        places = [old.link_count] * count
        model = replace(model, topology=topology, risks=tuple(risks))
        return Variant(model, np.insert(p, places, 0.0, axis=0), np.insert(q, places, 1.0, axis=0))

    def moved(self, variables: Ints, link_count: int) -> Ints:
        """Where today's variables are, once so many links have been added."""
        return variables + link_count * (variables >= self.today.model.topology.link_count)

    def numbers(self, variant: Variant, links: Ints, chosen: Ints) -> tuple[Floats, Floats]:
        """The p and q of `with_links(links)`, with the chosen options built. `links` is sorted."""
        p, q = variant.p.copy(), variant.q.copy()
        as_links = self.today.model.topology.link_count + np.searchsorted(links, chosen)
        rows = np.where(
            self.components[chosen] == NEW, as_links, self.moved(self.components[chosen], len(links))
        )
        spared = self.spared[chosen]
        p[rows] = self.p[chosen, None] * spared
        q[rows] = np.minimum(self.q[chosen, None] + self.p[chosen, None] * (1 - spared), 1)
        return p, q

    def built(self, chosen: Ints) -> Variant:
        links = np.sort(chosen[self.components[chosen] == NEW])
        variant = self.with_links(links)
        return Variant(variant.model, *self.numbers(variant, links, chosen))

    @cached_property
    def spared(self) -> Floats:
        """As [option, scenario]: the probability that the disaster spares what the option builds."""
        result = np.ones((len(self.options), len(self.scenarios.weights)))
        for scenario, (rows, _, spared) in enumerate(self.scenarios.damage):
            of_row = dict(zip(rows.tolist(), spared.tolist(), strict=True))
            result[:, scenario] = [of_row.get(row, 1.0) for row in self._struck_as.tolist()]
        return result

    def improved_network(self, chosen: Ints) -> tuple[nx.Graph, Network]:
        """With the options built, and every probability among its attributes."""
        attributes = [self._stated(row) for row in range(len(self.network.components))]
        added = []
        for number in chosen.tolist():
            if self.components[number] == NEW:
                u, v = (self.network.nodes[ends[number]] for ends in (self.tails, self.heads))
                added.append(AddedLink(u, v, self._attributes[number], self._risks[number]))
            else:
                attributes[self.components[number]] = self._attributes[number]
        return rebuilt(self.network, attributes, added)

    def _stated(self, row: int) -> Attributes:
        own = self.network._attributes[row]
        if self._given[1] is None:
            return own
        return stating(own, float(self.today.p[row, 0]), float(self.today.q[row, 0]))

    def _read_link(self, number: int, link: NewLink) -> None:
        self.tails[number], self.heads[number] = (
            self._number_of[self.network._node(end, "the end")] for end in (link.u, link.v)
        )
        if self.tails[number] == self.heads[number]:
            raise InputError("both its ends are one node")
        own = dict(link.attributes)
        directed = attribute(own, "directed", link)
        self.one_way[number] = self.network._directed if directed is None else as_flag(directed, "directed")
        if self.one_way[number] and not self.network._directed:
            raise InputError("it is one-way, but the network is undirected")
        if not self.network._directed:
            own.pop("directed", None)
        self._risks[number] = tuple(map(self._risk, listed_names(attribute(own, "risks", link))))
        if self._risks[number]:
            own["risks"] = "; ".join(str(risk.name) for risk in self._risks[number])
        changes, (name, given) = self._own_numbers(link), self._given
        if (like := own.pop("like", None)) is not None:
            row = self._struck_as[number] = self.network._member(like, "it")
            changes = changes or numbers_among(self._stated(row))
        if not changes:
            if given is None or isinstance(given, str) or hasattr(given, "items"):
                wanted = f"{given!r} or " if isinstance(given, str) else ""
                raise InputError(f"it has no probability: give it {wanted}q, p, or mttf with mttr")
            if (unread := likely_probability(own)) is not None:
                warn(f"new links get {name} = {given}, and their {unread!r} is not read; call it q or p")
            p, q = with_complement(given, name)[:: 1 if name == "p" else -1]
            changes = stating({}, p, q)
        self._settle(number, updated(own, changes))

    def _read_upgrade(self, number: int, upgrade: Upgrade) -> None:
        row = self.components[number] = self._struck_as[number] = self.network._member(
            upgrade.component, "it"
        )
        changes = self._own_numbers(upgrade)
        if not changes:
            raise InputError("it changes nothing: give it a new q, p, mttf, failures_per_year or mttr")
        others = {key: value for key, value in upgrade.attributes.items() if key != "name"}
        self._settle(number, updated(self._stated(row), updated(others, changes)))
        if self.q[number] > self.today.q[row, 0] * (1 + 1e-12):
            raise InputError(
                f"it would raise the q of {self.network.components[row]!r} from {self.today.q[row, 0]:g} "
                f"to {self.q[number]:g}, and an option must not hurt"
            )
        self.q[number] = min(self.q[number], self.today.q[row, 0])

    def _own_numbers(self, option: Option) -> Attributes:
        """The attribute that the analysis was told to read comes first."""
        name, given = self._given
        if isinstance(given, str) and (value := attribute(option.attributes, given, option)) is not None:
            return {name: value, given: value}
        return numbers_among(option.attributes)

    def _settle(self, number: int, attributes: Attributes) -> None:
        p, q = from_own_attributes(_It(), attributes)
        if np.ndim(p) or np.ndim(q):
            raise InputError("it takes one probability, not an array")
        self.p[number], self.q[number] = p, q
        self._attributes.append(attributes)

    def _risk(self, name: Hashable) -> Risk:
        risk = name if isinstance(name, Risk) else Risk(name)
        if risk not in self.network._positions:
            raise InputError(f"the network has no risk {risk.name!r}")
        return risk


class _It:
    """Stands for the option in a message that already names it."""

    def __repr__(self) -> str:
        return "it"


def _listed(options: Any) -> Sequence[NewLink | Upgrade]:
    listed = list(options) if isinstance(options, Iterable) else [options]
    for option in listed:
        if not isinstance(option, NewLink | Upgrade):
            raise InputError(f"options holds {option!r}; each must be a netrel.NewLink or a netrel.Upgrade")
    return listed


@contextmanager
def _naming(option: Option) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{f'{option._origin}: ' if option._origin else ''}{option!r}: {error}") from None
