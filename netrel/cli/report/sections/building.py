"""What to build for the budget."""

from netrel.cli.building import option_name, verdict
from netrel.cli.report.findings import Findings
from netrel.cli.report.formats import percent, precise
from netrel.cli.report.marks import Marks
from netrel.cli.report.page import Figure, Section
from netrel.cli.report.tables import Column, Table
from netrel.cli.study import Study
from netrel.systems.options import NewLink


def what_to_build(found: Findings, marks: Marks) -> Section | None:
    study, budget = found.study, found.wishes.building.budget
    if not (proposal := found.proposal):
        return None
    assert isinstance(study, Study) and budget is not None
    result = proposal.result
    objective = "unserved demand" if proposal.objective == "unserved" else "probability of failing"
    fall = f"{percent(1 - result.after / result.before)} less" if result.before else ""
    figures = [
        Figure(precise(result.before), f"{objective} today"),
        Figure(precise(result.after), "with these built", fall),
        Figure(precise(result.cost), f"of the budget of {precise(budget)}"),
    ]
    entries = [
        marks.new_link(option_name(study, option), option.u, option.v)
        if isinstance(option, NewLink)
        else marks.group(option_name(study, option), [option.component])
        for option in result.chosen
    ]
    costs = Column("Cost", "cost", [option.cost for option in result.chosen], precise)
    table = Table("build", entries, [costs], groups_ties=False) if entries else None
    explanation = (
        f"{len(entries):,} of {len(proposal.options):,} options. The other sections are without them."
    )
    return Section("What to build", explanation, figures, table, f"This choice is {verdict(result)}.")
