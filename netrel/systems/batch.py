"""A formula on many states at once. Arrays have a row for each signal and a column for each state."""

import numpy as np

from netrel._arrays import Bools, Ints
from netrel.systems.formula import Formula, Gate, Kind
from netrel.systems.topology import Topology


def works_in(formula: Formula, up: Bools) -> Bools:
    signals = np.empty((len(up) + len(formula.gates), up.shape[1]), bool)
    signals[: len(up)] = up
    for signal, gate in enumerate(formula.gates, len(up)):
        signals[signal] = _output(gate, signals[list(gate.inputs)] ^ gate.dual) ^ gate.dual
    return signals[-1]


def weight_array(gate: Gate) -> Ints:
    """The weights, as Python integers where their sums would not fit in 64 bits."""
    return np.array(gate.weights, np.int64 if sum(gate.weights) + gate.threshold < 2**62 else object)


def _output(gate: Gate, inputs: Bools) -> Bools:
    match gate.kind:
        case Kind.THRESHOLD:
            return (weight_array(gate) @ inputs >= gate.threshold).astype(bool)
        case Kind.CONSECUTIVE:
            weights = weight_array(gate)
            run = best = np.zeros(inputs.shape[1], weights.dtype)
            for weight, up in zip(weights, inputs, strict=True):
                run = (run + weight) * up
                best = np.maximum(best, run)
            return (best >= gate.threshold).astype(bool)
        case Kind.NETWORK:
            assert gate.topology is not None
            return _connected(gate.topology, inputs)
        case Kind.FUNCTION | Kind.ROUTING:
            assert gate.function is not None
            return np.array([gate.function(state) for state in inputs.T.tolist()], bool)
        case Kind.NOT:
            return ~inputs[0]
        case Kind.XOR:
            return np.logical_xor.reduce(inputs, axis=0)


def _connected(topology: Topology, up: Bools) -> Bools:
    """Spread from the source, going back to a node whenever it is newly reached in any state."""
    nodes_up = np.vstack([up, np.ones(up.shape[1], bool)])[topology.node_variable]
    arcs: list[list[tuple[int, int]]] = [[] for _ in range(topology.node_count)]
    columns = (topology.tails, topology.heads, topology.one_way, topology.link_variable)
    for tail, head, one_way, variable in zip(*(column.tolist() for column in columns), strict=True):
        arcs[tail].append((head, variable))
        if not one_way:
            arcs[head].append((tail, variable))
    reached = np.zeros_like(nodes_up)
    reached[topology.source] = nodes_up[topology.source]
    pending = {topology.source}
    while pending:
        current, pending = pending, set()
        for tail in current:
            for head, variable in arcs[tail]:
                newly = reached[tail] & up[variable] & nodes_up[head] & ~reached[head]
                if newly.any():
                    reached[head] |= newly
                    pending.add(head)
    return np.logical_and.reduce(reached[topology.is_terminal], axis=0)
