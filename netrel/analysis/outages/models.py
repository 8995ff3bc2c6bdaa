"""The two models of an outage. Each gives arrays by node, from which the indices follow."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from netrel._arrays import Bools, Floats
from netrel._budget import Budget
from netrel.analysis.outages.devices import Devices
from netrel.errors import TooLargeError
from netrel.systems.inputs.repair import Repairs
from netrel.systems.inputs.units import HOURS_PER_YEAR
from netrel.systems.supply import SupplyModel


@dataclass(frozen=True)
class NodeOutages:
    """All for one year."""

    counts: Floats
    hours: Floats
    hours_bounds: tuple[Floats, Floats]
    savings: Floats
    """For each component, the customer hours that would be saved if it never failed."""
    is_unreachable: Bools
    exact: bool = True
    stopped_by: str = "tolerance"


def switched(
    model: SupplyModel,
    devices: Devices,
    repairs: Repairs,
    switching_time: float,
    customers: Floats,
    budget: Budget,
) -> NodeOutages:
    """One fault at a time. Whoever waits for its repair is among those whom it interrupts."""
    from netrel.analysis.outages.zones import Zones

    rates, protected = HOURS_PER_YEAR / repairs.mttf, devices.breakers | devices.is_open
    tripped = Zones(model, protected, ~devices.is_open, budget)
    (counts,), interrupted = tripped.losses(rates[None], customers)
    fed = tripped.is_fed
    isolated = Zones(model, protected | devices.switches, np.ones_like(devices.is_open), budget)
    (long_counts, long_hours), waiting = isolated.losses(
        np.stack([rates, rates * repairs.mttr]), customers * fed
    )
    hours = np.where(fed, long_hours + switching_time * np.maximum(counts - long_counts, 0), HOURS_PER_YEAR)
    savings = rates * (repairs.mttr * waiting + switching_time * np.maximum(interrupted - waiting, 0))
    return NodeOutages(counts, hours, (hours, hours), savings, model.is_terminal & ~fed)


def rerouted(
    model: SupplyModel, repairs: Repairs, customers: Floats, tolerance: float, budget: Budget, executor: Any
) -> NodeOutages:
    """A node is out just while no source reaches it, so this is the steady state of each node's supply."""
    from netrel.cutoff.blocks import Blocks  # The switched model needs no compiled code, and starts sooner.
    from netrel.cutoff.study import node_risks

    blocks, p, q = Blocks(model), repairs.p[:, None], repairs.q[:, None]
    found = node_risks(blocks, p, q, customers, tolerance, budget, executor, rates=repairs.cycle_frequency)
    assert found.frequencies is not None
    if np.isnan(found.frequencies[model.is_terminal]).any():
        raise TooLargeError(
            f"the {found.stopped_by} limit came before the outages were counted; raise it, or the tolerance"
        )
    return NodeOutages(
        found.frequencies * HOURS_PER_YEAR,
        found.cutoffs * HOURS_PER_YEAR,
        (found.lower * HOURS_PER_YEAR, found.upper * HOURS_PER_YEAR),
        found.savings * HOURS_PER_YEAR,
        blocks.is_unreachable,
        found.exact,
        found.stopped_by,
    )
