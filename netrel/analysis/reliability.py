"""Exact reliability and unreliability."""

from collections.abc import Iterable
from typing import Any, Unpack

from netrel._arrays import Floats, from_smaller_side
from netrel._budget import Budget, Limits
from netrel._jobs import check_executor
from netrel.errors import InputError
from netrel.exact.methods import scenario_values, solver_for
from netrel.systems.base import System, require_system
from netrel.systems.batch import works_in
from netrel.systems.disaster import Disaster, DisasterScenarios, disaster_scenarios
from netrel.systems.inputs.joint import JointDistribution
from netrel.systems.inputs.probabilities import Given, resolve


def reliability(
    system: System,
    p: Given | JointDistribution = None,
    *,
    q: Given = None,
    disasters: Iterable[Disaster] | None = None,
    method: str = "auto",
    executor: Any = None,
    **limits: Unpack[Limits],
) -> Any:
    """The exact probability that the system works.

    Parameters
    ----------
    system
        Any system.
    p, q
        The components' probabilities of working, or of failing: a number, a mapping by component, the name
        of an attribute or, except for a network, a sequence. With neither, the components' own attributes
        are read. For dependent components, `p` is a `JointDistribution`.
    disasters
        Some `Disaster`, of which at most one strikes on top of the everyday failures.
    method
        "auto", "sweep", "factoring", "domination", "diagram", "convolution", "enumeration",
        "multiplication" or "inclusion-exclusion".
    executor
        A `concurrent.futures` executor or a Dask client, over which scenarios and disasters are spread.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``: whether to show a bar, and the most
        threads, bytes and seconds to use.

    Returns
    -------
    float or array
        An array, shaped like theirs, if `p` or `q` holds arrays of scenarios.

    Raises
    ------
    InputError
        If a probability is missing or out of range, or the method does not fit the system.
    TooLargeError
        If the work would pass a limit. The result is never an approximation.

    See Also
    --------
    unreliability : One minus this, with all its digits.
    assess : Bounds or an estimate where exact is too large.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> bridge = netrel.Network(nx.Graph(["SA", "SB", "AB", "AT", "BT"]), terminals=["S", "T"])
    >>> round(netrel.reliability(bridge, p=0.9), 10)
    0.97848
    """
    return both_values(system, p, q, method, Budget(**limits), executor, disasters)[0]


def unreliability(
    system: System,
    p: Given | JointDistribution = None,
    *,
    q: Given = None,
    disasters: Iterable[Disaster] | None = None,
    method: str = "auto",
    executor: Any = None,
    **limits: Unpack[Limits],
) -> Any:
    """The exact probability that the system fails, with all its digits however small it is.

    Parameters
    ----------
    system
        Any system.
    p, q, disasters, method, executor
        As for `reliability`.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``: whether to show a bar, and the most
        threads, bytes and seconds to use.

    Returns
    -------
    float or array
        An array, shaped like theirs, if `p` or `q` holds arrays of scenarios.

    Raises
    ------
    InputError
        If a probability is missing or out of range, or the method does not fit the system.
    TooLargeError
        If the work would pass a limit. The result is never an approximation.

    Examples
    --------
    >>> import networkx as nx
    >>> import netrel
    >>> network = netrel.Network(nx.dodecahedral_graph(), terminals=[0, 15])
    >>> print(f"{netrel.unreliability(network, q=1e-6):.9e}")
    2.000006000e-18
    """
    return both_values(system, p, q, method, Budget(**limits), executor, disasters)[1]


def both_values(
    system: System,
    p: Given | JointDistribution,
    q: Given,
    method: str,
    budget: Budget,
    executor: Any = None,
    disasters: Iterable[Disaster] | None = None,
) -> tuple[Any, Any]:
    solver_for(require_system(system), method)
    check_executor(executor)
    if isinstance(p, JointDistribution) and q is None:
        if disasters:
            raise InputError("disasters need independent components, not a joint distribution")
        return _of_dependent_components(system, p, method)
    scenarios = disaster_scenarios(system, resolve(system, p, q), disasters)
    return weighted_values(scenarios, scenario_values(system, scenarios, method, budget, executor))


def weighted_values(scenarios: DisasterScenarios, values: Floats) -> tuple[Any, Any]:
    """R and Q as users get them, from those of each scenario."""
    r, unreliability = from_smaller_side(*(values * scenarios.weights).sum(axis=2))
    return scenarios.everyday.shaped(r), scenarios.everyday.shaped(unreliability)


def _of_dependent_components(system: System, joint: JointDistribution, method: str) -> tuple[float, float]:
    if method not in ("auto", "enumeration"):
        raise InputError(f'{method} needs independent components; a joint distribution takes "enumeration"')
    up, chances = joint._table_for(system)
    works = works_in(system._formula, up)
    return float(chances[works].sum()), float(chances[~works].sum())
