"""Rewriting a formula's and-gates and or-gates so that it has more modules, and they fewer inputs."""

from collections import defaultdict
from dataclasses import replace

from netrel.systems.formula import Formula, FormulaBuilder, Gate, at_least

_MOST_ROUNDS = 12


def rewritten(formula: Formula) -> Formula:
    """The same function of the same components."""
    for _ in range(_MOST_ROUNDS):
        before = sum(len(gate.inputs) + 1 for gate in formula.gates)
        formula = _grouped(_flattened(formula))
        if sum(len(gate.inputs) + 1 for gate in formula.gates) >= before:
            break
    return formula


def _needs_all(gate: Gate) -> bool | None:
    """True for an and-gate, False for an or-gate, and None for any other."""
    return None if not gate.inputs else True if gate.is_series else False if gate.is_parallel else None


def _plain(needs_all: bool, inputs: list[int]) -> Gate:
    distinct = list(dict.fromkeys(inputs))
    return at_least(len(distinct) if needs_all else 1, distinct)


def _readers(formula: Formula) -> dict[int, list[int]]:
    """The gates that read each signal, among those on which the system depends."""
    readers: dict[int, list[int]] = {formula.output: []}
    for signal in range(formula.output, formula.component_count - 1, -1):
        for source in formula.gate(signal).inputs if signal in readers else ():
            readers.setdefault(source, []).append(signal)
    return readers


def _flattened(formula: Formula) -> Formula:
    """Dissolve a gate into its only reader if that is of its kind, and skip gates of one input."""
    readers, builder = _readers(formula), FormulaBuilder(formula.component_count)
    kinds = {signal: _needs_all(gate) for signal, gate in enumerate(formula.gates, formula.component_count)}
    moved = {component: component for component in range(formula.component_count)}

    def inputs_of(gate: Gate) -> list[int]:
        """A dissolved gate has not moved anywhere. It is opened here, once, however long its chain."""
        inputs, pending = [], list(reversed(gate.inputs))
        while pending:
            source = pending.pop()
            if source in moved:
                inputs.append(moved[source])
            else:
                pending += reversed(formula.gate(source).inputs)
        return inputs

    for signal in filter(readers.__contains__, kinds):
        gate, kind = formula.gate(signal), kinds[signal]
        if kind is not None and len(readers[signal]) == 1 and kinds[readers[signal][0]] == kind:
            continue
        inputs = inputs_of(gate)
        if kind is None:
            moved[signal] = builder.add(replace(gate, inputs=tuple(inputs)))
        elif len(inputs) == 1 and signal != formula.output:
            moved[signal] = inputs[0]
        else:
            moved[signal] = builder.add(_plain(kind, inputs))
    return builder.build()


def _grouped(formula: Formula) -> Formula:
    """Give a gate of their own to self-contained inputs that are always read together, in the same way."""
    readers, builder = _readers(formula), FormulaBuilder(formula.component_count)
    kinds = {signal: _needs_all(gate) for signal, gate in enumerate(formula.gates, formula.component_count)}
    self_contained = set(range(formula.component_count))
    moved = {component: component for component in self_contained}
    for signal, kind in kinds.items():
        gate = formula.gate(signal)
        if all(source in self_contained and len(readers[source]) == 1 for source in gate.inputs):
            self_contained.add(signal)
        groups = defaultdict(list)
        for source in gate.inputs:
            is_first_reader = kind is not None and readers[source][-1] == signal
            if (
                is_first_reader
                and source in self_contained
                and all(kinds[r] == kind for r in readers[source])
            ):
                groups[tuple(readers[source])].append(source)
        for members in groups.values():
            if len(members) > 1 and signal not in self_contained:
                moved |= dict.fromkeys(members, builder.add(_plain(bool(kind), [moved[m] for m in members])))
        inputs = [moved[source] for source in gate.inputs]
        moved[signal] = builder.add(
            replace(gate, inputs=tuple(inputs)) if kind is None else _plain(kind, inputs)
        )
    return builder.build()
