"""`netrel supply`."""

import sys
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

from typer import Option

import netrel
from netrel._budget import Limits
from netrel._jobs import cluster
from netrel.cli.description import described
from netrel.cli.disasters import GivenDisasters, disaster_facts
from netrel.cli.options import ON_SCREEN, Cluster, Demand, Seed, Top, number_or_column, text_option
from netrel.cli.output import Row, as_facts, as_table, more_rows
from netrel.cli.presentation import GivenForm, component_fields, component_titles, present
from netrel.cli.study import GivenSupplyStudy, Study
from netrel.errors import InputError
from netrel.systems.inputs.demand import per_terminal
from netrel.systems.inputs.units import HOURS_PER_YEAR

_TOLERANCE = 1e-4
_SECONDS, _SECONDS_A_NODE = 60, 0.002
"""The time limit unless one is given: where failures are common, brackets may never close."""


@dataclass(frozen=True)
class _Found:
    """A result of `supply` or of `estimate_supply`, in the terms of the output."""

    totals: dict[str, Any]
    by_node: dict[str, Mapping[Hashable, float]]
    """The column `cutoff`, and those that say how sure it is."""
    margin: str
    how: str
    savings: Mapping[Hashable, float] = field(default_factory=dict)


def supply(
    study: GivenSupplyStudy,
    form: GivenForm,
    disasters: GivenDisasters,
    demand: Demand = None,
    tolerance: Annotated[
        float | None, text_option(help=f"For each node's bracket; 0 is exact. Default: {_TOLERANCE:g}.")
    ] = None,
    samples: Annotated[
        int | None, text_option(metavar="N", help="Estimate by sampling, where brackets stay wide.")
    ] = None,
    seed: Seed = 0,
    top: Top = None,
    table: Annotated[str, Option(metavar="nodes|components", help="Which table CSV gives.")] = "nodes",
    address: Cluster = None,
) -> None:
    """Each node's risk of losing all sources, the demand that goes unserved, and what to fix first."""
    if table not in ("nodes", "components"):
        raise InputError(f"--table is nodes or components, not {table!r}")
    if samples is not None and (tolerance is not None or table == "components"):
        raise InputError(
            "--samples gives an estimate for the nodes: it has no --tolerance, and no components"
        )
    network = study.network
    demands = dict(
        zip(network.nodes, per_terminal(network, number_or_column(demand), "demand").tolist(), strict=True)
    )
    limits: Limits = {**study.limits, "progress": study.limits["progress"] or sys.stderr.isatty()}
    if limits["time_limit"] is None and samples is None and tolerance != 0:
        limits["time_limit"] = _SECONDS + _SECONDS_A_NODE * len(network.nodes)
    with cluster(address) as executor:
        options = {"q": study.q, "demand": demands, "disasters": disasters, "executor": executor, **limits}
        if samples is None:
            found = _bracketed(study, _TOLERANCE if tolerance is None else tolerance, options)
        else:
            found = _sampled(study, samples, seed, options)

    top = top or (ON_SCREEN if form.kind == "text" else None)
    nodes = _node_rows(found, demands, top)
    ranked = sorted(found.savings, key=lambda name: -found.savings[name])[:top]
    components = [
        component_fields(study, name, q=float(study.q[name]), saving=found.savings[name]) for name in ranked
    ]
    text = as_facts(described(study) | disaster_facts(disasters) | _facts(study, found, demands))
    text += _nodes_text(study, found, nodes)
    text += _components_text(study, found, ranked)
    fields = {**found.totals, "demand": sum(demands.values()), "cutoffs": nodes, "components": components}
    if table == "nodes":
        present(study, form, text, fields, nodes)
    else:
        present(study, form, text, fields, components, component_titles(study, "q", "saving"))


def _bracketed(study: Study, tolerance: float, options: dict[str, Any]) -> _Found:
    result = netrel.supply(study.network, tolerance=tolerance, **options)
    names = ("unserved", "unserved_lower", "unserved_upper", "exact", "converged", "stopped_by")
    how = "exact" if result.exact else f"guaranteed brackets, to a tolerance of {tolerance:g}"
    if not result.converged:
        how = f"guaranteed brackets, left wide by the {result.stopped_by} limit; try --samples 100000"
    return _Found(
        {name: getattr(result, name) for name in names},
        {name: getattr(result, name) for name in ("cutoff", "cutoff_lower", "cutoff_upper")},
        "" if result.exact else f"  ({result.unserved_lower:.9g} to {result.unserved_upper:.9g})",
        how,
        result.savings,
    )


def _sampled(study: Study, samples: int, seed: int, options: dict[str, Any]) -> _Found:
    result = netrel.estimate_supply(study.network, samples=samples, rng=seed, **options)
    return _Found(
        {name: getattr(result, name) for name in ("unserved", "std_error", "samples", "converged")}
        | {"exact": False},
        {name: getattr(result, name) for name in ("cutoff", "cutoff_std_error")},
        f"  (standard error {result.std_error:.2g})",
        f"a Monte Carlo estimate from {result.samples:,} samples",
    )


def _node_rows(found: _Found, demands: Mapping[Hashable, float], top: int | None) -> list[Row]:
    """The terminals that lose the most demand come first."""
    cutoff = found.by_node["cutoff"]
    return [
        {
            "node": node,
            **{title: column[node] for title, column in found.by_node.items()},
            "demand": demands[node],
            "unserved": demands[node] * cutoff[node],
        }
        for node in sorted(cutoff, key=lambda node: (-demands[node] * cutoff[node], -cutoff[node]))[:top]
    ]


def _facts(study: Study, found: _Found, demands: dict[Hashable, float]) -> dict[str, str]:
    unserved, total_demand = found.totals["unserved"], sum(demands.values())
    each = ", 1 at each" * all(demands[node] == 1 for node in study.network.terminals)
    facts = {
        "demand": f"{total_demand:.9g} at the terminals{each}",
        "unserved": f"{unserved:.6g}{found.margin}",
    }
    if total_demand:
        facts["share unserved"] = f"{unserved / total_demand:.6g}"
        if study.is_availability:
            facts["downtime"] = (
                f"{unserved / total_demand * HOURS_PER_YEAR:.6g} hours a year, on average over the demand"
            )
    return facts | {"method": found.how}


def _nodes_text(study: Study, found: _Found, rows: Sequence[Row]) -> str:
    is_tight = "cutoff_upper" in found.by_node and found.totals["converged"]
    titles = ["node", *(["cutoff"] if is_tight else found.by_node), "demand", "unserved"]
    shown = [{**row, "node": study.namer.node(row["node"])} for row in rows]
    return "\n" + as_table(titles, shown) + more_rows(len(found.by_node["cutoff"]) - len(shown))


def _components_text(study: Study, found: _Found, ranked: Sequence[Hashable]) -> str:
    """A saving is how far the unserved demand would fall if the component never failed."""
    rows = [
        {"fix first": study.namer.component(name), "q": float(study.q[name]), "saving": found.savings[name]}
        for name in ranked
    ]
    return "\n" + as_table(list(rows[0]), rows) + more_rows(len(found.savings) - len(rows)) if rows else ""
