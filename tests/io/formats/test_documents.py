"""GraphML, GML, GEXF and node-link JSON."""

import json
from decimal import Decimal

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netrel import InputError, NetrelWarning, read_graph
from tests.io.reading import links, read, sample

WRITERS = {
    "graphml": nx.write_graphml,
    "gml": nx.write_gml,
    "gexf": nx.write_gexf,
    "json": lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph))),
}
NAMES = st.sampled_from(["007", "7", "Tromsø", "New York", 'a&b <"c">', "東京", "#1"])
TWO_NODES = '<node id="a"/><node id="b"/>'


def graphml(body, keys="", edgedefault="undirected"):
    return f'<graphml>{keys}<graph edgedefault="{edgedefault}">{body}</graph></graphml>'


@pytest.mark.filterwarnings("ignore:.*both directions")
@pytest.mark.parametrize("format", WRITERS)
@settings(max_examples=25)
@given(
    rows=st.lists(st.tuples(NAMES, NAMES, st.floats(0, 1)), min_size=1, max_size=8), directed=st.booleans()
)
def test_reads_what_networkx_writes(tmp_path, format, rows, directed):
    written = nx.MultiDiGraph() if directed else nx.MultiGraph()
    written.add_node("alone")
    written.add_weighted_edges_from(rows, weight="p")
    path = tmp_path / f"network.{format}"
    WRITERS[format](written, path)
    graph = read_graph(path.rename(tmp_path / "told by its content.bak"))
    assert type(graph) is type(written)
    assert list(graph) == list(written)
    assert sorted(graph.edges(data="p")) == sorted(written.edges(data="p"))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.gml", "graph [ node [ id 0 ] edge [ source 0 target 0 p NINES ] ]"),
        ("a.json", '{"links": [{"source": 0, "target": 1, "p": NINES}]}'),
        ("a.graphml", graphml(TWO_NODES + '<edge source="a" target="b"><data key="p">NINES</data></edge>')),
        ("a.edgelist", "a b {'kind': 'é', 'p': NINES}"),
    ],
)
def test_digits_past_a_float_are_kept(tmp_path, name, text):
    nines = "0.99999999999999999999"
    assert links(read(tmp_path, name, text.replace("NINES", nines)))[0][2]["p"] == Decimal(nines)


def test_yed_labels_and_centres(tmp_path):
    shape = '<y:Geometry x="10" y="20" width="4" height="6"/><y:NodeLabel>12<y:LabelModel/></y:NodeLabel>'
    text = graphml(f'<node id="n0"><data key="d"><y:ShapeNode>{shape}</y:ShapeNode></data></node>')
    assert read(tmp_path, "a.graphml", text).nodes["n0"] == {"label": "12", "x": 12, "y": 23}


def test_a_group_with_a_link_stays_and_is_named(tmp_path):
    text = graphml(
        '<node id="a"/><node id="g"><graph><node id="b"/></graph></node><edge source="a" target="g"/>'
    )
    with pytest.warns(NetrelWarning, match="group 'g'"):
        assert list(read(tmp_path, "a.graphml", text)) == ["a", "g", "b"]


def test_a_default_does_not_hide_an_empty_value(tmp_path):
    key = '<key id="d" attr.name="p"><default>0.9</default></key>'
    body = TWO_NODES + '<edge source="a" target="b"/><edge source="a" target="b"><data key="d"/></edge>'
    assert links(read(tmp_path, "a.graphml", graphml(body, key))) == [("a", "b", {"p": 0.9}), ("a", "b", {})]


def test_opposite_arcs_read_as_links_get_a_warning(tmp_path):
    arcs = "".join(f'<edge source="{u}" target="{v}"/>' for u, v in ("ab", "ba", "ac", "bc", "cd"))
    text = graphml(f'{TWO_NODES}<node id="c"/><node id="d"/>{arcs}', edgedefault="directed")
    assert read(tmp_path, "a.graphml", text).is_directed()
    with pytest.warns(NetrelWarning, match="2 of the 5 links"):
        read(tmp_path, "a.graphml", text, directed=False)


def test_gml_with_repeated_labels_is_named_by_id(tmp_path):
    text = """Creator "yFiles"  # a comment
    graph [ directed 1
      node [ id 4 label "R&amp;D" graphics [ x 1.5 y -2 ] ]  node [ id 5 label "R&D" url "?a&copy=1" ]
      node [ id 6 label "Site" isGroup 1 ]  edge [ source 4 target 5 ] ]"""
    graph = read(tmp_path, "a.gml", text)
    assert (type(graph), list(graph.edges)) == (nx.MultiDiGraph, [("4", "5", 0)])
    assert list(graph.nodes.values()) == [
        {"id": 4, "label": "R&D", "x": 1.5, "y": -2, "graphics": {"x": 1.5, "y": -2}},
        {"id": 5, "label": "R&D", "url": "?a&copy=1"},
    ]


def test_gexf_defaults_positions_and_mixed_links(tmp_path):
    text = """<gexf xmlns:viz="v"><graph defaultedgetype="directed">
      <attributes class="edge"><attribute id="0" title="p"><default>0.9</default></attribute></attributes>
      <nodes><node id="a" label="A"><viz:position x="1" y="2.5"/></node><node id="b"/></nodes>
      <edges><edge source="a" target="b" weight="3"/>
        <edge source="a" target="b" type="undirected">
          <attvalues><attvalue for="0" value="0.5"/></attvalues></edge>
      </edges></graph></gexf>"""
    graph = read(tmp_path, "a.gexf", text)
    assert graph.nodes["a"] == {"label": "A", "x": 1, "y": 2.5}
    assert links(graph) == [("a", "b", {"weight": 3, "p": 0.9}), ("a", "b", {"p": 0.5, "directed": False})]


