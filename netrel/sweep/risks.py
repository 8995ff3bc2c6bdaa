"""Risks on the sweep, whatever the states are: a risk is one more bit while some of its links are to come.

The bits are in words of their own at the end of the key, and a bit is set once its risk has struck. A risk is
decided just before its first link. A link that a risk has taken then fails in both of its outcomes. Branches
of a tree that share a risk each decide it, and only pairs of states that agree are merged.

Operation 0 does nothing in any encoding, so the first rows of a move use it to carry the bits that it sets.
"""

import heapq
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy import uint64

from netrel._arrays import Ints, Words
from netrel.sweep.steps import BRANCH, CERTAIN, GUESS, IMPOSSIBLE, NOTHING, VERDICT_SHIFT, Operation, Step


@dataclass(eq=False)
class _WithBits(Step):
    """A step of the encoding, `inner`, on keys that end in the risks' bits."""

    inner: Step
    kept: Words
    """[word, 1]: the bits that are still needed after the step."""
    keeps_decided: bool
    """Whether a state with a verdict keeps its bits, on which the branches of a tree must still agree."""

    def first_key(self) -> Words:
        return np.vstack([self.inner.first_key(), np.zeros_like(self.kept)])

    def make_room(self, keys: Words, count: int, moves: Ints) -> Words | None:
        own = self.inner.make_room(keys[: -len(self.kept)], count, moves)
        return None if own is None else np.vstack([own, keys[-len(self.kept) :, :count]])

    def _keys(self, own: Words, bits: Words) -> Words:
        """From the encoding's words and the risks', each as [word, move, state]."""
        keys = np.empty((len(own) + len(bits), *own.shape[1:]), uint64)
        keys[: len(own)] = own
        np.bitwise_and(bits, self.kept[:, None], out=keys[len(own) :])
        if not self.keeps_decided:
            keys[len(own) :] *= own[0] < uint64(1 << VERDICT_SHIFT)
        return keys.reshape(len(keys), -1)

    def _expanded(self, keys: Words, start: int, stop: int, moves: Ints) -> Words:
        own = self.inner.expand(keys[: -len(self.kept)], start, stop, moves)
        return own.reshape(len(own), len(moves), -1)


@dataclass(eq=False)
class _Decision(_WithBits):
    """A risk strikes or not. `inner` is the step that follows, and only gives the first key."""

    bit: Words

    def make_room(self, keys: Words, count: int, moves: Ints) -> None:
        return None

    def expand(self, keys: Words, start: int, stop: int, moves: Ints) -> Words:
        states = keys[:, None, start:stop]
        return self._keys(states[: -len(self.bit)], states[-len(self.bit) :] | self.bit[:, None])


@dataclass(eq=False)
class _Exposed(_WithBits):
    """A link or a node, which the risks in `taken_by` make fail."""

    taken_by: Words

    def expand(self, keys: Words, start: int, stop: int, moves: Ints) -> Words:
        bits = keys[-len(self.kept) :, start:stop]
        own = self._expanded(keys, start, stop, moves)
        if (struck := (bits & self.taken_by).any(axis=0)).any():
            if_failed = np.array([[NOTHING, *self.inner.outcomes[0]]], np.int32)
            np.copyto(own, self._expanded(keys, start, stop, if_failed), where=struck)
        return self._keys(own, bits[:, None])


@dataclass(eq=False)
class _Merge(_WithBits):
    shared: Words
    """The bits that both branches have decided."""

    def moves(self, branch: Words | None) -> Ints:
        assert branch is not None
        words = len(self.kept)
        halves = np.ascontiguousarray(branch[-words:].T).view(np.int32).reshape(-1, words, 2)
        carriers = np.concatenate([np.zeros((len(halves), words, 1), np.int32), halves], axis=2)
        return np.concatenate([carriers, self.inner.moves(branch[:-words])], axis=1)

    def expand(self, keys: Words, start: int, stop: int, moves: Ints) -> Words:
        words = len(self.kept)
        here = keys[-words:, None, start:stop]
        there = np.ascontiguousarray(moves[:, :words, 1:]).view(uint64).transpose(1, 0, 2)
        own = self._expanded(keys, start, stop, moves)
        disagree = ((here ^ there) & self.shared[:, None]).any(axis=0)
        own[0] |= disagree * uint64(IMPOSSIBLE << VERDICT_SHIFT)
        return self._keys(own, here | there)


