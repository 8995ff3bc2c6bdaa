"""Exact reliability and unreliability."""

from copy import copy
from functools import partial
from typing import Any, Unpack

import numpy as np

from netrel._arrays import Floats, from_smaller_side
from netrel._budget import Budget, Limits
from netrel._jobs import check_executor, run_jobs
from netrel.errors import InputError
from netrel.exact.methods import Values, solver_for
from netrel.systems.base import System, require_system
from netrel.systems.batch import works_in
from netrel.systems.inputs.joint import JointDistribution
from netrel.systems.inputs.probabilities import Given, resolve

_MOST_JOBS = 32
"""Each job repeats the structural work, so an executor gets only so many."""


def reliability(
    system: System,
    p: Given | JointDistribution = None,
    *,
    q: Given = None,
    method: str = "auto",
    executor: Any = None,
    **limits: Unpack[Limits],
) -> Any:
    """The exact probability that the system works: a float, or an array for arrays of scenarios.

    Parameters
    ----------
    p, q
        The components' probabilities of working, or of failing: a number, a mapping by component, the name
        of an attribute or, except for a network, a sequence. With neither, the components' own attributes
        are read. For dependent components, `p` is a `JointDistribution`.
    method
        "auto", "sweep", "factoring", "domination", "diagram", "convolution", "enumeration",
        "multiplication" or "inclusion-exclusion".
    executor
        A `concurrent.futures` executor or a Dask client, over which arrays of scenarios are spread.
    progress, workers, memory_limit, time_limit
        Whether to show a bar; the most threads, bytes and seconds to use.

    Raises
    ------
    TooLargeError
        If the work would pass a limit. The result is never an approximation.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> bridge = netrel.Network(nx.Graph(["SA", "SB", "AB", "AT", "BT"]), terminals=["S", "T"])
    >>> round(netrel.reliability(bridge, p=0.9), 10)
    0.97848
    """
    return both_values(system, p, q, method, Budget(**limits), executor)[0]


def unreliability(
    system: System,
    p: Given | JointDistribution = None,
    *,
    q: Given = None,
    method: str = "auto",
    executor: Any = None,
    **limits: Unpack[Limits],
) -> Any:
    """The exact probability that the system fails, with all its digits however small it is.

    The arguments are those of `reliability`.

    >>> import networkx as nx
    >>> import netrel
    >>> network = netrel.Network(nx.dodecahedral_graph(), terminals=[0, 15])
    >>> print(f"{netrel.unreliability(network, q=1e-6):.9e}")
    2.000006000e-18
    """
    return both_values(system, p, q, method, Budget(**limits), executor)[1]


def both_values(
    system: System, p: Given | JointDistribution, q: Given, method: str, budget: Budget, executor: Any = None
) -> tuple[Any, Any]:
    solve = solver_for(require_system(system), method)
    check_executor(executor)
    if isinstance(p, JointDistribution) and q is None:
        return _of_dependent_components(system, p, method)
    numbers = resolve(system, p, q)
    if executor is None or numbers.p.shape[1] < 2:
        r, unreliability = solve(system, numbers.p, numbers.q, budget)
    else:
        count = min(numbers.p.shape[1], _MOST_JOBS)
        parts = zip(
            np.array_split(numbers.p, count, axis=1), np.array_split(numbers.q, count, axis=1), strict=True
        )
        jobs = (partial(_job, system, method, *part, budget.for_a_worker()) for part in parts)
        r, unreliability = np.hstack(list(run_jobs(jobs, budget, executor)))
    r, unreliability = from_smaller_side(r, unreliability)
    return numbers.shaped(r), numbers.shaped(unreliability)


def _job(system: System, method: str, p: Floats, q: Floats, limits: Limits) -> Values:
    # A copy has no kept work, so jobs in a pool of threads share nothing.
    return solver_for(system, method)(copy(system), p, q, Budget(**limits))


def _of_dependent_components(system: System, joint: JointDistribution, method: str) -> tuple[float, float]:
    if method not in ("auto", "enumeration"):
        raise InputError(f'{method} needs independent components; a joint distribution takes "enumeration"')
    up, chances = joint._table_for(system)
    works = works_in(system._formula, up)
    return float(chances[works].sum()), float(chances[~works].sum())
