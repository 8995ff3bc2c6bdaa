import networkx as nx
import pytest

import netrel
from netrel import InputError, from_osmnx, read_graph
from tests.io.reading import ways

osmnx = pytest.importorskip("osmnx")


PLACES = {1: (0, 0), 2: (0, 2), 3: (1, 1), 4: (0, 4), 5: (1, 3), 6: (-1, 3), 7: (0, 6), 8: (0, -1)}
# Two streets from 1 to 2, a dual carriageway from 2 to 4, and a dead end at either side.
STREETS = [
    ([1, 2], "no"),
    ([1, 3, 2], "no"),
    ([2, 5, 4], "yes"),
    ([2, 6, 4], "-1"),
    ([4, 7], "no"),
    ([8, 1], "no"),
]
EXPECTED = ["1-2", "1-2", "1-8", "2>4", "4-7", "4>2"]


@pytest.fixture(scope="module")
def arcs(tmp_path_factory):
    nodes = [f'<node id="{n}" lon="{10 + x / 1000}" lat="{60 + y / 1000}"/>' for n, (x, y) in PLACES.items()]
    streets = [
        f'<way id="{number}">'
        + "".join(f'<nd ref="{node}"/>' for node in path)
        + f'<tag k="highway" v="residential"/><tag k="oneway" v="{oneway}"/></way>'
        for number, (path, oneway) in enumerate(STREETS, 1)
    ]
    path = tmp_path_factory.mktemp("osm") / "town.osm"
    path.write_text(f'<osm version="0.6">{"".join(nodes + streets)}</osm>')
    return osmnx.graph_from_xml(path)


def described(graph):
    return ways(nx.relabel_nodes(from_osmnx(graph), str))


def test_a_two_way_street_is_one_road(arcs):
    assert (arcs.size(), described(arcs)) == (10, EXPECTED)
    network = netrel.Network(from_osmnx(arcs), [7], source=8)
    assert netrel.reliability(network, q=0.1) == pytest.approx(0.9 * 0.99 * 0.9 * 0.9)


def test_the_other_forms_of_the_graph(arcs, tmp_path):
    osmnx.save_graphml(arcs, tmp_path / "town.graphml")
    netrel.write_graph(from_osmnx(arcs), tmp_path / "roads.graphml")
    assert ways(read_graph(tmp_path / "roads.graphml")) == EXPECTED
    for graph in (osmnx.convert.to_undirected(arcs), read_graph(tmp_path / "town.graphml"), from_osmnx(arcs)):
        assert described(graph) == EXPECTED
    osmnx.graph_to_gdfs(arcs, nodes=False).to_csv(tmp_path / "town.csv")
    osmnx.graph_to_gdfs(arcs, nodes=False).to_file(tmp_path / "town.geojson")
    assert ways(read_graph(tmp_path / "town.csv")) == ways(read_graph(tmp_path / "town.geojson")) == EXPECTED


def test_a_graph_that_has_lost_its_directions_is_refused(arcs):
    with pytest.raises(InputError, match="does not say which way"):
        from_osmnx(arcs.to_undirected())
