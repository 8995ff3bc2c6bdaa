"""The Aralia fault trees, read and solved, beside SCRAM where it is installed (`apt install scram`)."""

import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import netrel
from benchmarks.measure import SHARED, best_time, has_shared, print_table

HARD = ("das9701", "nus9601")
SCRAM = ["scram", "--bdd", "--probability", "true", "-l", "1"]
"""Its fastest way to the exact probability: it lists no cut of more than one event."""


def solved(path: Path) -> str:
    try:
        return f"{netrel.unreliability(netrel.read_fault_tree(path)):.5e}"
    except netrel.TooLargeError:
        return "refused"


def rows() -> Iterator[list[Any]]:
    paths = sorted((SHARED / "fault-trees").glob("*.xml"))
    usual = [path for path in paths if path.stem not in HARD]
    for path in usual:
        solved(path)
    # Tree by tree, so that a slow spell of the machine falls on both alike.
    own = theirs = 0.0
    for path in usual:
        own += best_time(lambda: solved(path), 2)[0]
        if shutil.which("scram"):
            theirs += best_time(lambda: subprocess.run([*SCRAM, path], capture_output=True, check=True), 2)[0]
    yield [f"{len(usual)} trees", own, *([theirs, theirs / own] if theirs else ["not installed", ""]), ""]
    for name in HARD:
        seconds, result = best_time(lambda: solved(SHARED / "fault-trees" / f"{name}.xml"), 1)
        yield [name, seconds, "", "", result]


if __name__ == "__main__" and has_shared():
    print_table(["Case", "netrel (s)", "SCRAM (s)", "Times faster", "Top event"], rows())
