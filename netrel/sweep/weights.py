"""Probabilities flowing through a sweep. Arrays have a column for each scenario."""

import numpy as np

from netrel._arrays import Floats, Ints
from netrel._compiled import add_product
from netrel._interpreted import InterpretedFirst
from netrel.sweep import memory
from netrel.sweep.engine import Chunk
from netrel.sweep.steps import BRANCH, CERTAIN, FAILS, GUESS, WORKS, Step


class Weights:
    """A listener that keeps the probability of each state."""

    def __init__(self, p: Floats, q: Floats) -> None:
        self._outcomes_by_variable = np.stack([q, p], axis=1)
        self._one = np.ones((1, p.shape[1]))
        self._waiting: list[Floats] = []
        self._after, self._before, self._count = self._one[:0], self._one[:0], 0

    @property
    def current(self) -> Floats:
        return self._after[: self._count]

    @current.setter
    def current(self, weights: Floats) -> None:
        self._after, self._count = weights, len(weights)

    @property
    def nbytes(self) -> int:
        return self._before.nbytes + 2 * self._after.nbytes + sum(held.nbytes for held in self._waiting)

    def begin(self, step: Step) -> None:
        if step.begins_branch:
            self._waiting.append(self.current)
            self.current = self._one.copy()
        if step.variable == BRANCH:
            self._outcomes = self.current
            self.current = self._waiting.pop()
        elif step.variable in (GUESS, CERTAIN):
            self._outcomes = self._one.repeat(2, axis=0)
        else:
            self._outcomes = self._outcomes_by_variable[step.variable]
        # Two arrays take turns, since fresh memory costs as much as the arithmetic.
        count, self._count = self._count, 0
        self._before, self._after = self._after, self._before
        idle = step.idle_outcome
        if idle is not None:
            self._reserve(count)
            np.multiply(self._before[:count], self._outcomes[idle], out=self._after[:count])
            self._count = count

    def flow(self, chunk: Chunk) -> None:
        count = chunk.states_so_far
        self._reserve(count)
        self._after[self._count : count] = 0
        self._count = count
        self._add(self._before[chunk.first_state :], self._outcomes[chunk.first_outcome :], chunk)

    def totals(self, verdicts: Ints) -> tuple[Floats, Floats]:
        """The weights of the states that work and of those that fail."""
        return self.current[verdicts == WORKS].sum(axis=0), self.current[verdicts == FAILS].sum(axis=0)

    def _add(self, sources: Floats, outcomes: Floats, chunk: Chunk) -> None:
        """Each chunk's flow into a sink is summed apart. Added one by one to all that the sink holds already,
        millions of tiny weights would each be rounded away."""
        if not len(chunk.sinks):
            _flow(sources, outcomes, chunk.children, self._after)
            return
        held = self._after.take(chunk.sinks, axis=0)
        self._after[chunk.sinks] = 0
        _flow(sources, outcomes, chunk.children, self._after)
        self._after[chunk.sinks] += held

    def _reserve(self, count: int) -> None:
        if count > len(self._after):
            larger = memory.empty((2 * count, self._after.shape[1]), np.float64)
            larger[: self._count] = self.current
            self._after = larger


class CompensatedWeights(Weights):
    """One scenario, with a second column for what each sum rounded away.

    A step then costs a weight at most three roundings, however many states flow into it. Guaranteed bounds
    rely on that. `p` and `q` are one-dimensional.
    """

    def __init__(self, p: Floats, q: Floats) -> None:
        super().__init__(*(np.column_stack([side, np.zeros_like(side)]) for side in (p, q)))
        self._one[0, 1] = 0

    def _add(self, sources: Floats, outcomes: Floats, chunk: Chunk) -> None:
        _flow_compensated(sources, outcomes, chunk.children, self._after)


@InterpretedFirst
def _flow_compensated(sources: Floats, outcomes: Floats, children: Ints, after: Floats) -> None:
    for move in range(len(children)):
        chance, targets = outcomes[move, 0], children[move]
        for state in range(len(targets)):
            child = targets[state]
            if child >= 0:
                after[child, 0], after[child, 1] = add_product(
                    after[child, 0], after[child, 1], sources[state, 0], 0.0, chance, 0.0
                )


@InterpretedFirst
def _flow(sources: Floats, outcomes: Floats, children: Ints, after: Floats) -> None:
    columns = after.shape[1]
    for move in range(len(children)):
        chances, targets = outcomes[move], children[move]
        if columns == 1:
            chance = chances[0]
            for state in range(len(targets)):
                if targets[state] >= 0:
                    after[targets[state], 0] += chance * sources[state, 0]
        else:
            for state in range(len(targets)):
                child = targets[state]
                if child >= 0:
                    for column in range(columns):
                        after[child, column] += chances[column] * sources[state, column]
