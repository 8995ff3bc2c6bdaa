"""Splitting a formula at the gates whose inputs nothing else reads, so that each part is solved alone."""

from dataclasses import dataclass, replace

from netrel.systems.formula import Formula, FormulaBuilder


@dataclass(frozen=True)
class Module:
    output: int
    inputs: list[int]
    """Independent signals of the whole formula: components, other modules' outputs and constants."""
    formula: Formula
    """Its component k is `inputs[k]`."""


def modules_of(formula: Formula) -> list[Module]:
    """Each module comes after those that it reads; the last is the system. Constant gates are none."""
    outputs = _module_outputs(formula)
    return [_extract(formula, output, outputs) for output in sorted(outputs)]


def _module_outputs(formula: Formula) -> set[int]:
    """Dutuit and Rauzy's test: a walk visits what lies under a module only while it is inside that module."""
    first_visit: dict[int, int] = {}
    last_visit: dict[int, int] = {}
    left: dict[int, int] = {}
    pending, clock = [(formula.output, False)], 0
    while pending:
        signal, leaving = pending.pop()
        last_visit[signal] = clock = clock + 1
        if leaving:
            left[signal] = clock
        elif first_visit.setdefault(signal, clock) == clock and signal >= formula.component_count:
            pending += [(signal, True), *((source, False) for source in _varying_inputs(formula, signal))]

    outputs = {formula.output}
    for signal, leaving_time in left.items():
        inputs = _varying_inputs(formula, signal)
        earliest = min((first_visit[source] for source in inputs), default=clock)
        latest = max((last_visit[source] for source in inputs), default=0)
        if first_visit[signal] < earliest and latest < leaving_time:
            outputs.add(signal)
        # From here on, a gate's visits stand for those of everything under it too.
        first_visit[signal], last_visit[signal] = (
            min(first_visit[signal], earliest),
            max(last_visit[signal], latest),
        )
    return outputs


def _varying_inputs(formula: Formula, signal: int) -> list[int]:
    return [source for source in formula.gate(signal).inputs if not formula.is_constant(source)]


def _extract(formula: Formula, output: int, outputs: set[int]) -> Module:
    def is_input(signal: int) -> bool:
        return signal < formula.component_count or signal in outputs

    top = formula.gate(output)
    varying = _varying_inputs(formula, output)
    if all(map(is_input, varying)) and len(set(varying)) == len(varying):
        alone = replace(top, inputs=tuple(range(len(top.inputs))))
        return Module(output, list(top.inputs), Formula(len(top.inputs), (alone,)))

    inputs, gates, pending = set(), {output}, [output]
    while pending:
        for signal in formula.gate(pending.pop()).inputs:
            if is_input(signal):
                inputs.add(signal)
            elif signal not in gates:
                gates.add(signal)
                pending.append(signal)
    moved = {signal: position for position, signal in enumerate(sorted(inputs))}
    builder = FormulaBuilder(len(inputs))
    for signal in sorted(gates):
        gate = formula.gate(signal)
        moved[signal] = builder.add(replace(gate, inputs=tuple(moved[source] for source in gate.inputs)))
    return Module(output, sorted(inputs), builder.build())
