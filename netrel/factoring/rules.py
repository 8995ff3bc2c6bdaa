"""The reductions at a node with one or two links."""

from netrel._compiled import helper
from netrel.factoring.graph import (
    NONE,
    Entry,
    Graph,
    both,
    connect,
    either,
    far_node,
    multiply,
    note,
    note_rule,
    release,
    remove_link,
    require,
)


@helper
def reduce_pending(graph: Graph) -> None:
    """Apply the rules until none fits."""
    state = graph.state
    while state.pending_count:
        state.pending_count -= 1
        number = graph.pending[state.pending_count]
        node = graph.nodes[number]
        if node.degree == 1:
            _reduce_dead_end(graph, number)
        elif node.degree == 2 and (state.all_rules or not node.terminal):
            _reduce_passage(graph, number)
        node.pending = False


@helper
def _reduce_dead_end(graph: Graph, number: int) -> None:
    """A terminal needs its only link, and so the node beyond. Any other dead end is irrelevant."""
    node = graph.nodes[number]
    is_needed = node.terminal and graph.state.terminal_count > 1
    neighbour = far_node(graph, node.first)
    note_rule(graph, Entry.BRIDGE if is_needed else Entry.IRRELEVANT)
    p, q = remove_link(graph, node.first)
    if is_needed:
        multiply(graph, p, q)
        release(graph, number)
        require(graph, neighbour)


@helper
def _reduce_passage(graph: Graph, number: int) -> None:
    """Replace a node's two links by one: the series rule or, at a terminal, the degree-2 rule.

    A terminal between two terminals needs one of its links, and joins the two when it has both.
    """
    node = graph.nodes[number]
    end_b = node.first
    end_a = graph.ends[end_b].next
    tail, head = far_node(graph, end_a), far_node(graph, end_b)
    if node.terminal and not (graph.nodes[tail].terminal and graph.nodes[head].terminal):
        return
    note_rule(graph, Entry.DEGREE_TWO if node.terminal else Entry.SERIES)
    p_a, q_a = remove_link(graph, end_a)
    p_b, q_b = remove_link(graph, end_b)
    p, q = both(p_a, q_a, p_b, q_b)
    if node.terminal:
        attached, cut_off = either(p_a, q_a, p_b, q_b)
        multiply(graph, attached, cut_off)
        release(graph, number)
        if attached > 0:
            p, q = p / attached, (p_a * q_b + q_a * p_b) / attached
    elif node.q > 0:
        note(graph, Entry.REMOVED_NODE, NONE, number, NONE, node.p, node.q)
        p, q = both(p, q, node.p, node.q)
    connect(graph, tail, head, p, q, NONE)
