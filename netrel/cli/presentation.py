"""The options that choose the form of a result, and the fields that all commands give."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from netrel.cli.options import From
from netrel.cli.output import Row, as_csv, as_json, deliver
from netrel.cli.study import Study
from netrel.errors import InputError
from netrel.systems.network import Node

COMPONENT_COLUMNS = ("from", "to", "key", "node")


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
    study: Study, form: Form, text: str, fields: Row, rows: Sequence[Row], titles: Sequence[str] = ()
) -> None:
    """Deliver the `text`, or the `fields` as JSON, or the `rows` as CSV."""
    if form.kind == "json":
        network = study.network
        taken = {"terminals": network.terminals, "source": network.source}
        text = as_json(
            {**fields, "nodes": len(network.nodes), "links": study.graph.number_of_edges(), **taken}
        )
    elif form.kind == "csv":
        text = as_csv(titles or list(rows[0]), rows)
    deliver(text, form.output)


def component_fields(study: Study, component: Any) -> Row:
    """A component as the cells of `COMPONENT_COLUMNS`."""
    values = (None, None, None, component.name) if isinstance(component, Node) else (*component, None)
    return dict(zip(COMPONENT_COLUMNS, values, strict=True))
