"""`netrel importance`."""

from typing import Annotated

from typer import Option

import netrel
from netrel.cli.description import described, warn_if_apart
from netrel.cli.output import as_facts, as_table
from netrel.cli.presentation import COMPONENT_COLUMNS, GivenForm, component_fields, present
from netrel.cli.study import GivenStudy
from netrel.systems.naming import Namer


def importance(
    study: GivenStudy,
    form: GivenForm,
    measure: Annotated[
        str, Option(metavar="NAME", help="Such as criticality or risk-reduction.")
    ] = "birnbaum",
    top: Annotated[
        int | None, Option(min=1, help="List only this many. Default: 20 on screen, else all.")
    ] = None,
) -> None:
    """The links and nodes, the most important first."""
    warn_if_apart(study)
    values = netrel.importance(study.network, q=study.q, measure=measure, **study.limits)
    ranked, namer = sorted(values, key=lambda component: -values[component])[:top], Namer(study.network)
    rows = [
        {**component_fields(study, name), "q": float(study.q[name]), measure: values[name]} for name in ranked
    ]
    shown = [
        {"component": namer.component(name), **row}
        for name, row in zip(ranked[: top or 20], rows, strict=False)
    ]
    text = as_facts(described(study)) + "\n" + as_table(["component", "q", measure], shown)
    if len(shown) < len(values):
        text += f"and {len(values) - len(shown):,} more; --top shows them\n"
    present(
        study,
        form,
        text,
        {"measure": measure, "components": rows},
        rows,
        [*COMPONENT_COLUMNS, "q", measure],
    )
