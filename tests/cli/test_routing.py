import pytest

TRIANGLE = "from,to,capacity,km\nS,T,2,10\nS,A,1,3\nA,T,1,4\n"
ENDS = ("--source", "S", "-t", "T", "-q", "0.5")


@pytest.mark.parametrize(
    ("options", "r"),
    [
        ([*ENDS, "--flow", "3"], 0.125),
        ([*ENDS, "--flow", "2"], 0.5),
        ([*ENDS, "--flow", "2", "--capacity", "km"], 0.625),
        ([*ENDS, "--limit", "1"], 0.5),
        ([*ENDS, "--limit", "7", "--length", "km"], 0.25),
        (["-q", "0.5", "--limit", "1"], 0.125),
    ],
)
def test_reliability(command, options, r):
    assert command("reliability", TRIANGLE, *options, "--json").data["reliability"] == r


def test_the_output_states_the_rule(command):
    out = command("cuts", TRIANGLE, *ENDS, "--flow", "2").out
    assert "a flow of 2 gets from the source to the terminal" in out
    assert out.endswith("1     S – T\n")


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("reliability", ["-q", "0.5", "--flow", "1"], "one --source and one terminal"),
        ("reliability", [*ENDS, "--capacity", "km"], "goes with --flow"),
        ("reliability", [*ENDS, "--length", "km"], "--length goes with"),
        ("reliability", [*ENDS, "--flow", "1", "--capacity", "MW"], "has no capacity"),
        ("supply", [*ENDS, "--flow", "1"], "--flow"),
    ],
)
def test_bad_input_is_named(command, name, options, cause):
    result = command(name, TRIANGLE, *options)
    assert (result.status, result.out) == (2, "")
    assert cause in result.err
