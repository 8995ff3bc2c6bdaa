"""CSV files and edge lists as people save them."""

from decimal import Decimal

import networkx as nx
import pytest

from netrel import InputError, NetrelWarning, read_graph
from tests.io.reading import links, read

CHAIN = [("S", "A", {"p": 0.9}), ("A", "T", {"p": 0.8})]
BARE_CHAIN = [("S", "A", {"weight": 0.9}), ("A", "T", {"weight": 0.8})]


@pytest.mark.parametrize("name", ["links.csv", "links.txt"])
@pytest.mark.parametrize(
    "text",
    [
        "source,target,p\nS,A,0.9\nA,T,0.8",
        "SOURCE\tTARGET\tp\nS\tA\t0.9\nA\tT\t0.8\n",
        "From Bus;To Bus;p\nS;A;0,9\nA;T;0,8\n",
        "p|to_node|from_node\n.9|A|S\n8e-1|T|A\n",
        "source target p\nS   A 0.9  # new\nA\tT 0.8\n",
        ' "u" , "v" , "p" \n "S" , "A" , "0,9" \n A , T , 80 % \n',
        "sep=;\nNode1;Node2;p\nS;A;0.9\nA;T;0.8\n",
        "Links, as built\nExported,2024-05-01\n,,\nFromNodeId,ToNodeId,p,,\nS,A,0.9,,\n\nA,T,0.8,,\n",
        "# source target p\nS A 0.9\nA T 0.8\n",
        "source,target,p\n# old, removed\nS,A,0.9\nsource,target,p\nA,T,0.8\n",
        "source,target,p\n,,[-]\nS,A,0.9\nA,T,0.8\nTotal,,1.7\n",
        "source,target,p\nS\xa0,A\u200b,０．９\nA,T,0.8\n",
        "```csv\nsource,target,p\nS,A,0.9\nA,T,0.8\n```\n",
        "S A {'p': 0.9}\nA T {'p': np.float64(0.8)}\n",
    ],
)
def test_spellings_with_titles(tmp_path, name, text):
    assert links(read(tmp_path, name, text)) == CHAIN


@pytest.mark.parametrize(
    "text",
    [
        "S A 0.9\nA T 0.8",
        "S A 0,9\nA T 0,8",
        "S,A,0.9\nA,T,0.8",
        "S;A;0,9\nA;T;0,8",
        "S\t\tA\t0.9\nA\tT\t\t0.8",
        "% sym weighted\n'S' \"A\" 0.9\nA T 0.8",
    ],
)
def test_spellings_without_titles(tmp_path, text):
    assert links(read(tmp_path, "links.txt", text)) == BARE_CHAIN


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("007 7\n7 1e3", [("007", "7"), ("7", "1e3")]),
        ("New York\tBoston\nBoston\tNA", [("New York", "Boston"), ("Boston", "NA")]),
        ("\"New York\" O'Hare\nO'Hare nan", [("New York", "O'Hare"), ("O'Hare", "nan")]),
        ('from,to\n"Paris, TX","6"" main"', [("Paris, TX", '6" main')]),
        ("u v\nv w", [("u", "v"), ("v", "w")]),
        ("source sink 0.9\nsink tap 0.8", [("source", "sink"), ("sink", "tap")]),
        ("Bus1,Bus2,0.9\nBus3,Bus4,0.8", [("Bus1", "Bus2"), ("Bus3", "Bus4")]),
        ("node1,node2,p\nnode1,node3,0.9", [("node1", "node3")]),
        ("from,to\ntank,#1\n#1,tap", [("tank", "#1"), ("#1", "tap")]),
        ("#,from,to\n1,a,b", [("a", "b")]),
        ("id,from,to\n#1,a,b\n#2,b,c", [("a", "b"), ("b", "c")]),
        ("a Ko\u0308ln\nKöln b", [("a", "Köln"), ("Köln", "b")]),
        ("a,b,n/a\nb,c,0.5", [("a", "b"), ("b", "c")]),
    ],
)
def test_names(tmp_path, text, ends):
    assert list(read(tmp_path, "links.txt", text).edges()) == ends


@pytest.mark.parametrize(
    ("delimiter", "cells", "values"),
    [
        (",", ["1.234", "12", "x"], [1.234, 12, "x"]),
        (",", ['"1,234"', "0.5"], [1234, 0.5]),
        (",", ['"1,234,567"', '"1,234.5"'], [1234567, 1234.5]),
        (";", ["1.234", "0,5"], [1234, 0.5]),
        (";", ["1,000", "0,999"], [1.0, 0.999]),
        (";", ["1.234,5", "1 234,5", "−0,5", "99,5%"], [1234.5, 1234.5, -0.5, 0.995]),
        (",", ["0.99999999999999999999", "1e-999"], [Decimal("0.99999999999999999999"), Decimal("1e-999")]),
        (",", ["99.999999999999999999%", "0.07%"], [Decimal("0.99999999999999999999"), 0.0007]),
        (",", ["", "NaN", "inf", "10.100.200.254"], [None, None, float("inf"), "10.100.200.254"]),
    ],
)
def test_numbers(tmp_path, delimiter, cells, values):
    text = "\n".join(delimiter.join(row) for row in [("from", "to", "x"), *(("a", "b", c) for c in cells)])
    found = [value for *_, value in read(tmp_path, "links.csv", text).edges(data="x")]
    assert found == values
    assert list(map(type, found)) == list(map(type, values))


