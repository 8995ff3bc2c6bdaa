"""A network with its sources and risks as drawn, and how it is lowered to a formula."""

from dataclasses import dataclass, replace

import numpy as np

from netrel._arrays import Bools, Ints
from netrel.errors import InputError
from netrel.systems.base import System, require_system
from netrel.systems.formula import Formula, FormulaBuilder, Gate, Kind, at_least
from netrel.systems.topology import PERFECT, Topology


@dataclass(frozen=True, eq=False)
class SupplyModel:
    """A network for the questions that are asked of each node. It works while every terminal is served."""

    topology: Topology
    """Node k is `network.nodes[k]` and variable k is component k. The sources are not merged, so read the
    sources and terminals from the fields below, never from here."""
    is_source: Bools
    is_terminal: Bools
    """By node, as in `network.terminals`. A source may be a terminal too: it is served while it works."""
    risks: tuple[tuple[int, Ints], ...] = ()
    """Each risk's variable, and those of its members. The topology does not read the risks' variables."""

    def formula(self) -> Formula:
        """One network gate. A link or node that has risks enters it through an and-gate with them."""
        inputs = list(range(len(self.topology.variables)))
        builder = FormulaBuilder(len(inputs) + len(self.risks))
        needs: dict[int, list[int]] = {}
        for risk, members in self.risks:
            for member in members.tolist():
                needs.setdefault(member, [member]).append(risk)
        for member, signals in sorted(needs.items()):
            inputs[member] = builder.add(at_least(len(signals), signals))
        builder.add(Gate(Kind.NETWORK, tuple(inputs), topology=self.with_one_source()))
        return builder.build()

    def with_one_source(self) -> Topology:
        """The topology that works while every terminal is served, with the same variables; risks aside.

        Perfect sources merge into the first of them, and the others are left without links. A source that
        can fail becomes a perfect node, which the merged source feeds by an arc that has its variable. Its
        links then lead only away from it, or they would carry supply through it after it had failed.
        """
        drawn, sources = self.topology, np.flatnonzero(self.is_source)
        if len(sources) < 2:
            root = int(sources[0]) if len(sources) else drawn.source
            return replace(
                drawn, source=root, is_terminal=self.is_terminal | (np.arange(drawn.node_count) == root)
            )

        can_fail = drawn.node_variable[sources] != PERFECT
        perfect, failing = sources[~can_fail], sources[can_fail]
        root = int(perfect[0]) if len(perfect) else drawn.node_count
        node_count = max(drawn.node_count, root + 1)
        merged = np.arange(node_count)
        merged[perfect] = root
        is_terminal = np.zeros(node_count, bool)
        is_terminal[merged[np.append(np.flatnonzero(self.is_terminal), root)]] = True
        node_variable = np.full(node_count, PERFECT)
        node_variable[: drawn.node_count] = np.where(self.is_source, PERFECT, drawn.node_variable)

        turned = ~drawn.one_way & np.isin(drawn.heads, failing)
        tails = merged[np.where(turned, drawn.heads, drawn.tails)]
        heads = merged[np.where(turned, drawn.tails, drawn.heads)]
        # A link into a source decides nothing. It stays as a loop, so that its variable is still read.
        useless = np.isin(heads, failing) | (np.isin(tails, failing) & (heads == root))
        tails[useless] = heads[useless] = root
        return Topology(
            tails=np.append(tails, np.full(len(failing), root)),
            heads=np.append(heads, failing),
            one_way=np.append(drawn.one_way | np.isin(tails, failing), np.ones(len(failing), bool)),
            link_variable=np.append(drawn.link_variable, drawn.node_variable[failing]),
            node_variable=node_variable,
            is_terminal=is_terminal,
            source=root,
        )


def network_model(system: System, analysis: str) -> SupplyModel:
    """The model of a system that is just a network, with or without sources; any other is refused."""
    model = require_system(system)._supply
    if model is None:
        kind = type(system).__name__
        reason = f"this {kind} is more than that" if system._networks else f"not a {kind}"
        raise InputError(
            f"{analysis} takes a plain netrel.Network, {'and ' * bool(system._networks)}{reason}"
        )
    return model


def supply_model(system: System, analysis: str) -> SupplyModel:
    """The model of a system that is just a network with a source or several; any other is refused."""
    model = network_model(system, analysis)
    if not model.is_source.any():
        raise InputError(
            f"{analysis} needs a source, and the network has none: give it source= or sources= "
            "(--source NODE or --sources ATTRIBUTE on the command line)"
        )
    return model


def plain_topology(system: System, analysis: str) -> Topology:
    """The network as drawn, for an analysis that shows its links and nodes and knows one source at most."""
    model = network_model(system, analysis)
    if model.risks or model.is_source.sum() > 1:
        raise InputError(
            f"{analysis} cannot take a network with {'risks' if model.risks else 'several sources'}"
        )
    return model.with_one_source()
