"""The states of the all-nodes sweep, and a recording of where each of them goes.

Every node of the frontier has a *slot*, which is a bit of a 64-bit word. A node's *feeders* are the set of
frontier nodes that reach it through the links taken so far, itself included. A failed node has none. Once
the root reaches a node it is *fed*, and its feeders no longer matter.

A state's key lists only what is not fed: one word with those slots, and then the feeders of each, lowest
slot first. A risk has a slot too. It counts as fed while it has not struck, and as a failed node once it has.

When a node has no more arcs going out, no other node depends on it, and it leaves the key. If it is not fed
by then it becomes a *claim* on the state: a set of feeders, one of which the root must yet reach. Claims
follow their state from step to step, and those of one state with the same feeders are merged. So the nodes
left behind do not multiply the states.

A component that never works is *optional*: its working is followed only for a derivative, and so for one
such component at a time. The top bit of the key's first word says that one has worked.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from netrel._arrays import Floats, Ints, Words
from netrel._budget import Budget, ctrl_c_deferred, too_large
from netrel._compiled import bare_kernel, helper, kernel, popcount
from netrel._jobs import checkpoint
from netrel.cutoff.steps import FED_SLOT, LINK, NOBODY, NODE, Steps
from netrel.sweep import memory

DROPPED, SERVED, CUT_OFF = 0, 1, 2
"""The first numbers of a recording stand for these ends. A state can only be dropped."""
FIRST = 3

_ZERO, _ONE = uint64(0), uint64(1)
_FED = _ONE << uint64(FED_SLOT)
_OPTION_TAKEN = _FED
_MIXER = uint64(0x9E3779B97F4A7C15)
_WORK_BETWEEN_CHECKS = 2**21
_MOST_ENTRIES = 2**30
_STATE_BYTES, _CLAIM_BYTES = 40, 44
"""In the recording, and in the passes over it."""
_LIVE_STATE_BYTES = 400
_WEIGHT_CLASSES, _CLASSES_BELOW_ALLOWANCE = 96, 30


class Recording(NamedTuple):
    """States are numbered through all steps, and so are claims. Outcome 0 is "fails" and 1 is "works"."""

    marks: Ints
    """For each step, where these begin: its states, its claims, and the new claims of each leaver. Last, the
    most terms that are added up for any one state that it makes."""
    next_state: Ints
    """[state, outcome]"""
    next_claim: Ints
    """[claim, outcome]"""
    claim_state: Ints


class Pruning(NamedTuple):
    allowance: float = 0.0
    """The weight that may be dropped in all."""
    most_states: int = 0
    """In one step. The lightest are dropped beyond that, whatever the allowance. 0 is no limit."""
    most_work: float = math.inf
    """The states and claims of all steps. A sweep that needs more is given up."""


NO_PRUNING = Pruning()


class _Front(NamedTuple):
    """The states and claims between two steps."""

    keys: Words
    key_starts: Ints
    weights: Floats
    feeders: Words
    """Of each claim."""


class Recorder:
    """Records sweeps one after the other. Each takes over the memory of the one before."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._next_state, self._next_claim = np.empty((2, 2**12, 2), np.int32)
        self._claim_state = np.empty(2**12, np.int32)
        self._last: tuple[object, Recording] | None = None

    def record(self, steps: Steps, chances: Floats, pruning: Pruning) -> Recording:
        """A step's row of `chances` has a weight for each outcome, and last 1 if its variable is optional.

        The weights rank the states for pruning. An outcome whose weight is 0 is not followed.
        """
        asked = steps.tobytes(), chances.tobytes(), pruning
        if self._last and self._last[0] == asked:
            return self._last[1]
        self._last, marks = None, np.full((len(steps) + 1, 5), FIRST)
        front = _Front(np.zeros(1, uint64), np.array([0, 1]), np.ones(1), np.zeros(0, uint64))
        position, spent = 0, 0.0
        while position < len(steps):
            checkpoint()
            self._budget.check_time()
            self._make_room(marks[position], front)
            if marks[position, :2].sum() > pruning.most_work:
                raise too_large("the sweep for all nodes needs more states than it may have")
            recording = Recording(marks, self._next_state, self._next_claim, self._claim_state)
            with ctrl_c_deferred():
                position, spent, front = _advance(steps, position, front, chances, pruning, spent, recording)
        self._last = asked, recording
        return recording

    def _make_room(self, marks: Ints, front: _Front) -> None:
        states, claims = _room_needed(marks[0], marks[1], len(front.weights), len(front.feeders))
        size = _STATE_BYTES * states + _CLAIM_BYTES * claims + _LIVE_STATE_BYTES * len(front.weights)
        too_many = max(states, claims) > _MOST_ENTRIES
        self._budget.check_memory(np.inf if too_many else size, "the sweep for all nodes")
        self._next_state = _at_least(self._next_state, states, marks[0])
        self._next_claim = _at_least(self._next_claim, claims, marks[1])
        self._claim_state = _at_least(self._claim_state, claims, marks[1] + len(front.feeders))


