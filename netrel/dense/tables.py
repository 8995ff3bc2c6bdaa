"""One scenario's probabilities by pairs of nodes, and the tables that follow from them at once."""

from typing import NamedTuple

import numpy as np

from netrel._arrays import Floats, Ints


class Chances(NamedTuple):
    p: Floats
    """At [u, v], the probability that some link from u to v works."""
    q: Floats
    """That none does."""
    node_p: Floats
    node_q: Floats

    def among(self, nodes: Ints) -> "Chances":
        pairs = np.ix_(nodes, nodes)
        return Chances(self.p[pairs], self.q[pairs], self.node_p[nodes], self.node_q[nodes])


def products(factors: Floats) -> Floats:
    """For each set, the product of its members' factors. The last axis turns from nodes into sets."""
    table = np.ones((*factors.shape[:-1], 1 << factors.shape[-1]))
    for node in range(factors.shape[-1]):
        np.multiply(table[..., : 1 << node], factors[..., node, None], out=table[..., 1 << node : 2 << node])
    return table


def any_works(p: Floats, q: Floats, outsider_p: Floats | float) -> Floats:
    """For each set, the probability that the link from some member works, or that from one outsider."""
    table = np.empty((*np.shape(outsider_p), 1 << len(p)))
    table[..., 0] = outsider_p
    for node in range(len(p)):
        table[..., 1 << node : 2 << node] = p[node] + q[node] * table[..., : 1 << node]
    return table


def split(table: Floats, node: int) -> tuple[Floats, Floats]:
    """Views of the sets without a node and with it. Flattened, each is a table over the other nodes."""
    halves = table.reshape(-1, 2, 1 << node)
    return halves[:, 0], halves[:, 1]
