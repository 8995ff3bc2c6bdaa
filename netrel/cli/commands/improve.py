"""`netrel improve`."""

import sys
from pathlib import Path
from typing import Annotated

import netrel
from netrel._budget import Limits
from netrel.cli.building import GivenBuilding, component_name, option_name, verdict
from netrel.cli.description import described
from netrel.cli.disasters import GivenDisasters, disaster_facts
from netrel.cli.options import Demand, number_or_column, text_option
from netrel.cli.output import Row, as_facts, as_table, check_output
from netrel.cli.presentation import GivenForm, present
from netrel.cli.study import GivenSupplyStudy, Study
from netrel.errors import InputError, warn
from netrel.io.writing import checked_suffix
from netrel.systems.options import NewLink, Upgrade

_TITLES = ["action", "from", "to", "component", "cost", "description"]


def improve(
    study: GivenSupplyStudy,
    form: GivenForm,
    building: GivenBuilding,
    disasters: GivenDisasters,
    demand: Demand = None,
    tolerance: Annotated[
        float, text_option(help="Where exact values are out of reach. Default: 1e-4.")
    ] = 1e-4,
    save: Annotated[
        Path | None, text_option(metavar="FILE", help="Write the improved network as .graphml or .json.")
    ] = None,
) -> None:
    """What to build for a budget: the best new links and upgrades."""
    if building.budget is None:
        raise InputError(
            "give --budget, and what could be built: --options FILE, --within, --double or --faster-repair"
        )
    if save is not None:
        checked_suffix(save)
        check_output(save, study.file)
    limits: Limits = {**study.limits, "progress": study.limits["progress"] or sys.stderr.isatty()}
    proposal = building.proposal(study, disasters, number_or_column(demand), limits, tolerance=tolerance)
    result = proposal.result
    if save is not None:
        netrel.write_graph(result.graph, save)
        if len(result.network.risks) > len(set(result.network._parts_of_equipment.values())):
            warn(f"{save} holds the links and nodes; the risks stay in their own file, as they were")

    fall = f"  ({1 - result.after / result.before:.1%} less)" if result.before else ""
    facts = {
        "objective": "unserved demand" if proposal.objective == "unserved" else "unreliability",
        "before": f"{result.before:.6g}",
        "after": f"{result.after:.6g}{fall}",
        "cost": f"{result.cost:.6g} of {building.budget:.6g}",
        "choice": f"{len(result.chosen):,} of {len(proposal.options):,} options; {verdict(result)}",
    } | ({"saved": str(save)} if save else {})
    rows = [_row(study, option) for option in result.chosen]
    shown = [{"build": row["description"], "cost": row["cost"]} for row in rows]
    text = as_facts(described(study) | disaster_facts(disasters) | facts)
    text += "\n" + as_table(["build", "cost"], shown) if shown else ""
    names = ("before", "after", "lower_bound", "cost", "optimal", "exact", "stopped_by")
    fields = {"objective": proposal.objective, "budget": building.budget}
    present(
        study,
        form,
        text,
        fields | {name: getattr(result, name) for name in names} | {"chosen": rows},
        rows,
        _TITLES,
    )


def _row(study: Study, option: NewLink | Upgrade) -> Row:
    network = study.network
    if isinstance(option, NewLink):
        subject = ["new", network._node(option.u), network._node(option.v), None]
    else:
        subject = ["upgrade", None, None, component_name(study, option.component)]
    return dict(zip(_TITLES, [*subject, option.cost, option_name(study, option)], strict=True))
