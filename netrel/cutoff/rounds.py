"""Narrows the brackets, round by round, until every terminal's is within the tolerance.

A round puts regions around some of the nodes whose gap is too wide. A node that a region has not settled
gets a larger one later. Where the regions of a block have cost as much as a pruned sweep of the whole block
would, that is tried too: it wins where sources are few, and every region has to reach far.
"""

import math
from dataclasses import dataclass

import numpy as np

from netrel._arrays import Bools, Floats
from netrel.cutoff.exactly import SMALL_BLOCK_LINKS, small_blocks
from netrel.cutoff.findings import Findings
from netrel.cutoff.piece import Piece
from netrel.cutoff.regions import Neighbourhoods
from netrel.cutoff.states import Pruning
from netrel.cutoff.tasks import Brackets, Region, Sweep

_MOST_EXACT_LINKS = 1000
_CHEAP_STATES = 3e5
"""A block is solved exactly if it is no larger, and no more states are predicted."""
_CLUSTER_SIZE = 32
_FIRST_ROUND_CLUSTERS, _MOST_ROUND_CLUSTERS = 4, 1024
_SPARE_ROUTES = 0.5
_MOST_ROUTES = 12
_FIRST_MARGIN = 16
_REGION_STATES = 2000
_LEAST_WHOLE_STATES = 256
_GROWTH = 4
"""Of the states allowed, from one attempt to the next."""
_LAST_ATTEMPT = 8
_DROPPED_SHARE = 0.3
"""Of the gap allowed, for the weight that a sweep drops."""
_PLANNING_EFFORT_PER_LINK = 3e3
_WORK_PER_STATE = 3
_BYTES_PER_WORK = 50


@dataclass
class _WideBlock:
    links: int
    piece: Piece | None = None
    """Once it has been planned."""
    region_work: float = 0.0
    states_tried: float = _LEAST_WHOLE_STATES / _GROWTH
    """In a sweep of the whole; infinite when no other will follow."""


def solve_within(findings: Findings, demands: Floats, tolerance: float) -> None:
    """Return when the tolerance is met or memory allows no more. The time limit raises `TooLargeError`."""
    blocks, budget = findings.blocks, findings.budget
    wide = {
        block: _WideBlock(int(blocks.link_counts[block]))
        for block in np.flatnonzero(blocks.link_counts > SMALL_BLOCK_LINKS).tolist()
    }
    sweeps = small_blocks(blocks)
    for block, record in wide.items():
        if record.links <= _MOST_EXACT_LINKS:
            record.piece, states = blocks.piece([block]).planned(
                budget, _PLANNING_EFFORT_PER_LINK * record.links
            )
            if states <= _CHEAP_STATES:
                # Arcs, risks and failing nodes add states that are not predicted, hence the limit.
                sweeps.append(Sweep(record.piece, Pruning(0.0, _GROWTH * _REGION_STATES)))
    list(findings.attempt(sweeps))
    if not findings.all_exact:
        _Rounds(findings, demands, tolerance, wide).run()


