"""Encodings, compression, limits and damaged files."""

import gc
import gzip
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netrel import InputError, NetrelError, NetrelWarning, read_graph
from netrel.io import files
from netrel.io.readers import READERS
from netrel.io.xml_tree import read_xml
from tests.io.reading import links, read

TABLE = "from,to\nKöln,Besançon\n"
GRAPHML = (
    '<?xml version="1.0" encoding="{}"?>\n<graphml><graph><node id="Köln"/><node id="Besançon"/>\n'
    '<edge source="Köln" target="Besançon"/></graph></graphml>'
)
LINK = [("Köln", "Besançon", {})]
SAMPLES = [
    path.read_bytes()
    for path in sorted(
        path for folder in ("awkward", "samples") for path in (Path(__file__).parent / folder).glob("*.*")
    )
] + [
    b'{"directed": true, "graph": {}, "nodes": [{"id": 1}, {"id": [2]}],'
    b' "links": [{"source": 1, "target": [2]}]}',
    b'<gexf><graph><attributes class="edge"><attribute id="0"/></attributes>'
    b'<node id="a"><position x="1"/></node>'
    b'<edge source="a" target="a"><attvalues><attvalue for="0" value="1"/></attvalues></edge></graph></gexf>',
]
PIECES = st.binary(max_size=3) | st.sampled_from(
    [*(bytes([byte]) for byte in b"\"'[]{}<>#%,;.\t\n -0"), b"1e999", b"9" * 400, b"directed", b"null"]
)


@pytest.mark.parametrize("text", [TABLE, GRAPHML.format("UTF-8")], ids=["csv", "graphml"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_unicode_encodings_and_line_ends(tmp_path, text, encoding, line_end):
    assert links(read(tmp_path, "network", text.replace("\n", line_end).encode(encoding))) == LINK


def test_a_declared_code_page_needs_no_guess(tmp_path):
    assert links(read(tmp_path, "a.graphml", GRAPHML.format("ISO-8859-1").encode("latin-1"))) == LINK


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Köln", "Besançon"]),
        ("cp1251", ["Северная подстанция", "Центральная насосная станция"]),
        ("cp932", ["東京の変電所", "大阪のポンプ場"]),
    ],
)
def test_a_code_page_is_guessed_aloud_or_named(tmp_path, encoding, names):
    data = f"from,to\n{','.join(names)}\n".encode(encoding)
    with pytest.warns(NetrelWarning, match="line 2: .*encoding="):
        assert list(read(tmp_path, "a.csv", data)) == names
    assert list(read(tmp_path, "a.csv", data, encoding=encoding)) == names


@pytest.mark.parametrize(
    ("name", "data", "options", "message"),
    [
        ("a.csv", TABLE.encode() + "Köln,Bonn".encode("cp1252"), {}, "line 3: the file is UTF-8 elsewhere"),
        ("a.csv", TABLE.encode("cp1252"), {"encoding": "utf-8"}, "line 2: the text is not utf-8"),
        ("a.csv", TABLE, {"encoding": "ansi-ish"}, "no known encoding"),
        ("a.csv", TABLE + "Bonn\0,Köln", {}, "line 3: there is a zero byte"),
        ("a.csv", " \n", {}, "empty"),
        ("a.csv.gz", gzip.compress(TABLE.encode(), mtime=0)[:-9], {}, "gzip file is damaged"),
        ("a.xls", b"\xd0\xcf\x11\xe0", {}, "save it as xlsx"),
        ("a.json", '{"_class": "pandapowerNet"}', {}, "from_pandapower"),
        ("a.shp", "a -- b", {}, "format="),
    ],
)
def test_refusals(tmp_path, name, data, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, name, data, **options)
    assert gc.isenabled()


def test_missing_and_unreadable_files(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"absent\.csv: no such file") as caught:
        read_graph(tmp_path / "absent.csv")
    assert isinstance(caught.value, InputError)
    with pytest.raises(InputError, match=f"{tmp_path.name}: the file cannot be read"):
        read_graph(tmp_path)


