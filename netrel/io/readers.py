"""The table of readers, and the choice among them. A new format is one file and one row here."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePath

from netrel.io.document import Document
from netrel.io.files import file_error, option
from netrel.io.formats import cytoscape, dot, geojson, gexf, gml, graph6, graphml, node_link, pajek
from netrel.io.json_tree import is_json
from netrel.io.listing import Listing
from netrel.io.models import epanet, matpower, sndlib, tntp
from netrel.io.tables import adjacency, link_files, records
from netrel.io.xml_tree import is_xml

_ENDS = ("source_column", "target_column")
_TABLE = (*_ENDS, "header", "decimal")


@dataclass(frozen=True)
class Reader:
    read: Callable[[Document], Listing]
    suffixes: tuple[str, ...]
    recognises: Callable[[Document], bool] = lambda document: False
    """Whether the content shows this format. It is asked only of files in the reader's syntax."""
    syntax: str = "text"
    """Or "xml", "json" or "workbook"."""
    keywords: tuple[str, ...] = ()
    """Those of `read_graph` that it takes, besides the ones that apply to every file."""


# Where several readers recognise a file or share a suffix, the first one reads it.
READERS = {
    "graphml": Reader(graphml.read_graphml, ("graphmlz", "xml"), graphml.is_graphml, "xml"),
    "gexf": Reader(gexf.read_gexf, (), gexf.is_gexf, "xml", ("moment",)),
    "gml": Reader(gml.read_gml, (), gml.is_gml),
    "dot": Reader(dot.read_dot, ("gv",), dot.is_dot),
    "pajek": Reader(pajek.read_pajek, ("net", "paj"), pajek.is_pajek),
    "graph6": Reader(graph6.read_graph6, ("g6", "s6", "sparse6"), graph6.is_graph6),
    "geojson": Reader(geojson.read_geojson, ("geojsonl",), geojson.is_geojson, "json", _ENDS),
    "cytoscape": Reader(cytoscape.read_cytoscape, ("cyjs",), cytoscape.is_cytoscape, "json"),
    "json": Reader(node_link.read_node_link, (), node_link.is_node_link, "json"),
    "epanet": Reader(epanet.read_epanet, ("inp",), epanet.is_epanet),
    "matpower": Reader(matpower.read_matpower, ("m",), matpower.is_matpower),
    "tntp": Reader(tntp.read_tntp, (), tntp.is_tntp),
    "sndlib": Reader(sndlib.read_sndlib, (), sndlib.is_sndlib),
    "sndlib-xml": Reader(sndlib.read_sndlib_xml, (), sndlib.is_sndlib_xml, "xml"),
    "csv": Reader(link_files.read_csv, ("tsv", "tab", "md"), keywords=(*_TABLE, "delimiter")),
    "edgelist": Reader(
        link_files.read_edge_list,
        ("edges", "edge", "el", "ncol", "txt", "dat", ""),
        keywords=(*_TABLE, "delimiter"),
    ),
    "xlsx": Reader(link_files.read_workbook, ("xlsm",), lambda _: True, "workbook", (*_TABLE, "sheet")),
    "json-adjlist": Reader(adjacency.read_json_adjacency, (), adjacency.is_json_adjacency, "json"),
    "json-table": Reader(
        link_files.read_json_table, ("jsonl", "ndjson"), records.is_json_table, "json", _TABLE
    ),
    "xml-table": Reader(link_files.read_xml_table, ("html", "htm"), records.is_xml_table, "xml", _TABLE),
    "adjlist": Reader(
        adjacency.read_adjacency_list,
        ("adj", "multiline_adjlist"),
        adjacency.is_adjacency_list,
        keywords=("delimiter", "sheet", "header"),
    ),
    "matrix": Reader(adjacency.read_matrix, (), keywords=("delimiter", "decimal", "sheet", "header")),
}
_NAMES = {suffix: name for name, reader in reversed(READERS.items()) for suffix in (name, *reader.suffixes)}
_FOR_EVERY_FILE = ("directed", "encoding")


def choose_reader(document: Document, stated: str | None, *, has_tables: bool) -> Reader:
    """The reader that the user names, or else the one that the content shows, or else the suffix's."""
    reader = READERS[_format(document, stated)]
    applying = (*_FOR_EVERY_FILE, *reader.keywords, *(["decimal"] if has_tables else []))
    for keyword, value in vars(document.keywords).items():
        if value is not None and keyword not in applying:
            raise file_error(
                document.path, None, f"{option(keyword, value)} does not apply to this kind of file"
            )
    return reader


def _format(document: Document, stated: str | None) -> str:
    known = ", ".join(map(repr, READERS))
    named = None if stated is None else _NAMES.get(str(stated).lower().lstrip("."))
    if stated is not None and named is None:
        raise file_error(document.path, None, f"there is no format {stated!r}; the formats are {known}")
    # "xml" and "json" say little, so the content decides among the formats that share such a syntax.
    if named and READERS[named].syntax not in ("xml", "json"):
        return named
    syntax = READERS[named].syntax if named else _syntax(document)
    alike = [name for name, reader in READERS.items() if reader.syntax == syntax]
    if shown := next((name for name in alike if READERS[name].recognises(document)), named):
        return shown
    if syntax != "text":
        return _NAMES[syntax]  # Whose reader says what it misses.
    suffix = PurePath(os.fspath(document.path).lower().removesuffix(".gz")).suffix.lstrip(".")
    if suffix not in _NAMES:
        problem = (
            f"netrel knows no format .{suffix}; name one of {known}, as in {option('format', 'edgelist')}"
        )
        raise file_error(document.path, None, problem)
    return _NAMES[suffix]


def _syntax(document: Document) -> str:
    if document.is_workbook:
        return "workbook"
    return "xml" if is_xml(document.text) else "json" if is_json(document.text) else "text"
