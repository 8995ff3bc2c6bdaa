from pathlib import Path

import pytest

PAIR = "name,from,to\nnorth,S,T\nsouth,S,T\n"
BOTH = ("-q", "0.5", "--risks", "risks.csv", "--disasters", "disasters.csv")


@pytest.fixture(autouse=True)
def tables(command):
    Path("risks.csv").write_text("risk,component,q\nduct,north,0.2\nduct,south,0.2\n")
    Path("disasters.csv").write_text("disaster,probability,component\nflood,0.5,north\n")


def test_reliability(command):
    data = command("reliability", PAIR, *BOTH, "--json").data
    assert data["unreliability"] == pytest.approx(0.5 * 0.4 + 0.5 * 0.6)
    assert [(row["disaster"], row["share"]) for row in data["disasters"]] == [
        ("flood", pytest.approx(0.6)),
        (None, pytest.approx(0.4)),
    ]
    assert command("reliability", PAIR, *BOTH[:4], "--risk-q", "0", "--json").data["unreliability"] == 0.25


def test_importance_and_supply(command):
    first = command("importance", PAIR, *BOTH, "--json").data["components"][0]
    assert (first["risk"], first["q"], first["birnbaum"]) == ("duct", 0.2, pytest.approx(0.625))
    assert command("supply", PAIR, *BOTH, "--source", "S", "--json").data["unserved"] == pytest.approx(0.5)


def test_uncertainty_counts_the_disasters(command):
    data = command("reliability", PAIR, *BOTH, "--error-factor", "1.0001", "--draws", "20", "--json").data
    assert data["q_mean"] == pytest.approx(0.5, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "text", "options", "cause"),
    [
        ("reliability", PAIR.replace("south", "west"), BOTH, "risks.csv, line 3: risk 'duct' takes 'south'"),
        ("reliability", PAIR, (*BOTH, "-o", "risks.csv"), "is the input file"),
        ("reliability", PAIR, ("-q", "0.5", "--risk-q", "0.1"), "goes with --risks"),
        ("cuts", PAIR, BOTH, "--disasters"),
    ],
)
def test_bad_input_is_named(command, name, text, options, cause):
    result = command(name, text, *options)
    assert (result.status, result.out) == (2, "")
    assert cause in result.err
