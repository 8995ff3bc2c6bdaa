"""The diagram of a whole formula, by Boolean operations on those of its gates."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from netrel._budget import Budget
from netrel.diagram.diagram import Diagram
from netrel.diagram.gates import gate_diagram
from netrel.diagram.network import Blocks
from netrel.diagram.orders import Circuit
from netrel.diagram.program import operation_of, program_for
from netrel.diagram.race import winner
from netrel.diagram.store import PROGRAM_BYTES_PER_NODE, Store
from netrel.reductions.risks import network_with_risks
from netrel.systems.formula import Formula, Kind


def formula_diagram(formula: Formula, budget: Budget) -> Diagram:
    top = formula.gates[-1]
    distinct_components = len({signal for signal in top.inputs if signal < formula.component_count})
    if distinct_components == len(top.inputs) and operation_of(top) is None:
        diagram = gate_diagram(top, budget)
        return replace(diagram, order=np.array(top.inputs, np.int64)[diagram.order])
    if (network := network_with_risks(formula)) is not None:
        return Blocks(network, budget).diagram(budget)
    store, (root,) = stored_signals(formula, [formula.output], budget)
    return store.export(root)


def stored_signals(formula: Formula, outputs: Sequence[int], budget: Budget) -> tuple[Store, list[int]]:
    """A store with the diagrams of some of the formula's signals, and their nodes."""
    circuit, own_diagrams = _circuit(formula, outputs, budget)
    budget.check_memory(PROGRAM_BYTES_PER_NODE * sum(map(len, own_diagrams.values())), "the decision diagram")
    attempt = winner(circuit, partial(program_for, formula, circuit, own_diagrams), budget)
    return attempt.store, attempt.store.registers[attempt.program.outputs].tolist()


def _circuit(formula: Formula, outputs: Sequence[int], budget: Budget) -> tuple[Circuit, dict[int, Diagram]]:
    """What the outputs need, and the diagrams of the gates that repeat no Boolean operation."""
    circuit, own_diagrams, seen = Circuit(outputs, [], {}, set()), {}, set()
    pending: list[tuple[int, list[int] | None]] = [(signal, None) for signal in reversed(outputs)]
    while pending:
        signal, inputs = pending.pop()
        if inputs is not None:
            circuit.inputs[signal] = inputs
        elif signal not in seen:
            seen.add(signal)
            if signal < formula.component_count:
                circuit.components.append(signal)
                continue
            gate = formula.gate(signal)
            inputs = list(gate.inputs)
            if operation_of(gate) is None:
                own_diagrams[signal] = gate_diagram(gate, budget)
                if gate.kind is not Kind.THRESHOLD or len(set(gate.weights)) > 1:
                    circuit.ordered.add(signal)
                    inputs = [inputs[position] for position in own_diagrams[signal].order]
            pending += [(signal, inputs), *((source, None) for source in reversed(inputs))]
    return circuit, own_diagrams
