"""Lower bounds on the sizes of the smallest path set and the smallest cut set of a monotone formula.

They are exact for threshold and consecutive systems, for and-or trees that use no component twice, for the
cuts of a network, and for its paths between two terminals.
"""

import math
from bisect import bisect_left
from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from netrel._jobs import checkpoint
from netrel.cmc.structure.cuts import lightest_cut
from netrel.cmc.structure.routes import RoutingStructure
from netrel.systems.formula import Formula, Gate, Kind
from netrel.systems.routing import Routing
from netrel.systems.topology import PERFECT, Topology


def smallest_sets(formula: Formula) -> tuple[int, int]:
    """At least so many components work when the system does, and at least so many have failed when it has.

    Where there is no such set, the number is one more than that of the components.
    """
    count = formula.component_count
    paths, cuts = [1.0] * count, [1.0] * count
    # Two inputs of a gate can only overlap in a signal that is read twice, so only those get a bit.
    readers = Counter(signal for gate in formula.gates for signal in gate.inputs)
    shared = (signal for signal, times in readers.items() if times > 1 and not formula.is_constant(signal))
    place = {signal: bit for bit, signal in enumerate(shared)}
    shared_below = [0] * count
    for gate in formula.gates:
        checkpoint()
        support, disjoint = 0, True
        for signal in gate.inputs:
            own = shared_below[signal] | (1 << place[signal] if signal in place else 0)
            disjoint = disjoint and not support & own
            support |= own
        shared_below.append(support)
        needed = _needed_inputs(gate)
        for sizes, inputs in zip((paths, cuts), needed[::-1] if gate.dual else needed, strict=True):
            cheapest = sorted(sizes[signal] for signal in gate.inputs)
            if inputs > len(cheapest):
                sizes.append(math.inf)
            else:
                chosen = cheapest[: int(inputs)]
                sizes.append(sum(chosen) if disjoint else max(chosen, default=0))
    return int(min(paths[-1], count + 1)), int(min(cuts[-1], count + 1))


def _needed_inputs(gate: Gate) -> tuple[float, float]:
    """How many inputs must be true for the gate to be, and how many false; before any `dual`."""
    if gate.topology:
        return _shortest_path(gate.topology), lightest_cut(gate.topology, np.ones(len(gate.inputs)))
    if isinstance(gate.function, Routing):
        all_failed_or_none = np.array([[1], [0]], np.int32).repeat(len(gate.inputs), axis=1)
        without_any, with_all = RoutingStructure(gate.function).first_working(all_failed_or_none, 1).tolist()
        return without_any, 1 - with_all
    if gate.function:
        return int(not gate.function([False] * len(gate.inputs))), int(
            gate.function([True] * len(gate.inputs))
        )
    if gate.threshold == 0:
        return 0, math.inf
    if gate.kind is Kind.CONSECUTIVE:
        return _shortest_run(gate.weights, gate.threshold), _fewest_gaps(gate.weights, gate.threshold)
    heaviest = [0, *accumulate(sorted(gate.weights, reverse=True))]
    return bisect_left(heaviest, gate.threshold), bisect_left(heaviest, heaviest[-1] - gate.threshold + 1)


def _shortest_run(weights: Sequence[int], threshold: int) -> float:
    sums = [0, *accumulate(weights)]
    ends = (bisect_left(sums, before + threshold) for before in sums)
    return min((end - start for start, end in enumerate(ends) if end < len(sums)), default=math.inf)


def _fewest_gaps(weights: Sequence[int], threshold: int) -> int:
    gaps = run = 0
    for weight in weights:
        gaps, run = (gaps + 1, 0) if run + weight >= threshold else (gaps, run + weight)
    return gaps


def _shortest_path(topology: Topology) -> float:
    """The links to the farthest terminal, or one for each terminal but the first; and the terminals."""
    successors = defaultdict(list)
    for tail, head, one_way in zip(
        topology.tails.tolist(), topology.heads.tolist(), topology.one_way, strict=True
    ):
        successors[tail].append(head)
        if not one_way:
            successors[head].append(tail)
    distance, queue = {topology.source: 0}, deque([topology.source])
    while queue:
        tail = queue.popleft()
        for head in successors[tail]:
            if head not in distance:
                distance[head] = distance[tail] + 1
                queue.append(head)
    terminals = np.flatnonzero(topology.is_terminal).tolist()
    links = max(len(terminals) - 1, *(distance.get(node, math.inf) for node in terminals))
    return links + int((topology.node_variable[terminals] != PERFECT).sum())
