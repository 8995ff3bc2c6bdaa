"""Threshold, consecutive, not and xor gates as arrays, and the kernels that evaluate a run of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netrel._arrays import Ints, Words
from netrel._compiled import helper, kernel
from netrel.cmc.bits import STATES_PER_WORD
from netrel.systems.formula import Gate, Kind

_ALL_OF, _ANY_OF, _THRESHOLD, _CONSECUTIVE, _NOT, _XOR = range(6)
_NONE, _ONE, _ALL = np.uint64(0), np.uint64(1), np.uint64(2**64 - 1)


def fits_arrays(gate: Gate) -> bool:
    is_plain = gate.kind in (Kind.THRESHOLD, Kind.CONSECUTIVE, Kind.NOT, Kind.XOR)
    return is_plain and sum(gate.weights) + gate.threshold < 2**62


class _Gates(NamedTuple):
    table: Ints
    """A row (operation, dual, threshold, start, stop) for each gate."""
    inputs: Ints
    weights: Ints
    """A gate's inputs and their weights are the entries from its start to its stop."""
    first_signal: int


class GateRun:
    """Gates whose outputs are the signals from `first_signal` on. An array has a column for each signal."""

    def __init__(self, gates: Sequence[Gate], first_signal: int) -> None:
        stops = np.cumsum([len(gate.inputs) for gate in gates])
        rows = [
            (_operation(gate), gate.dual, gate.threshold, stop - len(gate.inputs), stop)
            for gate, stop in zip(gates, stops, strict=True)
        ]
        inputs = [signal for gate in gates for signal in gate.inputs]
        weights = [weight for gate in gates for weight in gate.weights or [1] * len(gate.inputs)]
        self._gates = _Gates(
            np.array(rows, np.int64), np.array(inputs, np.int64), np.array(weights, np.int64), first_signal
        )
        self.size = sum((stop - start + 4) * (1 if how <= _ANY_OF else 10) for how, _, _, start, stop in rows)

    def fill_works(self, signals: Words) -> None:
        _fill_works(self._gates, signals)

    def fill_first_working(self, signals: Ints, never: int) -> None:
        _fill_first_working(self._gates, signals, never)


def _operation(gate: Gate) -> int:
    if gate.kind is not Kind.THRESHOLD:
        return {Kind.CONSECUTIVE: _CONSECUTIVE, Kind.NOT: _NOT, Kind.XOR: _XOR}[gate.kind]
    if gate.inputs and (gate.is_series or gate.is_parallel):
        return _ALL_OF if gate.is_series else _ANY_OF
    return _THRESHOLD


@kernel
def _fill_works(gates: _Gates, signals: Words) -> None:
    table, inputs, weights, first_signal = gates
    sums, best = np.empty(STATES_PER_WORD, np.int64), np.empty(STATES_PER_WORD, np.int64)
    for row in signals:
        for gate in range(len(table)):
            operation, start, stop = table[gate, 0], table[gate, 3], table[gate, 4]
            output = _ALL if operation in (_ALL_OF, _NOT) else _NONE
            if operation == _ALL_OF:
                for entry in range(start, stop):
                    output &= row[inputs[entry]]
            elif operation == _ANY_OF:
                for entry in range(start, stop):
                    output |= row[inputs[entry]]
            elif operation in (_NOT, _XOR):
                for entry in range(start, stop):
                    output ^= row[inputs[entry]]
            else:
                negation = _ALL if table[gate, 1] else _NONE
                kept_after_a_gap = -1 if operation == _THRESHOLD else 0
                for bit in range(STATES_PER_WORD):
                    sums[bit] = best[bit] = 0
                for entry in range(start, stop):
                    word, weight = row[inputs[entry]] ^ negation, weights[entry]
                    for bit in range(STATES_PER_WORD):
                        up = -np.int64((word >> np.uint64(bit)) & _ONE)
                        sums[bit] = (sums[bit] + (weight & up)) & (up | kept_after_a_gap)
                        best[bit] = max(best[bit], sums[bit])
                for bit in range(STATES_PER_WORD):
                    output |= np.uint64(best[bit] >= table[gate, 2]) << np.uint64(bit)
                output ^= negation
            row[first_signal + gate] = output


@helper
def _by_running_sum(row: Ints, inputs: Ints, weights: Ints, threshold: int, gained: Ints) -> int:
    never = len(gained) - 1
    for step in range(never + 1):
        gained[step] = 0
    for entry in range(len(inputs)):
        gained[row[inputs[entry]]] += weights[entry]
    step, total = 0, gained[0]
    while total < threshold and step < never:
        step += 1
        total += gained[step]
    return step


@helper
def _by_bisection(row: Ints, inputs: Ints, weights: Ints, gate: Ints, never: int) -> int:
    operation, dual, threshold = gate[0], gate[1] != 0, gate[2]
    low, high = 0, never
    while low < high:
        step = (low + high) // 2
        total = best = 0
        for entry in range(len(inputs)):
            if (row[inputs[entry]] <= step) != dual:
                total += weights[entry]
                best = max(best, total)
            elif operation == _CONSECUTIVE:
                total = 0
        if (best >= threshold) != dual:
            high = step
        else:
            low = step + 1
    return low


@kernel
def _fill_first_working(gates: _Gates, signals: Ints, never: int) -> None:
    table, inputs, weights, first_signal = gates
    gained = np.empty(never + 1, np.int64)
    for row in signals:
        for gate in range(len(table)):
            operation, start, stop = table[gate, 0], table[gate, 3], table[gate, 4]
            step = never if operation == _ANY_OF else 0
            if operation == _ALL_OF:
                for entry in range(start, stop):
                    step = max(step, row[inputs[entry]])
            elif operation == _ANY_OF:
                for entry in range(start, stop):
                    step = min(step, row[inputs[entry]])
            elif operation == _THRESHOLD and 16 * (stop - start) > never:
                step = _by_running_sum(row, inputs[start:stop], weights[start:stop], table[gate, 2], gained)
            else:
                step = _by_bisection(row, inputs[start:stop], weights[start:stop], table[gate], never)
            row[first_signal + gate] = step
