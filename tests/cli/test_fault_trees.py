import gzip
from pathlib import Path

import pytest

AWKWARD = Path(__file__).parents[1] / "io" / "open_psa" / "awkward"
COOLING = (Path(__file__).parents[2] / "data" / "cooling.xml").read_text()


@pytest.fixture
def on(command):
    return lambda name, file, *options: command(name, None, *options, file=str(AWKWARD / file))


def test_each_command_takes_a_fault_tree(command):
    def run(name, *options):
        return command(name, COOLING, "--json", *options, file="cooling.xml").data

    result = run("reliability")
    assert (result["top_event"], result["unreliability"]) == ("no-flow", pytest.approx(7.099330006e-4))
    assert run("reliability", "--top-event", "a-stopped", "-q", "0.1")["unreliability"] == pytest.approx(0.19)
    assert run("importance", "--measure", "criticality")["components"][0]["event"] in ("pump-a", "pump-b")
    assert run("cuts")["cuts"][1] == {"probability": 1e-4, "components": [{"event": "power"}]}
    assert run("availability", "--mttf", "9", "--mttr", "1")["availability"] == pytest.approx(0.81 * 0.99)


def test_mission_time_and_several_files(on):
    assert "0.62861631" in on("reliability", "weibull.xml", "--mission-time", "8760").out
    assert "--mission-time" in on("reliability", "weibull.xml").err
    result = on("reliability", "split-events.xml", str(AWKWARD / "split-gates.xml"), "--json")
    assert result.data["unreliability"] == pytest.approx(0.02)


def test_cuts_need_no_probabilities(on):
    result = on("cuts", "undeclared-event.xml", "--csv")
    assert sorted(result.out.split()) == ["1,a", "1,b", "size,components"]
    assert "never defined" in result.err
    assert "no other basic event occurs" in on("cuts", "imply.xml").out


@pytest.mark.parametrize(
    "saved", [lambda text: text.encode("utf-16"), lambda text: gzip.compress(text.encode())]
)
def test_a_tree_is_known_by_its_root(command, tmp_path, saved):
    (tmp_path / "model.dat").write_bytes(saved(COOLING.replace("<opsa", "<!-- <graphml> --><opsa")))
    assert command("reliability", None, "--json", file="model.dat").data["top_event"] == "no-flow"


def test_options_of_the_other_kind_are_refused(command, on):
    assert "--terminal is for networks" in on("reliability", "imply.xml", "-t", "a").err
    assert "--failing-nodes is for networks" in on("reliability", "imply.xml", "--failing-nodes").err
    assert "--mission-time is for fault trees" in command("reliability", "a,b\n", "--mission-time", "1").err
    assert "several files" in command("reliability", "a,b\n", "more.csv").err
