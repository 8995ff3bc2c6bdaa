"""`netrel outages`."""

from collections.abc import Hashable, Sequence
from typing import Annotated, Any

from typer import Option

import netrel
from netrel._jobs import cluster
from netrel.analysis.outages.devices import devices_of
from netrel.cli.description import described
from netrel.cli.options import (
    ON_SCREEN,
    Cluster,
    Customers,
    Demand,
    Instant,
    SwitchingTime,
    Top,
    number_or_column,
)
from netrel.cli.output import Row, as_facts, as_table, more_rows
from netrel.cli.presentation import GivenForm, component_fields, component_titles, present
from netrel.cli.study import GivenSupplyStudy, Study
from netrel.errors import InputError
from netrel.systems.inputs.units import HOURS_PER_YEAR

_NO_DEVICES = "none, so a fault takes out all that is joined to it; see the columns breaker and switch"
_INDICES = ("saifi", "saidi", "caidi", "asai", "unserved_energy", "method", "exact", "converged")
_COMPONENT_VALUES = ("failures_per_year", "mttr", "saidi")


def outages(
    study: GivenSupplyStudy,
    form: GivenForm,
    switching_time: SwitchingTime = None,
    instant: Instant = False,
    customers: Customers = None,
    demand: Demand = None,
    tolerance: Annotated[float, Option(metavar="X", help="For instant rerouting; 0 is exact.")] = 1e-4,
    top: Top = None,
    table: Annotated[str, Option(metavar="nodes|components|indices", help="What CSV gives.")] = "nodes",
    address: Cluster = None,
) -> None:
    """How often and how long customers lose supply: SAIFI, SAIDI, and what causes them."""
    if table not in ("nodes", "components", "indices"):
        raise InputError(f"--table is nodes, components or indices, not {table!r}")
    if study.repairs is None:
        raise InputError(
            "outages needs times, not probabilities: give --mttr with --failures-per-year or --mttf (and for "
            "failing nodes --node-mttf and --node-mttr), or columns called failures_per_year and mttr"
        )
    with cluster(address) as executor:
        result = netrel.outages(
            study.network,
            study.repairs["mttf"],
            study.repairs["mttr"],
            customers=number_or_column(customers),
            demand=number_or_column(demand),
            switching_time=switching_time,
            instant=instant,
            tolerance=tolerance,
            executor=executor,
            **study.limits,
        )
    nodes, shares = _node_rows(result)[:top], result.saidi_by_component
    ranked = sorted(shares, key=lambda name: -shares[name])[:top]
    components = [component_fields(study, name, **_values_of(study, result, name)) for name in ranked]
    indices = {name: getattr(result, name) for name in (*_INDICES, "saidi_lower", "saidi_upper")}
    indices |= {"switching_time": switching_time, "customers": sum(result.customers.values())}

    is_instant = switching_time is None
    facts = described(study, open_links_count=is_instant)
    if not is_instant:
        facts["devices"] = devices_of(study.network).described() or _NO_DEVICES
    text = as_facts(facts | _facts(result, switching_time, tolerance))
    text += _nodes_text(study, nodes[: top or ON_SCREEN])
    text += _components_text(study, result, ranked[: top or ON_SCREEN])
    tables: dict[str, Sequence[Row]] = {"nodes": nodes, "components": components, "indices": [indices]}
    titles = component_titles(study, *_COMPONENT_VALUES) if table == "components" else ()
    fields = {**indices, "outages": nodes, "components": components}
    present(study, form, text, fields, tables[table], titles, open_links_count=is_instant)


def _facts(result: "netrel.Outages", switching_time: float | None, tolerance: float) -> dict[str, str]:
    if switching_time is not None:
        how = f"one fault at a time, switched in {switching_time:g} h"
    else:
        how = "failures of every order, " + ("exact" if result.exact else f"to a tolerance of {tolerance:g}")
    margin = "" if result.converged else f" at least, and {result.saidi_upper:.6g} at most"
    each = ", 1 at each terminal" * (set(result.customers.values()) == {1})
    return {
        "customers": f"{sum(result.customers.values()):,.9g}{each}",
        "SAIFI": f"{result.saifi:.6g} outages a year",
        "SAIDI": f"{result.saidi:.6g} hours a year{margin}",
        "CAIDI": f"{result.caidi:.6g} hours an outage",
        "ASAI": f"{result.asai:.10g}",
        "unserved": f"{result.unserved_energy:.6g} a year, as demand times hours",
        "model": f"{result.method}: {how if result.converged else 'stopped by a limit'}",
    }


def _node_rows(result: "netrel.Outages") -> list[Row]:
    """The terminals whose customers are out the longest come first, and those without customers last."""
    hours, customers, demand = result.hours_per_year, result.customers, result.demand
    return [
        {
            "node": node,
            "outages_per_year": result.outages_per_year[node],
            "hours_per_year": hours[node],
            "customers": int(customers[node]) if customers[node].is_integer() else customers[node],
            "demand": demand[node],
            "unserved_energy": demand[node] * hours[node],
        }
        for node in sorted(hours, key=lambda node: (not (customers[node] or demand[node]), -hours[node]))
    ]


def _values_of(study: Study, result: "netrel.Outages", component: Hashable) -> dict[str, Any]:
    assert study.repairs is not None
    mttf, mttr = study.repairs["mttf"][component], study.repairs["mttr"][component]
    rate = (
        float(f"{HOURS_PER_YEAR / mttf:.15g}") if mttf else float("inf")
    )  # As it was before it was inverted.
    return dict(zip(_COMPONENT_VALUES, (rate, mttr, result.saidi_by_component[component]), strict=True))


def _nodes_text(study: Study, rows: Sequence[Row]) -> str:
    shown = [{**row, "node": study.namer.node(row["node"])} for row in rows]
    return "\n" + as_table(list(shown[0]), shown) + more_rows(len(study.network.terminals) - len(shown))


def _components_text(study: Study, result: "netrel.Outages", ranked: Sequence[Hashable]) -> str:
    rows = [{"fix first": study.namer.component(name), **_values_of(study, result, name)} for name in ranked]
    return (
        "\n" + as_table(list(rows[0]), rows) + more_rows(len(result.saidi_by_component) - len(rows))
        if rows
        else ""
    )