@pytest.mark.parametrize(
    ("text", "by_point", "by_comma"),
    [
        ("from;to;x\na;b;1.234", 1.234, 1234),
        ('from,to,x\na,b,"1,234"', 1234, 1.234),
        ("from\tto\tx\tp\na\tb\t1.500\t0,9", 1.5, 1500),
    ],
)
def test_a_number_with_two_readings_needs_the_decimal_mark(tmp_path, text, by_point, by_comma):
    with pytest.raises(InputError, match=r"line 2.*decimal="):
        read(tmp_path, "links.csv", text)
    assert links(read(tmp_path, "links.csv", text, decimal="."))[0][2]["x"] == by_point
    assert links(read(tmp_path, "links.csv", text, decimal=","))[0][2]["x"] == by_comma


def test_a_percent_sign_in_the_title_applies_to_the_column(tmp_path):
    graph = read(tmp_path, "links.csv", "from,to,Outage (%)\na,b,0.5\nb,c,2%")
    assert [value for *_, value in graph.edges(data="Outage (%)")] == [0.005, 0.02]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,p\nS,A,0,9", "line 2: this row has 4 cells"),
        ("from,to,p\nS,A,0.9\nA,,0.8", "line 3: .* lacks an end"),
        ("from,to,q\n,,%\nS,A,0.9", "line 2: .* lacks an end"),
        ("S,\nS,A\nA,T", "line 1: .* lacks an end"),
        ('from,to\nS,"A\nA,T\n', "line 2: the quotation marks"),
        ("New York Boston 0.9", "line 1: 'Boston' follows"),
        ("From Bus To Node p\nS A 0.9", "more words than any row"),
        ("line,here,there,p\nL1,S,A,0.9", "source_column="),
        ("from id,from name,to id,to name\n1,S,2,A", "source_column="),
        ("from,to,p,p\nS,A,0.9,0.8", "two columns are called 'p'"),
        ("S,A\nfrom,to\nA,T", "line 1: this looks like a link"),
        ("0 1 1\n1 0 1\n1 1 0", "adjacency matrix"),
        ("S A {'p': open('x')}", "line 1: .* plain values"),
        ("from,to\n", "no links"),
        ("# nothing yet\n", "no links"),
        ("from,to,directed\nS,A,north", "line 2: .*directed=False"),
        ("from,to,Type\nS,A,Directed\nA,T,cable", "line 3: Type is 'cable'"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "links.txt", text)


@pytest.mark.parametrize(
    ("text", "message", "link_count"),
    [
        ("a b\nb a\nb c\nc b", "both directions", 4),
        ("Here,There\na,b\nb,c", "read as a link.*header=True", 3),
        ("Here,There\n1,2\n2,3", "read as a header", 2),
        ("Bus1,Bus2\nBus3,Bus4", "read as a link", 2),
        ("Report\n1,2\n2,3", "skipped as a title", 2),
        ("1,2,0.9,40\n2,3,0.8,50", "first two columns", 2),
        ("from,to\n#S,A\nA,T", "line 2: .*skipped as a comment", 1),
        ("from,to\nS,Depot\ndepot,T", "'Depot' and 'depot'", 2),
        ("from,to\n1,2.0\n2,3.0", "'2.0' and '2'", 2),
        ('from,to\nS,"A\nA,T"\n', "line break", 1),
        ("from,to\nS,Mill\nMill.,T\n", "'Mill' and 'Mill.'", 2),
        ("from,to\nS,Mill\n\uff2dill,T\n", "spell them alike", 2),
    ],
)
def test_doubts_get_a_warning(tmp_path, text, message, link_count):
    with pytest.warns(NetrelWarning, match=message):
        assert read(tmp_path, "links.txt", text).size() == link_count


@pytest.mark.parametrize("columns", [("here", "There"), (3, 2), ("3", "2"), ("Here", 2)])
def test_chosen_columns(tmp_path, columns):
    text = "p,There,Here\n0.9,A,S\n0.8,T,A"
    assert (
        links(read(tmp_path, "links.csv", text, source_column=columns[0], target_column=columns[1])) == CHAIN
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"source_column": "start", "target_column": "to"}, "'start'; the columns are 'from', 'to'"),
        ({"source_column": 0, "target_column": 1}, "numbered from 1"),
        ({"source_column": "to", "target_column": "to"}, "the same column"),
        ({"source_column": "from"}, "give both"),
        ({"delimiter": "::"}, "one character"),
        ({"delimiter": ";", "header": True}, "one column"),
        ({"sheet": "Links"}, "does not apply"),
        ({"format": "shp"}, "no format 'shp'"),
        ({"directed": "no"}, "True, False or None"),
    ],
)
def test_wrong_keywords(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "links.csv", "from,to\nS,A", **options)


