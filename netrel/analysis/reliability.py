"""Exact reliability and unreliability."""

from typing import Any

from netrel._budget import Budget
from netrel.analysis.evaluator import polished
from netrel.analysis.methods import exact_values
from netrel.systems.base import System
from netrel.systems.probabilities import Given, resolve


def reliability(
    system: System,
    p: Given = None,
    *,
    q: Given = None,
    method: str = "auto",
    progress: bool = False,
    workers: int | None = None,
    memory_limit: float | None = None,
    time_limit: float | None = None,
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
    return both_values(system, p, q, method, Budget(progress, workers, memory_limit, time_limit))[0]


def unreliability(
    system: System,
    p: Given = None,
    *,
    q: Given = None,
    method: str = "auto",
    progress: bool = False,
    workers: int | None = None,
    memory_limit: float | None = None,
    time_limit: float | None = None,
) -> Any:
    """The exact probability that the system fails, with all its digits however small it is.

    The arguments are those of `reliability`.

    >>> import networkx as nx
    >>> import netrel
    >>> network = netrel.Network(nx.dodecahedral_graph(), terminals=[0, 15])
    >>> print(f"{netrel.unreliability(network, q=1e-6):.9e}")
    2.000006000e-18
    """
    return both_values(system, p, q, method, Budget(progress, workers, memory_limit, time_limit))[1]


def both_values(system: System, p: Given, q: Given, method: str, budget: Budget) -> tuple[Any, Any]:
    numbers = resolve(system, p, q)
    r, unreliability = polished(*exact_values(system, method, numbers.p, numbers.q, budget))
    return numbers.shaped(r), numbers.shaped(unreliability)
