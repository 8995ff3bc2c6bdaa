"""The factoring recursion, on a stack of its own so that it can stop and go on.

A *frame* is a subproblem. It waits with its links in the *store*, one row for each link and its two nodes.
Opening it loads it into the working graph, reduces it, and pushes its blocks or the two minors of a pivot,
whose rows overwrite its own. When it is on top again, closing it hands its R and Q to its parent.
"""

import hashlib
from pathlib import Path
from typing import NamedTuple

from netrel._compiled import Kernel, bare_kernel, helper
from netrel.factoring.blocks import find_blocks, gather_blocks, remove_irrelevant
from netrel.factoring.graph import (
    NONE,
    Case,
    Entry,
    Graph,
    Records,
    both,
    connect,
    far_node,
    multiply,
    note,
    note_link,
    note_rule,
    record_type,
    require,
    wake,
)
from netrel.factoring.pivots import choose_pivot, is_certain, pivot_chances
from netrel.factoring.polygons import reduce_polygon
from netrel.factoring.rules import reduce_pending

FRAME = record_type(
    "case parent start stop terminal_count",
    "chance share p q branches_p branches_q",
    "opened pivoted",
)
"""`chance` is that of its branch, `share` its part of the progress bar, and `p` and `q` are its factor."""
ROW = record_type("name tail head", "p q tail_p tail_q head_p head_q", "tail_terminal head_terminal")
TALLY = record_type("depth leaves cores", "done", "pivots")
"""Without `pivots`, a subproblem that needs one counts among the `cores` and is taken to work."""


class Stack(NamedTuple):
    frames: Records
    store: Records
    tally: Records


@helper
def _admit(graph: Graph, number: int, terminal: bool, p: float, q: float) -> None:
    node = graph.nodes[number]
    if not node.present:
        node.present, node.first, node.degree, node.terminal, node.p, node.q = True, NONE, 0, terminal, p, q
        graph.present[graph.state.present_count] = number
        graph.state.present_count += 1


@helper
def _load(graph: Graph, store: Records, frame: Records) -> None:
    state = graph.state
    for index in range(state.present_count):
        node = graph.nodes[graph.present[index]]
        node.present = node.pending = False
    state.present_count = state.pending_count = state.slot_count = state.link_count = 0
    state.p, state.q = 1.0, 0.0
    for index in range(frame.start, frame.stop):
        row = store[index]
        _admit(graph, row.tail, row.tail_terminal, row.tail_p, row.tail_q)
        _admit(graph, row.head, row.head_terminal, row.head_p, row.head_q)
        if row.tail != row.head:
            connect(graph, row.tail, row.head, row.p, row.q, row.name)
        elif row.name != NONE:
            note_rule(graph, Entry.IRRELEVANT)
            note(graph, Entry.REMOVED_LINK, row.name, row.tail, row.head, row.p, row.q)
    terminals = 0
    for index in range(state.present_count):
        number = graph.present[index]
        wake(graph, number)
        if graph.nodes[number].terminal:
            terminals += 1
            require(graph, number)
    # A terminal that has lost all its links is in no row, but the frame has counted it.
    state.terminal_count = max(terminals, frame.terminal_count)


@helper
def _reduce_locally(graph: Graph) -> bool:
    """Apply the rules at the pending nodes, and look once at each node for polygons. True if any went."""
    state, index, found_polygons = graph.state, 0, False
    while True:
        reduce_pending(graph)
        if not (state.all_rules and state.link_count):
            return found_polygons
        while not reduce_polygon(graph, graph.present[index]):
            index += 1
            if index == state.present_count:
                return found_polygons
        found_polygons = True


@helper
def _reduce(graph: Graph) -> tuple[int, int]:
    """Apply every rule that fits. Return the numbers of nodes and of blocks that are left."""
    state = graph.state
    while True:
        found_polygons = _reduce_locally(graph)
        if state.link_count == 0 and state.terminal_count == 1:
            return 0, 0
        if found_polygons:
            continue
        node_count, terminals, _ = find_blocks(graph, NONE)
        if state.terminal_count > max(terminals, 1):
            note_rule(graph, Entry.DISCONNECTED)
            multiply(graph, 0.0, 1.0)
            return 0, 0
        block_count = gather_blocks(graph, node_count)
        if not remove_irrelevant(graph):
            return node_count, block_count


@helper
def _push(stack: Stack, case: Case, parent: int, chance: float, share: float) -> Records:
    depth = stack.tally.depth
    stack.tally.depth += 1
    frame = stack.frames[depth]
    below = stack.frames[depth - 1]
    frame.start = frame.stop = below.start if depth == parent + 1 else below.stop
    frame.case, frame.parent, frame.chance, frame.share = case.value, parent, chance, share
    frame.terminal_count, frame.opened = 0, False
    return frame


@helper
def _keep(graph: Graph, store: Records, frame: Records, link: int, merged: int, into: int) -> None:
    """Write a link into a frame, with the node `merged` replaced."""
    row, values = store[frame.stop], graph.links[link]
    frame.stop += 1
    tail, head = graph.ends[2 * link].node, graph.ends[2 * link + 1].node
    row.name, row.p, row.q = values.name, values.p, values.q
    row.tail, row.head = into if tail == merged else tail, into if head == merged else head
    node = graph.nodes[row.tail]
    row.tail_terminal, row.tail_p, row.tail_q = node.terminal, node.p, node.q
    node = graph.nodes[row.head]
    row.head_terminal, row.head_p, row.head_q = node.terminal, node.p, node.q


