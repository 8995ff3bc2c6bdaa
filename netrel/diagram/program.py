"""A formula's gates as instructions for a `Store`, in one order of the components."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from netrel._arrays import Ints
from netrel.diagram.diagram import FALSE, TRUE, Diagram
from netrel.diagram.orders import Circuit
from netrel.diagram.store import AND, DECISION, OR, XOR, composition, instructions
from netrel.systems.formula import Formula, Gate, Kind

_LONGEST_CHAIN = 16


class Program(NamedTuple):
    """Registers 0 and 1 are given, as FALSE and TRUE. The components' come next, by level.

    The same circuit has the same number of instructions for each gate, whatever the order.
    """

    instructions: Ints
    outputs: list[int]
    """Their registers."""


def operation_of(gate: Gate) -> int | None:
    """The Boolean operation that the gate repeats, if it is that simple."""
    if gate.kind in (Kind.NOT, Kind.XOR):
        return XOR
    return AND if gate.is_series else OR if gate.is_parallel else None


def program_for(
    formula: Formula, circuit: Circuit, own_diagrams: Mapping[int, Diagram], order: list[int]
) -> Program:
    """`own_diagrams` has those of the gates that repeat no operation."""
    top_level = {component: level for level, component in enumerate(order)}
    register = {component: TRUE + 1 + level for component, level in top_level.items()}
    pieces, rows = [instructions(DECISION, FALSE, TRUE, np.arange(len(order)))], []
    free = TRUE + 1 + len(order)

    def apply(operation: int, a: int, b: int) -> int:
        nonlocal free
        rows.append((operation, a, b, 0))
        free += 1
        return free - 1

    for signal, inputs in circuit.inputs.items():
        gate, from_top = formula.gate(signal), sorted(inputs, key=top_level.__getitem__)
        top_level[signal] = top_level[from_top[0]] if inputs else len(order)
        if signal in own_diagrams:
            # A gate's own diagram may leave out inputs that do not matter, and then so does the circuit.
            places = gate.inputs if signal in circuit.ordered else from_top
            sources = [register.get(source, FALSE) for source in places]
            piece, register[signal] = composition(own_diagrams[signal], sources, free)
            pieces += [np.array(rows, np.int64).reshape(-1, 4), piece]
            rows, free = [], free + len(piece)
            continue
        operation = operation_of(gate)
        assert operation is not None
        # Starting from the bottom, each operation only puts something on top of what is there.
        left = [register[source] for source in reversed(from_top)] + [TRUE] * (gate.kind is Kind.NOT)
        while len(left) > _LONGEST_CHAIN:
            paired = [apply(operation, a, b) for a, b in zip(left[0::2], left[1::2], strict=False)]
            left = paired + left[2 * len(paired) :]
        result = left[0] if left else TRUE if operation == AND else FALSE
        for source in left[1:]:
            result = apply(operation, result, source)
        register[signal] = result
    whole = np.concatenate([*pieces, np.array(rows, np.int64).reshape(-1, 4)])
    return Program(whole, [register[output] for output in circuit.outputs])


def copies_ahead(program: Program, position: int) -> int:
    """How many later instructions will have to go through the whole result of this one.

    They are those that combine it, or something made of it, with a diagram that reaches as far down.
    """
    deepest, holds_it, count = [-1, -1], [False, False], 0
    for place, (operation, a, b, level) in enumerate(program.instructions.tolist()):
        deepest.append(level if operation == DECISION else max(deepest[a], deepest[b]))
        holds_it.append(place == position or holds_it[a] or holds_it[b])
        if place > position and holds_it[-1]:
            count += min(deepest[a], deepest[b]) >= deepest[TRUE + 1 + position]
    return count
