"""Every terminal's supply, by going through all states in exact fractions."""

import math
from fractions import Fraction
from itertools import product

import networkx as nx


def served(network, up):
    """The nodes that a working source reaches, given which components work."""
    model = network._supply
    drawn, up = model.topology, [*up, True]
    for risk, members in model.risks:
        for member in members:
            up[member] = up[member] and up[risk]
    graph = nx.DiGraph()
    graph.add_nodes_from(node for node in range(drawn.node_count) if up[drawn.node_variable[node]])
    graph.add_edges_from([("root", node) for node in graph if model.is_source[node]])
    for tail, head, one_way, variable in zip(
        drawn.tails, drawn.heads, drawn.one_way, drawn.link_variable, strict=True
    ):
        if up[variable] and tail in graph and head in graph:
            graph.add_edges_from([(tail, head), (head, tail)][: 2 - one_way])
    return {network.nodes[node] for node in nx.descendants(graph, "root")} if "root" in graph else set()


class Enumerated:
    def __init__(self, network, q, demand):
        self.network, self.demand = network, demand
        self._q = [Fraction(str(q[component])) for component in network.components]
        states = product([False, True], repeat=len(self._q))
        self._served = network._cached("served", lambda: {up: served(network, up) for up in states})

    def _chance(self, up, leaving_out=None):
        pairs = enumerate(zip(up, self._q, strict=True))
        return math.prod(1 - q if works else q for index, (works, q) in pairs if index != leaving_out)

    def _lost(self, up):
        return sum(amount for node, amount in self.demand.items() if node not in self._served[up])

    def cutoffs(self):
        result = dict.fromkeys(self.network.terminals, Fraction(0))
        for up, fed in self._served.items():
            if lost := result.keys() - fed:
                chance = self._chance(up)
                result.update({node: result[node] + chance for node in lost})
        return result

    def unserved(self):
        return sum(self.demand.get(node, 0) * cutoff for node, cutoff in self.cutoffs().items())

    def derivatives(self):
        lost, result = {up: self._lost(up) for up in self._served}, {}
        for index, component in enumerate(self.network.components):
            rises = {up: lost[up] - lost[(*up[:index], True, *up[index + 1 :])] for up in lost}
            result[component] = sum(rise * self._chance(up, index) for up, rise in rises.items() if rise)
        return result

    def savings(self):
        return {name: q * value for (name, value), q in zip(self.derivatives().items(), self._q, strict=True)}
