"""The compiled search for the acyclic unions of minimal path sets.

Such a subgraph is built backwards. The terminals are *needed*. Each needed node in turn takes a non-empty set
of the arcs that enter it, and their tails become needed. A subgraph fixes all those choices, so it is met
once. A node is offered only the arcs whose tails can still be reached without it, so no cycle closes and
every choice ends in a term.

The sign (-1)^(arcs - nodes + 1) is a minus for each arc that is not the first that its head took. The terms
are summed in nested form, by one product for each arc that the search takes back.
"""

from typing import NamedTuple

import numpy as np

from netrel._arrays import Bools, Floats, Ints, Words
from netrel._compiled import add_product, bare_kernel, helper
from netrel.skt.arcs import Arcs

_NONE = -1
DEPTH, NEEDED, DECIDED, TERMS, FINISHED = range(5)
"""The entries of `Walk.counts`: arcs taken, nodes needed, nodes that have chosen, terms met, 1 at the end."""
SUM, REST, SIZE = range(3)
"""The columns of `Walk.sums`: a sum, what its float rounded away, and the sum of the absolute values."""


class Walk(NamedTuple):
    counts: Ints
    taken: Ints
    """The stack of arcs. Those of one head are adjacent and ascending."""
    is_taken: Bools
    next_offer: Ints
    """For an arc on offer, the next one with the same head."""
    needed: Ints
    """The needed nodes, in the order in which they choose."""
    uses: Ints
    """How many reasons each node has to be needed."""
    has_chosen: Bools
    missing: Ints
    reachable: Ints
    sums: Floats
    """Row d sums the terms met so far that begin with `taken[:d]`, without the factors of those arcs."""


def start_walk(arcs: Arcs) -> Walk:
    node_count, arc_count = len(arcs.component), len(arcs.tails)
    counts = np.zeros(5, np.int64)
    taken, next_offer = np.zeros((2, arc_count), np.int64)
    needed, uses, missing, reachable = np.zeros((4, node_count), np.int64)
    counts[NEEDED] = len(arcs.targets)
    needed[: len(arcs.targets)] = arcs.targets
    uses[arcs.targets] = uses[arcs.source] = 1
    is_taken, has_chosen = np.zeros(arc_count, bool), np.zeros(node_count, bool)
    sums = np.zeros((arc_count + 1, 3))
    return Walk(counts, taken, is_taken, next_offer, needed, uses, has_chosen, missing, reachable, sums)


@bare_kernel
def advance(arcs: Arcs, walk: Walk, p: Floats, p_rest: Floats, work: int, sets: Words, signs: Ints) -> int:
    """Go on for about `work` steps. `p` plus `p_rest` is each arc's probability.

    Unless `signs` is empty, write down each term's sign and its variables, as bits in a row of `sets`, and
    stop when they are full. Return how many were written.
    """
    counts, written = walk.counts, 0
    while work > 0 and not counts[FINISHED]:
        if counts[DECIDED] < counts[NEEDED]:
            node = walk.needed[counts[DECIDED]]
            arc, steps = _offer(arcs, walk, node)
            work -= steps
        else:
            if len(signs):
                _write_term(arcs, walk, sets, signs, written)
                written += 1
                if written == len(signs):
                    work = 0
            counts[TERMS] += 1
            walk.sums[counts[DEPTH], SUM] = walk.sums[counts[DEPTH], SIZE] = 1.0
            arc = _back_up(arcs, walk, p, p_rest)
            work -= 1
        if arc == _NONE:
            counts[FINISHED] = 1
        else:
            _take(arcs, walk, arc)
    return written


@helper
def _offer(arcs: Arcs, walk: Walk, node: int) -> tuple[int, int]:
    """Chain the arcs that `node` may take. Return the first, of which there always is one, and the work."""
    start, stop, component = arcs.first_in[node], arcs.first_in[node + 1], arcs.component[node]
    may_close_cycle = stop - start > 1 and arcs.first_inner[node] < arcs.first_inner[node + 1]
    steps = _reach_without(arcs, walk, node) if may_close_cycle else 0
    first = _NONE
    for arc in range(stop - 1, start - 1, -1):
        tail = arcs.tails[arc]
        if not may_close_cycle or arcs.component[tail] != component or walk.missing[tail] == 0:
            walk.next_offer[arc], first = first, arc
    return first, steps + stop - start


