"""Systems with more than two states, made of binary components."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from itertools import product
from typing import Any, Unpack

import numpy as np

from netrel._budget import Budget, Limits
from netrel.diagram.build import stored_signals
from netrel.diagram.diagram import TRUE
from netrel.diagram.passes import DiagramEvaluator
from netrel.diagram.store import AND, XOR
from netrel.errors import TooLargeError
from netrel.exact.batches import scenario_batches
from netrel.systems.base import System, require_system, sorted_if_possible
from netrel.systems.composition import series
from netrel.systems.inputs.numbers import distribution_of
from netrel.systems.inputs.probabilities import Given, resolve

_MOST_COMBINATIONS = 10**8
_BYTES_PER_STATE = 500
_BYTES_PER_VALUE = 300


def joint_state_distribution(
    systems: Iterable[System], p: Given = None, *, q: Given = None, **limits: Unpack[Limits]
) -> dict[tuple[bool, ...], Any]:
    """The probability of every combination of the states of several systems, which may share components.

    Parameters
    ----------
    systems
        Any systems.
    p, q
        As for `netrel.reliability`. A sequence follows the components of ``series(*systems)``.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``, as for `netrel.reliability`.

    Returns
    -------
    dict
        A probability for each tuple that says of every system whether it works.

    Raises
    ------
    InputError
        If a probability is missing or out of range.
    TooLargeError
        If the work would pass a limit.

    Examples
    --------
    >>> import netrel
    >>> netrel.joint_state_distribution([netrel.series("a", "b"), netrel.series("a")], p=0.5)
    {(False, False): 0.5, (False, True): 0.25, (True, False): 0.0, (True, True): 0.25}
    """
    together, budget = series(*map(require_system, systems)), Budget(**limits)
    numbers, outputs = resolve(together, p, q), together._formula.gates[-1].inputs
    budget.check_memory(_BYTES_PER_STATE * 2 ** len(outputs), "the list of all combinations")
    budget.check_result(numbers.count << len(outputs))
    store, nodes = stored_signals(together._formula, outputs, budget)
    events: dict[tuple[bool, ...], int] = {(): TRUE}
    for node in nodes:
        sides = ((False, store.apply(XOR, node, TRUE)), (True, node))
        events = {
            (*states, works): store.apply(AND, event, side)
            for states, event in events.items()
            for works, side in sides
        }
    chances = np.empty((len(events), numbers.count))
    for batch in scenario_batches(together, numbers.count, budget):
        columns = numbers.columns(batch)
        for row, event in zip(chances, events.values(), strict=True):
            row[batch] = DiagramEvaluator(store.export(event)).values(*columns, budget)[0]
    return dict(zip(events, map(numbers.shaped, chances), strict=True))


def function_distribution(
    function: Callable[..., Hashable], *variables: Mapping[Any, Any], **limits: Unpack[Limits]
) -> dict[Hashable, float]:
    """The distribution of a function of independent discrete variables.

    Parameters
    ----------
    function
        Takes one value of each variable.
    *variables
        Each a mapping from its values to their probabilities.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``, as for `netrel.reliability`.

    Returns
    -------
    dict
        The probability of each value of the function.

    Raises
    ------
    InputError
        If a variable's probabilities do not add up to 1.
    TooLargeError
        If the variables have more than 10**8 combinations, or the work would pass a limit.

    Examples
    --------
    >>> import netrel
    >>> coin = {0: 0.5, 1: 0.5}
    >>> netrel.function_distribution(max, coin, coin)
    {0: 0.25, 1: 0.75}
    """
    budget = Budget(**limits)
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
    with budget.progress(count, "combinations") as done:
        for combination in product(*outcomes):
            value = function(*(value for value, _ in combination))
            result[value] += math.prod(chance for _, chance in combination)
            budget.check_time()
            budget.check_memory(_BYTES_PER_VALUE * len(result), "the distribution")
            done(1)
    return {value: min(result[value], 1.0) for value in sorted_if_possible(result)}