def _at_least(array: Ints, length: int, used: int) -> Ints:
    if length <= len(array):
        return array
    # Memory that is never touched costs nothing, so growing far at once saves copying.
    larger = memory.empty((min(4 * length, length + 2**26), *array.shape[1:]), np.int32)
    larger[:used] = array[:used]
    return larger


@bare_kernel
def _room_needed(first_state: int, first_claim: int, states: int, claims: int) -> tuple[int, int]:
    """A step adds up to two claims to each state, and every state and claim has up to two successors."""
    return first_state + 3 * states, first_claim + 3 * (claims + 2 * states)


@kernel
def _advance(
    steps: Steps,
    position: int,
    front: _Front,
    chances: Floats,
    pruning: Pruning,
    spent: float,
    recording: Recording,
) -> tuple[int, float, _Front]:
    """Take steps until the recording is full, or it is time to look at the clock."""
    work = 0
    while position < len(steps) and work < _WORK_BETWEEN_CHECKS:
        step, marks, count = steps[position], recording.marks[position], len(front.weights)
        states, claims = _room_needed(marks[0], marks[1], count, len(front.feeders))
        if states > len(recording.next_state) or claims > len(recording.next_claim):
            break
        lightest = 0.0
        if pruning.most_states:
            allowance = pruning.allowance * (position + 1) / len(steps) - spent
            lightest, dropped = _lightest_kept(front.weights, allowance, pruning.most_states)
            spent += min(dropped, max(allowance, 0.0))
        ends = np.empty((count, 4), np.uint64)
        children = recording.next_state[marks[0] : marks[0] + count]
        keys, key_starts, weights, marks[4] = _next_states(
            step, front, chances[position], lightest, marks[0] + count, children, ends
        )
        feeders = _with_new_claims(step, front.feeders, ends, marks, recording.claim_state)
        following = recording.marks[position + 1]
        following[0], following[1] = marks[0] + count, marks[1] + len(feeders)
        feeders = _next_claims(step, feeders, ends, marks, following, len(weights), recording)
        front = _Front(keys, key_starts, weights, feeders)
        work += count + len(feeders)
        position += 1
    return position, spent, front


@helper
def _lightest_kept(weights: Floats, allowance: float, most_states: int) -> tuple[float, float]:
    """A power of two below which states are dropped, and their weight. It goes by a histogram."""
    exponents = weights.view(np.int64)
    allowed_exponent = int(np.float64(max(allowance, 0.0)).view(np.int64) >> 52)
    lowest = max(allowed_exponent - _CLASSES_BELOW_ALLOWANCE, 0)
    if len(weights) > most_states:
        lowest = max(lowest, 1024 - _WEIGHT_CLASSES)
    totals, counts = np.zeros(_WEIGHT_CLASSES), np.zeros(_WEIGHT_CLASSES, np.int64)
    for state in range(len(weights)):
        its_class = min(max((exponents[state] >> 52) - lowest, 0), _WEIGHT_CLASSES - 1)
        totals[its_class] += weights[state]
        counts[its_class] += 1
    dropped, left, classes = 0.0, len(weights), 0
    while classes < _WEIGHT_CLASSES - 1 and (dropped + totals[classes] <= allowance or left > most_states):
        dropped += totals[classes]
        left -= counts[classes]
        classes += 1
    return (np.int64((lowest + classes) << 52).view(np.float64) if classes else 0.0), dropped


@helper
def _feeders_of(slot: uint64, keys: Words, start: int, arriving: uint64) -> uint64:
    if slot & keys[start] & ~_OPTION_TAKEN:
        return keys[start + 1 + popcount(keys[start] & (slot - _ONE))]
    return slot if slot & arriving else _FED


@helper
def _through_link(
    feeders: uint64, head: uint64, to_head: uint64, also_into: uint64, to_tail: uint64
) -> uint64:
    """Whatever an end of a working link reaches is now reached by all that reaches the other end."""
    return feeders | (to_head if feeders & head else _ZERO) | (to_tail if feeders & also_into else _ZERO)


