"""The outage indices of a supply network."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from netrel._arrays import Bools, Floats
from netrel._budget import Budget, Limits
from netrel._collector import collector_paused
from netrel._jobs import check_executor
from netrel.analysis.outages.devices import devices_of
from netrel.analysis.outages.models import NodeOutages, rerouted, switched
from netrel.errors import InputError, listed, warn
from netrel.systems.inputs.demand import per_terminal
from netrel.systems.inputs.numbers import as_real
from netrel.systems.inputs.repair import resolve_repairs, warn_of_mixed_units
from netrel.systems.inputs.units import HOURS_PER_YEAR
from netrel.systems.network import Network
from netrel.systems.supply import supply_model

INSTANT, SWITCHED = "instant rerouting", "protection and switching"

_MOST_NAMED = 5
_BYTES_PER_ELEMENT = 600
"""For each node and link, in the switched model."""


@dataclass(frozen=True, repr=False)
class Outages:
    """What the customers of a supply network can expect in a year.

    Attributes
    ----------
    outages_per_year, hours_per_year : dict
        For each terminal, how often it loses supply, and for how many hours in all.
    saifi : float
        Outages a year, for the average customer.
    saidi : float
        Hours out a year, for the average customer.
    caidi : float
        The hours that an outage lasts on average: SAIDI / SAIFI.
    asai : float
        The share of the customers' hours that are served: 1 - SAIDI / 8760.
    unserved_energy : float
        Demand times hours out, in a year: MWh if the demand is in MW.
    saidi_by_component : dict
        For each component, the hours by which SAIDI would fall if it never failed. With switching they add up
        to SAIDI. With instant rerouting, an outage that needs two failures counts for both.
    method : str
        The model: "instant rerouting" or "protection and switching".
    customers, demand : dict
        What was taken for each terminal.
    saidi_lower, saidi_upper : float
        The model's SAIDI lies between these.
    exact : bool
        False where instant rerouting was solved to a tolerance.
    converged : bool
        False if a limit came before that tolerance was met.

    Examples
    --------
    >>> import networkx as nx, netrel
    >>> line = netrel.Network(nx.path_graph(["plant", "town"]), source="plant", terminals=["town"])
    >>> netrel.outages(line, mttf=8750, mttr=10)
    <Outages by instant rerouting: SAIFI 1, SAIDI 10 h, CAIDI 10 h>
    """

    outages_per_year: dict[Hashable, float]
    hours_per_year: dict[Hashable, float]
    saifi: float
    saidi: float
    caidi: float
    asai: float
    unserved_energy: float
    saidi_by_component: dict[Hashable, float]
    method: str
    customers: dict[Hashable, float]
    demand: dict[Hashable, float]
    saidi_lower: float
    saidi_upper: float
    exact: bool
    converged: bool

    def __repr__(self) -> str:
        indices = f"SAIFI {self.saifi:.6g}, SAIDI {self.saidi:.6g} h, CAIDI {self.caidi:.6g} h"
        return f"<Outages by {self.method}: {indices}>"


def outages(
    network: Network,
    mttf: Any = None,
    mttr: Any = None,
    *,
    failures_per_year: Any = None,
    customers: Any = None,
    demand: Any = None,
    switching_time: float | None = None,
    instant: bool = False,
    tolerance: float = 1e-4,
    executor: Any = None,
    **limits: Unpack[Limits],
) -> Outages:
    """How often and for how long each terminal loses supply, and SAIFI, SAIDI and their relatives.

    Without `switching_time`, the network reroutes at once, and failures of every order count. With it, faults
    come one at a time, breakers trip, and switching takes that long.

    Parameters
    ----------
    network
        With a source, or several.
    mttf, mttr, failures_per_year
        As for `netrel.availability`, in hours. By default the attributes of these names are read.
    customers, demand
        Each a number for every terminal, a mapping by node, or the name of a node attribute; terminals that
        these leave out have 0. By default the attribute of that name, or 1 each if no node has it.
    switching_time
        The hours that it takes to isolate a fault and to close the open links.
    instant
        Reroute at once although the network has devices, with its open links as usable as any other.
    tolerance
        For instant rerouting, as in `netrel.supply`; 0 asks for exact values. The switched model is exact.
    executor
        For instant rerouting, as in `netrel.supply`.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``, as for `netrel.reliability`.

    Returns
    -------
    Outages
        The values for each terminal, the indices, and each component's part in SAIDI.

    Raises
    ------
    InputError
        If the network has no source or no customers, a value is missing or out of range, or the network has
        devices and neither `switching_time` nor `instant` says which model is meant.
    TooLargeError
        If a limit comes before there is any answer.

    See Also
    --------
    supply : The probability of being cut off, from probabilities alone.
    availability : One answer for the whole system.

    Notes
    -----
    A link's attributes ``breaker`` (or ``fuse``) and ``switch`` (or ``valve``) each name the end node where
    the device sits, or say "both". A link with ``normally_open`` carries nothing until it is switched, so its
    own faults interrupt nobody.

    1. A fault takes out its *protection zone*: all that it reaches without passing a breaker or an open link.
       A terminal in that zone, or that no source reaches without it, has an outage.
    2. The fault is then isolated in its *switch zone*, which ends at switches too, and the open links may
       close. A terminal that can now be fed is back after `switching_time`; the others after the `mttr`.

    Examples
    --------
    >>> import networkx as nx, netrel
    >>> feeder = nx.Graph()
    >>> feeder.add_edge("plant", "mill", breaker="plant")
    >>> feeder.add_edge("mill", "farm", switch="mill")
    >>> network = netrel.Network(feeder, sources=["plant"])
    >>> result = netrel.outages(network, failures_per_year=0.5, mttr=8, switching_time=1)
    >>> result.outages_per_year, result.hours_per_year
    ({'mill': 1.0, 'farm': 1.0}, {'mill': 4.5, 'farm': 8.0})
    >>> result.saidi
    6.25
    """
    model, budget = supply_model(network, "outages"), Budget(**limits)
    tolerance = as_real(tolerance, "tolerance")
    check_executor(executor)
    with collector_paused():
        devices = devices_of(network)
        _check_choice_of_model(switching_time, instant, devices.described())
        repairs = resolve_repairs(network, mttf, mttr, failures_per_year)
        warn_of_mixed_units(mttf, mttr)
        budget.check_time()
        counts, demands = (
            per_terminal(network, customers, "customers"),
            per_terminal(network, demand, "demand"),
        )
    if not counts.any():
        raise InputError("no terminal has any customers, so there is no average customer")
    if switching_time is None:
        found = rerouted(model, repairs, counts, tolerance, budget, executor)
    else:
        for index in np.flatnonzero(repairs.mttf == 0):
            raise InputError(f"{network._labels[index]!r} has an MTTF of 0, and so faults without end")
        budget.check_memory(_BYTES_PER_ELEMENT * (len(counts) + len(repairs.p)), "the zones")
        with collector_paused():
            found = switched(
                model, devices, repairs, as_real(switching_time, "switching_time"), counts, budget
            )
    _warn_of_doubts(network, found, tolerance)
    return _indices(network, found, counts, demands, INSTANT if switching_time is None else SWITCHED)


def _check_choice_of_model(switching_time: float | None, instant: bool, devices: str) -> None:
    if instant and switching_time is not None:
        raise InputError("give switching_time or instant, not both")
    if devices and switching_time is None and not instant:
        raise InputError(
            f"the network has {devices}, so give the hours that switching takes as switching_time "
            "(--switching-time); or ask for rerouting at once with instant=True (--instant), which can give "
            "several times fewer outages"
        )


def _warn_of_doubts(network: Network, found: NodeOutages, tolerance: float) -> None:
    if found.is_unreachable.any():
        warn(
            f"no source reaches {_named(network, found.is_unreachable)} even when nothing has failed, "
            "which counts as no outage but as the whole year without supply"
        )
    if (overrun := found.hours > HOURS_PER_YEAR * (1 + 1e-9)).any():
        warn(
            f"the outages of {_named(network, overrun)} add up to more than a year, so faults do not come "
            "one at a time; are the rates for a year, and the times in hours?"
        )
    if found.stopped_by != "tolerance":
        warn(
            f"outages stopped at its {found.stopped_by} limit before the tolerance of {tolerance:g} was met, "
            "so the values may be too low; saidi_lower and saidi_upper still hold"
        )


def _named(network: Network, chosen: Bools) -> str:
    return listed([repr(network.nodes[node]) for node in np.flatnonzero(chosen)], _MOST_NAMED)


def _indices(
    network: Network, found: NodeOutages, customers: Floats, demands: Floats, method: str
) -> Outages:
    number_of = {node: number for number, node in enumerate(network.nodes)}
    rows = np.array([number_of[terminal] for terminal in network.terminals])
    total = math.fsum(customers)

    def by_terminal(values: Floats) -> dict[Hashable, float]:
        return dict(zip(network.terminals, values[rows].tolist(), strict=True))

    def average(values: Floats) -> float:
        return math.fsum(customers[rows] * values[rows]) / total

    saifi, saidi = average(found.counts), average(found.hours)
    return Outages(
        outages_per_year=by_terminal(found.counts),
        hours_per_year=by_terminal(found.hours),
        saifi=saifi,
        saidi=saidi,
        caidi=saidi / saifi if saifi else math.inf if saidi else 0.0,
        asai=1 - saidi / HOURS_PER_YEAR,
        unserved_energy=math.fsum(demands[rows] * found.hours[rows]),
        saidi_by_component=dict(zip(network.components, (found.savings / total).tolist(), strict=True)),
        method=method,
        customers=by_terminal(customers),
        demand=by_terminal(demands),
        saidi_lower=average(found.hours_bounds[0]),
        saidi_upper=average(found.hours_bounds[1]),
        exact=found.exact,
        converged=found.stopped_by == "tolerance",
    )
