"""Orders of a formula's components, on which the size of its diagram depends.

No one rule is good on all fault trees: each of these beats the others tenfold on some. So `race` tries them
side by side.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from netrel._arrays import Bools, Floats, Ints
from netrel._compiled import bare_kernel

_MOST_WEIGHING = 2e8
"""Components times inputs, which is the work of `_by_weight`."""
_MOST_RANKED_AGAIN = 32
_BITS = 4096
"""A gate's components are kept as bits. In a larger formula some share one, which only blurs the ranking."""


class Circuit(NamedTuple):
    """The part of a formula that some outputs need."""

    outputs: Sequence[int]
    components: list[int]
    """As a walk down from the outputs meets them, which keeps those of one subsystem together."""
    inputs: dict[int, list[int]]
    """Of each gate, which comes after its inputs."""
    ordered: set[int]
    """The gates that need their inputs in the order given, as a network does."""


def other_orders(circuit: Circuit) -> list[list[int]]:
    """The orders worth trying besides that of `circuit.components`."""
    orders = [_largest_first(circuit), _fewest_new_first(circuit)]
    input_count = sum(map(len, circuit.inputs.values()))
    if not circuit.ordered and input_count * len(circuit.components) <= _MOST_WEIGHING:
        orders.append(_by_weight(circuit))
    return [list(order) for order in dict.fromkeys(map(tuple, orders)) if list(order) != circuit.components]


def _walk(circuit: Circuit, ranked: Callable[[list[int]], Iterator[int]]) -> Iterator[int]:
    """The components as a walk meets them that takes each gate's inputs as `ranked` gives them."""
    seen, path = set(), [iter(circuit.outputs)]
    while path:
        signal = next((signal for signal in path[-1] if signal not in seen), None)
        if signal is None:
            path.pop()
            continue
        seen.add(signal)
        if signal in circuit.inputs:
            inputs = circuit.inputs[signal]
            path.append(iter(inputs) if signal in circuit.ordered else ranked(inputs))
        else:
            yield signal


def _largest_first(circuit: Circuit) -> list[int]:
    """By the size of each input when written out as a tree. A component that only this gate reads leads,
    since putting it on top of a diagram takes one node, and putting it below copies them all."""
    readers = Counter(source for inputs in circuit.inputs.values() for source in inputs)
    size = dict.fromkeys(circuit.components, 1.0)
    for gate, inputs in circuit.inputs.items():
        size[gate] = sum(size[source] for source in inputs)
    size |= {component: np.inf for component in circuit.components if readers[component] == 1}
    return list(_walk(circuit, lambda inputs: iter(sorted(inputs, key=size.__getitem__, reverse=True))))


def _fewest_new_first(circuit: Circuit) -> list[int]:
    """Next comes the input that needs the fewest components not yet placed."""
    under = {component: 1 << (place % _BITS) for place, component in enumerate(circuit.components)}
    for gate, inputs in circuit.inputs.items():
        under[gate] = 0
        for source in inputs:
            under[gate] |= under[source]
    order, placed = [], 0

    def new_count(signal: int) -> int:
        return (under[signal] & ~placed).bit_count()

    def ranked(inputs: list[int]) -> Iterator[int]:
        left = list(inputs)
        while 1 < len(left) <= _MOST_RANKED_AGAIN:
            left.remove(best := min(left, key=new_count))
            yield best
        yield from sorted(left, key=new_count)

    for component in _walk(circuit, ranked):
        order.append(component)
        placed = placed | under[component] if len(circuit.components) <= _BITS else 0
    return order


def _by_weight(circuit: Circuit) -> list[int]:
    """The outputs have weight 1, and each gate shares its weight equally among its inputs. The heaviest
    component comes next. It is taken out, with the gates that it leaves empty, and all is weighed anew."""
    number = {signal: place for place, signal in enumerate([*circuit.components, *circuit.inputs])}
    lists = [*([] for _ in circuit.components), *circuit.inputs.values(), list(circuit.outputs)]
    starts = np.cumsum([0, *map(len, lists)])
    sources = np.array([number[source] for inputs in lists for source in inputs], np.int64)
    order = np.empty(len(circuit.components), np.int64)
    _weigh(starts, sources, np.ones(len(lists), bool), np.empty(len(lists)), order)
    return [circuit.components[place] for place in order.tolist()]


@bare_kernel
def _weigh(starts: Ints, sources: Ints, is_left: Bools, weight: Floats, order: Ints) -> None:
    """Signal k reads `sources[starts[k] : starts[k + 1]]`. Components come first, and the top last."""
    count, top = len(order), len(weight) - 1
    for place in range(count):
        for signal in range(top + 1):
            weight[signal] = signal == top
            if signal >= count:
                is_left[signal] = False
                for entry in range(starts[signal], starts[signal + 1]):
                    is_left[signal] |= is_left[sources[entry]]
        for gate in range(top, count - 1, -1):
            sharers = 0
            for entry in range(starts[gate], starts[gate + 1]):
                sharers += is_left[sources[entry]]
            for entry in range(starts[gate], starts[gate + 1]):
                if is_left[sources[entry]]:
                    weight[sources[entry]] += weight[gate] / sharers
        heaviest = -1
        for component in range(count):
            if is_left[component] and (heaviest < 0 or weight[component] > weight[heaviest]):
                heaviest = component
        order[place], is_left[heaviest] = heaviest, False
