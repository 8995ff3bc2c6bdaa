"""The options that choose the form of a result, and the fields that all commands give."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from netrel.cli.description import normally_open
from netrel.cli.fault_trees import TreeStudy
from netrel.cli.options import From
from netrel.cli.output import Row, as_csv, as_json, deliver
from netrel.cli.study import Study
from netrel.errors import InputError, listed, warn
from netrel.systems.network import Node
from netrel.systems.risk import Risk


@dataclass(frozen=True)
class Form:
    kind: str
    """One of text, csv and json."""
    output: Path | None


def read_form(
    json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
    csv: Annotated[bool, Option("--csv", help="Print CSV.")] = False,
    output: Annotated[
        Path | None, Option("-o", "--output", help="Write to this file; .csv and .json set the form.")
    ] = None,
) -> Form:
    if json and csv:
        raise InputError("give --json or --csv, not both")
    by_suffix = {".json": "json", ".csv": "csv"}.get(output.suffix.lower() if output else "", "text")
    return Form("json" if json else "csv" if csv else by_suffix, output)


GivenForm = Annotated[Form, From(read_form)]


def present(
    study: Study | TreeStudy,
    form: Form,
    text: str,
    fields: Row,
    rows: Sequence[Row],
    titles: Sequence[str] = (),
    *,
    open_links_count: bool = True,
) -> None:
    """Deliver the `text`, or the `fields` as JSON, or the `rows` as CSV."""
    if form.kind != "text" and open_links_count and (names := normally_open(study)):
        warn(f"normally open links are counted as usable: {listed(names)}")
    if form.kind == "json" and isinstance(study, TreeStudy):
        text = as_json({**fields, **study.fields})
    elif form.kind == "json" and isinstance(study, Study):
        network = study.network
        size = {"nodes": len(network.nodes), "links": network._drawn.link_count}
        taken = {"terminals": network.terminals, "source": network.source, "sources": network.sources}
        text = as_json({**fields, **size, **taken})
    elif form.kind == "csv":
        text = as_csv(titles or list(rows[0]), rows)
    deliver(text, form.output)


def component_fields(study: Study | TreeStudy, component: Any, **values: Any) -> Row:
    """A component with its `values`, as a row whose keys are `component_titles`."""
    row = dict.fromkeys(component_titles(study, *values)) | values
    if isinstance(study, TreeStudy):
        return row | {"event": component} | ({"label": study.labels.get(component)} if study.labels else {})
    if isinstance(component, Node):
        return row | {"node": component.name}
    if isinstance(component, Risk):
        return row | {"risk": component.name}
    row |= dict(zip(("from", "to", "key"), component, strict=False))
    return row | {"name": study.namer.link_names[component]} if component in study.namer.link_names else row


def component_titles(study: Study | TreeStudy, *values: str) -> list[str]:
    """The columns that only some networks need come last, so that the others keep their places."""
    if isinstance(study, TreeStudy):
        return ["event", *values, *["label"] * bool(study.labels)]
    optional = {"name": study.namer.link_names, "risk": study.network._model.risks}
    return ["from", "to", "key", "node", *values, *(title for title, needed in optional.items() if needed)]
