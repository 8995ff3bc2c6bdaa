"""Complete graphs by the recursion over subsets of nodes, against exact integers and beside the sweep."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, product
from typing import Any

import networkx as nx
import numpy as np

import netrel
from benchmarks.measure import best_time, print_table
from netrel._budget import Budget
from netrel.sweep.solver import Solver

SCALE = 10**7


def connected_chance(sizes: Sequence[int], failing: dict[tuple[int, int], int]) -> Fraction:
    """For a complete graph with groups of nodes, in which a link's q is `failing[groups] / SCALE`.

    Gilbert's recurrence in integers: all outcomes, less those in which the first node's part is smaller.
    """

    def all_outcomes(counts: Sequence[int]) -> int:
        return SCALE ** math.comb(sum(counts), 2)

    @cache
    def connected(counts: tuple[int, ...]) -> int:
        first, total = next(group for group, count in enumerate(counts) if count), all_outcomes(counts)
        for part in product(*(range(group == first, count + 1) for group, count in enumerate(counts))):
            rest = [count - inside for count, inside in zip(counts, part, strict=True)]
            if any(rest):
                ways = math.prod(math.comb(counts[g] - (g == first), rest[g]) for g in range(len(counts)))
                apart = math.prod(
                    q ** (part[g] * rest[h] + (g != h) * part[h] * rest[g]) for (g, h), q in failing.items()
                )
                total -= ways * connected(part) * apart * all_outcomes(rest)
        return total

    return Fraction(connected(tuple(sizes)), all_outcomes(sizes))


def checked_rows() -> Iterator[list[Any]]:
    for sizes, q in product(([20], [7, 7, 6]), (1e-6, 0.8, 0.999999)):
        step = round(min(q, 1 - q) * SCALE / 10)
        pairs = combinations_with_replacement(range(len(sizes)), 2)
        failing = {pair: round(q * SCALE) - place * step for place, pair in enumerate(pairs)}
        group = np.repeat(range(len(sizes)), sizes).tolist()
        graph = nx.complete_graph(20)
        given = {(u, v): Fraction(failing[group[u], group[v]], SCALE) for u, v in graph.edges}
        seconds, found = best_time(
            lambda: netrel.assess(netrel.Network(graph), q=given, exact=True, workers=1), 1
        )
        r = connected_chance(sizes, failing)
        error = max(abs(found.reliability / float(r) - 1), abs(found.unreliability / float(1 - r) - 1))
        kind = "equal" if len(sizes) == 1 else "six values near"
        yield [
            f"{kind} {q}",
            seconds,
            f"{found.reliability:.6g}",
            f"{found.unreliability:.6g}",
            f"{error:.0e}",
        ]


def timed_rows() -> Iterator[list[Any]]:
    cases = [
        ("complete 15", nx.complete_graph(15), None),
        ("complete 20", nx.complete_graph(20), None),
        ("complete 18, two terminals", nx.complete_graph(18), [1]),
        ("complete 18, arcs", nx.complete_graph(18, nx.DiGraph), None),
    ]
    for name, graph, terminals in cases:
        values = np.random.default_rng(0).uniform(0.05, 0.5, (graph.number_of_edges(), 1))
        q = dict(zip(graph.edges, values[:, 0].tolist(), strict=True))

        def network() -> netrel.Network:
            return netrel.Network(graph, terminals, source=0)

        row: list[Any] = [name]
        for ask, workers in ((netrel.reliability, 1), (netrel.reliability, 2), (netrel.importance, 1)):
            row.append(best_time(lambda: ask(network(), q=q, workers=workers), patience=1)[0])
        if len(graph) <= 15:
            topology = network()._formula.network
            row.append(
                best_time(lambda: Solver(topology).values(1 - values, values, Budget(workers=1)), 2)[0]
            )
        yield [*row, ""][:5]


if __name__ == "__main__":
    netrel.importance(netrel.Network(nx.complete_graph(13)), q=0.1)
    print_table(["Complete 20, q", "Seconds", "R", "Q", "Larger relative error"], checked_rows())
    print_table(
        ["Every q different", "One thread (s)", "Two (s)", "All importances (s)", "Sweep (s)"], timed_rows()
    )