def test_gzip(tmp_path):
    assert links(read(tmp_path, "A.CSV.GZ", gzip.compress(TABLE.encode("utf-16"), mtime=0))) == LINK


def test_size_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_BYTES", 1000)
    assert read(tmp_path, "a.txt", b"1 2\n" * 250).size() == 250
    with pytest.raises(InputError, match="holds more than the limit"):
        read(tmp_path, "a.txt", b"1 2\n" * 251)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read(tmp_path, "a.txt.gz", gzip.compress(b"1 2\n" * 251, mtime=0))


@pytest.mark.parametrize("depth", [300, 100_000])
@pytest.mark.parametrize(
    ("start", "opening", "closing", "end"),
    [
        ("<graphml>", "<graph>", "</graph>", "</graphml>"),
        ("graph [", " a [", " ]", " ]"),
        ('{"links": [{"source": 1, "target": 2, "a": ', "[", "]", "}]}"),
    ],
)
def test_nesting_limit(tmp_path, depth, start, opening, closing, end):
    with pytest.raises(InputError, match="limit of 256 levels"):
        read(tmp_path, "network", start + opening * depth + closing * depth + end)


@pytest.mark.parametrize(
    ("doctype", "message"),
    [
        ('[<!ENTITY e "text">]', "entity 'e'"),
        ('[<!ENTITY e SYSTEM "LOCAL">]', "entity 'e'"),
        ('[<!ENTITY % e SYSTEM "LOCAL"> %e;]', "entity 'e'"),
        ('SYSTEM "LOCAL"', "undefined entity"),
        ('[<!ATTLIST node a CDATA "text">]', "default"),
    ],
)
def test_entities_are_never_expanded(tmp_path, doctype, message):
    local = tmp_path / "local.dtd"
    local.write_text('<!ENTITY e "text">')
    text = f'<!DOCTYPE graphml {doctype}><graphml><graph><node id="a&e;"/></graph></graphml>'
    with pytest.raises(InputError, match=message):
        read(tmp_path, "a.graphml", text.replace("LOCAL", local.as_uri()))


def test_xml_tree(tmp_path):
    path = tmp_path / "a.xml"
    path.write_text('<!DOCTYPE a SYSTEM "absent.dtd">\n<n:a xmlns:n="n">\n<b k="&lt;">text</b></n:a>')
    root = read_xml(path)
    [child] = root.children
    assert (root.tag, root.line) == ("a", 2)
    assert (child.tag, child.attributes, child.text, child.line) == ("b", {"k": "<"}, "text", 3)


def graph_or_error(folder, name, data, **options):
    try:
        graph = read(folder, name, data, **options)
    except NetrelError as error:
        assert name in str(error)
    else:
        assert type(graph) in (nx.MultiGraph, nx.MultiDiGraph)
        assert all(type(node) is str and node for node in graph)


@pytest.mark.filterwarnings("ignore::netrel.errors.NetrelWarning")
@settings(max_examples=300)
@given(data=st.binary(max_size=60) | st.lists(PIECES).map(b"".join), format=st.sampled_from([None, *READERS]))
def test_any_bytes_give_a_graph_or_an_error(tmp_path, data, format):
    graph_or_error(tmp_path, "network", data, format=format)


@pytest.mark.filterwarnings("ignore::netrel.errors.NetrelWarning")
@settings(max_examples=500)
@given(
    sample=st.sampled_from(SAMPLES),
    edits=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), PIECES), min_size=1, max_size=4),
)
def test_a_damaged_file_gives_a_graph_or_an_error(tmp_path, sample, edits):
    for share, removed, inserted in edits:
        start = int(share * len(sample))
        sample = sample[:start] + inserted + sample[start + removed :]
    graph_or_error(tmp_path, "network", sample)


def test_reading_loads_no_heavy_library():
    heavy = {"numba", "scipy", "matplotlib", "openpyxl", "charset_normalizer"}
    code = f"import sys, netrel.io.graphs, netrel.io.link_rates; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
