"""The derivatives by all variables at once: forward through a recorded sweep, then backward.

The backward pass finds, for each state and each outcome, the probability of failure given it. A variable's
derivative is the difference between its two outcomes, which may agree to twenty digits. So the numbers here
have 32: an array is [entry, 2, scenario], a float and the rest that it rounded away.
"""

from collections.abc import Iterator

import numpy as np

from netrel._arrays import Floats, Ints
from netrel._budget import Budget
from netrel._compiled import add_product
from netrel._interpreted import InterpretedFirst
from netrel.sweep.engine import Chunk, Layer, Recording
from netrel.sweep.steps import BRANCH, FAILS, WORKS

NOISE = 1e-29
"""A difference below this share of its two terms is rounding."""


def derivatives(recording: Recording, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats, Floats]:
    """R, Q and the derivative of R by each variable."""
    inputs, last = _forward(recording, p, q, budget)
    r, unreliability = (last[recording.verdicts == verdict, 0].sum(axis=0) for verdict in (WORKS, FAILS))
    # The rarer verdict is the one whose probabilities differ in the most digits.
    given = np.zeros_like(last)
    given[:, 0] = recording.verdicts[:, None] == np.where(unreliability <= r, FAILS, WORKS)
    result = np.zeros_like(p)
    waiting: list[Floats] = []
    for layer in reversed(recording.layers):
        before, outcomes = inputs.pop()
        given_state, given_outcome = np.zeros_like(before), np.zeros_like(outcomes)
        for chunk in _all_chunks(layer, len(before), budget):
            state, outcome = chunk.first_state, chunk.first_outcome
            _flow_back(
                before[state:], outcomes[outcome:], chunk.children, given,
                given_state[state:], given_outcome[outcome:],
            )  # fmt: skip
        given = given_state
        if layer.step.variable == BRANCH:
            waiting.append(given_state)
            given = given_outcome
        elif layer.step.variable >= 0:
            result[layer.step.variable] = _difference(given_outcome[0], given_outcome[1])
        if layer.step.begins_branch and waiting:
            given = waiting.pop()
    return r, unreliability, result


def _difference(a: Floats, b: Floats) -> Floats:
    """How far apart two numbers of 32 digits are."""
    distance = np.abs((a[0] - b[0]) + (a[1] - b[1]))
    return np.where(distance > NOISE * np.maximum(a[0], b[0]), distance, 0.0)


def _forward(
    recording: Recording, p: Floats, q: Floats, budget: Budget
) -> tuple[list[tuple[Floats, Floats]], Floats]:
    """The weights of the states and of the outcomes that go into each step, and those of the last states."""
    by_variable = np.zeros((len(p), 2, 2, p.shape[1]))
    by_variable[:, 0, 0], by_variable[:, 1, 0] = q, p
    ones = np.zeros((2, 2, p.shape[1]))
    ones[:, 0] = 1
    inputs, branches = [], []
    for layer, size in zip(recording.layers, recording.sizes(), strict=True):
        variable = layer.step.variable
        if layer.step.begins_branch:
            branches.append(ones[:1])
        outcomes = branches.pop() if variable == BRANCH else ones if variable < 0 else by_variable[variable]
        before, after = branches.pop(), np.zeros((size, 2, p.shape[1]))
        for chunk in _all_chunks(layer, len(before), budget):
            _flow(before[chunk.first_state :], outcomes[chunk.first_outcome :], chunk.children, after)
        inputs.append((before, outcomes))
        branches.append(after)
    return inputs, branches.pop()


def _all_chunks(layer: Layer, state_count: int, budget: Budget) -> Iterator[Chunk]:
    idle = layer.step.idle_outcome
    if idle is not None:
        yield Chunk(0, idle, np.arange(state_count, dtype=np.int32).reshape(1, -1), state_count)
    for chunk in layer.chunks:
        budget.check_time()
        yield chunk


@InterpretedFirst
def _flow(before: Floats, outcomes: Floats, children: Ints, after: Floats) -> None:
    for move in range(children.shape[0]):
        for state in range(children.shape[1]):
            child = children[move, state]
            if child >= 0:
                for column in range(after.shape[2]):
                    after[child, 0, column], after[child, 1, column] = add_product(
                        after[child, 0, column], after[child, 1, column],
                        before[state, 0, column], before[state, 1, column],
                        outcomes[move, 0, column], outcomes[move, 1, column],
                    )  # fmt: skip


@InterpretedFirst
def _flow_back(
    before: Floats,
    outcomes: Floats,
    children: Ints,
    given: Floats,
    given_state: Floats,
    given_outcome: Floats,
) -> None:
    for state in range(children.shape[1]):
        for move in range(children.shape[0]):
            child = children[move, state]
            if child >= 0:
                for column in range(given.shape[2]):
                    value, rest = given[child, 0, column], given[child, 1, column]
                    given_state[state, 0, column], given_state[state, 1, column] = add_product(
                        given_state[state, 0, column], given_state[state, 1, column],
                        value, rest, outcomes[move, 0, column], outcomes[move, 1, column],
                    )  # fmt: skip
                    given_outcome[move, 0, column], given_outcome[move, 1, column] = add_product(
                        given_outcome[move, 0, column], given_outcome[move, 1, column],
                        value, rest, before[state, 0, column], before[state, 1, column],
                    )  # fmt: skip
