"""Narrows the brackets, round by round, until every terminal's is within the tolerance.

A round puts regions around some of the nodes whose gap is too wide. A node that a region has not settled
gets a larger one later. A pruned sweep of the whole block is tried now and then too, with as much work as
the block's regions have taken so far. It wins where sources are few, and every region has to reach far.

Every choice goes by counted work, never by the clock or the workers, so the digits are always the same.
"""

import math
from dataclasses import dataclass

import numpy as np

from netrel._arrays import Bools, Floats, Ints
from netrel.cutoff.exactly import SMALL_BLOCK_LINKS, small_blocks
from netrel.cutoff.findings import Findings
from netrel.cutoff.piece import Piece
from netrel.cutoff.regions import Growth, Neighbourhoods
from netrel.cutoff.states import Pruning
from netrel.cutoff.tasks import Brackets, Region, Sweep

_MOST_EXACT_LINKS, _MOST_EXACT_STATES = 1000, 3e5
"""A block is solved exactly if it is no larger, and no more states are predicted."""
_DROPPED_SHARE = 0.3
"""Of the gap allowed, for the weight that a sweep drops."""
_GROWTH = 3
"""Of the states allowed, from one attempt to the next."""

# A node's first region, and how the later ones differ.
_CLUSTER_SIZE = 48
_SPARE_ROUTES, _MOST_FIRST_ROUTES, _MORE_ROUTES = 1.0, 12, 3
_FIRST_DETOUR, _DETOUR_GROWTH = 6.0, 2
_FIRST_MARGIN = 4
_REGION_STATES = 2000
_LAST_ATTEMPT = 8

_FIRST_ROUND_CLUSTERS, _MOST_ROUND_CLUSTERS = 4, 1024

# Sweeps of a whole block.
_PLANNING_EFFORT_PER_LINK = 3e3
_LEAST_WORK_PER_LINK = 1000
_PEAK_STATES = 4
"""The states allowed in one step, over the work allowed for a link."""
_BYTES_PER_WORK = 50


@dataclass
class _WideBlock:
    links: int
    region_work: float = 0.0
    whole_work: float = 0.0
    """What the last sweep of the whole was allowed; infinite when no other will follow."""
    piece: Piece | None = None


def solve_within(findings: Findings, demands: Floats, tolerance: float) -> None:
    """Return when the tolerance is met or memory allows no more. The time limit raises `TooLargeError`."""
    blocks, counts = findings.blocks, findings.blocks.link_counts
    findings.start_from_isolation()
    sweeps = small_blocks(blocks)
    for block in np.flatnonzero((counts > SMALL_BLOCK_LINKS) & (counts <= _MOST_EXACT_LINKS)).tolist():
        effort = _PLANNING_EFFORT_PER_LINK * counts[block]
        piece = blocks.piece([block]).planned(findings.budget, effort, for_pruning=False)
        if piece.predicted_states() <= _MOST_EXACT_STATES:
            # Arcs, risks and failing nodes add states that are not predicted, hence the limit.
            sweeps.append(Sweep(piece, Pruning(0.0, _GROWTH * _REGION_STATES)))
    list(findings.attempt(sweeps))
    if not findings.all_exact:
        _Rounds(findings, demands, tolerance).run()


