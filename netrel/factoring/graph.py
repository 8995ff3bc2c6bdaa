"""The network that factoring is working on, the edits that the rules are made of, and their journal.

Nodes keep the numbers that they have in the topology. Link k has the *ends* 2k and 2k + 1, so `end ^ 1`
is the far end, and the ends at a node form a doubly linked list. The graph is always simple, because
`connect` merges a parallel link on arrival. Terminals are perfect, because `require` moves a node's
probability into the *factor*, the part that is in series with all that is left.
"""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from netrel._arrays import Ints
from netrel._compiled import helper

Records = Any
"""A NumPy record, or an array of them."""

# Numba would compile a helper once more for each plain integer constant passed to it.
NONE: Any = np.int64(-1)


class Entry(IntEnum):
    """What a line of the journal says. A rule is followed by the edits that it makes."""

    IRRELEVANT = 0
    PARALLEL = 1
    SERIES = 2
    BRIDGE = 3
    NEEDED_NODE = 4
    DEGREE_TWO = 5
    POLYGON = 6
    DISCONNECTED = 7

    REMOVED_LINK = 8
    REMOVED_NODE = 9
    ADDED_LINK = 10
    FACTOR = 11

    BEGIN = 12
    KEPT_LINK = 13
    KEPT_NODE = 14
    KEPT_TERMINAL = 15
    PIVOT = 16
    VALUE = 17


class Case(IntEnum):
    """What a subproblem is to its parent."""

    NETWORK = 0
    BLOCK = 1
    WORKS = 2
    FAILS = 3


