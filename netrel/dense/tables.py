"""One scenario's probabilities by pairs of nodes, and the tables that follow from them at once."""

import math
from typing import NamedTuple

import numpy as np

from netrel._arrays import Floats, Ints
from netrel._compiled import bare_kernel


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
    *rows, count = factors.shape
    table = np.empty((math.prod(rows), 1 << count))
    table[:, 0] = 1
    _fill_sets(np.zeros(count), np.array(factors, order="C").reshape(len(table), count), table)
    return table.reshape(*rows, 1 << count)


def any_works(p: Floats, q: Floats, outsider_p: Floats | float) -> Floats:
    """For each set, the probability that the link from some member works, or that from one outsider."""
    table = np.empty((np.size(outsider_p), 1 << len(p)))
    table[:, 0] = outsider_p
    _fill_sets(p.copy(), q[None].repeat(len(table), axis=0), table)
    return table.reshape(*np.shape(outsider_p), 1 << len(p))


@bare_kernel
def _fill_sets(terms: Floats, factors: Floats, table: Floats) -> None:
    """From each row's entry for the empty set: a further node multiplies by its factor, and adds its term."""
    for row in range(len(table)):
        for node in range(len(terms)):
            without, term, factor = table[row], terms[node], factors[row, node]
            with_node = without[1 << node :]
            for others in range(1 << node):
                with_node[others] = term + factor * without[others]


def split(table: Floats, node: int) -> tuple[Floats, Floats]:
    """Views of the sets without a node and with it. Flattened, each is a table over the other nodes."""
    halves = table.reshape(-1, 2, 1 << node)
    return halves[:, 0], halves[:, 1]
