"""Systems with more than two states, made of binary components."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from itertools import product
from typing import Any, Unpack

from netrel._budget import Budget, Limits
from netrel.diagram.build import stored_signals
from netrel.diagram.diagram import TRUE
from netrel.diagram.passes import DiagramEvaluator
from netrel.diagram.store import AND, XOR
from netrel.errors import TooLargeError
from netrel.systems.base import System, require_system, sorted_if_possible
from netrel.systems.composition import series
from netrel.systems.inputs.numbers import distribution_of
from netrel.systems.inputs.probabilities import Given, resolve

_MOST_COMBINATIONS = 10**8
_BYTES_PER_STATE = 500


def joint_state_distribution(
    systems: Iterable[System], p: Given = None, *, q: Given = None, **limits: Unpack[Limits]
) -> dict[tuple[bool, ...], Any]:
    """The probability of every combination of the states of several systems, which may share components.

    A key says for each system whether it works. A sequence of probabilities follows the components of
    ``series(*systems)``.

    >>> import netrel
    >>> netrel.joint_state_distribution([netrel.series("a", "b"), netrel.series("a")], p=0.5)
    {(False, False): 0.5, (False, True): 0.25, (True, False): 0.0, (True, True): 0.25}
    """
    together, budget = series(*map(require_system, systems)), Budget(**limits)
    numbers, outputs = resolve(together, p, q), together._formula.gates[-1].inputs
    budget.check_memory(_BYTES_PER_STATE * 2 ** len(outputs), "the list of all combinations")
    store, nodes = stored_signals(together._formula, outputs, budget)
    events: dict[tuple[bool, ...], int] = {(): TRUE}
    for node in nodes:
        sides = ((False, store.apply(XOR, node, TRUE)), (True, node))
        events = {
            (*states, works): store.apply(AND, event, side)
            for states, event in events.items()
            for works, side in sides
        }
    return {
        states: numbers.shaped(DiagramEvaluator(store.export(event)).values(numbers.p, numbers.q, budget)[0])
        for states, event in events.items()
    }


def function_distribution(
    function: Callable[..., Hashable], *variables: Mapping[Any, Any]
) -> dict[Hashable, float]:
    """The distribution of `function(x, y, ...)` for independent variables, each a {value: probability}.

    >>> import netrel
    >>> coin = {0: 0.5, 1: 0.5}
    >>> netrel.function_distribution(max, coin, coin)
    {0: 0.25, 1: 0.75}
    """
    outcomes = [
        [(value, float(chance)) for value, chance in distribution_of(variable, f"variable {number}").items()]
        for number, variable in enumerate(variables, 1)
    ]
    if (count := math.prod(map(len, outcomes))) > _MOST_COMBINATIONS:
        raise TooLargeError(
            f"the variables have {count:,} combinations; combine a few at a time, since the result is a "
            "distribution too"
        )
    result: dict[Hashable, float] = defaultdict(float)
    for combination in product(*outcomes):
        result[function(*(value for value, _ in combination))] += math.prod(
            chance for _, chance in combination
        )
    return {value: min(result[value], 1.0) for value in sorted_if_possible(result)}
