import json

import pytest

from netrel import InputError, NetrelWarning
from tests.io.reading import read, ways


def table(title, *cells):
    return f"from;to;{title}\n" + "".join(
        f"a;{head};{cell}\n" for head, cell in zip("bcd", cells, strict=False)
    )


@pytest.mark.parametrize(
    "column",
    [
        ("oneway", "yes", "no", "-1"),
        ("One-way", "TRUE", "FALSE", "reverse"),
        ("ONEWAY", "FT", "B", "TF"),
        ("Einbahnstraße", "ja", "nein", "-1"),
        ("sens unique", "oui", "non", "inverse"),
        ("bidirectional", "0", "1", "backward"),
        ("Direction", "forward", "both", "backward"),
        ("Richtung", "->", "<->", "<-"),
    ],
)
def test_spellings(tmp_path, column):
    assert ways(read(tmp_path, "a.csv", table(*column))) == ["a-c", "a>b", "d>a"]
    assert ways(read(tmp_path, "a.csv", table(*column), directed=False)) == ["a-b", "a-c", "a-d"]


def test_a_point_of_the_compass_is_no_direction_of_flow(tmp_path):
    assert not read(tmp_path, "a.csv", table("direction", "N", "B", "south")).is_directed()


def test_doubts(tmp_path):
    with pytest.warns(NetrelWarning, match="codes under 'Dir'"):
        assert not read(tmp_path, "a.csv", table("Dir", 0, 1)).is_directed()
    with pytest.raises(InputError, match=r"line 3: .*'reversible'.*directed=False"):
        read(tmp_path, "a.csv", table("oneway", "yes", "reversible"))
    with pytest.raises(InputError, match="against its other attributes"):
        read(tmp_path, "a.csv", table("oneway;direction", "yes;both"))


def test_a_street_that_osmnx_lists_twice_is_one(tmp_path):
    text = "u,v,key,osmid,oneway\n1,2,0,7,False\n2,1,0,7,False\n2,3,0,8,True\n"
    assert ways(read(tmp_path, "a.csv", text)) == ["1-2", "2>3"]


def test_in_a_graph_format(tmp_path):
    def text(directed, *rows):
        links = [{"source": u, "target": v, "oneway": flag} for u, v, flag in rows]
        return json.dumps({"directed": directed, "links": links})

    rows = [("a", "b", False), ("b", "a", False), ("b", "c", False), ("c", "d", True)]
    assert ways(read(tmp_path, "a.json", text(True, *rows))) == ["a>b", "b-c", "b>a", "c>d"]
    with pytest.warns(NetrelWarning, match="marked as undirected"):
        assert ways(read(tmp_path, "a.json", text(False, *rows[2:]))) == ["b-c", "c>d"]


@pytest.mark.parametrize(
    ("source", "target", "way"),
    [
        ("none", "standard", "a>b"),
        ("delta", "none", "b>a"),
        ("delta", "delta", "a-b"),
        ("none", "none", "a-b"),
    ],
)
def test_arrowheads(tmp_path, source, target, way):
    graphml = f"""<graphml><graph edgedefault="directed"><node id="a"/><node id="b"/>
        <edge source="a" target="b">
        <data key="d"><y:Edge><y:Arrows source="{source}" target="{target}"/></y:Edge></data></edge>
        </graph></graphml>"""
    gml = f"""graph [ directed 1 node [ id "a" ] node [ id "b" ]
        edge [ source "a" target "b" graphics [ sourceArrow "{source}" targetArrow "{target}" ] ] ]"""
    assert ways(read(tmp_path, "a.graphml", graphml)) == ways(read(tmp_path, "a.gml", gml)) == [way]
