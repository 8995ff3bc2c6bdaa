"""The commands. Each takes the options of `load_study`, and then its own."""

import inspect
import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

import netrel
from netrel.cli.description import described, listed, parts_apart
from netrel.cli.output import Row, as_csv, as_facts, as_json, as_table, check_output, deliver
from netrel.cli.study import Study, load_study
from netrel.errors import InputError, warn
from netrel.systems.inputs.repair import HOURS_PER_YEAR
from netrel.systems.naming import Namer
from netrel.systems.network import Node

app = typer.Typer(
    help="How likely is this network to keep working, and what should be fixed first?",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Csv = Annotated[bool, Option("--csv", help="Print CSV.")]
Output = Annotated[
    Path | None, Option("-o", "--output", help="Write to this file; .csv and .json set the form.")
]
Method = Annotated[str, Option(metavar="NAME", help="An exact method, such as sweep or factoring.")]
Seed = Annotated[int, Option(min=0, help="For a Monte Carlo estimate.")]

_ENDS = ("from", "to", "key", "node")


def _command(command: Callable[..., None]) -> None:
    shared = inspect.signature(load_study).parameters
    own = list(inspect.signature(command).parameters.values())[1:]

    def run(**options: Any) -> None:
        with warnings.catch_warnings(record=True) as caught:
            study = load_study(**{name: options.pop(name) for name in shared})
        study = replace(study, warnings=tuple(dict.fromkeys(str(warning.message) for warning in caught)))
        for message in study.warnings:
            warn(message)
        check_output(options["output"], study.file)
        command(study, **options)

    parameters = [one.replace(kind=inspect.Parameter.KEYWORD_ONLY) for one in (*own, *shared.values())]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {one.name: one.annotation for one in parameters}
    app.command(command.__name__, help=command.__doc__)(run)


@_command
def reliability(
    study: Study,
    method: Method = "auto",
    exact: Annotated[bool, Option("--exact", help="Fail rather than give bounds or an estimate.")] = False,
    seed: Seed = 0,
    json: Json = False,
    csv: Csv = False,
    output: Output = None,
) -> None:
    """The probability that the terminals stay connected."""
    from netrel.cli.answer import answer

    result = answer(study, method, exact_only=exact, seed=seed)
    _warn_if_apart(study)
    facts = {"reliability": repr(result.reliability), "unreliability": f"{result.unreliability:.13g}"}
    if result.interval and result.q_interval:
        facts["reliability"] = "{:.12g}  ({!r} to {!r})".format(result.reliability, *result.interval)
        facts["unreliability"] = "{:.9g}  ({!r} to {!r})".format(result.unreliability, *result.q_interval)
    if study.is_availability:
        facts["downtime"] = f"{result.unreliability * HOURS_PER_YEAR:.6g} hours a year"
    fields = {name: value for name, value in asdict(result).items() if value is not None and name != "how"}
    row = {name: fields[name] for name in ("reliability", "unreliability", "method", "exact")}
    row |= dict(zip(("q_lower", "q_upper"), result.q_interval or (result.unreliability,) * 2, strict=True))
    _present(
        study, (json, csv, output), as_facts(described(study) | facts | {"method": result.how}), fields, [row]
    )


@_command
def importance(
    study: Study,
    measure: Annotated[
        str, Option(metavar="NAME", help="Such as criticality or risk-reduction.")
    ] = "birnbaum",
    top: Annotated[
        int | None, Option(min=1, help="List only this many. Default: 20 on screen, else all.")
    ] = None,
    json: Json = False,
    csv: Csv = False,
    output: Output = None,
) -> None:
    """The links and nodes, the most important first."""
    _warn_if_apart(study)
    values = netrel.importance(study.network, q=study.q, measure=measure, **study.limits)
    ranked, namer = sorted(values, key=lambda component: -values[component])[:top], Namer(study.network)
    rows = [{**_ends(name), "q": float(study.q[name]), measure: values[name]} for name in ranked]
    shown = [
        {"component": namer.component(name), **row}
        for name, row in zip(ranked[: top or 20], rows, strict=False)
    ]
    text = as_facts(described(study)) + "\n" + as_table(["component", "q", measure], shown)
    if len(shown) < len(values):
        text += f"and {len(values) - len(shown):,} more; --top shows them\n"
    _present(
        study,
        (json, csv, output),
        text,
        {"measure": measure, "components": rows},
        rows,
        [*_ENDS, "q", measure],
    )


@_command
def cuts(
    study: Study,
    top: Annotated[
        int | None, Option(min=1, help="List only this many. Default: 20, or all of --max-size.")
    ] = None,
    max_size: Annotated[
        int | None, Option(min=0, help="List the cuts of at most this many components.")
    ] = None,
    json: Json = False,
    csv: Csv = False,
    output: Output = None,
) -> None:
    """The minimal sets whose failure parts the terminals, the likeliest first."""
    _warn_if_apart(study)
    network, namer = study.network, Namer(study.network)
    if max_size is None:
        found = netrel.most_probable_cut_sets(network, top or 20, q=study.q, **study.limits)
    else:
        small = netrel.minimal_cut_sets(network, max_size, **study.limits)
        chances = ((cut, float(math.prod(study.q[member] for member in cut))) for cut in small)
        found = sorted(chances, key=lambda pair: -pair[1])[:top]
    ordered = [(sorted(cut, key=network._index), chance) for cut, chance in found]
    rows = [
        {"probability": chance, "size": len(cut), "components": " + ".join(map(namer.component, cut))}
        for cut, chance in ordered
    ]
    fields = {
        "cuts": [{"probability": chance, "components": list(map(_ends, cut))} for cut, chance in ordered]
    }
    titles = ["probability", "size", "components"]
    _present(
        study,
        (json, csv, output),
        as_facts(described(study)) + "\n" + as_table(titles, rows),
        fields,
        rows,
        titles,
    )


@_command
def availability(study: Study, json: Json = False, csv: Csv = False, output: Output = None) -> None:
    """Downtime and outages a year, from failure rates and repair times."""
    if study.repairs is None:
        raise InputError(
            "availability needs times, not probabilities: give --mttr with --mttf or --failures-per-year "
            "(and for failing nodes --node-mttf and --node-mttr), or columns called mttf and mttr"
        )
    _warn_if_apart(study)
    result = netrel.availability(study.network, study.repairs["mttf"], study.repairs["mttr"], **study.limits)
    facts = {
        "availability": repr(result.availability),
        "unavailability": f"{result.unavailability:.13g}",
        "downtime": f"{result.downtime_per_year:.6g} hours a year",
        "outages": f"{result.failures_per_year:.6g} a year",
        "mean up time": f"{result.mean_up_time:.6g} hours",
        "mean down time": f"{result.mean_down_time:.6g} hours",
    }
    fields = asdict(result) | {
        name: getattr(result, name) for name in ("downtime_per_year", "failures_per_year")
    }
    _present(study, (json, csv, output), as_facts(described(study) | facts), fields, [fields])


@_command
def report(
    study: Study,
    output: Annotated[Path, Option("-o", "--output", help="The HTML page to write.")] = Path("report.html"),
    method: Method = "auto",
    seed: Seed = 0,
) -> None:
    """One self-contained page: the answer, a picture, and what to fix first."""
    from netrel.cli.report import report_page

    deliver(report_page(study, method, seed), output)
    print(as_facts(described(study) | {"report": str(output)}), end="")


def _present(
    study: Study,
    form: tuple[bool, bool, Path | None],
    text: str,
    fields: Row,
    rows: Sequence[Row],
    titles: Sequence[str] = (),
) -> None:
    json, csv, output = form
    if json and csv:
        raise InputError("give --json or --csv, not both")
    suffix = output.suffix.lower() if output and not (json or csv) else ""
    if json or suffix == ".json":
        network = study.network
        taken = {"terminals": network.terminals, "source": network.source}
        text = as_json(
            {**fields, "nodes": len(network.nodes), "links": study.graph.number_of_edges(), **taken}
        )
    elif csv or suffix == ".csv":
        text = as_csv(titles or list(rows[0]), rows)
    deliver(text, output)


def _ends(component: Any) -> Row:
    values = (None, None, None, component.name) if isinstance(component, Node) else (*component, None)
    return dict(zip(_ENDS, values, strict=True))


def _warn_if_apart(study: Study) -> None:
    if parts := parts_apart(study):
        namer = Namer(study.network)
        others = [namer.node(node) for part in parts[1:] for node in part]
        warn(f"the terminals are apart even when nothing has failed; cut off from the rest: {listed(others)}")
