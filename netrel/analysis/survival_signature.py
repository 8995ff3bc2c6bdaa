"""The survival signature: a system whose components are of a few types, and alike within each."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Unpack

import numpy as np

from netrel._arrays import Floats, Ints, slices_of
from netrel._budget import Budget, Limits
from netrel.diagram.diagram import TRUE, Diagram
from netrel.errors import InputError
from netrel.exact.engines import diagram_of
from netrel.systems.base import System, as_names, require_system
from netrel.systems.inputs.laws import Laws, checked_law
from netrel.systems.inputs.numbers import as_times, shaped_like

_MOST_ENTRIES = 2**18
"""Of the arrays in one operation, so that they stay in the cache."""
_MOST_AXES = 31


def survival_signature(
    system: System, types: Iterable[Iterable[Hashable]] | Mapping[Any, Any], **limits: Unpack[Limits]
) -> Floats:
    """The probability that the system works, given how many components of each type do.

    It depends on the structure alone, so one signature serves for any lifetimes.

    Parameters
    ----------
    system
        Any system. To make some components perfect, use ``system.given(working=...)``.
    types
        A list of components for each type, or a mapping whose values are those lists. Every component is in
        exactly one. A failing node may go by its bare name.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``, as for `netrel.reliability`.

    Returns
    -------
    numpy.ndarray
        With an axis for each type. Entry ``[i, j]`` is the share of the states with i working components of
        the first type and j of the second in which the system works.

    Raises
    ------
    InputError
        If a name is no component, or a component is in no type or in two.
    TooLargeError
        If the work would pass a limit.

    See Also
    --------
    survival_from_signature : The survival curve, from the signature and a lifetime for each type.
    signature : For one type, as the probability that each failure in turn stops the system.

    Examples
    --------
    >>> import netrel
    >>> plant = netrel.series("valve", netrel.parallel("pump A", "pump B"))
    >>> netrel.survival_signature(plant, [["valve"], ["pump A", "pump B"]])
    array([[0., 0., 0.],
           [0., 1., 1.]])
    """
    budget = Budget(**limits)
    type_of, sizes = _read_types(require_system(system), types)
    budget.check_result(math.prod(size + 1 for size in sizes))
    return _signature(diagram_of(system, budget), type_of, len(sizes), budget)


def survival_from_signature(signature: Any, lifetimes: Any, t: Any) -> Any:
    """The probability that a system still works at time t, from its survival signature.

    Parameters
    ----------
    signature
        An array with an axis for each type, as `netrel.survival_signature` gives it.
    lifetimes
        A distribution for each type, in the order of the axes, or one for all. The components are
        independent, and the system is monotone.
    t
        A time, or an array of times.

    Returns
    -------
    float or numpy.ndarray
        Shaped like `t`.

    Raises
    ------
    InputError
        If an entry is no probability, a time is negative, or there is not one usable law for each axis.

    Examples
    --------
    >>> import netrel
    >>> plant = netrel.series("valve", netrel.parallel("pump A", "pump B"))
    >>> signature = netrel.survival_signature(plant, [["valve"], ["pump A", "pump B"]])
    >>> lifetimes = [netrel.exponential(0.001), netrel.weibull(2, 100)]
    >>> netrel.survival_from_signature(signature, lifetimes, t=[0, 50, 100]).round(4)
    array([1.    , 0.9047, 0.5433])
    """
    shares, times, budget = _checked_shares(signature), as_times(t), Budget()
    if hasattr(lifetimes, "items"):
        raise InputError("lifetimes is a list in the order of the types, since a signature has no names")
    given = list(lifetimes) if isinstance(lifetimes, Sequence | np.ndarray) else [lifetimes] * shares.ndim
    if len(given) != shares.ndim:
        raise InputError(f"the signature has {shares.ndim} types, but there are {len(given)} lifetimes")
    by_type = (checked_law(law, f"the lifetime of type {number}") for number, law in enumerate(given, 1))
    laws, result = Laws(tuple(by_type), np.arange(shares.ndim)), np.empty(len(times))
    for batch in slices_of(len(times), _MOST_ENTRIES // shares.size):
        averaged = shares[..., None]
        for p, q in zip(
            laws.at("sf", times[batch], budget), laws.at("cdf", times[batch], budget), strict=True
        ):
            weights = _binomial(len(averaged) - 1, p, q)
            averaged = np.einsum("k...t,kt->...t", averaged, weights)
        result[batch] = np.minimum(averaged, 1)
    return shaped_like(t, result)


def _binomial(count: int, p: Floats, q: Floats) -> Floats:
    """The probability that k of so many work, as [k, time]; from the smaller of p and q, for its digits."""
    from scipy.stats import binom

    smaller = np.minimum(p, q)
    chances = binom.pmf(np.arange(count + 1)[:, None], count, np.where(smaller < 1e-300, 0, smaller))
    return np.where(p < q, chances, chances[::-1])


def _checked_shares(signature: Any) -> Floats:
    try:
        shares = np.asarray(signature, float)
    except (TypeError, ValueError):
        raise InputError(
            "the signature must be an array of numbers, as survival_signature gives it"
        ) from None
    if not (shares.ndim and shares.size and ((shares >= 0) & (shares <= 1 + 1e-12)).all()):
        raise InputError("the signature must be an array of probabilities, with an axis for each type")
    return shares


def _read_types(system: System, types: Any) -> tuple[Ints, list[int]]:
    """The type of each component, and how many there are of each type."""
    if isinstance(types, str) or not isinstance(types, Iterable):
        raise InputError(f"types is {types!r}; give a list of components for each type")
    groups = list(types.items() if hasattr(types, "items") else enumerate(types, 1))
    if len(groups) > _MOST_AXES:
        raise InputError(f"there are {len(groups)} types, and at most {_MOST_AXES} can be told apart")
    type_of = np.full(len(system.components), -1)
    for number, (label, members) in enumerate(groups):
        for name in as_names(members):
            index = system._member(name, f"type {label!r}")
            if type_of[index] >= 0:
                raise InputError(
                    f"{system.components[index]!r} is listed in type {groups[type_of[index]][0]!r}, and "
                    f"again in type {label!r}"
                )
            type_of[index] = number
    missing = np.flatnonzero(type_of < 0)
    if len(missing):
        others = f", nor are {len(missing) - 1} more components" if len(missing) > 1 else ""
        raise InputError(
            f"{system.components[missing[0]]!r} is in no type{others}; "
            "if they never fail, take them out with system.given(working=...)"
        )
    return type_of, np.bincount(type_of, minlength=len(groups)).tolist()


def _signature(diagram: Diagram, type_of: Ints, type_count: int, budget: Budget) -> Floats:
    """From the bottom up, the signature of the components so far for each node that is entered from above.

    A node that skips a level has itself as both children there, and so has the root for the components that
    are in no level.
    """
    low, high = diagram.low, diagram.high
    entered_from = np.full(len(diagram), len(diagram.order))
    for children in (low, high):
        np.minimum.at(entered_from, children[2:], diagram.level[2:])
    entered_from[diagram.root] = -1
    by_level = {int(diagram.level[nodes[0]]): nodes for nodes in diagram.nodes_by_level()}
    absent = np.setdiff1d(np.arange(len(type_of)), diagram.order)
    steps = [
        *reversed(list(enumerate(diagram.order.tolist()))),
        *((None, index) for index in absent.tolist()),
    ]

    nodes, row_of = np.arange(2), np.arange(len(diagram))
    signatures = (nodes == TRUE).astype(float).reshape(2, *[1] * type_count)
    with budget.progress(len(steps), "survival signature") as done:
        for level, component in steps:
            new = by_level.get(-1 if level is None else level, nodes[:0])
            passing = nodes[entered_from[nodes] < (level or 0)]
            if_failed, if_working = (row_of[np.append(passing, side[new])] for side in (low, high))
            signatures = _with_one_more(signatures, if_failed, if_working, 1 + type_of[component], budget)
            nodes = np.append(passing, new)
            row_of[nodes] = np.arange(len(nodes))
            done(1)
    return signatures[row_of[diagram.root]]


def _with_one_more(
    signatures: Floats, if_failed: Ints, if_working: Ints, axis: int, budget: Budget
) -> Floats:
    """Add a component to a type. If k of that type's m work, it is among them with the probability k / m."""
    count, shape = signatures.shape[axis], [len(if_failed), *signatures.shape[1:]]
    shape[axis] += 1
    budget.check_memory(signatures.nbytes + 8 * math.prod(shape), "the survival signature")
    result, working = np.zeros(shape), np.arange(count + 1.0)
    before, after = np.moveaxis(signatures, axis, -1), np.moveaxis(result, axis, -1)
    for rows in slices_of(len(result), _MOST_ENTRIES // math.prod(shape[1:])):
        budget.check_time()
        after[rows, ..., 1:] = working[1:] * before[if_working[rows]]
        after[rows, ..., :-1] += (count - working[:-1]) * before[if_failed[rows]]
        after[rows] /= count
    return result
