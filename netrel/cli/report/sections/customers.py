"""Who is at risk: each node's supply, and the outage indices."""

import math
from collections.abc import Sequence

import netrel
from netrel.cli.report.findings import TOLERANCE, Findings
from netrel.cli.report.formats import bracket, duration, near_one, number, percent, precise
from netrel.cli.report.marks import Marks
from netrel.cli.report.page import Figure, Section
from netrel.cli.report.tables import Column, Table
from netrel.systems.inputs.units import HOURS_PER_YEAR

_STOPPED = "The work stopped at its limit, so the guaranteed brackets are wide; --time-limit gives it longer."


def nodes_at_risk(found: Findings, marks: Marks) -> Section | None:
    if not (found.has_sources and (supply := found.supply)):
        return None
    demands = [supply.demand[node] for node in supply.cutoff]
    around = "" if supply.exact else bracket(supply.unserved_lower, supply.unserved_upper)
    figures = [Figure(precise(supply.unserved), "expected demand unserved", around)]
    if total := math.fsum(demands):
        figures.append(Figure(percent(supply.unserved / total), f"of the demand of {precise(total)}"))
    unserved = [supply.demand[node] * chance for node, chance in supply.cutoff.items()]
    columns = [
        Column("Unserved", "unserved", unserved, number),
        Column("Demand", "demand", demands, number),
        *_cut_off_columns(supply, with_time=found.study.is_availability and not found.outages),
    ]
    explanation = "A terminal is cut off while no source reaches it, and its demand then goes unserved."
    if found.wishes.switching_time is not None:
        explanation += " This leaves out the time that switching takes; the outage indices count it."
    table = Table("node", list(map(marks.node, supply.cutoff)), columns)
    return Section("Nodes at risk", explanation, figures, table, _accuracy(supply))


def nodes_cut_off(found: Findings, marks: Marks) -> Section | None:
    """For a network without sources."""
    if found.has_sources or not (supply := found.supply):
        return None
    explanation = f"From {marks.namer.node(found.origin)}. The option --source chooses another node."
    columns = _cut_off_columns(supply, with_time=found.study.is_availability)
    table = Table("node", list(map(marks.node, supply.cutoff)), columns)
    return Section("Nodes likeliest to be cut off", explanation, (), table, _accuracy(supply))


def _cut_off_columns(supply: "netrel.Supply", *, with_time: bool) -> Sequence[Column]:
    chances = list(supply.cutoff.values())
    columns = [Column("Cut off with", "cutoff", chances, number)]
    if not supply.exact:  # Brackets that have converged are narrower than the digits on the page.
        lower, upper = list(supply.cutoff_lower.values()), list(supply.cutoff_upper.values())
        columns.append(Column(None, "cutoff_lower", lower))
        columns.append(Column(None if supply.converged else "At most", "cutoff_upper", upper, number))
    if with_time:
        hours = [chance * HOURS_PER_YEAR for chance in chances]
        columns.append(Column("Time cut off a year", "hours_per_year", hours, duration))
    return columns


def _accuracy(supply: "netrel.Supply") -> str:
    if supply.exact:
        return ""
    within = f"Each probability is right to {percent(TOLERANCE)} of itself or of the mean"
    return f"{within}; the CSV file has its guaranteed bracket." if supply.converged else _STOPPED


def outage_indices(found: Findings, marks: Marks) -> Section | None:
    if not (outages := found.outages):
        return None
    around = "" if outages.exact else bracket(outages.saidi_lower, outages.saidi_upper)
    figures = [
        Figure(number(outages.saifi), "SAIFI: outages a year"),
        Figure(number(outages.saidi), "SAIDI: hours a year", around),
        Figure(number(outages.caidi), "CAIDI: hours an outage"),
        Figure(near_one(outages.asai, outages.saidi / HOURS_PER_YEAR), "ASAI: share of time served"),
        Figure(number(outages.unserved_energy), "unserved a year, as demand × hours"),
    ]
    nodes = [node for node in outages.hours_per_year if outages.customers[node] or outages.demand[node]]
    columns = [
        Column("Time out a year", "hours_per_year", [outages.hours_per_year[n] for n in nodes], duration),
        Column("Outages a year", "outages_per_year", [outages.outages_per_year[n] for n in nodes], number),
        Column("Customers", "customers", [outages.customers[n] for n in nodes], number),
    ]
    model = "Supply is rerouted at once, and failures of every order count."
    if (hours := found.wishes.switching_time) is not None:
        model = f"Faults come one at a time: breakers trip, and switching takes {duration(hours)}."
    explanation = f"Means over {precise(math.fsum(outages.customers.values()))} customers. {model}"
    explanation += " Disasters are not counted here." * bool(found.wishes.disasters)
    table = Table("node", list(map(marks.node, nodes)), columns)
    return Section("Outage indices", explanation, figures, table, "" if outages.converged else _STOPPED)
