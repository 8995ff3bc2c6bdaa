"""Any system as the engines see it: a list of gates over numbered signals.

With n components, signals 0 to n - 1 are the components (true while they work) and signal n + k is the
output of gate k. A gate reads only earlier signals, and may read one twice. The last gate is the system.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

import numpy as np

from netrel.systems.topology import Topology


class Kind(Enum):
    THRESHOLD = auto()
    """The weights of the true inputs reach the threshold: and, or, at-least and the constants too."""
    CONSECUTIVE = auto()
    """The weights of some unbroken run of true inputs reach the threshold."""
    NETWORK = auto()
    """The topology works, where input k is its variable k."""
    FUNCTION = auto()
    """A user's monotone function of the inputs' values is true."""
    ROUTING = auto()
    """Enough flow gets through a network, or its routes are short enough: `function` is a `Routing`."""
    NOT = auto()
    XOR = auto()
    """An odd number of the inputs are true."""


@dataclass(frozen=True, eq=False)
class Gate:
    kind: Kind
    inputs: tuple[int, ...]
    weights: tuple[int, ...] = ()
    """Whole and not negative, with no common factor. They are Python integers and may pass 64 bits."""
    threshold: int = 0
    topology: Topology | None = None
    function: Callable[[Sequence[bool]], bool] | None = None
    dual: bool = False
    """The inputs and the output are negated. Threshold, not and xor gates never use this."""

    @property
    def is_series(self) -> bool:
        """Whether it is true just when all its inputs are."""
        total = sum(self.weights)
        return self.kind is Kind.THRESHOLD and total - min(self.weights, default=1) < self.threshold <= total

    @property
    def is_parallel(self) -> bool:
        """Whether it is true just when any of its inputs is."""
        return self.kind is Kind.THRESHOLD and 0 < self.threshold <= min(self.weights, default=1)

    def output(self, values: Sequence[bool]) -> bool:
        """The gate's value, given those of its inputs."""
        if self.dual:
            return not replace(self, dual=False).output([not value for value in values])
        match self.kind:
            case Kind.THRESHOLD:
                return sum(w for w, up in zip(self.weights, values, strict=True) if up) >= self.threshold
            case Kind.CONSECUTIVE:
                run = best = 0
                for weight, up in zip(self.weights, values, strict=True):
                    run = run + weight if up else 0
                    best = max(best, run)
                return best >= self.threshold
            case Kind.NETWORK:
                assert self.topology is not None
                return self.topology.works(np.array(values, bool))
            case Kind.FUNCTION | Kind.ROUTING:
                assert self.function is not None
                return bool(self.function(values))
            case Kind.NOT:
                return not values[0]
            case Kind.XOR:
                return sum(values) % 2 == 1


def at_least(count: int, inputs: Sequence[int]) -> Gate:
    return Gate(Kind.THRESHOLD, tuple(inputs), (1,) * len(inputs), count)


def constant(value: bool) -> Gate:
    return at_least(0 if value else 1, ())


@dataclass(frozen=True, eq=False)
class Formula:
    component_count: int
    gates: tuple[Gate, ...]

    @property
    def output(self) -> int:
        """The system's signal."""
        return self.component_count + len(self.gates) - 1

    def gate(self, signal: int) -> Gate:
        return self.gates[signal - self.component_count]

    def is_constant(self, signal: int) -> bool:
        return signal >= self.component_count and not self.gate(signal).inputs

    @cached_property
    def network(self) -> Topology | None:
        """The topology, if the formula is that network and nothing more, with component k as variable k.

        This is the one door to the engines that read a topology. A system that adds anything to a network
        has other gates or other inputs, gets None, and so cannot be answered as the plain network.
        """
        gate = self.gates[-1]
        alone = len(self.gates) == 1 and gate.inputs == tuple(range(self.component_count))
        return gate.topology if alone and gate.kind is Kind.NETWORK and not gate.dual else None

    @property
    def has_network(self) -> bool:
        return any(gate.kind is Kind.NETWORK for gate in self.gates)

    @property
    def monotone(self) -> bool:
        return not any(gate.kind in (Kind.NOT, Kind.XOR) for gate in self.gates)

    def works(self, up: Sequence[bool]) -> bool:
        signals = list(up)
        for gate in self.gates:
            signals.append(gate.output([signals[signal] for signal in gate.inputs]))
        return signals[-1]

    def dual(self) -> "Formula":
        """The formula of `not self(not x)`."""
        dual = FormulaBuilder(self.component_count)
        moved = list(range(self.component_count))
        for gate in self.gates:
            gate = replace(gate, inputs=tuple(moved[signal] for signal in gate.inputs))
            if gate.kind is Kind.THRESHOLD:
                gate = replace(gate, threshold=max(sum(gate.weights) - gate.threshold + 1, 0))
            elif gate.kind is Kind.XOR and len(gate.inputs) % 2 == 0:
                gate = Gate(Kind.NOT, (dual.add(gate),))
            elif gate.kind not in (Kind.NOT, Kind.XOR):
                gate = replace(gate, dual=not gate.dual)
            moved.append(dual.add(gate))
        return dual.build()


class FormulaBuilder:
    """Collects gates; the one added last is the system."""

    def __init__(self, component_count: int) -> None:
        self._component_count = component_count
        self._gates: list[Gate] = []

    def add(self, gate: Gate) -> int:
        """Append a gate, and return its signal."""
        self._gates.append(gate)
        return self._component_count + len(self._gates) - 1

    def include(self, formula: Formula, inputs: Sequence[int]) -> int:
        """Append a whole formula whose component k is the signal `inputs[k]`, and return its signal."""
        moved = list(inputs)
        for gate in formula.gates:
            moved.append(self.add(replace(gate, inputs=tuple(moved[signal] for signal in gate.inputs))))
        return moved[-1]

    def build(self) -> Formula:
        return Formula(self._component_count, tuple(self._gates))
