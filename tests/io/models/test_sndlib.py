import networkx as nx
import pytest

from netrel import InputError
from tests.io.reading import links, read, sample, ways

RING = sample("ring.txt")


def test_both_forms_give_one_graph(tmp_path):
    graph = read(tmp_path, "ring.txt", RING)
    assert nx.utils.graphs_equal(graph, read(tmp_path, "ring.xml", sample("ring.xml")))
    assert ways(graph) == ["East-North", "East-South", "North-South"]
    assert graph.nodes["North"] == {"longitude": 10.5, "latitude": 60.25, "demand": 7}
    assert links(graph)[0][2].items() >= {"name": "L1", "capacity": 40}.items()
    assert graph.graph["demands"] == [["North", "South", 5], ["North", "East", 2]]
    assert read(tmp_path, "ring.txt", RING.replace("60.25", "600")).nodes["North"]["y"] == 600


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (RING[: RING.index("  L3")], "line 8: the section LINKS is never closed"),
        (RING[: RING.index("LINKS")], "line 7: the file ends without LINKS"),
        (RING.replace("( East South )", "( East )"), "line 10: a link is written as"),
        (RING.replace("( East South )", "( East Soth )"), "line 10: .*'Soth'"),
        (RING.replace("North South )", "North West )"), "line 14: the demand is at 'West'"),
        (RING.replace("10.5", "10,5"), "line 4: the longitude"),
        (RING.replace("DEMANDS", "DEMAND"), "line 13: a new section"),
        (
            sample("ring.xml").replace("<source>East</source>", ""),
            "line 9: <link> needs exactly one <source>",
        ),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "ring", text)
