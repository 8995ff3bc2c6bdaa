"""Boolean operations on diagrams, in a store that holds each node once.

A row of `nodes` is (level, low, high, next in its hash chain). The store also holds the zero-suppressed
diagrams of `family`: they are the same nodes, read another way and made by the last three operations.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from netrel._arrays import Bools, Ints
from netrel._budget import Budget
from netrel._compiled import bare_kernel, helper, prefetch
from netrel.diagram.diagram import FALSE, TRUE, Diagram, stretches

AND, OR, XOR = 1, 2, 3
DECISION = 4
"""The node at the instruction's level, with these two children."""
WITHOUT = 5
"""The sets of one family that are not in the other."""
BRANCHING = 6
"""The first family, with the sets of the second after adding the level's variable to each."""
HOLDING_NONE = 7
"""The sets of one family that hold no set of the other, in which none holds another."""

PROGRAM_BYTES_PER_NODE = 160
"""Of a program with two instructions for each node of a diagram, while it is put together."""

_LEVEL, _LOW, _HIGH, _NEXT = 0, 1, 2, 3
_A, _B, _TOP, _A_HIGH, _B_HIGH, _B_NEXT, _LOW_RESULT, _FIRST_NEW = range(8)
_UNKNOWN = -1
_int: Any = np.int64
_STEPS_AT_ONCE = 2**20
_STEPS_PER_MEMO_ROW = 8
_BYTES_PER_NODE, _BYTES_PER_MEMO_ROW = 16 + 4, 16
_COUNT, _COUNT_BEFORE, _INSTRUCTION, _DEPTH = range(4)


class _Tables(NamedTuple):
    nodes: Ints
    chains: Ints
    """For each hash, the first node of its chain."""
    memo: Ints
    """Some recent results, as (operation, a, b, result)."""
    stack: Ints
    """A frame is two operands, their top level and high children, the result for their low children once it
    is known, and the count of nodes when the frame began. For HOLDING_NONE, the high children's result must
    then meet the second operand's low child as well, which waits in `_B_NEXT`."""
    progress: Ints
    """The count of nodes, the same before the current instruction, its position, and the stack's depth."""


class Store:
    def __init__(self, order: Sequence[int] | Ints, budget: Budget) -> None:
        self.order = np.array(order, np.int64)
        self._budget = budget
        self._nodes = np.array([[len(order), FALSE, FALSE, 0], [len(order), TRUE, TRUE, 0]], np.int32)
        self._progress = np.array([2, 2, 0, 0])
        self._stack = np.empty((len(order) + 2, 8), np.int32)
        self._memo, self._steps_of_memo = np.zeros((0, 4), np.int32), 0
        self._grow(1024 + 4 * len(order))
        self.steps = 0
        self.begin([], np.empty((0, 4), np.int64))

    @property
    def node_count(self) -> int:
        return int(self._progress[_COUNT])

    @property
    def nbytes(self) -> int:
        return self._nodes.nbytes + self._chains.nbytes + self._memo.nbytes + self._program.nbytes

    @property
    def position(self) -> int:
        """Of the instruction under way."""
        return int(self._progress[_INSTRUCTION])

    @property
    def newest_count(self) -> int:
        """The nodes that it has made so far, all of which will be in its result."""
        return self.node_count - int(self._progress[_COUNT_BEFORE])

    @property
    def is_finished(self) -> bool:
        return self.position == len(self._program)

    def run(self, given: Sequence[int] | Ints, program: Ints) -> Ints:
        """Run instructions (operation, register, register, level), and return all the registers.

        The first registers hold the `given` nodes, and each instruction fills the next.
        """
        self.begin(given, program)
        while not self.is_finished:
            self.advance()
        return self.registers

    def begin(self, given: Sequence[int] | Ints, program: Ints) -> None:
        """As `run`, but leave the work to `advance`."""
        self._program, self.registers = program, np.empty(len(given) + len(program), np.int32)
        self.registers[: len(given)] = given
        self._progress[_COUNT_BEFORE:] = self.node_count, 0, 0

    def advance(self, most_steps: float = _STEPS_AT_ONCE) -> None:
        self._budget.check_time()
        if self.node_count + len(self._stack) >= len(self._nodes):
            self._grow(2 * len(self._nodes))
        # Much work may make few nodes. A memo that is too small for it makes the time exponential.
        if self._steps_of_memo > _STEPS_PER_MEMO_ROW * len(self._memo):
            self._renew_memo(2 * len(self._memo))
        tables = _Tables(self._nodes, self._chains, self._memo, self._stack, self._progress)
        steps = _run(self._program, self.registers, tables, int(min(most_steps, _STEPS_AT_ONCE)))
        self.steps, self._steps_of_memo = self.steps + steps, self._steps_of_memo + steps

    def apply(self, operation: int, a: int, b: int) -> int:
        return int(self.run([a, b], np.array([[operation, 0, 1, 0]]))[-1])

    def variables(self) -> Ints:
        """The diagram of each level's variable."""
        return self.run([FALSE, TRUE], instructions(DECISION, FALSE, TRUE, np.arange(len(self.order))))[2:]

    def compose(self, diagram: Diagram, inputs: Sequence[int] | Ints) -> int:
        """A monotone diagram with node `inputs[v]` in place of its variable v."""
        program, root = composition(diagram, np.arange(len(inputs)) + TRUE + 1, len(inputs) + TRUE + 1)
        return int(self.run([FALSE, TRUE, *inputs], program)[root])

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
        self._memo, self._steps_of_memo = np.zeros((rows, 4), np.int32), 0

    def _check_room(self, size: int) -> None:
        self._budget.check_memory(size + self._nodes.nbytes, "the decision diagram")


