"""Small files that naive readers get wrong."""

import csv
from contextlib import nullcontext
from pathlib import Path

import pytest

import netrel

FOLDER = Path(__file__).parent / "awkward"
CASES = list(csv.DictReader((FOLDER / "expected.tsv").read_text("utf-8").splitlines(), delimiter="\t"))


def unreliability(case):
    guesses = case["file"] == "excel-de.csv"
    with pytest.warns(netrel.NetrelWarning, match="Süd.*encoding='cp1252'") if guesses else nullcontext():
        graph = netrel.read_graph(FOLDER / case["file"])
    terminals = None if case["terminals"] == "all" else case["terminals"].split("|")
    return netrel.unreliability(netrel.Network(graph, terminals, source="S" if graph.is_directed() else None))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_gives_what_is_expected(case):
    if case["unreliability"].startswith("error: "):
        with pytest.raises(netrel.InputError, match=case["unreliability"].removeprefix("error: ")):
            unreliability(case)
    else:
        assert unreliability(case) == pytest.approx(float(case["unreliability"]), rel=1e-9, abs=0)
