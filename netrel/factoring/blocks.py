"""The blocks of the working graph, and the links that no path between terminals uses."""

from netrel._compiled import helper
from netrel.factoring.graph import NONE, Entry, Graph, far_node, note_rule, remove_link, require


@helper
def find_blocks(graph: Graph, without: int) -> tuple[int, int, bool]:
    """Search depth first from a terminal, leaving out the link `without`.

    Return the number of nodes visited, the number of terminals among them, and whether every block leads
    to a terminal. A node's `block` is the first node found in the block of the link that led to it.
    """
    nodes, root = graph.nodes, NONE
    for index in range(graph.state.present_count):
        node = nodes[graph.present[index]]
        node.order, node.unexplored, node.leads_to_terminal = NONE, node.first, node.terminal
        node.block = node.next_in_block = NONE
        if node.terminal:
            root = graph.present[index]
    if root == NONE:
        return 0, 0, False

    nodes[root].order, nodes[root].low, nodes[root].parent = 0, 0, NONE
    graph.visited[0] = number = root
    count, terminals, all_lead_on = 1, 1, True
    while number != NONE:
        node = nodes[number]
        end = node.unexplored
        if end == NONE:
            if node.parent != NONE:
                parent = nodes[node.parent]
                parent.low = min(parent.low, node.low)
                parent.leads_to_terminal |= node.leads_to_terminal
                if node.low >= parent.order:
                    node.block = number
                    all_lead_on &= node.leads_to_terminal
            number = node.parent
            continue
        node.unexplored = graph.ends[end].next
        if end >> 1 == without:
            continue
        found = nodes[far_node(graph, end)]
        if found.order == NONE:
            found.order, found.low, found.parent = count, count, number
            graph.visited[count] = number = far_node(graph, end)
            count += 1
            terminals += found.terminal
        else:
            node.low = min(node.low, found.order)
    return count, terminals, all_lead_on


@helper
def gather_blocks(graph: Graph, visited_count: int) -> int:
    """List each block's nodes from its first, require the cut nodes, and count the blocks that matter."""
    nodes, block_count = graph.nodes, 0
    for index in range(1, visited_count):
        number = graph.visited[index]
        node = nodes[number]
        if node.block != number:
            node.block = nodes[node.parent].block
            node.next_in_block, nodes[node.block].next_in_block = nodes[node.block].next_in_block, number
        elif node.leads_to_terminal:
            block_count += 1
            require(graph, node.parent)
    return block_count


@helper
def remove_irrelevant(graph: Graph) -> bool:
    """Remove the links that the search missed or that lead to no terminal. Return whether there were any."""
    before = graph.state.link_count
    for index in range(graph.state.present_count):
        node = graph.nodes[graph.present[index]]
        is_root = node.order == 0
        if not is_root and (node.order == NONE or not graph.nodes[node.block].leads_to_terminal):
            while node.first != NONE:
                if graph.state.link_count == before:
                    note_rule(graph, Entry.IRRELEVANT)
                remove_link(graph, node.first)
    return graph.state.link_count < before
