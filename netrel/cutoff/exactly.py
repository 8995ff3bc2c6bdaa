"""The tasks that solve blocks exactly."""

import numpy as np

from netrel._arrays import Ints
from netrel._budget import too_large
from netrel.cutoff.blocks import Blocks
from netrel.cutoff.findings import Findings
from netrel.cutoff.piece import Piece
from netrel.cutoff.tasks import OneNode, Sweep, Task
from netrel.errors import TooLargeError

SMALL_BLOCK_LINKS = 12
"""Such blocks need no plan, and share a sweep."""
_SHARED_SWEEP_LINKS = 2000
_PLANNING_EFFORT = 5e7
_BYTES_PER_PREDICTED_STATE = 10
"""Far fewer than a state takes, since sparse networks have far fewer states than predicted."""


def solve_exactly(findings: Findings, *, in_one_pass: bool = False) -> None:
    """Every block in one pass; where that is too large, node by node. Raises `TooLargeError` beyond that."""
    blocks, budget = findings.blocks, findings.budget
    sweeps, too_wide = small_blocks(blocks), []
    for block in np.flatnonzero(blocks.link_counts > SMALL_BLOCK_LINKS).tolist():
        piece = blocks.piece([block]).planned(budget, _PLANNING_EFFORT, for_pruning=False)
        if piece.predicted_states() * _BYTES_PER_PREDICTED_STATE < budget.memory_limit:
            sweeps.append(Sweep(piece))
        else:
            too_wide.append(piece)
    with budget.progress(len(sweeps), "blocks") as done:
        for sweep, found in zip(sweeps, findings.attempt(sweeps), strict=True):
            too_wide += [sweep.piece] if isinstance(found, TooLargeError) else []
            done(1)
    if too_wide and in_one_pass:
        raise too_large("the network is too wide for an exact sweep of all nodes")
    if too_wide:
        _node_by_node(findings, too_wide)


def small_blocks(blocks: Blocks) -> list[Sweep]:
    counts = blocks.link_counts
    small = np.flatnonzero((counts > 0) & (counts <= SMALL_BLOCK_LINKS))
    group_of = np.cumsum(counts[small]) // _SHARED_SWEEP_LINKS
    groups: list[Ints] = np.split(small, np.flatnonzero(np.diff(group_of)) + 1)
    return [Sweep(blocks.piece(group)) for group in groups if len(group)]


def _node_by_node(findings: Findings, pieces: list[Piece]) -> None:
    if len(findings.blocks.exposure.risks):
        raise too_large("with its risks, the network is too wide for an exact sweep of all nodes")
    is_needed = findings.blocks.is_needed
    tasks: list[Task] = [
        OneNode(piece, node) for piece in pieces for node in np.flatnonzero(is_needed[piece.nodes]).tolist()
    ]
    with findings.budget.progress(len(tasks), "nodes") as done:
        # The first goes alone, since it tells whether the others are hopeless.
        for some in (tasks[:1], tasks[1:]):
            for found in findings.attempt(some):
                if isinstance(found, TooLargeError):
                    raise found
                done(1)
