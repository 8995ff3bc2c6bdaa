"""Small files that naive readers get wrong."""

import csv
import json
import shlex
from contextlib import nullcontext
from pathlib import Path

import pytest

import netrel
from netrel.cli import main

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


COMMANDS = list(csv.DictReader((FOLDER / "commands.tsv").read_text("utf-8").splitlines(), delimiter="\t"))
SETTLING_OPTIONS = {
    "adjacency-list.csv": ["--format", "adjlist"],
    "matrix.csv": ["--format", "matrix"],
    "two-sheets.xlsx": ["--sheet", "line", "--sheet", "trafo"],
}


@pytest.mark.filterwarnings("default::netrel.errors.NetrelWarning")
@pytest.mark.parametrize("case", COMMANDS, ids=lambda case: case["file"])
def test_the_command_gives_the_value_or_names_the_cause(case, capsys):
    def run(*options):
        with pytest.raises(SystemExit) as stop:
            main(
                ["reliability", str(FOLDER / case["file"]), *shlex.split(case["options"]), *options, "--json"]
            )
        return stop.value.code, *capsys.readouterr()

    status, out, err = run()
    if case["or refused, naming"]:
        assert status != 0
        assert case["or refused, naming"] in err.replace(case["file"], "")
        if not case["unreliability"]:
            return
        status, out, err = run(*SETTLING_OPTIONS[case["file"]])
    assert json.loads(out)["unreliability"] == pytest.approx(float(case["unreliability"]), rel=1e-12)