@helper
def _next_states(
    step: np.record,
    front: _Front,
    chances: Floats,
    lightest: float,
    first_child: int,
    children: Ints,
    ends: Words,
) -> tuple[Words, Ints, Floats, int]:
    """Fill in `children`, and for the claims `ends`: the feeders of the tail and of the head, and then
    those that the link passes on to the head and to the tail."""
    old, count = front.keys, len(front.weights)
    keys = np.empty(2 * (front.key_starts[count] + 2 * count), np.uint64)
    key_starts, weights = np.empty(2 * count + 1, np.int64), np.empty(2 * count)
    parents = np.zeros(2 * count, np.int32)
    index_bits = 2
    while 1 << index_bits < 4 * count:
        index_bits += 1
    index = np.zeros(1 << index_bits, np.int32)
    arriving, leaving, unsealed = step.arriving, step.leaving, ~step.sealed
    head, also_into = step.head, step.also_into
    made = used = most_parents = 0
    for state in range(count):
        if front.weights[state] < lightest:
            children[state, 0] = children[state, 1] = DROPPED
            ends[state, 0] = ends[state, 1] = _FED
            continue
        start = front.key_starts[state]
        struck = (old[start] & step.risks) != 0
        ends[state, 0] = _feeders_of(step.tail, old, start, arriving)
        ends[state, 1] = _feeders_of(head, old, start, arriving)
        ends[state, 2] = _ZERO if struck else ends[state, 0]
        ends[state, 3] = _ZERO if struck else ends[state, 1]
        for outcome in range(2):
            takes_option = _OPTION_TAKEN if outcome and chances[2] else _ZERO
            if chances[outcome] == 0 or old[start] & takes_option:
                children[state, outcome] = DROPPED
                continue
            works = outcome == 1 and not struck
            to_head, to_tail = (ends[state, 2], ends[state, 3]) if works else (_ZERO, _ZERO)
            present = old[start] & ~_OPTION_TAKEN | arriving
            unfed, mixed = old[start] & _OPTION_TAKEN | takes_option, _ZERO
            read, end = start + 1, used + 1
            while present:
                slot = present & (~present + _ONE)
                present ^= slot
                if slot & arriving:
                    feeders = _on_arrival(step.kind, slot, works)
                else:
                    feeders = old[read]
                    read += 1
                feeders = _through_link(feeders, head, to_head, also_into, to_tail) & unsealed
                if not (feeders & _FED) | (slot & leaving):
                    keys[end] = feeders
                    end += 1
                    unfed |= slot
                    mixed = (mixed ^ (mixed >> uint64(29)) ^ feeders) * _MIXER
            keys[used] = unfed
            place = np.int64(((mixed ^ (mixed >> uint64(29)) ^ unfed) * _MIXER) >> uint64(64 - index_bits))
            while index[place] and _differ(keys, key_starts[index[place] - 1], used, end - used):
                place = (place + 1) & (len(index) - 1)
            if not index[place]:
                key_starts[made], weights[made], used = used, 0.0, end
                made += 1
                index[place] = made
            child = index[place] - 1
            weights[child] += front.weights[state] * chances[outcome]
            parents[child] += 1
            most_parents = max(most_parents, parents[child])
            children[state, outcome] = first_child + child
    key_starts[made] = used
    return keys, key_starts, weights[:made], most_parents


@helper
def _on_arrival(kind: int, slot: uint64, works: bool) -> uint64:
    if kind == LINK:
        return slot
    return _ZERO if not works else slot if kind == NODE else _FED


@helper
def _differ(keys: Words, first: int, second: int, length: int) -> bool:
    word = 0
    while word < length and keys[first + word] == keys[second + word]:
        word += 1
    return word < length


@helper
def _with_new_claims(step: np.record, old: Words, ends: Words, marks: Ints, claim_state: Ints) -> Words:
    """The feeders of the claims so far, and then of those that the leaving nodes make."""
    feeders, count = np.empty(len(old) + 2 * len(ends), np.uint64), len(old)
    for claim in range(count):
        feeders[claim] = old[claim]
    for end in range(2):
        marks[2 + end] = marks[1] + count
        if step.leavers[end] != NOBODY:
            for state in range(len(ends)):
                feeders[count], claim_state[marks[1] + count] = ends[state, end], marks[0] + state
                count += ends[state, end] != _FED
    return feeders[:count]


@helper
def _next_claims(
    step: np.record,
    old: Words,
    ends: Words,
    marks: Ints,
    following: Ints,
    child_count: int,
    recording: Recording,
) -> Words:
    """Follow every claim through both outcomes. The claims of one child form a linked list."""
    feeders, earlier = np.empty(2 * len(old), np.uint64), np.empty(2 * len(old), np.int32)
    latest = np.full(child_count, -1, np.int32)
    first_state, first_claim, first_child, first_new = marks[0], marks[1], following[0], following[1]
    head, also_into, unsealed = step.head, step.also_into, ~step.sealed
    made = 0
    for claim in range(len(old)):
        state = recording.claim_state[first_claim + claim]
        for outcome in range(2):
            child, wanted = recording.next_state[state, outcome], old[claim]
            if outcome:
                passed = ends[state - first_state]
                wanted = _through_link(wanted, head, passed[2], also_into, passed[3])
            wanted &= unsealed
            if child == DROPPED or wanted & _FED or not wanted:
                successor = DROPPED if child == DROPPED else SERVED if wanted else CUT_OFF
            else:
                found = latest[child - first_child]
                while found >= 0 and feeders[found] != wanted:
                    found = earlier[found]
                if found < 0:
                    feeders[made], earlier[made] = wanted, latest[child - first_child]
                    recording.claim_state[first_new + made] = child
                    latest[child - first_child] = found = made
                    made += 1
                successor = first_new + found
            recording.next_claim[first_claim + claim, outcome] = successor
    return feeders[:made]
