"""`netrel report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from netrel.cli.building import GivenBuilding
from netrel.cli.description import described
from netrel.cli.disasters import GivenDisasters, disaster_facts
from netrel.cli.fault_trees import TreeOptions, TreeStudy, load_system_study
from netrel.cli.options import (
    Customers,
    Deferred,
    Demand,
    From,
    Instant,
    Method,
    Seed,
    SwitchingTime,
    number_or_column,
)
from netrel.cli.output import as_facts, deliver
from netrel.cli.study import Study, load_report_study
from netrel.cli.uncertainty import GivenUncertainty


def _load_study(
    graph: Annotated[Deferred, From(load_report_study, deferred=True)],
    tree: Annotated[TreeOptions, From(TreeOptions)],
) -> Study | TreeStudy:
    """A fault tree, or a network with the sources that its file marks."""
    return load_system_study(graph, tree)


def report(
    study: Annotated[Study | TreeStudy, From(_load_study)],
    building: GivenBuilding,
    disasters: GivenDisasters,
    doubt: GivenUncertainty,
    output: Annotated[Path, Option("-o", "--output", help="The HTML page to write.")] = Path("report.html"),
    demand: Demand = None,
    customers: Customers = None,
    switching_time: SwitchingTime = None,
    instant: Instant = False,
    method: Method = "auto",
    seed: Seed = 0,
) -> None:
    """The whole study as one page to explore: who is at risk, what to fix and what to build."""
    from netrel.cli.report import Wishes, report_page

    wishes = Wishes(
        method=method,
        seed=seed,
        demand=number_or_column(demand),
        customers=number_or_column(customers),
        switching_time=switching_time,
        instant=instant,
        disasters=disasters,
        building=building,
        doubt=doubt,
    )
    deliver(report_page(study, wishes), output)
    print(as_facts(described(study) | disaster_facts(disasters) | {"report": str(output)}), end="")
