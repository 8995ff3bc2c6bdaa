"""A network with its sources and risks as drawn, and how it is lowered to a formula."""

from dataclasses import dataclass, replace

import numpy as np

from netrel._arrays import Bools, Ints
from netrel.errors import InputError
from netrel.systems.base import System, require_system
from netrel.systems.formula import Formula, FormulaBuilder, Gate, Kind, at_least, constant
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
    parts: frozenset[int] = frozenset()
    """The variables of links that fail only through their risks. `resolve` gives them a q of 0."""

    def formula(self) -> Formula:
        """One network gate. A link or node that has risks enters it through an and-gate with them."""
        return self._formula_of(self.with_one_source())

    def system(self) -> System:
        """For the exact engines, with component k as variable k."""
        formula = self.two_way_formula() or self.formula()
        return System(range(formula.component_count), formula)

    def _formula_of(self, topology: Topology) -> Formula:
        """Any variables that the topology has beyond those of the links and nodes always work."""
        inputs = list(range(len(self.topology.variables)))
        builder = FormulaBuilder(len(inputs) + len(self.risks))
        needs: dict[int, list[int]] = {}
        for risk, members in self.risks:
            for member in members.tolist():
                needs.setdefault(member, [] if member in self.parts else [member]).append(risk)
        for member, signals in sorted(needs.items()):
            inputs[member] = builder.add(at_least(len(signals), signals))
        if extra := len(topology.variables) - len(inputs):
            inputs += [builder.add(constant(True))] * extra
        builder.add(Gate(Kind.NETWORK, tuple(inputs), topology=topology))
        return builder.build()

    def with_one_source(self) -> Topology:
        """The topology that works while every terminal is served, with the same variables; risks aside.

        Perfect sources merge into the first of them, and the others are left without links. A source that
        can fail becomes a perfect node, which the merged source feeds by an arc that has its variable. Its
        links then lead only away from it, or they would carry supply through it after it had failed.
        """
        merged, failing = self._with_perfect_sources_merged()
        if not len(failing):
            return merged
        root = merged.source
        turned = ~merged.one_way & np.isin(merged.heads, failing)
        tails, heads = np.where(turned, [merged.heads, merged.tails], [merged.tails, merged.heads])
        # A link into a source decides nothing. It stays as a loop, so that its variable is still read.
        useless = np.isin(heads, failing) | (np.isin(tails, failing) & (heads == root))
        tails[useless] = heads[useless] = root
        node_variable = merged.node_variable.copy()
        node_variable[failing] = PERFECT
        outward = replace(
            merged,
            tails=tails,
            heads=heads,
            one_way=merged.one_way | np.isin(tails, failing),
            node_variable=node_variable,
        )
        return _feeding(outward, failing, merged.node_variable[failing], one_way=True)

    def two_way_formula(self) -> Formula | None:
        """For an undirected network to which `formula` gives arcs: the same rule without arcs.

        Links that always work join the merged source to the sources that can fail. They need a constant gate,
        which hides the network from most engines; but the sweep is several times faster without arcs.
        """
        if np.count_nonzero(self.is_source) < 2 or self.topology.directed:
            return None
        merged, failing = self._with_perfect_sources_merged()
        if not len(failing):
            return None
        variables = len(merged.variables) + np.arange(len(failing))
        return self._formula_of(_feeding(merged, failing, variables, one_way=False))

    def _with_perfect_sources_merged(self) -> tuple[Topology, Ints]:
        """The topology, and the sources that can fail and are still to be joined to its source."""
        drawn, sources = self.topology, np.flatnonzero(self.is_source)
        if len(sources) < 2:
            root, is_terminal = int(sources[0]) if len(sources) else drawn.source, self.is_terminal.copy()
            is_terminal[root] = True
            is_drawn = root == drawn.source and (is_terminal == drawn.is_terminal).all()
            return drawn if is_drawn else replace(drawn, is_terminal=is_terminal, source=root), sources[:0]
        can_fail = drawn.node_variable[sources] != PERFECT
        merging = sources[~can_fail]
        root = int(merging[0]) if len(merging) else drawn.node_count
        node_count = max(drawn.node_count, root + 1)
        moved = np.arange(node_count)
        moved[merging] = root
        is_terminal = np.zeros(node_count, bool)
        is_terminal[moved[np.append(np.flatnonzero(self.is_terminal), root)]] = True
        merged = replace(
            drawn,
            tails=moved[drawn.tails],
            heads=moved[drawn.heads],
            node_variable=np.append(drawn.node_variable, PERFECT)[:node_count],
            is_terminal=is_terminal,
            source=root,
        )
        return merged, sources[can_fail]


def _feeding(topology: Topology, nodes: Ints, variables: Ints, *, one_way: bool) -> Topology:
    """The topology with a new link from its source to each of these nodes."""
    return replace(
        topology,
        tails=np.append(topology.tails, np.full(len(nodes), topology.source)),
        heads=np.append(topology.heads, nodes),
        one_way=np.append(topology.one_way, np.full(len(nodes), one_way)),
        link_variable=np.append(topology.link_variable, variables),
    )


def network_model(system: System, analysis: str) -> SupplyModel:
    """The model of a system that is just a network, with or without sources; any other is refused."""
    model = require_system(system)._supply
    if model is None:
        kind = type(system).__name__
        reason = f"and this {kind} is more than that" if system._networks else f"not a {kind}"
        raise InputError(f"{analysis} takes a plain netrel.Network, {reason}")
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