@helper
def _push_blocks(graph: Graph, stack: Stack, parent: int, node_count: int, block_count: int) -> None:
    for index in range(node_count - 1, 0, -1):
        number = graph.visited[index]
        if graph.nodes[number].block == number:
            frame = _push(stack, Case.BLOCK, parent, 1.0, stack.frames[parent].share / block_count)
            while number != NONE:
                node = graph.nodes[number]
                end = node.first
                while end != NONE:
                    if graph.nodes[far_node(graph, end)].order < node.order:
                        _keep(graph, stack.store, frame, end >> 1, NONE, NONE)
                    end = graph.ends[end].next
                number = node.next_in_block


@helper
def _push_minors(graph: Graph, stack: Stack, parent: int, pivot: int) -> None:
    """Push the network without the pivot, then the one in which the pivot's far node joins its near one."""
    near_number, far_number = graph.ends[pivot].node, far_node(graph, pivot)
    near, far, link = graph.nodes[near_number], graph.nodes[far_number], graph.links[pivot >> 1]
    works, fails = pivot_chances(graph, pivot)
    note(graph, Entry.PIVOT, link.name, near_number, far_number, link.p, link.q)
    has_one_branch = is_certain(graph, pivot)
    share = stack.frames[parent].share * (1.0 if has_one_branch else 0.5)
    for contracts in (False, True):
        chance = works if contracts else fails
        if has_one_branch and chance == 0:
            continue
        frame = _push(stack, Case.WORKS if contracts else Case.FAILS, parent, chance, share)
        frame.terminal_count = graph.state.terminal_count
        if contracts:
            frame.terminal_count -= near.terminal and far.terminal
            near.terminal |= far.terminal
        elif far.q > 0:
            # Theologou and Carlier's rule: the far node's chances, given that it or the link has failed.
            far.p, far.q = far.p * link.q / fails, far.q / fails
        for index in range(graph.state.present_count):
            end = graph.nodes[graph.present[index]].first
            while end != NONE:
                if end & 1 and end >> 1 != pivot >> 1:
                    _keep(graph, stack.store, frame, end >> 1, far_number if contracts else NONE, near_number)
                end = graph.ends[end].next


@helper
def _note_core(graph: Graph) -> None:
    for index in range(graph.state.present_count):
        number = graph.present[index]
        node = graph.nodes[number]
        if node.degree:
            entry = Entry.KEPT_TERMINAL if node.terminal else Entry.KEPT_NODE
            note(graph, entry, NONE, number, NONE, node.p, node.q)
        end = node.first
        while end != NONE:
            if end & 1:
                note_link(graph, Entry.KEPT_LINK, end)
            end = graph.ends[end].next


@helper
def _open(graph: Graph, stack: Stack, index: int) -> None:
    frame, tally = stack.frames[index], stack.tally
    note(graph, Entry.BEGIN, frame.case, NONE, NONE, frame.chance, 1 - frame.chance)
    _load(graph, stack.store, frame)
    node_count, block_count = _reduce(graph)
    frame.opened, frame.pivoted, frame.p, frame.q = True, False, graph.state.p, graph.state.q
    if block_count == 0:
        tally.leaves += 1
        tally.done += frame.share
    elif block_count > 1 and graph.state.all_rules:
        _push_blocks(graph, stack, index, node_count, block_count)
    else:
        tally.cores += 1
        if graph.state.keeps_journal:
            _note_core(graph)
        if tally.pivots:
            frame.pivoted, frame.branches_p, frame.branches_q = True, 0.0, 0.0
            _push_minors(graph, stack, index, choose_pivot(graph, node_count))


@helper
def _close(graph: Graph, stack: Stack, frame: Records) -> None:
    stack.tally.depth -= 1
    if frame.pivoted:
        frame.p, frame.q = both(frame.p, frame.q, frame.branches_p, frame.branches_q)
    note(graph, Entry.VALUE, NONE, NONE, NONE, frame.p, frame.q)
    if frame.parent != NONE:
        parent = stack.frames[frame.parent]
        if parent.pivoted:
            parent.branches_p += frame.chance * frame.p
            parent.branches_q += frame.chance * frame.q
        else:
            parent.p, parent.q = both(parent.p, parent.q, frame.p, frame.q)


def _compiled_for(sources: str) -> Kernel:
    """Numba's cache watches only this file, and a closure's variables: `sources` stands for the others."""

    def advance(graph: Graph, stack: Stack, work: int) -> bool:
        """Open and close frames until about `work` links have been loaded. False if it needs more room."""
        _ = sources
        while stack.tally.depth and work > 0:
            index = stack.tally.depth - 1
            frame = stack.frames[index]
            if frame.opened:
                _close(graph, stack, frame)
                work -= 1
                continue
            size = frame.stop - frame.start
            if frame.stop + size > len(stack.store) or index + size + 2 >= len(stack.frames):
                return False
            _open(graph, stack, index)
            work -= size + 1
        return True

    return bare_kernel(advance)


def _digest(*modules: str) -> str:
    paths = (Path(__file__).with_stem(module) for module in modules)
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths if path.is_file())).hexdigest()


advance = _compiled_for(_digest("graph", "rules", "polygons", "blocks", "pivots"))