def with_risk_bits(steps: Sequence[Step]) -> list[Step]:
    """The steps, made to honour their `risks`, with one more before a risk's first link in each branch."""
    return _Writer(steps).steps if any(step.risks for step in steps) else list(steps)


@dataclass
class _Branch:
    links_done: Counter[int] = field(default_factory=Counter)
    """For each risk that has a bit here."""
    has_steps: bool = False


class _Writer:
    def __init__(self, steps: Sequence[Step]) -> None:
        self._link_count = Counter(risk for step in steps for risk in step.risks)
        self._is_tree = any(step.variable == BRANCH for step in steps)
        self._bit_of = _bit_numbers(steps, self._link_count)
        self._words = max(self._bit_of.values()) // 64 + 1
        self._branches: list[_Branch] = []
        self._accounted: set[int] = set()
        self.steps: list[Step] = []
        for step in steps:
            if step.begins_branch:
                self._branches.append(_Branch())
            if step.variable == BRANCH:
                self._merge(step, self._branches.pop())
            else:
                self._take(step)

    def _take(self, step: Step) -> None:
        links_done = self._branches[-1].links_done
        for risk in sorted(step.risks - links_done.keys()):
            variable = GUESS if risk in self._accounted else risk
            self._accounted.add(risk)
            links_done[risk] = 0
            self._add(_Decision, replace(step, variable=variable, work=0.0), [[NOTHING], []], [risk])
        links_done.update(step.risks)
        outcomes = list(step.outcomes)
        if step.risks:
            # Neither outcome is idle where a bit goes, and the working one is not where a risk has struck.
            is_last = self._forget(step.risks)
            outcomes = [outcomes[0] or [NOTHING] * is_last, outcomes[1] or [NOTHING]]
            outcomes = outcomes[1:] if step.variable == CERTAIN else outcomes
        self._add(_Exposed, step, outcomes, step.risks)

    def _merge(self, step: Step, finished: _Branch) -> None:
        links_done = self._branches[-1].links_done
        shared = links_done.keys() & finished.links_done.keys()
        links_done.update(finished.links_done)
        self._forget(shared)
        self._add(_Merge, step, step.outcomes, shared)

    def _forget(self, risks: Iterable[int]) -> bool:
        links_done = self._branches[-1].links_done
        finished = [risk for risk in risks if links_done[risk] == self._link_count[risk]]
        for risk in finished:
            del links_done[risk]
        return bool(finished)

    def _add(
        self,
        kind: type[_Decision | _Exposed | _Merge],
        inner: Step,
        outcomes: Sequence[list[Operation]],
        risks: Iterable[int],
    ) -> None:
        branch = self._branches[-1]
        begins, branch.has_steps = not branch.has_steps, True
        kept, own = self._mask(branch.links_done), self._mask(risks)
        self.steps.append(kind(inner.variable, outcomes, begins, inner.work, inner, kept, self._is_tree, own))

    def _mask(self, risks: Iterable[int]) -> Words:
        bits = sum(1 << self._bit_of[risk] for risk in risks)
        return np.array([[bits >> 64 * word & (2**64 - 1)] for word in range(self._words)], uint64)


def _bit_numbers(steps: Sequence[Step], link_count: Counter[int]) -> dict[int, int]:
    """A risk has the same bit in all branches, from its first link until one branch has had them all."""
    bit_of: dict[int, int] = {}
    free: list[int] = []
    used = 0
    branches: list[Counter[int]] = []
    for step in steps:
        if step.begins_branch:
            branches.append(Counter())
        taken = branches.pop() if step.variable == BRANCH else Counter(step.risks)
        for risk in sorted(taken.keys() - bit_of.keys()):
            bit_of[risk] = heapq.heappop(free) if free else used
            used = max(used, bit_of[risk] + 1)
        branches[-1].update(taken)
        for risk in taken:
            if branches[-1][risk] == link_count[risk]:
                del branches[-1][risk]
                heapq.heappush(free, bit_of[risk])
    return bit_of
