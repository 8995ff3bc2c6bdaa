import pytest

from netrel import InputError, NetrelWarning
from tests.io.reading import links, read, ways

STAR = ["a-b", "a-c"]


@pytest.mark.parametrize(
    "text",
    [
        "a b c",
        "a;b;c\nb\nc",
        "a: b, c\nb: a\nc: a",
        "a -> b c",
        "node,neighbours\na,b,c\nb,,",
        "# a star\nb a\nc a",
    ],
)
def test_lists(tmp_path, text):
    assert ways(read(tmp_path, "a.adjlist", text)) == STAR


def test_a_title_over_a_list_is_named(tmp_path):
    with pytest.warns(NetrelWarning, match="'Report' was read as a node.*header=True"):
        assert len(read(tmp_path, "a.adjlist", "Report\na b c")) == 4
    assert len(read(tmp_path, "a.adjlist", "Report\na b c", header=True)) == 3


def test_a_list_that_answers_only_some_links(tmp_path):
    with pytest.warns(NetrelWarning, match="not the one from 'a' to 'c'"):
        assert ways(read(tmp_path, "a.adjlist", "a b c\nb a")) == STAR
    assert ways(read(tmp_path, "a.adjlist", "a b c\nb a", directed=True)) == ["a>b", "a>c", "b>a"]


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0",
        "node;a;b;c\nc;x;;\na;;x;x\nb;x;;",
        "a b c\na 1 .9 .8\nb .9 1 0\nc .8 0 1",
        "a,b,c\n0,4,5\n4,0,inf\n5,inf,0",
        "Lines as built,,,\n,a,b,c,\na,0,1,1,\nb,1,0,0,\nc,1,0,0,",
        "a,0,1,1\nb,1,0,0\nc,1,0,0",
    ],
)
def test_matrices_with_names(tmp_path, text):
    assert ways(read(tmp_path, "a.csv", text, format="matrix")) == STAR


def test_a_matrix_by_keys_in_json_must_be_symmetric(tmp_path):
    text = '{"a": {"a": 0, "b": 1}, "b": {"a": 1, "b": 0}}'
    assert ways(read(tmp_path, "a.json", text)) == ["a-b"]
    with pytest.raises(InputError, match="which keys are its rows"):
        read(tmp_path, "a.json", text.replace('"a": 1', '"a": 0'))


def test_a_matrix_without_names(tmp_path):
    assert links(read(tmp_path, "a.json", "[[0, 0.5], [0.5, 0]]", format="matrix")) == [
        ("0", "1", {"weight": 0.5})
    ]
    assert ways(read(tmp_path, "a.matrix", "0 1 1\n0 0 0\n1 0 1")) == ["0>1", "0>2", "2>0", "2>2"]
    assert ways(read(tmp_path, "a.matrix", "0 1 1\n0 0 0\n1 0 0", directed=False)) == ["0-1", "0-2"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1 2 3\n2 4\n3 4", {}, "format='adjlist'"),
        ("0,a,b\n1,b,c", {}, "source_column="),
        ("1,0.9\n0.9,1", {}, "format='matrix'"),
        (",5,3\n5,,2\n3,2,", {}, "format='matrix'"),
        ("1 1 0\n1 1 1\n0 0 1", {}, "format='matrix'"),
        ("0 1 1\n1 0\n1 1 0", {"format": "matrix"}, "line 2: .*2 entries"),
        ("0 1 1\n1 0 1", {"format": "matrix"}, "2 rows but 3 columns"),
        ("0 1\n-1 0", {"format": "matrix"}, "line 2: .*-1"),
        ("0 1\n2 0", {"format": "matrix", "directed": False}, "the one back is 1"),
        (",a,b\na,0,1\nc,1,0", {"format": "matrix"}, "different nodes"),
        ("a 2\nb {}", {"format": "adjlist"}, "line 1: the file ends"),
    ],
)
def test_refusals(tmp_path, text, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "a.txt", text, **options)
