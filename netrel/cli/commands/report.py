"""`netrel report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from netrel.cli.description import described
from netrel.cli.options import Method, Seed
from netrel.cli.output import as_facts, deliver
from netrel.cli.study import GivenStudy


def report(
    study: GivenStudy,
    output: Annotated[Path, Option("-o", "--output", help="The HTML page to write.")] = Path("report.html"),
    method: Method = "auto",
    seed: Seed = 0,
) -> None:
    """One self-contained page: the answer, a picture, and what to fix first."""
    from netrel.cli.report import report_page

    deliver(report_page(study, method, seed), output)
    print(as_facts(described(study) | {"report": str(output)}), end="")