@helper
def _reach_without(arcs: Arcs, walk: Walk, avoided: int) -> int:
    """Set `missing` to 0 for the nodes in the component of `avoided` that can be reached without it.

    A node that has chosen waits for all the arcs that it took, and any other for one arc. Arcs from
    outside the component cannot depend on `avoided`. Return the work done.
    """
    component, count, steps = arcs.component[avoided], 0, 0
    for index in range(arcs.first_member[component], arcs.first_member[component + 1]):
        node = arcs.members[index]
        taken_inside, has_way_in = 0, False
        for arc in range(arcs.first_in[node], arcs.first_in[node + 1]):
            if arcs.component[arcs.tails[arc]] == component:
                taken_inside += walk.is_taken[arc]
            else:
                has_way_in = True
            steps += 1
        walk.missing[node] = taken_inside if walk.has_chosen[node] else 0 if has_way_in else 1
        if walk.missing[node] == 0 and node != avoided:
            walk.reachable[count] = node
            count += 1
    while count:
        count -= 1
        node = walk.reachable[count]
        for index in range(arcs.first_inner[node], arcs.first_inner[node + 1]):
            arc = arcs.inner_arcs[index]
            head = arcs.heads[arc]
            if head != avoided and walk.missing[head] and (walk.is_taken[arc] or not walk.has_chosen[head]):
                walk.missing[head] -= 1
                if walk.missing[head] == 0:
                    walk.reachable[count] = head
                    count += 1
    return steps


@helper
def _take(arcs: Arcs, walk: Walk, arc: int) -> None:
    counts, tail, head = walk.counts, arcs.tails[arc], arcs.heads[arc]
    walk.taken[counts[DEPTH]], walk.is_taken[arc] = arc, True
    counts[DEPTH] += 1
    walk.sums[counts[DEPTH], SUM] = walk.sums[counts[DEPTH], REST] = walk.sums[counts[DEPTH], SIZE] = 0.0
    counts[DECIDED] += not walk.has_chosen[head]
    walk.has_chosen[head] = True
    walk.uses[tail] += 1
    if walk.uses[tail] == 1:
        walk.needed[counts[NEEDED]] = tail
        counts[NEEDED] += 1


@helper
def _back_up(arcs: Arcs, walk: Walk, p: Floats, p_rest: Floats) -> int:
    """Take arcs back until there is another to try, and return that one.

    After an arc, its head first takes no more, then the next on offer as well, then the next instead.
    """
    counts, sums = walk.counts, walk.sums
    tried_next_as_well = False
    while counts[DEPTH]:
        depth = counts[DEPTH] - 1
        arc = walk.taken[depth]
        following = walk.next_offer[arc]
        if following != _NONE and not tried_next_as_well:
            return following

        tail, head = arcs.tails[arc], arcs.heads[arc]
        counts[DEPTH], walk.is_taken[arc] = depth, False
        walk.uses[tail] -= 1
        counts[NEEDED] -= walk.uses[tail] == 0
        is_first = depth == 0 or arcs.heads[walk.taken[depth - 1]] != head
        counts[DECIDED] -= is_first
        walk.has_chosen[head] = not is_first

        sign = 1.0 if is_first else -1.0
        sums[depth, SUM], sums[depth, REST] = add_product(
            sums[depth, SUM],
            sums[depth, REST],
            sign * p[arc],
            sign * p_rest[arc],
            sums[depth + 1, SUM],
            sums[depth + 1, REST],
        )
        sums[depth, SIZE] += p[arc] * sums[depth + 1, SIZE]
        if following != _NONE:
            return following
        tried_next_as_well = not is_first
    return _NONE


@helper
def _write_term(arcs: Arcs, walk: Walk, sets: Words, signs: Ints, row: int) -> None:
    signs[row] = -1 if (walk.counts[DEPTH] - walk.counts[DECIDED]) % 2 else 1
    for word in range(sets.shape[1]):
        sets[row, word] = 0
    for depth in range(walk.counts[DEPTH]):
        variable = arcs.variables[walk.taken[depth]]
        sets[row, variable >> 6] |= np.uint64(1) << np.uint64(variable & 63)