class _Rounds:
    def __init__(
        self, findings: Findings, demands: Floats, tolerance: float, wide: dict[int, _WideBlock]
    ) -> None:
        self._findings, self._blocks, self._wide = findings, findings.blocks, wide
        self._demands = demands / demands.sum() if demands.any() else demands
        # The gaps of the blocks that feed one another add up.
        self._tolerance = 0.999 * tolerance / self._blocks.longest_chain(~findings.is_exact)
        self._neighbourhoods = Neighbourhoods(self._blocks)
        q = findings.numbers.chances[:, :, 0].T
        self._isolation = self._blocks.isolation(q)
        self._digits_per_route = _typical_digits(q @ findings.weights)
        self._attempts = np.zeros(self._blocks.node_count, np.int64)

    def run(self) -> None:
        most_clusters = _FIRST_ROUND_CLUSTERS
        allowed, is_pending = self._targets()
        left = int(is_pending.sum())
        with self._findings.budget.progress(left, "nodes") as done:
            while left:
                swept = self._sweep_whole_blocks(allowed, is_pending)
                if not swept and not self._solve_regions(allowed, is_pending, most_clusters):
                    return
                most_clusters = most_clusters if swept else min(2 * most_clusters, _MOST_ROUND_CLUSTERS)
                allowed, is_pending = self._targets()
                done(left - is_pending.sum())
                left = int(is_pending.sum())

    def _targets(self) -> tuple[Floats, Bools]:
        """The local gap that each node may have, and the nodes whose gap is wider."""
        findings = self._findings
        local = np.where(
            findings.is_exact[:, None], findings.local, np.maximum(findings.local, self._isolation)
        )
        lower = self._blocks.overall(local) @ findings.weights
        allowed = self._tolerance * np.maximum(lower, lower @ self._demands)
        return allowed, self._blocks.is_needed & (findings.local_gaps() > allowed)

    def _solve_regions(self, allowed: Floats, is_pending: Bools, most_clusters: int) -> bool:
        """Around the nodes that have had the fewest attempts. False if all have had their last."""
        attempt = int(self._attempts[is_pending].min())
        if attempt > _LAST_ATTEMPT:
            return False
        is_due = is_pending & (self._attempts == attempt)
        clusters = self._neighbourhoods.clusters(np.flatnonzero(is_due), _CLUSTER_SIZE << max(attempt - 1, 0))
        # Clusters that lie apart do not repeat each other's work, and may settle those between them.
        clusters = clusters[:: -(-len(clusters) // most_clusters)]
        digits = -np.log10(np.maximum(allowed, 1e-300))
        routes = np.clip(np.ceil(digits / self._digits_per_route + _SPARE_ROUTES), 1, _MOST_ROUTES).astype(
            np.int64
        )
        regions = [
            Region(
                cluster,
                (routes[cluster] + attempt) * is_due[cluster],
                margin=_FIRST_MARGIN << attempt if attempt else 0,
                pruning=Pruning(
                    _DROPPED_SHARE * allowed[cluster[is_due[cluster]]].min(),
                    _REGION_STATES * _GROWTH**attempt,
                ),
            )
            for cluster in clusters
        ]
        for cluster, found in zip(
            clusters, self._findings.attempt(regions, self._neighbourhoods), strict=True
        ):
            solved = isinstance(found, Brackets)
            self._attempts[cluster[is_due[cluster]]] = attempt + 1 if solved else _LAST_ATTEMPT + 1
            if record := self._wide.get(int(self._blocks.block_of[cluster[0]])):
                record.region_work += found.work if isinstance(found, Brackets) else math.inf
        return True

    def _sweep_whole_blocks(self, allowed: Floats, is_pending: Bools) -> bool:
        """Those whose regions have cost enough by now. False if there is none."""
        budget, block_of = self._findings.budget, self._blocks.block_of
        records, sweeps = [], []
        for block in np.unique(block_of[is_pending]).tolist():
            record = self._wide.get(block)
            if record is None:
                continue
            work_per_state = _WORK_PER_STATE * record.links
            most = budget.memory_limit / (_BYTES_PER_WORK * work_per_state)
            states = min(record.region_work / work_per_state, most)
            if states < min(_GROWTH * record.states_tried, most) or record.states_tried >= most:
                continue
            if record.piece is None:
                record.piece, _ = self._blocks.piece([block]).planned(
                    budget, _PLANNING_EFFORT_PER_LINK * record.links
                )
            record.states_tried = states
            allowance = 2 * _DROPPED_SHARE * allowed[is_pending & (block_of == block)].min()
            records.append(record)
            sweeps.append(Sweep(record.piece, Pruning(allowance, max(int(states), 1))))
        for record, found in zip(records, self._findings.attempt(sweeps), strict=True):
            if not isinstance(found, Brackets):
                record.states_tried = math.inf
        return bool(sweeps)


def _typical_digits(q: Floats) -> float:
    """How many digits of reliability one more independent route brings."""
    uncertain = q[(q > 0) & (q < 1)]
    return float(np.mean(-np.log10(uncertain))) if len(uncertain) else math.inf