def record_type(integers: str = "", reals: str = "", flags: str = "") -> np.dtype[np.void]:
    kinds = ((integers, np.int64), (reals, np.float64), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


_NODE = record_type(
    "first degree order low parent unexplored block next_in_block",
    "p q",
    "terminal present pending leads_to_terminal",
)
_LINK = record_type("name", "p q", "tried")
_END = record_type("node next previous")
_LINE = record_type("entry name tail head", "p q")
_STATE = record_type(
    "present_count pending_count slot_count link_count terminal_count line_count next_name",
    "p q",
    "all_rules keeps_journal",
)


class Graph(NamedTuple):
    nodes: Records
    links: Records
    ends: Records
    present: Ints
    """The nodes that this subproblem began with."""
    pending: Ints
    """A stack of the nodes at which a rule may apply."""
    visited: Ints
    """The nodes in the order of the last search."""
    journal: Records
    state: Records
    """The counts, the factor's p and q, and the options."""


def empty_graph(node_count: int, link_count: int, *, all_rules: bool, keeps_journal: bool) -> Graph:
    """Room for a network whose links are named 0 to `link_count - 1`, and for any of its minors."""
    # Slots are not reused. Each rule adds at most three links, and leaves fewer than it found.
    slots = 4 * link_count
    state = np.zeros(1, _STATE)[0]
    state["all_rules"], state["keeps_journal"], state["next_name"] = all_rules, keeps_journal, link_count
    present, pending, visited = np.zeros((3, node_count), np.int64)
    journal = np.zeros(16 * (link_count + node_count) if keeps_journal else 0, _LINE)
    nodes, links, ends = np.zeros(node_count, _NODE), np.zeros(slots, _LINK), np.zeros(2 * slots, _END)
    return Graph(nodes, links, ends, present, pending, visited, journal, state)


@helper
def both(p_a: float, q_a: float, p_b: float, q_b: float) -> tuple[float, float]:
    return p_a * p_b, q_a + p_a * q_b


@helper
def either(p_a: float, q_a: float, p_b: float, q_b: float) -> tuple[float, float]:
    return p_a + q_a * p_b, q_a * q_b


@helper
def note(graph: Graph, entry: Entry, name: int, tail: int, head: int, p: float, q: float) -> None:
    if graph.state.keeps_journal:
        line = graph.journal[graph.state.line_count]
        line.entry, line.name, line.tail, line.head, line.p, line.q = entry.value, name, tail, head, p, q
        graph.state.line_count += 1


@helper
def note_rule(graph: Graph, rule: Entry) -> None:
    note(graph, rule, NONE, NONE, NONE, 1.0, 0.0)


@helper
def note_link(graph: Graph, entry: Entry, end: int) -> None:
    link, tail, head = graph.links[end >> 1], graph.ends[end & ~1].node, graph.ends[end | 1].node
    note(graph, entry, link.name, tail, head, link.p, link.q)


@helper
def far_node(graph: Graph, end: int) -> int:
    return graph.ends[end ^ 1].node


@helper
def wake(graph: Graph, node: int) -> None:
    """Have the rules look at a node again. None applies where more than two links meet."""
    if graph.nodes[node].degree <= 2 and not graph.nodes[node].pending:
        graph.nodes[node].pending = True
        graph.pending[graph.state.pending_count] = node
        graph.state.pending_count += 1


@helper
def multiply(graph: Graph, p: float, q: float) -> None:
    note(graph, Entry.FACTOR, NONE, NONE, NONE, p, q)
    graph.state.p, graph.state.q = both(graph.state.p, graph.state.q, p, q)


@helper
def require(graph: Graph, number: int) -> None:
    """Make a terminal of a node that the network cannot do without."""
    node = graph.nodes[number]
    if node.q > 0:
        note_rule(graph, Entry.NEEDED_NODE)
        note(graph, Entry.REMOVED_NODE, NONE, number, NONE, node.p, node.q)
        multiply(graph, node.p, node.q)
        node.p, node.q = 1.0, 0.0
    if not node.terminal:
        node.terminal = True
        graph.state.terminal_count += 1
        end = node.first
        while end != NONE:
            wake(graph, far_node(graph, end))
            end = graph.ends[end].next


@helper
def release(graph: Graph, node: int) -> None:
    """Forget a terminal that a rule has accounted for."""
    graph.nodes[node].terminal = False
    graph.state.terminal_count -= 1


@helper
def add_link(graph: Graph, tail: int, head: int, p: float, q: float, name: int) -> int:
    """Return the new link's end at `tail`. A link that a rule has made has no name yet."""
    state, ends = graph.state, graph.ends
    slot = state.slot_count
    state.slot_count += 1
    state.link_count += 1
    link = graph.links[slot]
    link.name, link.p, link.q, link.tried = name, p, q, False
    for side in range(2):
        end, number = 2 * slot + side, head if side else tail
        node = graph.nodes[number]
        ends[end].node, ends[end].next, ends[end].previous = number, node.first, NONE
        if node.first != NONE:
            ends[node.first].previous = end
        node.first = end
        node.degree += 1
    if name == NONE:
        link.name = state.next_name
        state.next_name += 1
        note_link(graph, Entry.ADDED_LINK, 2 * slot)
    return 2 * slot


@helper
def remove_link(graph: Graph, end: int) -> tuple[float, float]:
    """Return the p and q that the link had."""
    note_link(graph, Entry.REMOVED_LINK, end)
    graph.state.link_count -= 1
    for side in range(2):
        gone = graph.ends[end ^ side]
        if gone.previous == NONE:
            graph.nodes[gone.node].first = gone.next
        else:
            graph.ends[gone.previous].next = gone.next
        if gone.next != NONE:
            graph.ends[gone.next].previous = gone.previous
        graph.nodes[gone.node].degree -= 1
        wake(graph, gone.node)
    return graph.links[end >> 1].p, graph.links[end >> 1].q


@helper
def connect(graph: Graph, tail: int, head: int, p: float, q: float, name: int) -> None:
    """Add a link, and apply the parallel rule if its nodes were already neighbours."""
    near, far = (tail, head) if graph.nodes[tail].degree < graph.nodes[head].degree else (head, tail)
    twin = graph.nodes[near].first
    while twin != NONE and far_node(graph, twin) != far:
        twin = graph.ends[twin].next
    end = add_link(graph, tail, head, p, q, name)
    if twin != NONE:
        note_rule(graph, Entry.PARALLEL)
        twin_p, twin_q = remove_link(graph, twin)
        remove_link(graph, end)
        p, q = either(p, q, twin_p, twin_q)
        add_link(graph, tail, head, p, q, NONE)
