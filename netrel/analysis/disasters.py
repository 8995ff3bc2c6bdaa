"""Which disasters matter most."""

from collections.abc import Hashable, Iterable
from typing import Any, Unpack

import numpy as np

from netrel._arrays import Floats
from netrel._budget import Budget, Limits
from netrel.errors import warn
from netrel.exact.methods import scenario_values
from netrel.systems.base import System
from netrel.systems.disaster import Disaster, DisasterScenarios, disaster_scenarios
from netrel.systems.inputs.probabilities import Given, resolve


def disaster_shares(
    system: System,
    disasters: Iterable[Disaster],
    p: Given = None,
    *,
    q: Given = None,
    executor: Any = None,
    **limits: Unpack[Limits],
) -> dict[Hashable | None, Any]:
    """Each disaster's share of the unreliability: the probability that it has struck, if the system fails.

    Parameters
    ----------
    system
        Any system.
    disasters
        Some `Disaster`, of which at most one strikes.
    p, q
        The everyday probabilities, as for `reliability`.
    executor
        A `concurrent.futures` executor or a Dask client, over which the disasters are spread.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``.

    Returns
    -------
    dict
        The exact share under each disaster's name, and under None that of failing with no disaster. They add
        up to 1.

    Raises
    ------
    InputError
        If a disaster takes an unknown component, or their probabilities add up to more than 1.
    TooLargeError
        If the work would pass a limit.

    Examples
    --------
    >>> import netrel
    >>> flood = Disaster("flood", 0.2, ["pump A", "pump B"])
    >>> disaster_shares(netrel.parallel("pump A", "pump B"), [flood], q=0.5)
    {None: 0.5, 'flood': 0.5}
    """
    scenarios = disaster_scenarios(system, resolve(system, p, q), disasters)
    unreliabilities = scenario_values(system, scenarios, "auto", Budget(**limits), executor)[1]
    if not (unreliabilities @ scenarios.weights).all():
        warn("the system cannot fail, so the shares of its unreliability divide by 0")
    return shares_of(scenarios, unreliabilities)


def shares_of(scenarios: DisasterScenarios, unreliabilities: Floats) -> dict[Hashable | None, Any]:
    terms = unreliabilities * scenarios.weights
    with np.errstate(invalid="ignore"):
        return dict(
            zip(scenarios.names, map(scenarios.everyday.shaped, terms.T / terms.sum(axis=1)), strict=True)
        )
