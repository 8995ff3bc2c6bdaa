import pytest

from netrel import InputError, NetrelWarning
from tests.io.reading import links, read, sample, ways

GRID = sample("grid.m")


def test_a_case(tmp_path):
    with pytest.warns(NetrelWarning, match="line 24: .*out of service: 2 links and 1 node"):
        graph = read(tmp_path, "known by its content", GRID)
    assert ways(graph) == ["1-2", "2-3", "2-3", "3-4"]
    assert dict(graph.nodes(data="is_source")) == {"1": True, "2": False, "3": False, "4": False}
    assert dict(graph.nodes(data="demand")) == {"1": 0, "2": 4, "3": 0, "4": 1.5}
    assert [label for _, label in graph.nodes(data="label")] == ["Grid", "Mill; 50% }", "O'Hare", "Port"]
    assert links(graph)[0][2] == {"branch": 1, "kind": "transformer", "rate_a": 40}
    assert read(tmp_path, "a.m", GRID, out_of_service="keep").size() == 6


def test_version_1_has_no_struct(tmp_path):
    assert read(tmp_path, "a.m", GRID.replace("mpc.", ""), out_of_service="drop").size() == 4


@pytest.mark.parametrize(("limits", "way"), [("0 9", "1>4"), ("-9 0", "4>1"), ("-9 9", "1-4")])
def test_a_direct_current_line_carries_as_its_limits_allow(tmp_path, limits, way):
    text = f"{GRID}mpc.dcline = [1 4 1 0 0 0 0 1 1 {limits}];"
    assert way in ways(read(tmp_path, "a.m", text, out_of_service="drop"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4000", "4OOO", "line 6: column 3 of mpc.bus is '4OOO'"),
        ("4000", "8000/2", "line 6: column 3"),
        ("4000  0 ", "4000", "line 6: this row of mpc.bus has 12 numbers"),
        ("2  1  4000", "1  1  4000", "line 6: a second node"),
        ("2  1  4000", "2  7  4000", "line 6: the type of a bus"),
        ("0.9];", "0.9;", "line 4: the bracket that opens 'bus' is never closed"),
        ("3  0  0  9 ", "8  0  0  9 ", "line 13: the generator is at bus 8"),
        ("3  4  0  0.1", "3  9  0  0.1", "line 23: .*'9', which is the id of no node"),
        ("3  4  0  0.1", "3  4.5  0  0.1", "line 23: a bus has a whole number"),
        ("(:, [BR_R BR_X]) =", "(3, BR_STATUS) =", "line 28: this code sets 'branch'"),
        ("(:, [BR_R BR_X]) =", "(3, :) =", "line 28: this code sets 'branch'"),
        ("0.9];", "0.9]';", "line 10: this code sets 'bus'"),
        ("%{", "", "line 17: 'gen' is given a second time"),
        ("; 'Spare'", "", "line 27: .*4 names for 5 buses"),
    ],
)
def test_a_mistyped_case(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"a.m, {message}"):
        read(tmp_path, "a.m", GRID.replace(old, new))


def test_no_cut_goes_unnoticed(tmp_path):
    for size in range(1, GRID.index("];\nmpc.bus_name"), 11):
        with pytest.raises(InputError, match=r"a\.m, line \d+: .*cut short"):
            read(tmp_path, "a.m", GRID[:size])
