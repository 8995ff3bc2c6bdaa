"""`netrel reliability`."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

from netrel.cli.description import described, warn_if_apart
from netrel.cli.options import Method, Seed
from netrel.cli.output import as_facts
from netrel.cli.presentation import GivenForm, present
from netrel.cli.study import GivenStudy
from netrel.systems.inputs.repair import HOURS_PER_YEAR


def reliability(
    study: GivenStudy,
    form: GivenForm,
    method: Method = "auto",
    exact: Annotated[bool, Option("--exact", help="Fail rather than give bounds or an estimate.")] = False,
    seed: Seed = 0,
) -> None:
    """The probability that the terminals stay connected."""
    from netrel.cli.answer import answer

    result = answer(study, method, exact_only=exact, seed=seed)
    warn_if_apart(study)
    facts = {"reliability": repr(result.reliability), "unreliability": f"{result.unreliability:.13g}"}
    if result.interval and result.q_interval:
        facts["reliability"] = "{:.12g}  ({!r} to {!r})".format(result.reliability, *result.interval)
        facts["unreliability"] = "{:.9g}  ({!r} to {!r})".format(result.unreliability, *result.q_interval)
    if study.is_availability:
        facts["downtime"] = f"{result.unreliability * HOURS_PER_YEAR:.6g} hours a year"
    fields = {name: value for name, value in asdict(result).items() if value is not None and name != "how"}
    row = {name: fields[name] for name in ("reliability", "unreliability", "method", "exact")}
    row |= dict(zip(("q_lower", "q_upper"), result.q_interval or (result.unreliability,) * 2, strict=True))
    present(study, form, as_facts(described(study) | facts | {"method": result.how}), fields, [row])
