"""Polygon-to-chain reductions, all types by one rule and with no subtraction.

A *chain* is a path whose inner nodes are terminals with two links. After the other rules it has at most
three links. A *polygon* is two chains between the same two nodes, its start and its finish.

If there is a terminal elsewhere, the network fails when an inner terminal reaches neither of those nodes.
Otherwise the rest of the network sees one of four states: the two nodes are *joined*, or they are apart and
the inner terminals hang on the finish, on both or on the start. A chain is in those last three when its
first, its middle or its last link alone has failed. So one chain can stand for the polygon: give its links
the odds q / p that those states have against being joined, and multiply by a factor.

All weights here are relative to the state in which every link works.
"""

from netrel._compiled import helper
from netrel.factoring.graph import (
    NONE,
    Entry,
    Graph,
    add_link,
    far_node,
    multiply,
    note_rule,
    release,
    remove_link,
)

Odds = tuple[float, float, float]
"""Those of a chain's first, middle and last link; 0 for a link that it does not have."""

_SMALLEST_P = 1e-20  # Odds are raised to the eighth power. Links that are worse are left to the pivots.


@helper
def reduce_polygon(graph: Graph, node: int) -> bool:
    """If `node` is inside a chain of a polygon, replace that polygon."""
    if not _is_inner(graph, node):
        return False
    end, _, _ = _follow(graph, graph.nodes[node].first)
    far_end, length, is_usable = _follow(graph, end)
    if graph.nodes[graph.ends[far_end].node].degree < graph.nodes[graph.ends[end].node].degree:
        end, far_end = far_end, end
    start, finish = graph.ends[end].node, graph.ends[far_end].node
    if not is_usable or start == finish or graph.nodes[start].q > 0 or graph.nodes[finish].q > 0:
        return False
    other = graph.nodes[start].first
    while other != NONE:
        far_end, other_length, is_usable = _follow(graph, other)
        closes_polygon = is_usable and other != end and graph.ends[far_end].node == finish
        if closes_polygon and graph.state.terminal_count > length + other_length - 2:
            _replace(graph, end, length, other, other_length, finish)
            return True
        other = graph.ends[other].next
    return False


@helper
def _is_inner(graph: Graph, node: int) -> bool:
    return graph.nodes[node].terminal and graph.nodes[node].degree == 2


@helper
def _follow(graph: Graph, end: int) -> tuple[int, int, bool]:
    """The last end of the chain that leaves by `end`, its length, and whether its odds are in range."""
    length, is_usable = 1, graph.links[end >> 1].p > _SMALLEST_P
    while length < 3 and _is_inner(graph, far_node(graph, end)):
        arrival = graph.ends[end ^ 1]
        end = arrival.next if arrival.next != NONE else arrival.previous
        length += 1
        is_usable &= graph.links[end >> 1].p > _SMALLEST_P
    return end ^ 1, length, is_usable


@helper
def _remove_chain(graph: Graph, end: int, length: int) -> tuple[Odds, int]:
    """Return the chain's odds and its last inner node."""
    first = middle = last = 0.0
    inner = NONE
    for position in range(length):
        p, q = remove_link(graph, end)
        if position == 0:
            first = q / p
        elif position == length - 1:
            last = q / p
        else:
            middle = q / p
        if position < length - 1:
            inner = far_node(graph, end)
            release(graph, inner)
            end = graph.nodes[inner].first
    return (first, middle, last), inner


@helper
def _replace(graph: Graph, end: int, length: int, other: int, other_length: int, finish: int) -> None:
    start, first_inner = graph.ends[end].node, far_node(graph, end)
    note_rule(graph, Entry.POLYGON)
    odds, last_inner = _remove_chain(graph, end, length)
    other_odds, other_inner = _remove_chain(graph, other, other_length)
    if other_length == 1:
        joined, apart, lost = beside_link(odds, other_odds[0])
    else:
        joined, apart, lost = beside_chain(odds, other_odds)
        last_inner = other_inner
    kept = (joined + apart[0]) * (joined + apart[1]) * (joined + apart[2])
    multiply(graph, kept / (kept + lost), lost / (kept + lost))

    path = (start, first_inner, last_inner, finish)
    for position in range(3):
        tail, head, total = path[position], path[position + 1], joined + apart[position]
        if tail != head:
            add_link(graph, tail, head, joined / total, apart[position] / total, NONE)
            if head != finish:
                graph.nodes[head].terminal = True
                graph.state.terminal_count += 1


@helper
def beside_link(chain: Odds, link: float) -> tuple[float, Odds, float]:
    """The weights of being joined and of being apart, and `lost`, for a chain and a link with these odds.

    With `total` the product of 1 + odds over the polygon, and `kept` that of joined + apart over the three
    ways to be apart, the factor is kept / (joined^2 total). `lost` is joined^2 total - kept, multiplied out
    until nothing negative is left.
    """
    first, middle, last = chain
    holds = 1 + first + middle + last
    joined = holds + link
    two_fail, three_fail = first * middle + first * last + middle * last, first * middle * last
    lost = two_fail * joined * (joined + holds * link)
    lost += three_fail * (joined * joined + holds * link * (joined + link))
    return joined, (first * link, middle * link, last * link), lost


@helper
def beside_chain(one: Odds, other: Odds) -> tuple[float, Odds, float]:
    """As `beside_link`, for two chains that both have inner terminals."""
    (a, b, c), (x, y, z) = one, other
    breaks, other_breaks = a + b + c, x + y + z
    joined = 1 + breaks + other_breaks
    apart = (a * x, a * (y + z) + b * other_breaks + c * (x + y), c * z)

    holds = (1 + breaks) * (1 + other_breaks)
    linear = (a * b + a * c + b * c) * (holds + other_breaks) + (x * y + x * z + y * z) * (holds + breaks)
    linear += a * c * (x * z + y * other_breaks) + b * other_breaks * (a * (y + z) + c * (x + y))
    linear += x * z * (2 * a * c + b * (breaks + a + c))
    linear += y * (x * (b + c) * (breaks + a) + z * (a + b) * (breaks + c))

    middle_and_more, other_middle_and_more = b * (a + c + a * c), y * (x + z + x * z)
    square = a * b * c * (1 + other_breaks) + x * y * z * (1 + breaks)
    square += middle_and_more * (other_middle_and_more + x * z) + a * c * other_middle_and_more

    constant = joined + breaks * joined + other_breaks * (1 + other_breaks) + a * x + c * z
    return joined, apart, (square * joined + linear) * joined + a * c * x * z * constant