def instructions(operation: int, a: Ints | int, b: Ints | int, level: Ints | int = 0) -> Ints:
    return np.stack(np.broadcast_arrays(operation, a, b, level), axis=1, dtype=np.int64)


def composition(diagram: Diagram, inputs: Sequence[int] | Ints, first: int) -> tuple[Ints, int]:
    """Instructions that put the register `inputs[v]` in place of a monotone diagram's variable v.

    They fill the registers from `first` on, and the second result is that of the root. Registers 0 and 1 must
    hold FALSE and TRUE.
    """
    # Node n, which is low or (input and high), ends up in register `result[n]`.
    result = first + 2 * np.arange(len(diagram)) - 3
    result[:2] = FALSE, TRUE
    both = instructions(AND, np.array(inputs, np.int64)[diagram.variable[2:]], result[diagram.high[2:]])
    either = instructions(OR, result[diagram.low[2:]], result[2:] - 1)
    return interleaved(both, either), int(result[diagram.root])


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
    if operation == HOLDING_NONE and TRUE in (a, b):
        return FALSE if b == TRUE else TRUE
    return FALSE if a in (FALSE, b) else a if b == FALSE else _UNKNOWN


@helper
def _children(nodes: Ints, node: int, level: int, of_family: bool) -> tuple[int, int]:
    if nodes[uint64(node), _LEVEL] == level:
        return _int(nodes[uint64(node), _LOW]), _int(nodes[uint64(node), _HIGH])
    return node, FALSE if of_family else node


@helper
def _node(tables: _Tables, level: int, low: int, high: int, of_family: bool, may_exist: bool) -> int:
    if high == (FALSE if of_family else low):
        return low
    nodes, chain = tables.nodes, _hash(level, low, high, len(tables.chains))
    node = uint64(tables.chains[chain] if may_exist else 0)
    while node:
        if nodes[node, _LOW] == low and nodes[node, _HIGH] == high and nodes[node, _LEVEL] == level:
            return _int(node)
        node = uint64(nodes[node, _NEXT])
    node = uint64(tables.progress[_COUNT])
    nodes[node, _LEVEL], nodes[node, _LOW], nodes[node, _HIGH] = level, low, high
    nodes[node, _NEXT], tables.chains[chain] = tables.chains[chain], node
    tables.progress[_COUNT] += 1
    return _int(node)


