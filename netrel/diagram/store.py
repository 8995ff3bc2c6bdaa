"""Boolean operations on diagrams, in a store that holds each node once.

A row of `nodes` is (level, low, high, next in its hash chain). The store also holds the zero-suppressed
diagrams of `family`: they are the same nodes, read another way and made by the last two operations.
"""

from collections.abc import Sequence

import numpy as np
from numpy import uint64

from netrel._arrays import Bools, Ints
from netrel._budget import Budget
from netrel._compiled import bare_kernel, helper
from netrel.diagram.diagram import FALSE, TRUE, Diagram, stretches

AND, OR, XOR = 1, 2, 3
DECISION = 4
"""The node at the instruction's level, with these two children."""
WITHOUT = 5
"""The sets of one family that are not in the other."""
BRANCHING = 6
"""The first family, with the sets of the second after adding the level's variable to each."""

_LEVEL, _LOW, _HIGH, _NEXT = 0, 1, 2, 3
_UNKNOWN = -1
_STEPS_AT_ONCE = 2**20
_STEPS_PER_MEMO_ROW = 8
_BYTES_PER_NODE, _BYTES_PER_MEMO_ROW = 16 + 4, 16
_COUNT, _INSTRUCTION, _DEPTH = 0, 1, 2


class Store:
    def __init__(self, order: Sequence[int] | Ints, budget: Budget) -> None:
        self.order = np.array(order, np.int64)
        self._budget = budget
        self._nodes = np.array([[len(order), FALSE, FALSE, 0], [len(order), TRUE, TRUE, 0]], np.int32)
        self._progress = np.array([2, 0, 0])
        self._stack = np.empty((len(order) + 2, 4), np.int32)
        self._memo, self._steps = np.zeros((0, 4), np.int32), 0
        self._grow(1024 + 4 * len(order))

    @property
    def node_count(self) -> int:
        return int(self._progress[_COUNT])

    def level_of(self, node: int) -> int:
        return int(self._nodes[node, _LEVEL])

    def run(self, given: Sequence[int] | Ints, program: Ints) -> Ints:
        """Run instructions (operation, register, register, level), and return all the registers.

        The first registers hold the `given` nodes, and each instruction fills the next.
        """
        registers = np.empty(len(given) + len(program), np.int32)
        registers[: len(given)] = given
        self._progress[_INSTRUCTION:] = 0
        while self._progress[_INSTRUCTION] < len(program):
            self._budget.check_time()
            if self.node_count + len(self._stack) >= len(self._nodes):
                self._grow(2 * len(self._nodes))
            # Much work may make few nodes. A memo that is too small for it makes the time exponential.
            if self._steps > _STEPS_PER_MEMO_ROW * len(self._memo):
                self._renew_memo(2 * len(self._memo))
            arrays = self._nodes, self._chains, self._memo, self._stack, self._progress
            self._steps += _run(program, registers, *arrays)
        return registers

    def apply(self, operation: int, a: int, b: int) -> int:
        return int(self.run([a, b], np.array([[operation, 0, 1, 0]]))[-1])

    def variables(self) -> Ints:
        """The diagram of each level's variable."""
        return self.run([FALSE, TRUE], instructions(DECISION, FALSE, TRUE, np.arange(len(self.order))))[2:]

    def compose(self, diagram: Diagram, inputs: Sequence[int] | Ints) -> int:
        """A monotone diagram with node `inputs[v]` in place of its variable v."""
        # Its node n, which is low or (input and high), ends up in register `result[n]`.
        result = len(inputs) + 2 * np.arange(len(diagram)) - 1
        result[:2] = len(inputs), len(inputs) + 1
        both = instructions(AND, diagram.variable[2:], result[diagram.high[2:]])
        either = instructions(OR, result[diagram.low[2:]], result[2:] - 1)
        return int(self.run([*inputs, FALSE, TRUE], interleaved(both, either))[result[diagram.root]])

    def export(self, root: int) -> Diagram:
        nodes, reached = self._nodes[: max(root, TRUE) + 1], np.zeros(max(root, TRUE) + 1, bool)
        reached[[FALSE, TRUE, root]] = True
        _mark_descendants(nodes, reached)
        number, kept = np.cumsum(reached, dtype=np.int32) - np.int32(1), nodes[reached]
        low, high = number[kept[:, _LOW]], number[kept[:, _HIGH]]
        return Diagram(self.order, kept[:, _LEVEL].copy(), low, high, int(number[root]))

    def _grow(self, capacity: int) -> None:
        capacity = 1 << (capacity - 1).bit_length()
        self._check_room(capacity * _BYTES_PER_NODE + self._memo.nbytes)
        self._chains = np.zeros(capacity, np.int32)
        old, self._nodes = self._nodes, np.empty((capacity, 4), np.int32)
        self._nodes[: TRUE + 1] = old[: TRUE + 1]
        for start, stop in stretches(self.node_count, self._budget):
            self._nodes[start:stop] = old[start:stop]
            _chain(self._nodes, start, stop, self._chains)
        if len(self._memo) < capacity // 4:
            self._renew_memo(capacity // 4)

    def _renew_memo(self, rows: int) -> None:
        self._check_room(rows * _BYTES_PER_MEMO_ROW + self._chains.nbytes)
        self._memo, self._steps = np.zeros((rows, 4), np.int32), 0

    def _check_room(self, size: int) -> None:
        self._budget.check_memory(size + self._nodes.nbytes, "the decision diagram")


def instructions(operation: int, a: Ints | int, b: Ints | int, level: Ints | int = 0) -> Ints:
    return np.stack(np.broadcast_arrays(operation, a, b, level), axis=1, dtype=np.int64)


def interleaved(first: Ints, second: Ints) -> Ints:
    return np.stack([first, second], axis=1).reshape(-1, 4)


@helper
def _hash(a: int, b: int, c: int, size: int) -> uint64:
    mixed = uint64(a) * uint64(0x9E3779B97F4A7C15) + uint64(b) * uint64(0xC2B2AE3D27D4EB4F)
    return ((mixed + uint64(c) * uint64(0x165667B19E3779F9)) >> uint64(32)) & uint64(size - 1)


@helper
def _shortcut(operation: int, a: int, b: int) -> int:
    """The result where it is plain. The operands of AND, OR and XOR come with a <= b."""
    if operation == AND:
        return a if a in (FALSE, b) else b if a == TRUE else _UNKNOWN
    if operation == OR:
        return a if a in (TRUE, b) else b if a == FALSE else _UNKNOWN
    if operation == XOR:
        return FALSE if a == b else b if a == FALSE else _UNKNOWN
    return FALSE if a in (FALSE, b) else a if b == FALSE else _UNKNOWN


@helper
def _child(nodes: Ints, node: int, level: int, side: int, of_family: bool) -> int:
    if nodes[node, _LEVEL] == level:
        return nodes[node, side]
    return FALSE if of_family and side == _HIGH else node


@helper
def _node(nodes: Ints, chains: Ints, progress: Ints, level: int, low: int, high: int, of_family: bool) -> int:
    if high == (FALSE if of_family else low):
        return low
    chain = _hash(level, low, high, len(chains))
    node = np.int64(chains[chain])
    while node:
        if nodes[node, _LOW] == low and nodes[node, _HIGH] == high and nodes[node, _LEVEL] == level:
            return int(node)
        node = nodes[node, _NEXT]
    node = progress[_COUNT]
    nodes[node, _LEVEL], nodes[node, _LOW], nodes[node, _HIGH] = level, low, high
    nodes[node, _NEXT], chains[chain], progress[_COUNT] = chains[chain], node, node + 1
    return int(node)


@bare_kernel
def _run(
    program: Ints, registers: Ints, nodes: Ints, chains: Ints, memo: Ints, stack: Ints, progress: Ints
) -> int:
    """Work for a while, leave in `progress` and `stack` where to go on, and return the steps taken.

    A frame of the stack is two operands, their top level, and the result for their low children once known.
    `memo` remembers some recent results, as (operation, a, b, result).
    """
    first_result = len(registers) - len(program)
    counter, depth = progress[_INSTRUCTION], progress[_DEPTH]
    steps = 0
    while steps < _STEPS_AT_ONCE and counter < len(program) and progress[_COUNT] + len(stack) < len(nodes):
        steps += 1
        operation = program[counter, 0]
        of_family = operation >= WITHOUT
        if depth == 0:
            a, b = np.int64(registers[program[counter, 1]]), np.int64(registers[program[counter, 2]])
        else:
            level, side = stack[depth - 1, 2], _LOW if stack[depth - 1, 3] == _UNKNOWN else _HIGH
            a = np.int64(_child(nodes, stack[depth - 1, 0], level, side, of_family))
            b = np.int64(_child(nodes, stack[depth - 1, 1], level, side, of_family))

        if operation in (DECISION, BRANCHING):
            result = _node(nodes, chains, progress, program[counter, 3], a, b, of_family)
        else:
            a, b = (a, b) if of_family or a <= b else (b, a)
            result = _shortcut(operation, a, b)
        if result == _UNKNOWN:
            row = _hash(operation, a, b, len(memo))
            if memo[row, 0] != operation or memo[row, 1] != a or memo[row, 2] != b:
                stack[depth, 0], stack[depth, 1], stack[depth, 3] = a, b, _UNKNOWN
                stack[depth, 2] = min(nodes[a, _LEVEL], nodes[b, _LEVEL])
                depth += 1
                continue
            result = memo[row, 3]

        while depth and stack[depth - 1, 3] != _UNKNOWN:
            depth -= 1
            a, b, level, low = stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3]
            result = _node(nodes, chains, progress, np.int64(level), np.int64(low), result, of_family)
            row = _hash(operation, a, b, len(memo))
            memo[row, 0], memo[row, 1], memo[row, 2], memo[row, 3] = operation, a, b, result
        if depth:
            stack[depth - 1, 3] = result
        else:
            registers[first_result + counter] = result
            counter += 1
    progress[_INSTRUCTION], progress[_DEPTH] = counter, depth
    return steps


@bare_kernel
def _chain(nodes: Ints, start: int, stop: int, chains: Ints) -> None:
    for node in range(start, stop):
        chain = _hash(nodes[node, _LEVEL], nodes[node, _LOW], nodes[node, _HIGH], len(chains))
        nodes[node, _NEXT], chains[chain] = chains[chain], node


@bare_kernel
def _mark_descendants(nodes: Ints, reached: Bools) -> None:
    for node in range(len(nodes) - 1, TRUE, -1):
        if reached[node]:
            reached[nodes[node, _LOW]] = reached[nodes[node, _HIGH]] = True
