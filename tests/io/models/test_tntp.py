import pytest

from netrel import InputError, NetrelWarning
from tests.io.reading import links, read, sample, ways

ROADS = sample("roads_net.tntp")
TRIPS = "<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 19.0\nOrigin 1\n 1 : 4.0; 2 : 10.0;\nOrigin 2\n 1 : 5.0;\n"


def test_a_network(tmp_path):
    graph = read(tmp_path, "known by its content", ROADS)
    assert ways(graph) == ["1>3", "3>1", "3>2"]
    assert links(graph)[0][2] == {"capacity": 900, "length": 2.5, "free_flow_time": 3}
    assert dict(graph.nodes(data="is_zone")) == {"1": True, "2": True, "3": False}
    with pytest.warns(NetrelWarning, match="capacity = 900, and the one back 800"):
        assert ways(read(tmp_path, "a.tntp", ROADS, directed=False)) == ["1-3", "2-3"]


def test_its_files_of_nodes_and_trips(tmp_path):
    (tmp_path / "node.tntp").write_text("Node\tX\tY\t;\n1\t50\t5.5\t;\n2\t60\t5\t;\n")
    (tmp_path / "trips.tntp").write_text(TRIPS)
    assert read(tmp_path, "a.tntp", ROADS, nodes=tmp_path / "node.tntp").nodes["1"]["Y"] == 5.5
    graph = read(tmp_path, "a.tntp", ROADS, nodes=tmp_path / "trips.tntp")
    assert dict(graph.nodes(data="demand")) == {"1": 5, "2": 10, "3": None}


def test_a_zone_that_paths_could_cross_is_named(tmp_path):
    with pytest.warns(NetrelWarning, match="through 2 zones.* such as 1"):
        read(tmp_path, "a.tntp", ROADS.replace("3\t1\t800", "2\t1\t800"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ROADS[: ROADS.rindex("\t3\t2")], "line 9: <NUMBER OF LINKS> is 3, but the file lists 2"),
        (ROADS[:-8], "line 10: this link has 3 fields"),
        (ROADS.replace("800", "8OO"), "line 9: the capacity"),
        (ROADS.replace("3\t1\t", "3\tl\t"), "line 9: a node has a whole number"),
        (ROADS.replace("3\t1\t", "33\t1\t"), "line 9: <NUMBER OF NODES> is 3"),
        (TRIPS, "line 3: this is a table of trips"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "a.tntp", text)
