"""The structure function of a network."""

import numpy as np

from netrel._arrays import Ints, Words
from netrel._compiled import helper, kernel
from netrel.cmc.bits import STATES_PER_WORD
from netrel.cmc.structure.adjacency import Adjacency, adjacency_of
from netrel.cmc.structure.base import Structure
from netrel.cmc.structure.bridges import mark_critical
from netrel.cmc.structure.joining import first_joined, links_needed
from netrel.cmc.structure.spreading import Spreading
from netrel.systems.topology import PERFECT, Topology

_END = -1
_FEW_LINKS = 64
"""Up to here, changing each link in 64 states at once beats searching each state for its bridges."""


class NetworkStructure(Structure):
    """The components are the topology's variables, which are 0, 1, 2, ..."""

    def __init__(self, topology: Topology) -> None:
        self.topology, self._graph = topology, adjacency_of(topology)
        self._spreading = Spreading(self._graph)
        self.size = 5 * (topology.link_count + topology.node_count)
        self._links_are_variables = np.array_equal(topology.variables, np.arange(topology.link_count))

    def works(self, blocks: Words) -> Words:
        return self._spreading.works(blocks)

    def first_working(self, steps: Ints, never: int) -> Ints:
        graph = self._graph
        link_steps = steps if self._links_are_variables else self._link_steps(steps)
        if self.topology.directed:
            first = np.empty(len(steps), np.int32)
            _first_reached(graph, link_steps, never, first)
        else:
            first = first_joined(graph.links, graph.is_terminal, link_steps, never)
        # Every other terminal's own step is among those of its links.
        source = graph.node_variable[graph.source]
        return first if source == PERFECT else np.maximum(first, steps[:, source])

    def needed_at_random(self, permutations: Ints) -> Ints:
        if self.is_plain:
            return links_needed(self._graph.links, self._graph.is_terminal, permutations)
        return super().needed_at_random(permutations)

    def critical(self, blocks: Words) -> Words:
        if not self._searches_for_bridges:
            return super().critical(blocks)
        critical = np.zeros_like(blocks)
        mark_critical(self._graph, blocks, critical)
        return critical

    def critical_size(self, component_count: int) -> int:
        return (
            STATES_PER_WORD * self.size
            if self._searches_for_bridges
            else super().critical_size(component_count)
        )

    @property
    def is_plain(self) -> bool:
        """Undirected, with perfect nodes, and link k is variable k."""
        return not self.topology.directed and self._links_are_variables

    @property
    def _searches_for_bridges(self) -> bool:
        return self.is_plain and self.topology.link_count > _FEW_LINKS

    def _link_steps(self, steps: Ints) -> Ints:
        """A link carries traffic once it and both its ends work."""
        topology = self.topology
        own = topology.link_variable
        ends = (topology.node_variable[topology.tails], topology.node_variable[topology.heads])
        link_steps = steps.take(own, axis=1)
        for end in ends:
            np.maximum(link_steps, steps.take(np.where(end == PERFECT, own, end), axis=1), out=link_steps)
        return link_steps


@helper
def _chain_by_step(steps: Ints, first_link: Ints, next_link: Ints) -> None:
    """Sort the links into a linked list for each step."""
    for step in range(len(first_link)):
        first_link[step] = _END
    for link in range(len(steps)):
        next_link[link], first_link[steps[link]] = first_link[steps[link]], link


@kernel
def _first_reached(graph: Adjacency, steps: Ints, never: int, first: Ints) -> None:
    """Add the links, searching on from each node that is newly reached, until all terminals are."""
    links, one_way, arcs, starts, _, is_terminal, source = graph
    node_count = len(is_terminal)
    reached, stack = np.empty(node_count, np.bool_), np.empty(node_count, np.int32)
    first_link, next_link = np.empty(never + 1, np.int32), np.empty(len(links), np.int32)
    for sample in range(len(steps)):
        _chain_by_step(steps[sample], first_link, next_link)
        missing = -1
        for node in range(node_count):
            reached[node] = node == source
            missing += is_terminal[node]
        step = -1
        while missing and step < never:
            step += 1
            link, height = first_link[step], 0
            while link != _END:
                tail, head = links[link, 0], links[link, 1]
                if reached[tail] != reached[head] and (reached[tail] or not one_way[link]):
                    node = head if reached[tail] else tail
                    reached[node], stack[height] = True, node
                    height += 1
                link = next_link[link]
            while height:
                height -= 1
                tail = stack[height]
                missing -= is_terminal[tail]
                for arc in range(starts[tail], starts[tail + 1]):
                    head = arcs[arc, 0]
                    if not reached[head] and steps[sample, arcs[arc, 1]] <= step:
                        reached[head], stack[height] = True, head
                        height += 1
        first[sample] = max(step, 0)
