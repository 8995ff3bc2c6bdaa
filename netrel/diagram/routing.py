"""The diagram of a routing gate, and the order of the links that keeps it small."""

from dataclasses import replace

import numpy as np

from netrel._arrays import Bools, Ints
from netrel._budget import Budget
from netrel.diagram.diagram import FALSE, TRUE, Diagram, LevelBuilder
from netrel.diagram.distances import within_distance
from netrel.diagram.flows import FlowSweep
from netrel.diagram.store import AND, Store
from netrel.reductions.blocks import needed_blocks
from netrel.reductions.rules import without_useless_arcs
from netrel.sweep.solver import path_for
from netrel.systems.formula import Gate
from netrel.systems.routing import DistanceRouting, FlowRouting
from netrel.systems.topology import PERFECT, Topology


def routing_diagram(gate: Gate, budget: Budget) -> Diagram:
    """Before any `dual`."""
    if isinstance(gate.function, FlowRouting):
        return _flow_diagram(gate.function, budget)
    assert isinstance(gate.function, DistanceRouting)
    return _distance_diagram(gate.function, budget)


def links_for_flow(topology: Topology, can_carry: Bools, budget: Budget) -> Ints:
    """The links on some path from the source to the other terminal, in the order in which to sweep them."""
    perfect = np.full(topology.node_count, PERFECT)
    network = replace(topology, link_variable=np.arange(topology.link_count), node_variable=perfect)
    network = without_useless_arcs(network.with_links(can_carry))
    is_useful = np.zeros(topology.link_count, bool)
    for _, links in needed_blocks(network)[0] if network.connected else ():
        is_useful[network.link_variable[links]] = True
    return _in_sweep_order(topology, is_useful, budget)


def _in_sweep_order(topology: Topology, is_useful: Bools, budget: Budget) -> Ints:
    """So that few nodes have links both taken and still to come."""
    links = np.flatnonzero(is_useful)
    if len(links) < 3:
        return links
    nodes, ends = np.unique(
        np.concatenate([topology.tails[links], topology.heads[links]]), return_inverse=True
    )
    network = Topology(
        tails=ends[: len(links)],
        heads=ends[len(links) :],
        one_way=np.zeros(len(links), bool),
        link_variable=np.arange(len(links)),
        node_variable=np.full(len(nodes), PERFECT),
        is_terminal=np.ones(len(nodes), bool),
        source=0,
    )
    return links[path_for(network, budget).items]


def _store_for(topology: Topology, links: Ints, other_nodes: Ints, budget: Budget) -> tuple[Store, Ints]:
    """A store in which a node comes just before its first link; and the diagram of each variable.

    The last entry is TRUE, so that `PERFECT` finds it.
    """
    node_variable = topology.node_variable
    rows = (
        node_variable[topology.tails[links]],
        node_variable[topology.heads[links]],
        topology.link_variable[links],
    )
    met = [*np.column_stack(rows).ravel().tolist(), *node_variable[other_nodes].tolist()]
    store = Store([variable for variable in dict.fromkeys(met) if variable != PERFECT], budget)
    diagram_of = np.append(np.full(len(topology.variables), FALSE), TRUE)
    diagram_of[store.order] = store.variables()
    return store, diagram_of


def _distance_diagram(routing: DistanceRouting, budget: Budget) -> Diagram:
    links = _in_sweep_order(routing.topology, routing.is_useful, budget)
    # The search is faster with the origins' end on top, and with many targets the diagram is smaller too.
    behind, half = routing.behind[routing.topology.tails[links]].astype(float), len(links) // 2
    links = links if behind[:half].sum() <= behind[::-1][:half].sum() else links[::-1]
    store, diagram_of = _store_for(
        routing.topology, links, np.append(routing.origins, routing.targets), budget
    )
    return store.export(within_distance(routing, store, diagram_of, budget))


def _flow_diagram(routing: FlowRouting, budget: Budget) -> Diagram:
    topology = routing.topology
    links = links_for_flow(topology, routing.amounts > 0, budget)
    unit = max(int(np.gcd.reduce(routing.amounts[links])), 1)
    capacities = [[0, capacity // unit] for capacity in routing.amounts[links].tolist()]
    demand = -(-routing.bound // unit)
    sweep = FlowSweep(topology.with_links(links), capacities, demand, budget, is_all_or_nothing=True)
    levels = list(sweep.levels())
    builder, nodes = LevelBuilder(), np.where(sweep.flows >= demand, TRUE, FALSE)
    for variable in topology.link_variable[links[::-1]].tolist():
        budget.check_time()
        nodes = builder.add_level(variable, *nodes[levels.pop()])
    diagram = builder.build(nodes[0])
    if not topology.has_failing_nodes:
        return diagram

    store, diagram_of = _store_for(topology, links, links[:0], budget)
    usable = diagram_of.copy()
    for link in links.tolist():
        tail, head = diagram_of[topology.node_variable[[topology.tails[link], topology.heads[link]]]]
        own = topology.link_variable[link]
        usable[own] = store.apply(AND, diagram_of[own], store.apply(AND, tail, head))
    return store.export(store.compose(diagram, usable))
