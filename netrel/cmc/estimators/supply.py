"""Crude Monte Carlo for every node at once: how often each is cut off, and how much demand that is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netrel._arrays import Floats, Ints, Words
from netrel._compiled import bare_kernel, popcount
from netrel._jobs import checkpoint
from netrel.cmc.bits import STATES_PER_WORD, packed, unpacked
from netrel.cmc.chunks import batches
from netrel.cmc.draws import Damage, add_damage, mostly_working_states
from netrel.cmc.moments import Moments
from netrel.cmc.structure.adjacency import adjacency_of
from netrel.cmc.structure.gates import GateRun
from netrel.cmc.structure.spreading import Spreading
from netrel.systems.supply import SupplyModel

_UNSEEN = 1.5
"""The error of a count of 0. Two errors make the usual 95% limit for what was never seen, 3 / samples."""
_BATCH_GROWTH = 8
"""A batch has this many times the usual states, so that preparing their draw is a small share of the work."""
_ONE = np.uint64(1)


@dataclass(frozen=True)
class Outages:
    """A tally. Without disasters every sample has the weight 1."""

    sums: Floats
    """[(weights, their squares), node], over the samples in which the node was cut off."""
    unserved: Moments

    def __add__(self, other: "Outages") -> "Outages":
        return Outages(self.sums + other.sums, self.unserved + other.unserved)


class Cutoffs(NamedTuple):
    """The arrays have an entry for each node, which means nothing unless it is a terminal."""

    cutoff: Floats
    cutoff_std_error: Floats
    unserved: float
    std_error: float


class SupplySampler:
    """`weights` are the probabilities of no disaster and then of each, and `damage` has their members and
    the chances that they are taken. Half of the samples go to those cases evenly, so that a rare disaster is
    seen, and are weighted to match."""

    def __init__(
        self,
        model: SupplyModel,
        p: Floats,
        q: Floats,
        demand: Floats,
        weights: Floats,
        damage: Sequence[tuple[Ints, Floats]],
    ) -> None:
        *risk_gates, network = model.formula().gates
        assert network.topology is not None
        topology, self._p, self._q = network.topology, p, q
        self._spreading, self._size = (
            Spreading(adjacency_of(topology)),
            topology.node_count + topology.link_count,
        )
        self._place = self._spreading.place[: len(demand)]
        self._risks = GateRun(risk_gates, len(p)) if risk_gates else None
        self._inputs, self._signal_count = np.array(network.inputs, np.intp), len(p) + len(risk_gates)

        members, chances = (np.concatenate(column) for column in zip(*damage, strict=True))
        self._damage = Damage(np.cumsum([0, *(len(own) for own, _ in damage)]), members, chances)
        cases = np.flatnonzero(weights)
        shares = (weights[cases] + 1 / len(cases)) / 2
        self._cases, self._shares_before, self._weights = (
            cases,
            np.cumsum(shares)[:-1],
            weights[cases] / shares,
        )

        is_safe = q == 0
        is_safe[members[chances > 0]] = False
        extremes = packed(np.column_stack([is_safe, p > 0, np.ones(len(p), bool)]))
        at_worst, at_best, when_whole = unpacked(self._reached(extremes))[self._place, :3].T
        # A perfect source that was merged into another has lost its links, but is served all the same.
        is_at_risk = model.is_terminal & ~at_worst & ~(model.is_source & ~topology.is_terminal[: len(demand)])
        self._is_open, self._is_lost = is_at_risk & at_best, is_at_risk & ~at_best
        self.is_unreachable = is_at_risk & ~when_whole

        self._sure_loss = math.fsum(demand[self._is_lost])
        self._watched = np.sort(self._place[self._is_open])
        self._demand = np.zeros(topology.node_count)
        self._demand[self._place] = demand
        self.cost = (20 * self._size + 20) / STATES_PER_WORD + 10 + 5 * q.sum()

    @property
    def is_exact(self) -> bool:
        return not len(self._watched)

    def draw(self, rng: np.random.Generator, count: int) -> Outages:
        sums, unserved = np.zeros((2, len(self._demand))), []
        offset, done = rng.random(), 0
        for size in batches(count, max(self._size // _BATCH_GROWTH, STATES_PER_WORD), STATES_PER_WORD):
            checkpoint()
            blocks = mostly_working_states(rng, self._p, self._q, size)
            # The cases take their turns in order, so each gets its share of the chunk to within one sample.
            turns = np.searchsorted(
                self._shares_before, (offset + np.arange(done, done + size)) / count, "right"
            )
            if len(self._damage.members):
                add_damage(rng, self._damage, self._cases[turns], blocks)
            weights, losses = self._weights[turns], np.zeros(size)
            _add_outages(self._reached(blocks), self._watched, self._demand, weights, sums, losses)
            unserved.append(Moments.of(losses))
            done += size
        return Outages(sums, sum(unserved[1:], unserved[0]))

    def measure(self, tally: Outages | None, count: int) -> Cutoffs:
        """Each error allows for a little more of what was seen seldom or never."""
        cutoff, errors = self._is_lost.astype(float), np.zeros(len(self._place))
        if tally is None:
            return Cutoffs(cutoff, errors, self._sure_loss, 0.0)
        means, squares = tally.sums[:, self._place[self._is_open]] / count
        unseen = _UNSEEN * self._weights.max() / count
        cutoff[self._is_open] = np.minimum(means, 1)
        errors[self._is_open] = np.hypot(np.sqrt(np.maximum(squares - means**2, 0) / (count - 1)), unseen)
        at_stake, found = self._demand[self._watched], tally.unserved
        unseen_loss = max(found.largest, at_stake.max()) if found.largest else at_stake.sum()
        unserved = self._sure_loss + min(found.mean, float(at_stake.sum()))
        return Cutoffs(cutoff, errors, unserved, math.hypot(found.std_error, unseen * unseen_loss))

    def _reached(self, blocks: Words) -> Words:
        if self._risks is not None:
            signals = np.empty((len(blocks), self._signal_count), np.uint64)
            signals[:, : blocks.shape[1]] = blocks
            self._risks.fill_works(signals)
            blocks = signals.take(self._inputs, axis=1)
        return self._spreading.reached(blocks)


@bare_kernel
def _add_outages(
    reached: Words, watched: Ints, demand: Floats, weights: Floats, sums: Floats, losses: Floats
) -> None:
    """Add to each watched node's `sums`, and to each sample's weighted loss of demand."""
    for block in range(len(reached)):
        for node in watched:
            cut_off = ~reached[block, node]
            while cut_off:
                sample = block * STATES_PER_WORD + popcount(~cut_off & (cut_off - _ONE))
                cut_off &= cut_off - _ONE
                if sample < len(weights):
                    sums[0, node] += weights[sample]
                    sums[1, node] += weights[sample] ** 2
                    losses[sample] += weights[sample] * demand[node]