@helper
def _descend(tables: _Tables, depth: uint64, operation: int, a: int, b: int) -> tuple[int, int]:
    """Fill a frame for two operands, and return their low children.

    What the high children will need is fetched meanwhile, since waiting for memory takes most of the time.
    """
    nodes, stack, of_family = tables.nodes, tables.stack, operation >= WITHOUT
    level = min(nodes[uint64(a), _LEVEL], nodes[uint64(b), _LEVEL])
    a_low, a_high = _children(nodes, a, level, of_family)
    b_low, b_high = _children(nodes, b, level, of_family)
    stack[depth, _A], stack[depth, _B], stack[depth, _TOP] = a, b, level
    stack[depth, _A_HIGH], stack[depth, _B_HIGH] = a_high, b_high
    stack[depth, _B_NEXT] = b_low if operation == HOLDING_NONE else FALSE
    stack[depth, _LOW_RESULT], stack[depth, _FIRST_NEW] = _UNKNOWN, tables.progress[_COUNT]
    prefetch(nodes, 4 * a_high)
    prefetch(nodes, 4 * b_high)
    prefetch(
        tables.memo, 4 * _int(_hash(operation, min(a_high, b_high), max(a_high, b_high), len(tables.memo)))
    )
    return a_low, b_low


@helper
def _is_kept(stack: Ints, depth: uint64, result: int) -> bool:
    """Hand a result to a frame that has more to do, and say whether it had."""
    if stack[depth, _LOW_RESULT] == _UNKNOWN:
        stack[depth, _LOW_RESULT] = result
        return True
    if stack[depth, _B_NEXT] != FALSE:
        stack[depth, _A_HIGH], stack[depth, _B_HIGH] = result, stack[depth, _B_NEXT]
        stack[depth, _B_NEXT] = FALSE
        return True
    return False


@helper
def _ascend(tables: _Tables, depth: uint64, operation: int, high: int) -> int:
    """The result of a frame, given that for the high children."""
    stack, memo = tables.stack, tables.memo
    a, b, low = stack[depth, _A], stack[depth, _B], _int(stack[depth, _LOW_RESULT])
    # What was made since the frame began lies on lower levels, so it has no parent on this one yet.
    may_exist = max(low, high) < stack[depth, _FIRST_NEW]
    result = _node(tables, _int(stack[depth, _TOP]), low, high, operation >= WITHOUT, may_exist)
    row = _hash(operation, a, b, len(memo))
    memo[row, 0], memo[row, 1], memo[row, 2], memo[row, 3] = operation, a, b, result
    return result


@bare_kernel
def _run(program: Ints, registers: Ints, tables: _Tables, most_steps: int) -> int:
    """Work for a while, leave in `progress` and `stack` where to go on, and return the steps taken.

    A step looks at one pair of operands.
    """
    nodes, _, memo, stack, progress = tables
    first_result = len(registers) - len(program)
    counter, depth = progress[_INSTRUCTION], progress[_DEPTH]
    steps = 0
    while steps < most_steps and counter < len(program) and progress[_COUNT] + len(stack) < len(nodes):
        operation = program[counter, 0]
        if depth == 0:
            a, b = _int(registers[program[counter, 1]]), _int(registers[program[counter, 2]])
        else:
            a, b = _int(stack[uint64(depth - 1), _A_HIGH]), _int(stack[uint64(depth - 1), _B_HIGH])

        result = _UNKNOWN
        if operation in (DECISION, BRANCHING):
            result = _node(tables, program[counter, 3], a, b, operation == BRANCHING, True)
            steps += 1
        while result == _UNKNOWN:
            steps += 1
            a, b = (a, b) if operation >= WITHOUT else (min(a, b), max(a, b))
            result = _shortcut(operation, a, b)
            if result == _UNKNOWN:
                row = _hash(operation, a, b, len(memo))
                if memo[row, 0] == operation and memo[row, 1] == a and memo[row, 2] == b:
                    result = _int(memo[row, 3])
                else:
                    a, b = _descend(tables, uint64(depth), operation, a, b)
                    depth += 1

        while depth and not _is_kept(stack, uint64(depth - 1), result):
            depth -= 1
            result = _ascend(tables, uint64(depth), operation, result)
        if depth == 0:
            registers[first_result + counter] = result
            counter, progress[_COUNT_BEFORE] = counter + 1, progress[_COUNT]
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
