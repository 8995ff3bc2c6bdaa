import pytest

from netrel import InputError
from tests.io.reading import links, read, sample, ways


def test_every_kind_of_statement(tmp_path):
    graph = read(tmp_path, "known by its content", sample("mixed.dot"))
    assert ways(graph) == ["a-d", "a>b", "b>007", "c-d", "c>b", "d>b"]
    assert graph.graph == {"name": "the plant", "rankdir": "LR"}
    assert graph.nodes["a"] == {"shape": "box", "pos": "1,2!", "label": "<b>A</b>"}
    assert graph.nodes["d"] == {"shape": "box"}
    assert [graph.edges[*ends, 0]["q"] for ends in ("ab", "cd", "cb", "da")] == [0.1, 0.2, 0.001, 0.001]


def test_only_a_strict_graph_merges_parallel_links(tmp_path):
    text = "graph { a--b [p=0.9] b--a [km=4] }"
    assert read(tmp_path, "a.gv", text.replace("b--a", "a--b")).size() == 2
    assert links(read(tmp_path, "a.gv", f"STRICT {text}")) == [("a", "b", {"p": 0.9, "km": 4})]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("graph {\n a -- b", "line 2: the file ends"),
        ("graph {\n a -> b }", "line 2: DOT needs '--'"),
        ('graph {\n\n a -- "b }', "line 3: a quotation mark"),
        ("graph { a -- b [p] }", "needs '='"),
        ("graph { a -- b [dir=up] }", "dir is 'up'"),
        ("graph { a-1b -- c-d }", "no '-'"),
        ("graph { a }\ngraph { b }", "line 2: .*one graph"),
        ("graph " + "{" * 300 + "}" * 300, "limit of 256 levels"),
        (
            "graph { {NODES} -- {NODES} }".replace("NODES", " ".join(map(str, range(1100)))),
            "limit of 1,000,000",
        ),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "a.dot", text)
