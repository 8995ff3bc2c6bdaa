"""The findings in words, figures and tables. A function gives its section, or None if there is none."""

from netrel.cli.report.findings import Findings
from netrel.cli.report.marks import Marks
from netrel.cli.report.page import Section
from netrel.cli.report.sections import building, causes, customers, doubt, whole

_IN_ORDER = (
    whole.answer,
    doubt.uncertainty,
    customers.nodes_at_risk,
    customers.outage_indices,
    causes.what_to_fix,
    building.what_to_build,
    causes.shared_risks,
    causes.disasters,
    customers.nodes_cut_off,
    causes.likeliest_cuts,
)


def sections_of(found: Findings, marks: Marks) -> list[Section]:
    return [section for make in _IN_ORDER if (section := make(found, marks))]