@pytest.mark.parametrize("ends", [(0, 1), ("a", "b")])
def test_json_nodes_without_ids(tmp_path, ends):
    document = {"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": ends[0], "target": ends[1]}]}
    assert links(read(tmp_path, "a.json", json.dumps(document))) == [("a", "b", {})]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            graphml('<node id="a"/>\n<edge source="a" target="b"/>'),
            "line 2: .*'b', which is the id of no node",
        ),
        (graphml('<node id="a"/>\n<node id="a"/>'), "line 2: a second node"),
        (graphml(TWO_NODES + '<edge source="a"/>'), "has no target"),
        (graphml(TWO_NODES + "<hyperedge/>"), "hyperedge"),
        (graphml(TWO_NODES, edgedefault="both"), "neither directed nor undirected"),
        (graphml('<node id="a"><data key="p">1</data><data key="p">0</data></node>'), "given twice"),
        (graphml(""), "no nodes"),
        ("<graphml><graph/><graph/></graphml>", "2 graphs"),
        ('\n<?xml version="1.0"?>\n<graphml><graph>', "line 3: the XML is not well formed"),
        ('<?xml version="1.0"?><opsa-mef/>', "read_fault_tree"),
        ("graph [\n node [ id 0 ]\n edge [ source 0", "line 3: a '.' is never closed"),
        ('graph [\n node [ id 0 label "a ] ]', "line 2: a quotation mark"),
        ("graph [ node [ id 0 ]\n edge [ source 0 ] ]", "line 2: an edge needs exactly one target"),
        ('{"nodes": [], "links": [{"source": 1}]}', "link number 1 has no 'target'"),
        ('{"nodes": []}', "'links' or 'edges'"),
        ('{"nodes": [\n,]}', "line 2: the JSON is not well formed"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, "network", text)


def test_igraph_names_in_graphml_become_labels(tmp_path):
    graph = read(tmp_path, "a.graphml", graphml('<node id="n0"><data key="name">Oslo</data></node>'))
    assert graph.nodes["n0"]["label"] == "Oslo"


def test_graphology_and_the_json_graph_format(tmp_path):
    nodes = [{"key": "a", "attributes": {"x": 1}}, {"key": "b"}]
    edges = [{"source": "a", "target": "b", "attributes": {"p": 0.9}}]
    edges += [{"source": "b", "target": "a", "undirected": True}]
    graph = read(tmp_path, "a.json", json.dumps({"nodes": nodes, "edges": edges}))
    assert graph.nodes["a"] == {"x": 1}
    assert links(graph) == [("a", "b", {"p": 0.9}), ("b", "a", {"directed": False})]
    wrapped = {"nodes": {"a": {}, "b": {}}, "edges": [{"source": "a", "target": "b", "metadata": {"p": 0.9}}]}
    graph = read(tmp_path, "a.json", json.dumps({"graph": wrapped}))
    assert (graph.is_directed(), links(graph)) == (True, [("a", "b", {"p": 0.9})])


DYNAMIC = """<gexf><graph><nodes><node id="a"/><node id="b"/><node id="c" start="2015"/></nodes>
    <edges><edge id="old" source="a" target="b"><spells><spell start="1990" endopen="2010"/></spells></edge>
    <edge id="new" source="a" target="b" start="2010"><attvalues>
      <attvalue for="p" value="0.9" end="2019"/><attvalue for="p" value="0.8" start="2020"/></attvalues>
    </edge></edges></graph></gexf>"""


def test_a_graph_that_changes_is_taken_at_a_moment(tmp_path):
    with pytest.raises(InputError, match=r"line 2: at no time.*moment="):
        read(tmp_path, "a.gexf", DYNAMIC)
    with pytest.raises(InputError, match="unlike the moment"):
        read(tmp_path, "a.gexf", DYNAMIC, moment="2010-05-17")
    early, late = (read(tmp_path, "a.gexf", DYNAMIC, moment=year) for year in (2009, "2020"))
    assert (list(early), links(early)) == (["a", "b"], [("a", "b", {"id": "old"})])
    assert (list(late), links(late)) == (["a", "b", "c"], [("a", "b", {"id": "new", "p": 0.8})])


def test_cytoscape(tmp_path):
    graph = read(tmp_path, "known by its content", sample("town.cyjs"))
    assert (list(graph), links(graph)) == (["61", "62"], [("61", "62", {"q": 0.1})])
    assert graph.nodes["61"].items() >= {"label": "Plant", "x": 1, "y": 2}.items()
    mixed = [{"data": {"id": "a"}}, {"data": {"id": "loop", "source": "a", "target": "a"}}]
    assert links(read(tmp_path, "a.json", json.dumps(mixed))) == [("a", "a", {"id": "loop"})]


@pytest.mark.parametrize("write", [nx.write_graph6, nx.write_sparse6])
def test_graph6(tmp_path, write):
    write(nx.petersen_graph(), tmp_path / "a")
    assert nx.utils.edges_equal(
        read_graph(tmp_path / "a").edges(), nx.relabel_nodes(nx.petersen_graph(), str).edges
    )
    with pytest.raises(InputError, match="limit of 1,000,000 nodes"):
        read(tmp_path, "a.s6", ":~~~~~~~~")
