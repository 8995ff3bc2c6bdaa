"""The command as a user meets it: from starting Python to the last line, with and without compiled code."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.measure import SHARED, best_time, has_shared, print_table


def rows(scratch: str) -> Iterator[list[Any]]:
    cogentco = [SHARED / "networks/zoo/graphml/Cogentco.graphml", "-q", "0.001"]
    rts = [
        SHARED / "networks/power/rts-gmlc-branch.csv",
        "--failures-per-year",
        "Perm OutRate",
        "--mttr",
        "Duration",
    ]
    page = ["-o", Path(scratch, "report.html")]
    backbone = Path(__file__).parents[1] / "data" / "backbone.graphml"
    cases = {
        "reliability, as in the README": ["reliability", backbone, "-t", "Lisbon", "-t", "Oslo"],
        "reliability, Cogentco": ["reliability", *cogentco],
        "report, Cogentco": ["report", *cogentco, *page],
        "report, RTS-GMLC": ["report", *rts, *page],
    }
    for number, (name, arguments) in enumerate(cases.items()):
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(Path(scratch, str(number)))}

        def run() -> object:
            command = [sys.executable, "-m", "netrel", *arguments]
            return subprocess.run(command, env=environment, check=True, capture_output=True)

        yield [name, best_time(run, repeats=1)[0], best_time(run)[0]]


if __name__ == "__main__" and has_shared():
    with tempfile.TemporaryDirectory() as folder:
        print_table(["Command", "First run after installing (s)", "Later runs (s)"], rows(folder))
