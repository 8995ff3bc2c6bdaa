"""`netrel importance`."""

from typing import Annotated, Any

from typer import Option

import netrel
from netrel._jobs import cluster
from netrel.cli.description import described, warn_if_apart
from netrel.cli.disasters import GivenDisasters, disaster_facts
from netrel.cli.fault_trees import GivenSystemStudy
from netrel.cli.options import Cluster
from netrel.cli.output import as_facts, as_table, more_rows
from netrel.cli.presentation import GivenForm, component_fields, component_titles, present
from netrel.cli.tolerance import Tolerance, exact_or_within


def importance(
    study: GivenSystemStudy,
    form: GivenForm,
    disasters: GivenDisasters,
    measure: Annotated[
        str, Option(metavar="NAME", help="Such as criticality or risk-reduction.")
    ] = "birnbaum",
    top: Annotated[
        int | None, Option(min=1, help="List only this many. Default: 20 on screen, else all.")
    ] = None,
    tolerance: Tolerance = None,
    address: Cluster = None,
) -> None:
    """The links and nodes, or basic events, the most important first."""
    warn_if_apart(study)
    from netrel.analysis.importance import MEASURES_WITH_TOLERANCE  # It loads the compiler.

    if tolerance is None and not (measure in MEASURES_WITH_TOLERANCE and study.system._formula.has_network):
        tolerance = 0
    with cluster(address) as executor:
        options: dict[str, Any] = {
            "q": study.q,
            "measure": measure,
            "disasters": disasters,
            "executor": executor,
            **study.limits,
        }
        found = exact_or_within(
            lambda within: netrel.importance(study.system, tolerance=within, **options), tolerance
        )
    if form.kind == "csv":
        found.warn_unless_asked_for()
    values = found.result
    ranked = sorted(values, key=lambda component: -values[component])[:top]
    rows = [
        component_fields(study, name, **{"q": float(study.q[name]), measure: values[name]}) for name in ranked
    ]
    shown = [
        {**row, "component": study.namer.component(name)}
        for name, row in zip(ranked[: top or 20], rows, strict=False)
    ]
    text = (
        as_facts(described(study) | disaster_facts(disasters) | found.facts)
        + "\n"
        + as_table(["component", "q", measure], shown)
    )
    text += more_rows(len(values) - len(shown))
    fields = {"measure": measure, "components": rows, **found.fields}
    present(study, form, text, fields, rows, component_titles(study, "q", measure))