def test_header_and_delimiter_keywords(tmp_path):
    assert read(tmp_path, "links.csv", "from,to\na,b", header=False).size() == 2
    assert list(read(tmp_path, "links.csv", "Here:There\na:b", header=True, delimiter=":").edges()) == [
        ("a", "b")
    ]


@pytest.mark.parametrize("column", ["Directed\nS,A,yes\nA,T,FALSE", "Type\nS,A,Directed\nA,T,Undirected"])
def test_a_column_of_directions(tmp_path, column):
    text = f"Source,Target,{column}"
    mixed = read(tmp_path, "links.csv", text)
    assert (type(mixed), links(mixed)) == (nx.MultiDiGraph, [("S", "A", {}), ("A", "T", {"directed": False})])
    for directed, kind in ((True, nx.MultiDiGraph), (False, nx.MultiGraph)):
        graph = read(tmp_path, "links.csv", text, directed=directed)
        assert (type(graph), links(graph)) == (kind, [("S", "A", {}), ("A", "T", {})])


def test_columns_called_key_and_directed_lose_nothing(tmp_path):
    graph = read(tmp_path, "links.csv", "from,to,key,directed\nS,T,k,north\nS,T,k,south", directed=True)
    assert links(graph.copy()) == [
        ("S", "T", {"key": "k", "directed_in_file": way}) for way in ("north", "south")
    ]


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_the_graph_is_as_networkx_would_build_it(tmp_path, kind):
    rows = [("a", "b"), ("b", "c"), ("a", "b"), ("c", "c"), ("c", "c"), ("d", "a")]
    expected = kind(rows)
    nx.write_edgelist(expected, tmp_path / "links.edgelist")
    graph = read_graph(tmp_path / "links.edgelist", directed=expected.is_directed())
    for each in (graph, expected):
        each.remove_edge("a", "b")
        each.remove_node("d")
    assert nx.utils.graphs_equal(graph, expected)
    assert dict(graph.degree) == dict(expected.degree)


@pytest.mark.parametrize("counts", ["3 2", "3 3 2", "3\n2", "3", "2"])
@pytest.mark.filterwarnings("ignore:.*looks like the numbers of nodes and links, and was skipped")
def test_a_line_of_counts_is_no_link(tmp_path, counts):
    assert links(read(tmp_path, "links.txt", f"{counts}\nS A 0.9\nA T 0.8")) == BARE_CHAIN


def test_a_line_of_counts_that_could_be_a_link(tmp_path):
    text = "3 2\n1 2\n1 3"
    with pytest.warns(NetrelWarning, match="line 1: .*was skipped.*header=False"):
        assert read(tmp_path, "links.txt", text).size() == 2
    assert read(tmp_path, "links.txt", text, header=True).size() == 2
    assert read(tmp_path, "links.txt", text, header=False).size() == 3
    with pytest.warns(NetrelWarning, match="join 3 nodes, so it was read as a link"):
        assert read(tmp_path, "links.txt", "9 2\n1 2\n1 3").size() == 3


@pytest.mark.parametrize("rows", ["str,str,float", "<chr>,<chr>,<dbl>", "id,id,-\nobject,object,float64"])
def test_rows_of_types_are_no_links(tmp_path, rows):
    assert links(read(tmp_path, "links.csv", f"from,to,p\n{rows}\nS,A,0.9\nA,T,0.8")) == CHAIN


def test_a_second_row_of_titles_is_skipped_aloud(tmp_path):
    with pytest.warns(NetrelWarning, match="line 2: .*part of the header"):
        assert links(read(tmp_path, "links.csv", "from,to,p\nAnfang,Schluss,Wert\nS,A,0.9\nA,T,0.8")) == CHAIN


def test_markdown(tmp_path):
    text = "|    | from | to |   p |\n|---:|:-----|:---|----:|\n| | S | A | 0.9 |\n| | A | T | 0.8 |\n"
    assert links(read(tmp_path, "links.md", text)) == CHAIN


def test_columns_that_share_a_title_are_numbered(tmp_path):
    graph = read(tmp_path, "links.csv", "from,to,km,km,p,p\nS,A,4,5,0.9,0.9")
    assert links(graph) == [("S", "A", {"column 3: km": 4, "column 4: km": 5, "p": 0.9})]


@pytest.mark.parametrize("row", ["A,#N/A", "#NV,A", "#REF!,A"])
def test_a_failed_formula_is_no_node(tmp_path, row):
    with pytest.raises(InputError, match=r"line 3: #.* is the error"):
        read(tmp_path, "links.csv", f"from,to\nS,A\n{row}")
