"""The structure function of any formula: runs of plain gates, with networks and Python gates between them."""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from netrel._arrays import Bools, Ints, Words
from netrel._budget import Budget
from netrel._jobs import checkpoint, time_limited
from netrel.cmc.bits import packed, unpacked
from netrel.cmc.structure.base import Structure
from netrel.cmc.structure.gates import GateRun, fits_arrays
from netrel.cmc.structure.networks import NetworkStructure
from netrel.cmc.structure.routes import RoutingStructure
from netrel.errors import InputError
from netrel.systems.base import System
from netrel.systems.batch import works_in
from netrel.systems.formula import Formula, Gate, Kind
from netrel.systems.routing import Routing
from netrel.systems.truth_table import truth_table

_MOST_TABULATED_INPUTS = 10
_CHECKED_ORDERS = 16
_CALLS_BETWEEN_CHECKPOINTS = 32


def structure_of(system: System) -> Structure:
    return system._cached("simulated structure", lambda: compiled(system._formula))


def monotone_structure_of(system: System, analysis: str, budget: Budget) -> Structure:
    """Refuse a system that is not monotone. A large structure function can only be spot-checked."""
    system._require_monotone(analysis)
    for gate in system._formula.gates:
        if gate.kind is Kind.FUNCTION and len(gate.inputs) <= _MOST_TABULATED_INPUTS:
            truth_table(gate, budget)
        elif gate.kind is Kind.FUNCTION:
            with time_limited(budget):
                _spot_check(gate, analysis)
    return structure_of(system)


def compiled(formula: Formula) -> Structure:
    first, *others = formula.gates
    is_whole = not others and not first.dual and first.inputs == tuple(range(formula.component_count))
    if is_whole and first.kind in (Kind.NETWORK, Kind.ROUTING):
        return _structure_of_gate(first)
    is_threshold = is_whole and first.kind is Kind.THRESHOLD and fits_arrays(first)
    return (_ThresholdStructure if is_threshold else FormulaStructure)(formula)


def _structure_of_gate(gate: Gate) -> Structure:
    """Before any `dual`, with its inputs as the components."""
    if gate.topology:
        return NetworkStructure(gate.topology)
    return RoutingStructure(gate.function) if isinstance(gate.function, Routing) else _Interpreted(gate)


class FormulaStructure(Structure):
    def __init__(self, formula: Formula) -> None:
        self._stages: list[GateRun | _Nested] = []
        signal = formula.component_count
        for is_plain, run in groupby(formula.gates, fits_arrays):
            gates = list(run)
            if is_plain:
                self._stages.append(GateRun(gates, signal))
            else:
                self._stages += [_Nested.of(gate, output) for output, gate in enumerate(gates, signal)]
            signal += len(gates)
        self._signal_count = signal
        self.size = signal + sum(int(stage.size) for stage in self._stages)

    def works(self, blocks: Words) -> Words:
        signals = self._widened(blocks)
        for stage in self._stages:
            stage.fill_works(signals)
        return signals[:, -1].copy()

    def first_working(self, steps: Ints, never: int) -> Ints:
        signals = self._widened(steps)
        for stage in self._stages:
            stage.fill_first_working(signals, never)
        return signals[:, -1].copy()

    def _widened(self, components: np.ndarray) -> np.ndarray:
        signals = np.empty((len(components), self._signal_count), components.dtype)
        signals[:, : components.shape[1]] = components
        return signals


class _ThresholdStructure(FormulaStructure):
    """One sum decides, so one sum tells which components are critical."""

    def __init__(self, formula: Formula) -> None:
        super().__init__(formula)
        self._weights, self._threshold = (
            np.array(formula.gates[0].weights, np.int64),
            formula.gates[0].threshold,
        )

    def critical(self, blocks: Words) -> Words:
        up = unpacked(blocks)
        surplus = np.einsum("c,cs->s", self._weights, up) - self._threshold
        works = surplus >= 0
        return packed((up == works) & (self._weights[:, None] > np.where(works, surplus, -surplus - 1)))

    def critical_size(self, component_count: int) -> int:
        return 16 * self.size


@dataclass(frozen=True)
class _Nested:
    """A gate that is a structure of its own."""

    structure: Structure
    inputs: Ints
    output: int
    dual: bool

    @classmethod
    def of(cls, gate: Gate, output: int) -> "_Nested":
        return cls(_structure_of_gate(gate), np.array(gate.inputs, np.intp), output, gate.dual)

    @property
    def size(self) -> int:
        return self.structure.size

    def fill_works(self, signals: Words) -> None:
        inputs, works = signals.take(self.inputs, axis=1), self.structure.works
        signals[:, self.output] = ~works(~inputs) if self.dual else works(inputs)

    def fill_first_working(self, signals: Ints, never: int) -> None:
        inputs, first = signals.take(self.inputs, axis=1), self.structure.first_working
        signals[:, self.output] = never - first(never - inputs, never) if self.dual else first(inputs, never)


class _Interpreted(Structure):
    """A user's function, or weights too large for 64 bits, before any `dual`."""

    def __init__(self, gate: Gate) -> None:
        count = len(gate.inputs)
        self._formula = Formula(count, (replace(gate, inputs=tuple(range(count)), dual=False),))
        self.size = 2000 * (count + 10)

    def works(self, blocks: Words) -> Words:
        return packed(self.works_in(unpacked(blocks))[None])[:, 0]

    def first_working(self, steps: Ints, never: int) -> Ints:
        low, high = np.zeros(len(steps), np.int32), np.full(len(steps), never, np.int32)
        while len(open_rows := np.flatnonzero(low < high)):
            middle = (low[open_rows] + high[open_rows]) // 2
            works = self.works_in(middle >= steps[open_rows].T)
            high[open_rows[works]], low[open_rows[~works]] = middle[works], middle[~works] + 1
        return low

    def works_in(self, up: Bools) -> Bools:
        works = np.empty(up.shape[1], bool)
        for start in range(0, len(works), _CALLS_BETWEEN_CHECKPOINTS):
            checkpoint()
            states = slice(start, start + _CALLS_BETWEEN_CHECKPOINTS)
            works[states] = works_in(self._formula, up[:, states])
        return works


def _spot_check(gate: Gate, analysis: str) -> None:
    """Mend the inputs one by one in a few random orders, and see that the function never stops working."""
    function, count, rng = _Interpreted(gate), len(gate.inputs), np.random.default_rng(0)
    mended = np.unique(np.linspace(0, count, 100).astype(int))
    for _ in range(_CHECKED_ORDERS):
        works = function.works_in(rng.permutation(count)[:, None] < mended)
        if (works[:-1] & ~works[1:]).any():
            raise InputError(
                f"{analysis} needs a monotone system, and a repair can break this structure function"
            )
