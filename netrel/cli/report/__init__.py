"""The report: a planner's study as one HTML page that needs no other file.

`findings` asks the analyses, `sections` puts their answers in words and `tables`, `maps` draws the network,
and `page` joins them.
"""

import warnings

from netrel.cli.fault_trees import TreeStudy
from netrel.cli.report.findings import Findings, Wishes
from netrel.cli.report.maps import map_of
from netrel.cli.report.marks import Marks
from netrel.cli.report.page import render
from netrel.cli.report.sections import sections_of
from netrel.cli.report.sections.whole import facts_of, notices_of
from netrel.cli.study import Study
from netrel.errors import NetrelWarning

__all__ = ["Wishes", "report_page"]


def report_page(study: Study | TreeStudy, wishes: Wishes) -> str:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", NetrelWarning)
        found, marks = Findings(study, wishes), Marks(study.system)
        _ = found.proposal  # First, so that a fault among the options does not wait for all the other work.
        sections = sections_of(found, marks)
    warned = [*study.warnings, *(str(one.message) for one in caught if one.category is NetrelWarning)]
    tables = [section.table for section in sections if section.table]
    return render(
        study.file.name, sections, notices_of(found, warned), facts_of(found), map_of(found, marks, tables)
    )
