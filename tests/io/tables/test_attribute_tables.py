import csv

import pytest

from netrel import InputError, NetrelWarning, read_graph
from tests.io.reading import links, read, sample

LINKS = "from,to\n1,2\n2,007\n"


def with_table(folder, keyword, table, name="a.csv", text=LINKS, **options):
    (folder / "table.csv").write_text(table, encoding="utf-8")
    return read(folder, name, text, **{keyword: folder / "table.csv"}, **options)


@pytest.mark.parametrize(
    "table",
    [
        "node,is_source,demand\n1,true,\n007,false,1.5",
        "Loads, as metered\n\nDemand;Bus ID;Is source\n[MW];;\n;1;ja\n1,5;007;nein\nTotal;;",
        "Place\tsource\tLoad (MW)\n1.0\tyes\t\n007\tno\t1.5",
        ",name,is_source,demand\n1,North,True,\n007,South,False,1.5",
        ",node,is_source,demand\n2,1,1,\n1,007,0,1.5",
        '[{"id": 1, "is_source": true}, {"id": "007", "is_source": false, "demand": 1.5}]',
    ],
)
def test_tables_of_nodes(tmp_path, table):
    graph = with_table(tmp_path, "nodes", table)
    folded = {
        node: {key.lower(): value for key, value in own.items()} for node, own in graph.nodes(data=True)
    }
    assert [(own.get("is_source"), own.get("demand")) for own in folded.values()] == [
        (True, None),
        (None, None),
        (False, 1.5),
    ]


def test_a_table_replaces_what_a_model_says(tmp_path):
    table = "bus;Demand;in_service\nPort;1.200;\n3;;no"
    with pytest.warns(NetrelWarning, match="2 nodes"):
        graph = with_table(tmp_path, "nodes", table, "a.m", sample("grid.m"), decimal=",")
    assert (list(graph), graph.nodes["4"]["Demand"], "demand" in graph.nodes["4"]) == (
        ["1", "2", "4"],
        1200,
        False,
    )


def test_nodes_on_another_sheet_of_the_same_workbook(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for title, rows in {
        "Lines": [["name", "from", "to"], ["L", 1, 2]],
        "Buses": [["bus", "q"], [2, 0.5]],
    }.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    assert read_graph(tmp_path / "a.xlsx", nodes=tmp_path / "a.xlsx").nodes["2"] == {"q": 0.5}


def test_a_row_for_one_link_goes_before_one_for_a_kind(tmp_path):
    table = "name,kind,MTTR (days),valve\nP1,,2,1\n,Pipe,1,\n,pump,3,"
    graph = with_table(tmp_path, "links", table, "a.inp", sample("town.inp"))
    named = {link["name"]: link for *_, link in links(graph)}
    assert [named[name].get("mttr") for name in ("P1", "P2", "lift", "V1")] == [48, 24, 72, None]
    assert named["P1"]["valve"] == "1"


def test_links_by_their_ends_and_numbers(tmp_path):
    table = "branch,from,to,name,q\n,3,2,,0.1\n3,,,new,0.2"
    graph = with_table(tmp_path, "links", table, "a.m", sample("grid.m"), out_of_service="drop")
    assert [(link.get("name"), link["q"]) for link in graph["2"]["3"].values()] == [(None, 0.1), ("new", 0.2)]


@pytest.mark.parametrize(
    ("keyword", "table", "message"),
    [
        ("nodes", "node,demand\n1,2\n7,3", r"table.csv, line 3: '7' is no node of .*a\.csv"),
        ("nodes", "node,demand\n1,2\n,3", "line 3: this row names no node"),
        ("nodes", "node,demand\n1,2\n1,3", "line 3: node '1' has demand = 3 here, but 2"),
        ("nodes", "1,2\n2,3", "line 1: the table needs a header"),
        ("nodes", "node,demand\n", "no rows"),
        ("nodes", "node,demand\n1,2,5", "line 2: this row has 3 cells"),
        ("links", "from,to,q\n1,007,0.1", "line 2: this row fits no link"),
        ("links", "from,to,q\n1,2,0.1\n2,1,0.2", "line 3: .*earlier row"),
        ("links", "name,q\nL1,0.1", "needs a header with 'from' and 'to'"),
    ],
)
def test_refusals(tmp_path, keyword, table, message):
    with pytest.raises(InputError, match=message):
        with_table(tmp_path, keyword, table)


def test_the_distribution_test_systems_keep_their_devices(shared):
    paths = sorted((shared / "studies" / "rbts").glob("*-links.csv"))
    assert paths
    for path in paths:
        graph = read_graph(path, nodes=str(path).replace("-links", "-nodes"))
        named = {link["name"]: link for *_, link in links(graph)}
        for row in csv.DictReader(path.read_text().splitlines()):
            link = named[row["name"]]
            assert (link.get("breaker", ""), link.get("switch", "")) == (row["breaker"], row["switch"])
            assert link.get("normally_open", False) is (row["normally_open"] == "true")
        assert {flag for _, flag in graph.nodes(data="is_source")} == {True, False, None}
