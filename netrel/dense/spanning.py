"""For each set of nodes, the probability that its highest node reaches all the others without leaving it.

Call that A(S), with the root r the highest node of S and v the next. Without v, the root reaches some part T.
Then a link from T must reach v, none may reach the rest of S, and v must reach that rest by itself:

    A(S) = the sum over T of  A(T) * P(T has a link to v) * P(none to S - T - v) * A(S - T).

The root of T is r, and that of S - T is v, so one table serves both. The usual recursion takes the
unconnected cases from 1 instead, and loses every digit of a small reliability.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy import uint64

from netrel._arrays import Floats
from netrel._budget import Budget
from netrel._compiled import helper, kernel, popcount
from netrel.dense.jobs import in_pieces
from netrel.dense.tables import Chances, any_works, products

_MOST_LOW_NODES = 8
_SPLITS_AT_ONCE = 32
_IN_ANY_ORDER = {"reassoc", "contract"}
"""Lets the compiler add in vectors. No term is negative, so no order cancels digits."""

Progress = Callable[[float], object]


class _Sum(NamedTuple):
    """`result[S]` is to be the sum over T in S of `first[T] * second[S - T] * P(no link from T to S - T)`.

    Each of those three has a row for each root. A set is cut into its low nodes and its high ones. The ways
    to split the high nodes are taken some dozens at a time, side by side, so that the processor multiplies
    them in vectors while it goes through the ways to split the low ones.
    """

    first: Floats
    second: Floats
    result: Floats
    q: Floats
    low_count: int
    apart: Floats
    """At [T, W] for sets of low nodes, the probability of no link from T to W."""


def term_count(node_count: int) -> float:
    return 3.0**node_count / 4


def spanning_table(chances: Chances, budget: Budget, done: Progress) -> Floats:
    """The table of A. `done` is told how many terms have been summed."""
    count = len(chances.node_p)
    table = np.zeros(1 << count)
    table[1 << np.arange(count)] = 1
    for node in range(count - 1):
        # All sets in which this node is the second highest. They need only those with a lower second.
        size, roots = 1 << node, 1 << np.arange(node + 1, count)
        first = any_works(chances.p[:node, node], chances.q[:node, node], chances.p[node + 1 :, node])
        for row, root in zip(first, roots.tolist(), strict=True):
            row *= table[root : root + size]
        second = products(chances.q[node + 1 :, :node])
        second *= table[size : 2 * size]
        for row, root in zip(
            _summed(first, second, chances.q[:node, :node], budget, done), roots, strict=True
        ):
            table[root + size : root + 2 * size] = row
    return table


def _summed(first: Floats, second: Floats, q: Floats, budget: Budget, done: Progress) -> Floats:
    low_count = min(len(q) // 2, _MOST_LOW_NODES)
    apart = products(products(q[:low_count, :low_count].T).T)
    task = _Sum(first, second, np.zeros_like(first), q.copy(), low_count, apart)
    high_sets = np.arange(1 << (len(q) - low_count))
    terms = len(first) * 3.0**low_count * 2.0 ** np.bitwise_count(high_sets)

    def job(start: int, stop: int) -> None:
        scratch = np.zeros((2, 1 << low_count, _SPLITS_AT_ONCE))
        _add_sums(task, start, stop, *scratch)
        done(terms[start:stop].sum())

    in_pieces(job, terms, budget)
    return task.result


@helper
def _no_link(q: Floats, tails: int, heads: int) -> float:
    chance = 1.0
    while tails:
        tail: int = popcount(~tails & (tails - 1))
        others = heads
        while others:
            head: int = popcount(~others & (others - 1))
            chance *= q[tail, head]
            others &= others - 1
        tails &= tails - 1
    return chance


@helper
def _load_split(
    task: _Sum, row: int, near: int, far: int, firsts: Floats, seconds: Floats, column: int
) -> None:
    """Fill a column with `first` at the high nodes `near` and `second` at `far`, for each set of low nodes.

    They take on the links that have a high end, which leaves those among the low nodes to `apart`.
    """
    firsts[0, column], seconds[0, column] = _no_link(task.q, near, far), 1.0
    for node in range(task.low_count):
        bit = 1 << node
        to_far, from_near = _no_link(task.q, bit, far), _no_link(task.q, near, bit)
        for low in range(bit):
            firsts[bit + low, column] = firsts[low, column] * to_far
            seconds[bit + low, column] = seconds[low, column] * from_near
    for low in range(len(firsts)):
        firsts[low, column] *= task.first[row, near + low]
        seconds[low, column] *= task.second[row, far + low]


@helper
def _add_low_splits(firsts: Floats, seconds: Floats, columns: int, apart: Floats, result: Floats) -> None:
    all_low = len(firsts) - 1
    for near in range(all_low + 1):
        far = others = all_low - near
        for _ in range(1 << popcount(others)):
            total = 0.0
            for column in range(columns):
                total += firsts[uint64(near), column] * seconds[uint64(far), column]
            result[uint64(near + far)] += total * apart[uint64(near), uint64(far)]
            far = (far - 1) & others


@partial(kernel, fastmath=_IN_ANY_ORDER, _nrt=False, no_cfunc_wrapper=True)
def _add_sums(task: _Sum, start: int, stop: int, firsts: Floats, seconds: Floats) -> None:
    """For all sets whose high nodes are one of the sets from `start` to `stop`."""
    for row in range(len(task.result)):
        for number in range(start, stop):
            high = near = number << task.low_count
            splits = 1 << popcount(high)
            columns = min(splits, firsts.shape[1])
            for _ in range(splits // columns):
                for column in range(columns):
                    _load_split(task, row, near, high - near, firsts, seconds, column)
                    near = (near - 1) & high
                _add_low_splits(firsts, seconds, columns, task.apart, task.result[row, high:])
