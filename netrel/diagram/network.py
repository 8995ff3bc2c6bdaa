"""The diagram of a network: the sweep's states are its nodes."""

import math

import numpy as np

from netrel._arrays import Floats, Ints
from netrel._budget import Budget
from netrel.diagram.diagram import FALSE, TRUE, Diagram, LevelBuilder
from netrel.reductions.blocks import block_topology, needed_blocks
from netrel.reductions.risks import independent_parts, isolating_risks, without_risks
from netrel.reductions.rules import without_useless_arcs
from netrel.sweep.engine import Engine, Layer, Recording
from netrel.sweep.solver import path_for, require_room, steps_for
from netrel.sweep.steps import CERTAIN, WORKS, Step, verdicts
from netrel.sweep.threads import Threads
from netrel.systems.topology import PERFECT, Topology

_BYTES_PER_STATE = 48
_DROPPED = -1


class Blocks:
    """A network's blocks, each with its plan. They are in series, so each one's diagram ends in the next.

    Blocks that share a risk count as one.
    """

    def __init__(self, topology: Topology, budget: Budget) -> None:
        self._connected = topology.connected
        topology = without_useless_arcs(topology)
        blocks, needed = needed_blocks(topology) if self._connected else ([], [False] * topology.node_count)
        is_needed = np.array(needed)
        self._essential = topology.node_variable[is_needed & (topology.node_variable != PERFECT)].tolist()
        bridges = topology.with_links(
            np.array([links[0] for _, links in blocks if len(links) == 1], np.int64)
        )
        self._essential += bridges.link_variable[bridges.link_variable != PERFECT].tolist()
        fatal_risks = sorted(isolating_risks(topology).union(bridges.risks))
        self._essential += fatal_risks
        topology = without_risks(topology, fatal_risks)
        parts = independent_parts(
            [
                block_topology(topology, entry, links, is_needed)[0]
                for entry, links in blocks
                if len(links) > 1
            ]
        )
        self._plans = [path_for(part, budget) for part in parts]
        self._steps = [steps_for(part, plan, budget) for part, plan in zip(parts, self._plans, strict=True)]

    def diagram(self, budget: Budget) -> Diagram:
        for plan in self._plans:
            require_room(plan, budget)
            budget.check_memory(4 * plan.total_work, "the decision diagram")
        return self.diagram_within(None, math.inf, budget)[0]

    def diagram_within(self, costs: Floats | None, limit: float, budget: Budget) -> tuple[Diagram, float]:
        """A diagram that is right wherever the `costs` of the failed variables add up to at most `limit`.

        States that only dearer failures lead to are dropped, which leaves few however wide the network is.
        The second result is the cost of the cheapest of them: the diagram is right below that.
        """
        builder, root, horizon = LevelBuilder(), TRUE if self._connected else FALSE, math.inf
        for variable in self._essential:
            root = int(builder.add_level(variable, np.array([FALSE]), np.array([root]))[0])
        for steps in self._steps:
            levels, last_verdicts, cheapest_dropped = _levels(steps, costs, limit, budget)
            horizon = min(horizon, cheapest_dropped)
            nodes = np.where(last_verdicts == WORKS, root, FALSE)
            for step in reversed(steps):
                budget.check_time()
                children = np.append(nodes, root)[levels.pop()]
                nodes = (
                    children[0] if step.variable == CERTAIN else builder.add_level(step.variable, *children)
                )
            root = int(nodes[0])
        return builder.build(root), horizon


def _levels(
    steps: list[Step], costs: Floats | None, limit: float, budget: Budget
) -> tuple[list[Ints], Ints, float]:
    """For each step, the children of its states as [outcome, state]."""
    recording, levels, state_count = Recording(), [], 0
    cheapest, cheapest_dropped = np.zeros(1), math.inf
    with Threads(budget.workers) as threads, budget.progress(len(steps), "decision diagram") as done:
        engine = Engine(recording, threads, budget)
        for step in steps:
            before = engine.tables[-1].count if engine.tables else 1
            state_count += before
            budget.check_memory(_BYTES_PER_STATE * state_count, "the decision diagram")
            engine.advance(step)
            threads.catch_up()
            children = _children(recording.layers.pop(), before)
            if costs is not None:
                reached = np.full(engine.tables[-1].count, math.inf)
                np.minimum.at(reached, children[-1], cheapest)
                if step.variable != CERTAIN:
                    np.minimum.at(reached, children[0], cheapest + costs[step.variable])
                keep = reached <= limit
                cheapest, cheapest_dropped = reached[keep], reached[~keep].min(initial=cheapest_dropped)
                if not keep.all():
                    engine.tables[-1] = engine.tables[-1].only(np.flatnonzero(keep))
                    children = np.where(keep, np.cumsum(keep, dtype=np.int32) - 1, _DROPPED)[children]
            levels.append(children)
            done(1)
    return levels, verdicts(engine.tables[-1].states), cheapest_dropped


def _children(layer: Layer, state_count: int) -> Ints:
    children = np.tile(np.arange(state_count, dtype=np.int32), (len(layer.step.outcomes), 1))
    for chunk in layer.chunks:
        outcomes, states = chunk.children.shape
        children[chunk.first_outcome :, chunk.first_state :][:outcomes, :states] = chunk.children
    return children
