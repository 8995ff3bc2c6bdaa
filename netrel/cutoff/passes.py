"""Numbers through a recorded sweep: forward for the states' weights, backward for the claims' fates.

`chances[step, outcome]` are q and p. They may be complex: the imaginary parts then come out as
derivatives along those that went in, which is how failure frequencies are found.
"""

import numpy as np

from netrel._arrays import Floats
from netrel._compiled import bare_kernel
from netrel.cutoff.states import CUT_OFF, DROPPED, FIRST, SERVED, Recording
from netrel.cutoff.steps import NOBODY, Steps
from netrel.sweep import memory

_EPSILON = 2.0**-52
_NOISE = 4e-15
"""A saving is a difference. Below this share of its two terms it is rounding."""


class Passes:
    """The questions that one recording answers, at one set of chances."""

    def __init__(self, steps: Steps, recording: Recording, chances: Floats, node_count: int) -> None:
        self._steps, self._recording, self._chances, self._node_count = steps, recording, chances, node_count
        state_count, claim_count = recording.marks[-1, :2].tolist()
        # The last step leaves an empty frontier, with or without an option taken.
        self._weights = memory.empty((state_count + 2,), chances.dtype)
        self._dropped = np.empty(len(steps), chances.dtype)
        self._fates = memory.empty((claim_count,), chances.dtype)
        _weigh_states(steps, recording, chances, self._weights, self._dropped)

    @property
    def rounding(self) -> float:
        """A bound on the relative rounding error of the cut-offs.

        No term is negative, so it is enough to count the operations that any one term goes through.
        """
        marks = self._recording.marks
        return _EPSILON * float(marks[:-1, 4].sum() + 4 * len(marks) + np.diff(marks[:, 0]).max(initial=0))

    @property
    def work(self) -> int:
        """How many states and claims the sweep had."""
        return len(self._weights) + len(self._fates)

    @property
    def dropped(self) -> float:
        return float(self._dropped[-1].real) if len(self._dropped) else 0.0

    def cutoffs(self, *, if_dropped: float) -> Floats:
        """Each node's cut-off probability, taking it to be 0 or 1 in the states that were dropped."""
        result = np.ones(self._node_count, self._chances.dtype)
        self._follow_claims(if_dropped)
        # The dropped weight is one long sum, which rounds more than the others.
        lost = if_dropped * (1 + 2 * _EPSILON * len(self._weights)) * self._dropped
        _collect(self._steps, self._recording, self._weights, self._fates, lost, result)
        return result

    def savings(self, demands: Floats) -> Floats:
        """For each step, how far the unserved demand would fall if its variable never failed."""
        self._follow_claims(0.0)
        ahead, carried = np.zeros(len(self._weights)), np.zeros(len(self._fates))
        given = np.zeros((len(self._steps), 2))
        shared = self._steps, self._recording, self._chances, self._weights, self._fates, demands
        _unserved_of_claims(*shared, carried, given)
        _unserved_ahead(*shared, ahead, given)
        difference = given[:, 0] - given[:, 1]
        return np.where(difference > _NOISE * given[:, 0], self._chances[:, 0] * difference, 0.0)

    def _follow_claims(self, if_dropped: float) -> None:
        self._fates[DROPPED], self._fates[SERVED], self._fates[CUT_OFF] = if_dropped, 0, 1
        _follow_claims(self._steps, self._recording, self._chances, self._fates)


@bare_kernel
def _weigh_states(
    steps: Steps, recording: Recording, chances: Floats, weights: Floats, dropped: Floats
) -> None:
    """The probability of each state, and of all that are dropped up to and with each step."""
    for state in range(len(weights)):
        weights[state] = 0
    for position in range(len(steps)):
        first, stop = recording.marks[position, 0], recording.marks[position + 1, 0]
        if stop - first == 1 and weights[DROPPED] == 0:
            weights[first] = 1  # A lone state is certain, so rounding does not pile up from block to block.
        q, p = chances[position, 0], chances[position, 1]
        for state in range(first, stop):
            weights[recording.next_state[state, 0]] += q * weights[state]
            weights[recording.next_state[state, 1]] += p * weights[state]
        dropped[position] = weights[DROPPED]


@bare_kernel
def _follow_claims(steps: Steps, recording: Recording, chances: Floats, fates: Floats) -> None:
    """The probability that each claim ends cut off."""
    for position in range(len(steps) - 1, -1, -1):
        q, p = chances[position, 0], chances[position, 1]
        for claim in range(recording.marks[position, 1], recording.marks[position + 1, 1]):
            successors = recording.next_claim[claim]
            fates[claim] = q * fates[successors[0]] + p * fates[successors[1]]


@bare_kernel
def _collect(
    steps: Steps, recording: Recording, weights: Floats, fates: Floats, lost: Floats, cutoffs: Floats
) -> None:
    for position in range(len(steps)):
        marks = recording.marks[position]
        for end in range(2):
            node = steps[position].leavers[end]
            if node != NOBODY:
                total = lost[position]
                for claim in range(marks[2 + end], recording.marks[position + 1, 1] if end else marks[3]):
                    total += weights[recording.claim_state[claim]] * fates[claim]
                cutoffs[node] = total


@bare_kernel
def _unserved_of_claims(
    steps: Steps,
    recording: Recording,
    chances: Floats,
    weights: Floats,
    fates: Floats,
    demands: Floats,
    carried: Floats,
    given: Floats,
) -> None:
    """Add to `given[step, outcome]` what the nodes that have left lose. `carried` is a claim's demand."""
    for position in range(len(steps)):
        step, marks, stop = steps[position], recording.marks[position], recording.marks[position + 1, 1]
        for claim in range(marks[2], stop):
            node = step.leavers[1 if claim >= marks[3] else 0]
            carried[claim] = demands[node] * weights[recording.claim_state[claim]]
        for outcome in range(2):
            total, chance = 0.0, chances[position, outcome]
            for claim in range(marks[1], stop):
                successor = recording.next_claim[claim, outcome]
                total += carried[claim] * fates[successor]
                if successor >= FIRST:
                    carried[successor] += chance * carried[claim]
            given[position, outcome] += total


@bare_kernel
def _unserved_ahead(
    steps: Steps,
    recording: Recording,
    chances: Floats,
    weights: Floats,
    fates: Floats,
    demands: Floats,
    ahead: Floats,
    given: Floats,
) -> None:
    """Add to `given[step, outcome]` what the nodes still to leave lose. `ahead` is that, given a state."""
    for position in range(len(steps) - 1, -1, -1):
        step, marks, following = steps[position], recording.marks[position], recording.marks[position + 1]
        for outcome in range(2):
            total, chance = 0.0, chances[position, outcome]
            for state in range(marks[0], following[0]):
                lost = ahead[recording.next_state[state, outcome]]
                total += weights[state] * lost
                ahead[state] += chance * lost
            given[position, outcome] += total
        for claim in range(marks[2], following[1]):
            node = step.leavers[1 if claim >= marks[3] else 0]
            ahead[recording.claim_state[claim]] += demands[node] * fates[claim]
        if following[0] - marks[0] == 1:
            ahead[marks[0]] = (
                0  # No earlier outcome changes it, and it would only cost their difference digits.
            )
