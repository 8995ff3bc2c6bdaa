"""`netrel availability`."""

from dataclasses import asdict

import netrel
from netrel.cli.description import described, warn_if_apart
from netrel.cli.fault_trees import GivenSystemStudy
from netrel.cli.output import as_facts
from netrel.cli.presentation import GivenForm, present
from netrel.cli.tolerance import Tolerance, exact_or_within
from netrel.errors import InputError


def availability(study: GivenSystemStudy, form: GivenForm, tolerance: Tolerance = None) -> None:
    """Downtime and outages a year, from failure rates and repair times."""
    if study.repairs is None:
        raise InputError(
            "availability needs times, not probabilities: give --mttr with --mttf or --failures-per-year "
            "(and for failing nodes --node-mttf and --node-mttr), or columns called mttf and mttr"
        )
    warn_if_apart(study)
    system, mttf, mttr = study.system, study.repairs["mttf"], study.repairs["mttr"]
    found = exact_or_within(
        lambda within: netrel.availability(system, mttf, mttr, tolerance=within, **study.limits),
        tolerance if tolerance is not None or system._formula.has_network else 0,
    )
    if form.kind == "csv":
        found.warn_unless_asked_for()
    result = found.result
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
    present(study, form, as_facts(described(study) | facts | found.facts), fields | found.fields, [fields])
