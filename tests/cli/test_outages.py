import pytest

FEEDER = """from,to,name,failures_per_year,mttr,breaker,switch,normally_open
1,2,main,0.2,5,1,2,
2,3,spur,0.3,4,2,,
1,2,tie,0,0,,,yes
"""
OPTIONS = ("--source", "1", "-t", "2", "-t", "3")


def test_the_output_names_its_model(command):
    switched = command("outages", FEEDER, *OPTIONS, "--switching-time", "1", "--json")
    assert (switched.data["method"], switched.err) == ("protection and switching", "")
    assert (switched.data["saifi"], switched.data["saidi"]) == pytest.approx((0.35, 0.8))
    assert [row["node"] for row in switched.data["outages"]] == ["3", "2"]
    assert [(row["name"], row["failures_per_year"]) for row in switched.data["components"][:1]] == [
        ("spur", 0.3)
    ]
    instant = command("outages", FEEDER, *OPTIONS, "--instant")
    assert "instant rerouting" in instant.out
    assert "counted as usable: tie" in instant.out
    table = command("outages", FEEDER, *OPTIONS, "--switching-time", "1", "--csv", "--table", "indices")
    assert table.out.startswith("saifi,saidi,caidi,asai,unserved_energy,method")


@pytest.mark.parametrize(
    ("options", "message"),
    [(OPTIONS, "--switching-time"), (("--instant",), "--source"), ((*OPTIONS, "-q", "0.1"), "needs times")],
)
def test_what_is_missing_is_named(command, options, message):
    result = command("outages", FEEDER, *options)
    assert result.status == 2
    assert message in result.err


def test_the_output_counts_the_devices_that_were_read(command):
    options = ("--source", "1", "--failures-per-year", "1", "--mttr", "5", "--switching-time", "1")
    lines = "from,to,Circuit breaker,Disconnector\n1,2,1,\n2,3,,2"
    assert "1 breaker, 1 switch" in command("outages", lines, *options).out
    assert command("outages", lines, *options, "--json").data["saidi"] == pytest.approx(8)
    assert "none, so a fault takes out all" in command("outages", "from,to,relay\n1,2,1\n2,3,2", *options).out