class _Rounds:
    def __init__(self, findings: Findings, demands: Floats, tolerance: float) -> None:
        self._findings, self._blocks = findings, findings.blocks
        self._wide = {
            block: _WideBlock(int(self._blocks.link_counts[block]))
            for block in np.unique(self._blocks.block_of[~findings.is_exact]).tolist()
        }
        self._demand_shares = demands / demands.sum() if demands.any() else demands
        # The gaps of the blocks that feed one another add up.
        self._tolerance = 0.999 * tolerance / self._blocks.longest_chain(~findings.is_exact)
        self._neighbourhoods = Neighbourhoods(self._blocks)
        self._digits_per_route = _typical_digits(findings.weights @ findings.numbers.chances[:, :, 0])
        self._attempts = np.zeros(self._blocks.node_count, np.int64)
        self._rounds_by_attempt = [0] * (_LAST_ATTEMPT + 1)

    def run(self) -> None:
        allowed, is_pending = self._targets()
        left = int(is_pending.sum())
        with self._findings.budget.progress(left, "nodes") as done:
            while left:
                regions_are_over = self._attempts[is_pending].min() > _LAST_ATTEMPT
                if not self._sweep_whole_blocks(allowed, is_pending, regions_are_over):
                    if regions_are_over:
                        return
                    self._solve_regions(allowed, is_pending)
                allowed, is_pending = self._targets()
                done(left - is_pending.sum())
                left = int(is_pending.sum())

    def _targets(self) -> tuple[Floats, Bools]:
        """The local gap that each node may have, and the nodes whose gap is wider."""
        findings = self._findings
        lower = findings.lower_bounds()
        allowed = self._tolerance * np.maximum(lower, lower @ self._demand_shares)
        return allowed, self._blocks.is_needed & (findings.local_gaps() > allowed)

    def _solve_regions(self, allowed: Floats, is_pending: Bools) -> None:
        """Around some of the nodes that have had the fewest attempts."""
        attempt = int(self._attempts[is_pending].min())
        is_due = is_pending & (self._attempts == attempt)
        clusters = self._neighbourhoods.clusters(np.flatnonzero(is_due), _CLUSTER_SIZE << max(attempt - 1, 0))
        # Clusters that lie apart do not repeat each other's work, and may settle those between them.
        most = min(_FIRST_ROUND_CLUSTERS << self._rounds_by_attempt[attempt], _MOST_ROUND_CLUSTERS)
        clusters = clusters[:: -(-len(clusters) // most)]
        self._rounds_by_attempt[attempt] += 1
        regions = [self._region(cluster, is_due[cluster], allowed[cluster], attempt) for cluster in clusters]
        for cluster, found in zip(
            clusters, self._findings.attempt(regions, self._neighbourhoods), strict=True
        ):
            work = found.work if isinstance(found, Brackets) else math.inf
            self._attempts[cluster[is_due[cluster]]] = attempt + 1 if work < math.inf else _LAST_ATTEMPT + 1
            self._wide[int(self._blocks.block_of[cluster[0]])].region_work += work

    def _region(self, cluster: Ints, is_due: Bools, allowed: Floats, attempt: int) -> Region:
        digits = -np.log10(np.maximum(allowed, 1e-300))
        routes = np.clip(np.ceil(digits / self._digits_per_route + _SPARE_ROUTES), 1, _MOST_FIRST_ROUTES)
        growth = Growth(
            cluster,
            routes=(routes.astype(np.int64) + _MORE_ROUTES * attempt) * is_due,
            detour=_FIRST_DETOUR * _DETOUR_GROWTH**attempt,
            margin=_FIRST_MARGIN * (2**attempt - 1),
        )
        return Region(
            growth, Pruning(_DROPPED_SHARE * allowed[is_due].min(), _REGION_STATES * _GROWTH**attempt)
        )

    def _sweep_whole_blocks(self, allowed: Floats, is_pending: Bools, is_last_resort: bool) -> bool:
        """Those whose regions have cost enough by now. False if there is none."""
        budget, block_of = self._findings.budget, self._blocks.block_of
        most_work = budget.memory_limit / _BYTES_PER_WORK
        sweeps = []
        for block in np.unique(block_of[is_pending]).tolist():
            record = self._wide[block]
            work = math.inf if is_last_resort else record.region_work
            if work < max(_GROWTH * record.whole_work, _LEAST_WORK_PER_LINK * record.links):
                continue
            if record.whole_work == math.inf:
                continue
            if record.piece is None:
                effort = _PLANNING_EFFORT_PER_LINK * record.links
                record.piece = self._blocks.piece([block]).planned(budget, effort, for_pruning=True)
            allowance = 2 * _DROPPED_SHARE * allowed[is_pending & (block_of == block)].min()
            if work < most_work:
                pruning = Pruning(allowance, int(_PEAK_STATES * work / record.links), work)
            else:
                # The last one keeps few enough states to get through, for the best bracket there is room for.
                pruning = Pruning(allowance, max(int(most_work / record.links / _PEAK_STATES), 1))
            record.whole_work = work if work < most_work else math.inf
            sweeps.append(Sweep(record.piece, pruning))
        list(self._findings.attempt(sweeps))
        return bool(sweeps)


def _typical_digits(q: Floats) -> float:
    """How many digits of reliability one more independent route brings."""
    uncertain = q[(q > 0) & (q < 1)]
    if not len(uncertain):
        return math.inf
    return -math.log10(np.minimum(uncertain, np.quantile(uncertain, 0.9)).mean())
