import json

import pytest

from netrel import InputError, NetrelWarning
from tests.io.reading import read


def table(title, first, second):
    return f"from;to;{title}\na;b;{first}\nb;c;{second}\n"


@pytest.mark.parametrize(
    "column",
    [
        ("in_service", "True", "False"),
        ("In Service?", "yes", "no"),
        ("inService", "1.0", "0.0"),
        ("BR_STATUS", "1", "0"),
        ("Status", "In service", "Out of service"),
        ("status", "ON", "off"),
        ("link_status", "up", "down"),
        ("Lifecycle status", "existing", "Planned"),
        ("in Betrieb", "WAHR", "FALSCH"),
        ("Zustand", "in Betrieb", "außer Betrieb"),
        ("État", "En service", "Hors service"),
        ("en servicio", "sí", "no"),
        ("outserv", "0", "1"),
        ("disabled", "", "x"),
    ],
)
def test_a_link_out_of_service_is_left_out_aloud(tmp_path, column):
    with pytest.warns(NetrelWarning, match="line 3: .*out of service: 1 link.*'b' to 'c'"):
        graph = read(tmp_path, "a.csv", table(*column))
    assert (list(graph), list(graph.edges())) == (["a", "b", "c"], [("a", "b")])
    assert read(tmp_path, "a.csv", table(*column), out_of_service="drop").size() == 1
    assert read(tmp_path, "a.csv", table(*column), out_of_service="keep").size() == 2


def test_a_node_out_of_service_takes_its_links_along(tmp_path):
    nodes = [{"id": "a"}, {"id": "b"}, {"id": "c", "in_service": False}]
    text = json.dumps({"nodes": nodes, "links": [{"source": "a", "target": end} for end in "bc"]})
    with pytest.warns(NetrelWarning, match="1 link and 1 node"):
        assert list(read(tmp_path, "a.json", text).edges()) == [("a", "b")]


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (("status", "Open", "Closed"), "can be switched"),
        (("status", "active", "B7"), "'B7' and is counted"),
        (("status", "0", "2"), "is counted"),
    ],
)
def test_a_status_that_says_neither_is_counted_aloud(tmp_path, column, message):
    with pytest.warns(NetrelWarning, match=message):
        assert read(tmp_path, "a.csv", table(*column)).size() == 2


def test_what_is_no_status_is_left_alone(tmp_path):
    assert read(tmp_path, "a.csv", table("in service", "1987", "2004")).size() == 2
    assert read(tmp_path, "a.csv", table("state", "NY", "NJ")).size() == 2


def test_refusals(tmp_path):
    with pytest.raises(InputError, match=r"line 3: .*'soon'.*out_of_service='keep'"):
        read(tmp_path, "a.csv", table("in_service", "yes", "soon"))
    with pytest.raises(InputError, match="'drop' or 'keep'"):
        read(tmp_path, "a.csv", table("p", 1, 1), out_of_service=True)
