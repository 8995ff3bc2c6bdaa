"""The choice of a pivot, by Satyanarayana and Chang's rule: no link of either minor is irrelevant.

The domination of a network is the sum of those of its two minors, and it is 0 just when a link is
irrelevant. A leaf has domination 1, so with this rule the leaves count the domination.
"""

from netrel._compiled import helper
from netrel.factoring.blocks import find_blocks
from netrel.factoring.graph import NONE, Graph, both, far_node


@helper
def choose_pivot(graph: Graph, node_count: int) -> int:
    """An end of the link to pivot on. The node at that end is perfect."""
    first_choice = end = _best_untried(graph)
    while end != NONE:
        if is_certain(graph, end):
            return end
        if _contracts_coherently(graph, end, node_count):
            visited_count, _, all_lead_on = find_blocks(graph, end >> 1)
            if all_lead_on and visited_count == node_count:
                return end
        graph.links[end >> 1].tried = True
        end = _best_untried(graph)
    # Some link always passes, but it may lie between two failing nodes.
    return first_choice


@helper
def pivot_chances(graph: Graph, end: int) -> tuple[float, float]:
    """A link from a perfect node is of use only if its far node works, so the two are decided as one."""
    link, far = graph.links[end >> 1], graph.nodes[far_node(graph, end)]
    return both(link.p, link.q, far.p, far.q)


@helper
def is_certain(graph: Graph, end: int) -> bool:
    """Whether one branch has no chance and may be left out."""
    works, fails = pivot_chances(graph, end)
    return graph.state.all_rules and (works == 0 or fails == 0)


@helper
def _best_untried(graph: Graph) -> int:
    """Prefer a link from the terminal with the most links to the neighbour with the fewest.

    That terminal grows by contractions, so parallel links arise around it and the rules have work.
    """
    best, best_merit = NONE, (False, 0, 0)
    for index in range(graph.state.present_count):
        near = graph.nodes[graph.present[index]]
        end = near.first if near.q == 0 else NONE
        while end != NONE:
            if not graph.links[end >> 1].tried:
                if is_certain(graph, end):
                    return end
                merit = (near.terminal, near.degree, -graph.nodes[far_node(graph, end)].degree)
                if best == NONE or merit > best_merit:
                    best, best_merit = end, merit
            end = graph.ends[end].next
    return best


@helper
def _contracts_coherently(graph: Graph, end: int, node_count: int) -> bool:
    """Whether every other node reaches a terminal without passing the link's two nodes."""
    tail, head, count = graph.ends[end].node, far_node(graph, end), 0
    for index in range(graph.state.present_count):
        number = graph.present[index]
        node = graph.nodes[number]
        is_pivot = number in (tail, head)
        node.leads_to_terminal = is_pivot or node.terminal
        if node.terminal and not is_pivot:
            graph.visited[count] = number
            count += 1
    done = 0
    while done < count < node_count - 2:
        end = graph.nodes[graph.visited[done]].first
        done += 1
        while end != NONE:
            number = far_node(graph, end)
            if not graph.nodes[number].leads_to_terminal:
                graph.nodes[number].leads_to_terminal = True
                graph.visited[count] = number
                count += 1
            end = graph.ends[end].next
    return count == node_count - 2
