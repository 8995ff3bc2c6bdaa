import pytest

from netrel import InputError
from tests.io.reading import links, read, sample, ways


def test_arcs_beside_edges(tmp_path):
    graph = read(tmp_path, "known by its content", sample("mixed.net"))
    assert ways(graph) == ["New York-b", "New York>a", "New York>b", "a>b"]
    assert graph.nodes["a"].items() >= {"id": "1", "x": 0.1, "y": 0.2, "ic": "Red"}.items()
    assert links(graph)[0][2] == {"weight": 0.9, "label": "lift", "pattern": "Dots"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("*vertices 3\n*Arcs\n*edges\n1 2", ["1-2"]),
        ("*Vertices 3\n*Matrix\n0 1 0\n1 0 1\n0 1 0", ["1-2", "2-3"]),
        ("*Vertices 3\n*Matrix\n0 1 0\n1 0 1\n0 0 0", ["1>2", "2>1", "2>3"]),
        ("*Vertices 3 1\n*Matrix\n0 1", ["1-3"]),
    ],
)
def test_vertices_that_are_only_counted(tmp_path, text, expected):
    graph = read(tmp_path, "a.net", text)
    assert (list(graph), ways(graph)) == (["1", "2", "3"], expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("*Vertices 2\n1 a", "line 2: .*cut short"),
        ("*Vertices 2\n*Edges\n1 3", "line 3: .*'3', which is the id of no node"),
        ("*Vertices 2\n*Edges\n1", "line 3: a link needs"),
        ("*Vertices 2\n*Edges\n1 2 O.9", "line 3: 'O.9' is neither"),
        ("*Vertices 2\n*Egdes\n1 2", "line 2: .*Egdes"),
        ('*Vertices 2\n1 "a\n*Edges', "line 2: a quotation mark"),
        ("*Vertices 2\n*Edges\n1 2 1 [1-4]", "line 3: .*only for a time"),
        ("*Vertices 2\n*Matrix\n0 1\n1", "line 2: the matrix needs 2 by 2"),
        ("*Vertices 2\n*Edges\n*Vertices 2", "line 3: a second network"),
        ("*Vertices 99999999999\n*Edges", "line 1: .*limit"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "a.net", text)
