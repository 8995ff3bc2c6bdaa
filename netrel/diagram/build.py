"""The diagram of a whole formula, by Boolean operations on those of its gates."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from netrel._budget import Budget
from netrel.diagram.diagram import FALSE, TRUE, Diagram
from netrel.diagram.gates import gate_diagram
from netrel.diagram.network import Blocks
from netrel.diagram.store import AND, OR, XOR, Store
from netrel.reductions.risks import network_with_risks
from netrel.systems.formula import Formula, Gate, Kind


def formula_diagram(formula: Formula, budget: Budget) -> Diagram:
    top = formula.gates[-1]
    distinct_components = len({signal for signal in top.inputs if signal < formula.component_count})
    if distinct_components == len(top.inputs) and _operation(top) is None:
        diagram = gate_diagram(top, budget)
        return replace(diagram, order=np.array(top.inputs, np.int64)[diagram.order])
    if (network := network_with_risks(formula)) is not None:
        return Blocks(network, budget).diagram(budget)
    store, (root,) = stored_signals(formula, [formula.output], budget)
    return store.export(root)


def stored_signals(formula: Formula, outputs: Sequence[int], budget: Budget) -> tuple[Store, list[int]]:
    """A store with the diagrams of some of the formula's signals, and their nodes."""
    own_diagrams: dict[int, Diagram] = {}
    components, gates = _depth_first(formula, outputs, own_diagrams, budget)
    store = Store(components, budget)
    node_of = np.full(formula.output + 1, FALSE)
    node_of[components] = store.variables()
    with budget.progress(len(gates), "decision diagram") as done:
        for signal in gates:
            gate = formula.gate(signal)
            inputs = node_of[list(gate.inputs)].tolist()
            own = own_diagrams.get(signal)
            node_of[signal] = _combine(store, gate, inputs) if own is None else store.compose(own, inputs)
            done(1)
    return store, node_of[list(outputs)].tolist()


def _operation(gate: Gate) -> int | None:
    """The Boolean operation that the gate repeats, if it is that simple."""
    if gate.kind in (Kind.NOT, Kind.XOR):
        return XOR
    return AND if gate.is_series else OR if gate.is_parallel else None


def _combine(store: Store, gate: Gate, inputs: list[int]) -> int:
    operation = _operation(gate)
    assert operation is not None
    # Starting from the bottom, each operation only puts something on top of what is there.
    inputs = sorted(inputs, key=store.level_of, reverse=True)
    while len(inputs) > 16:
        paired = [store.apply(operation, a, b) for a, b in zip(inputs[0::2], inputs[1::2], strict=False)]
        inputs = paired + inputs[2 * len(paired) :]
    start = TRUE if operation == AND or gate.kind is Kind.NOT else FALSE
    return reduce(lambda a, b: store.apply(operation, a, b), inputs, start)


def _depth_first(
    formula: Formula, outputs: Sequence[int], own_diagrams: dict[int, Diagram], budget: Budget
) -> tuple[list[int], list[int]]:
    """The components in the order in which a walk down from the outputs meets them, which keeps those of
    one subsystem together; and the gates, each after its inputs. Fills in `own_diagrams` on the way."""
    components, gates, seen = [], [], set()
    pending = [(signal, False) for signal in reversed(outputs)]
    while pending:
        signal, inputs_done = pending.pop()
        if inputs_done:
            gates.append(signal)
        elif signal not in seen:
            seen.add(signal)
            if signal < formula.component_count:
                components.append(signal)
                continue
            gate = formula.gate(signal)
            inputs = list(gate.inputs)
            if _operation(gate) is None:
                own_diagrams[signal] = gate_diagram(gate, budget)
                inputs = [inputs[position] for position in own_diagrams[signal].order]
            pending += [(signal, True), *((source, False) for source in reversed(inputs))]
    return components, gates
