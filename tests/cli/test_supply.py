import pytest

from tests.cli.test_commands import MODEL


@pytest.fixture
def supply(command):
    return lambda *options: command("supply", MODEL, "-q", "0.5", *options, file="model.json")


def test_the_models_own_sources_and_demands(supply):
    data = supply("--json").data
    assert (data["sources"], data["demand"], data["unserved"], data["exact"]) == (["A", "D"], 8, 3, True)
    assert [(row["node"], row["cutoff"], row["unserved"]) for row in data["cutoffs"]] == [
        ("C", 0.375, 2.25),
        ("B", 0.375, 0.75),
    ]
    assert (data["components"][0]["name"], data["components"][0]["saving"]) == ("south", 2.5)


def test_options_overrule_the_model(supply):
    assert supply("--source", "A", "-t", "B", "--demand", "10", "--json").data["unserved"] == 5


def test_text_and_csv(supply):
    out = supply("--top", "1").out
    assert "counted as usable: B – C" in out
    assert "south (C – D)  0.5  2.5" in out
    assert supply("--csv").out.startswith("node,cutoff,cutoff_lower,cutoff_upper,demand,unserved\nC,0.375,")
    assert supply("--csv", "--table", "components").out.splitlines()[1] == "C,D,0,,0.5,2.5,south"


def test_sampling(supply):
    data = supply("--samples", "4000", "--json").data
    assert data["unserved"] == pytest.approx(3, abs=4 * data["std_error"])
    assert not data["exact"]


def test_a_local_cluster_gives_the_same_digits(supply):
    distributed = pytest.importorskip("distributed")
    options = ("--samples", "4000", "--json")
    with distributed.LocalCluster(n_workers=1, processes=False, dashboard_address=None) as local:
        assert supply(*options, "--cluster", local.scheduler_address).data == supply(*options).data


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--source", "X"], "source 'X'"),
        (["--sources", "plant"], "attribute 'plant'"),
        (["--demand", "-1"], "demand is -1"),
        (["--demand", "load"], "attribute 'load'"),
        (["--samples", "9", "--tolerance", "0"], "--samples"),
    ],
)
def test_bad_input_gets_one_message(supply, options, cause):
    result = supply(*options)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert cause in result.err
