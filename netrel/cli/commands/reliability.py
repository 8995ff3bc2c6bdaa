"""`netrel reliability`."""

from typing import Annotated, Any

from typer import Option

import netrel
from netrel._jobs import cluster
from netrel.cli.description import described, warn_if_apart
from netrel.cli.disasters import GivenDisasters, disaster_facts, share_rows, shares_text
from netrel.cli.fault_trees import GivenSystemStudy
from netrel.cli.options import Cluster, Method, Seed
from netrel.cli.output import as_facts
from netrel.cli.presentation import GivenForm, present
from netrel.cli.uncertainty import GivenUncertainty
from netrel.systems.inputs.units import HOURS_PER_YEAR


def reliability(
    study: GivenSystemStudy,
    form: GivenForm,
    disasters: GivenDisasters,
    doubt: GivenUncertainty,
    method: Method = "auto",
    exact: Annotated[bool, Option("--exact", help="Fail rather than give bounds or an estimate.")] = False,
    seed: Seed = 0,
    address: Cluster = None,
) -> None:
    """The probability that the terminals stay connected, or that a top event does not occur."""
    with cluster(address) as executor:
        result = netrel.assess(
            study.system,
            q=study.q,
            disasters=disasters,
            method=method,
            exact=exact,
            rng=seed,
            executor=executor,
            **study.limits,
        )
        spread = doubt.spread(study, seed, executor, disasters)
    warn_if_apart(study)
    row = {name: getattr(result, name) for name in ("reliability", "unreliability", "method", "exact")}
    fields: dict[str, Any] = dict(row)
    facts = {"reliability": repr(result.reliability), "unreliability": f"{result.unreliability:.13g}"}
    if not result.exact:
        fields |= {name: getattr(result, name) for name in ("interval", "q_interval", "confidence")}
        facts["reliability"] = "{:.12g}  ({!r} to {!r})".format(result.reliability, *result.interval)
        facts["unreliability"] = "{:.9g}  ({!r} to {!r})".format(result.unreliability, *result.q_interval)
    if study.is_availability:
        facts["downtime"] = f"{result.unreliability * HOURS_PER_YEAR:.6g} hours a year"
    row |= dict(zip(("q_lower", "q_upper"), result.q_interval, strict=True))
    facts["method"] = result.how
    if spread:
        facts, fields, row = facts | spread.facts, fields | spread.fields, row | spread.fields
    if shares := share_rows(disasters, result.disaster_shares):
        fields["disasters"] = shares
    text = as_facts(described(study) | disaster_facts(disasters) | facts) + shares_text(shares)
    present(study, form, text, fields, [row])
