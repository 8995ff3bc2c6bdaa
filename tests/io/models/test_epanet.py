import math

import pytest

from netrel import InputError, NetrelWarning, with_failure_rates
from tests.io.reading import read, sample, ways

TOWN = sample("town.inp")


def test_a_model(tmp_path):
    graph = read(tmp_path, "known by its content", TOWN)
    assert ways(graph) == ["007-1", "007-well", "007>J3", "1-J3", "J3-tower", "lake>1", "well>1"]
    assert [node for node, is_source in graph.nodes(data="is_source") if is_source] == ["lake", "tower"]
    assert list(graph.nodes(data="demand"))[:4] == [("1", 5), ("007", 3), ("J3", 0), ("well", 0)]
    assert graph.nodes["well"]["inflow"] == 6
    assert (graph.nodes["1"]["x"], graph.nodes["1"]["y"]) == (3.5, 7)
    assert graph.graph == {"demand_unit": "LPS", "length_unit": "m"}
    named = {link["name"]: link for *_, link in graph.edges(data=True)}
    assert {name for name, link in named.items() if link.get("starts_closed")} == {"P3", "lift"}
    assert named["P2"] == {"name": "P2", "kind": "pipe", "length": 250, "diameter": 150}


def test_equipment_has_no_length_to_fail_by(tmp_path):
    graph = read(tmp_path, "a.inp", TOWN)
    graph.edges["lake", "1", 0].update(failures_per_year=2, mttr=48)
    with pytest.warns(NetrelWarning, match=r"never fail .*\(valve: 2\)"):
        rated = with_failure_rates(graph, 0.001, 8)
    times = {link["name"]: (link["mttf"], link["mttr"]) for *_, link in rated.edges(data=True)}
    assert (times["P1"], times["lift"], times["V1"]) == ((17520, 8), (4380, 48), (math.inf, 8))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[PUMPS]", "[PUMSP]", r"line 23: \[PUMSP\] is no section"),
        ("500  200", "5OO  200", "line 18: the length of pipe 'P1' is '5OO'"),
        ("500  200", "-500  200", "line 18: .*negative"),
        ("500  200  120", "500", "line 18: a pipe needs"),
        ("P1  1 ", "P1  9 ", "line 18: .*'9', which is the id of no node"),
        ("P2 ", "P1 ", "line 19: a second link"),
        (" J3   11", " 1 11", "line 8: a second node"),
        ("0  CV", "0  VC", "line 19: the status of pipe 'P2'"),
        ("PRV", "PVR", "line 27: the type of valve 'V1'"),
        (" 007  1 ", " 7  1 ", "line 31: the demand is at '7'"),
        ("lift  CLOSED", "left  CLOSED", "line 35: .*no link"),
        ("lift  CLOSED", "lift  SHUT", "line 35: .*'SHUT'"),
        ("LPS", "LSP", "line 38: 'LSP' is no unit"),
        ("[TITLE]", "", r"line 2: \[draft\] is no section"),
    ],
)
def test_a_mistyped_model(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"a.inp, {message}"):
        read(tmp_path, "a.inp", TOWN.replace(old, new))


def test_no_cut_goes_unnoticed(tmp_path):
    for size in range(0, TOWN.index("[END]") + 1, 7):
        with pytest.raises((InputError, NetrelWarning), match=r"a\.inp"):
            read(tmp_path, "a.inp", TOWN[:size])
