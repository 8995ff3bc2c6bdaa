"""`read_graph`: the choice of a reader for the user's file."""

import os
import re
from pathlib import PurePath

import networkx as nx

from netrel._collector import collector_paused
from netrel.io.files import FilePath, decode, file_error, option, read_bytes
from netrel.io.formats.gexf import read_gexf
from netrel.io.formats.gml import read_gml
from netrel.io.formats.graphml import read_graphml
from netrel.io.formats.node_link import read_node_link
from netrel.io.listing import Listing, to_graph
from netrel.io.tables.delimited import checked_delimiter, split_rows
from netrel.io.tables.link_table import read_link_table
from netrel.io.tables.spreadsheet import read_sheet
from netrel.io.tables.table import TableOptions
from netrel.io.xml_tree import parse_xml

_SUFFIXES = {
    "graphml": ("graphml", "graphmlz", "xml"),
    "gml": ("gml",),
    "gexf": ("gexf",),
    "json": ("json",),
    "csv": ("csv", "tsv", "tab"),
    "edgelist": ("edgelist", "edges", "edge", "el", "ncol", "txt", "dat", ""),
    "xlsx": ("xlsx", "xlsm"),
}
_FORMAT_BY_SUFFIX = {suffix: format for format, suffixes in _SUFFIXES.items() for suffix in suffixes}
_OPENINGS = {
    "graphml": re.compile(r"\s*<(?:[?!]|(?:\w+:)?(?:graphml|gexf)\b)"),
    "json": re.compile(r'\s*\{\s*"'),
    "gml": re.compile(r"(?:[ \t]*(?:(?:#|Creator\b|Version\b).*)?\n)*+\s*graph\s*\["),
}
_MARKDOWN_FENCE = re.compile(r"```\w*(\n.*\n)```\s*", re.DOTALL)  # Comes along when text is pasted.
_FOREIGN_OPENINGS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as xlsx or CSV",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
    b"%%MatrixMarket": "a Matrix Market matrix; save it as a list of links",
}


def read_graph(
    path: FilePath,
    *,
    format: str | None = None,
    directed: bool | None = None,
    source_column: str | int | None = None,
    target_column: str | int | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> nx.MultiGraph:
    """Read a file into a networkx MultiGraph, or a MultiDiGraph if it has one-way links.

    Nodes are named by strings. Among one-way links, a two-way link has the attribute ``directed=False``.
    Every keyword is found from the file by default, and a message names it where the file leaves it open.

    Parameters
    ----------
    path
        The file, which may be compressed with gzip.
    format
        "graphml", "gml", "gexf", "json" (node-link), "csv", "edgelist" or "xlsx".
    directed
        True makes every link one-way and False makes every link two-way, whatever the file says.
    source_column, target_column
        The columns of a table that hold the ends of a link, by title or by number from 1.
    header
        Whether a table starts with the titles of its columns.
    delimiter
        The character between cells, or "tab", or "space" for any run of white space.
    decimal
        "." or ",": the decimal mark of a table, which decides what 1,234 and 1.234 are.
    encoding
        The encoding of the text, such as "cp1252".
    sheet
        The sheet of a workbook, by name or by number from 1.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "lines.csv")
    ...     _ = path.write_text("From Bus;To Bus;Availability\\n007;Depot;99,5%\\n")
    ...     graph = read_graph(path)
    >>> list(graph.edges(data=True))
    [('007', 'Depot', {'Availability': 0.995})]
    """
    data = read_bytes(path)
    for name, flag in (("directed", directed), ("header", header)):
        if flag not in (None, True, False):
            raise file_error(path, None, f"{name} is True, False or None, not {flag!r}")
    if decimal not in (None, ".", ","):
        raise file_error(path, None, f"the decimal mark is '.' or ',', not {decimal!r}")
    options = TableOptions(source_column, target_column, header, decimal)
    delimiter = checked_delimiter(path, delimiter)
    format, text = _format_and_text(path, data, format, encoding)
    _refuse_idle_keywords(path, format, {**vars(options), "delimiter": delimiter, "sheet": sheet})
    with collector_paused():
        if format == "xlsx":
            listing = read_link_table(read_sheet(path, data, sheet), options)
        elif format in ("csv", "edgelist"):
            listing = read_link_table(
                split_rows(path, text, delimiter, is_edge_list=format != "csv"), options
            )
        else:
            listing = _read_document(path, format, text)
        graph = to_graph(listing, directed)
        del listing  # While the collector is still paused, so that it never has to visit these lists.
    return graph


def _format_and_text(
    path: FilePath, data: bytes, stated: str | None, encoding: str | None
) -> tuple[str, str]:
    """The format that the user states, or else the one that the content shows, or else the suffix's."""
    known = ", ".join(map(repr, _SUFFIXES))
    format = None if stated is None else _FORMAT_BY_SUFFIX.get(str(stated).lower().lstrip("."))
    if stated is not None and format is None:
        raise file_error(path, None, f"there is no format {stated!r}; the formats are {known}")
    for opening, description in _FOREIGN_OPENINGS.items():
        if data.startswith(opening):
            raise file_error(path, None, f"the file is {description}")
    if format == "xlsx" or (format is None and data.startswith(b"PK\x03\x04")):
        return "xlsx", ""
    text = decode(path, data, encoding)
    if fence := _MARKDOWN_FENCE.fullmatch(text):
        text = fence[1]
    if not text or text.isspace():
        raise file_error(path, None, "the file is empty")
    suffix = PurePath(os.fspath(path).lower().removesuffix(".gz")).suffix.lstrip(".")
    shown = next((name for name, opening in _OPENINGS.items() if opening.match(text)), None)
    format = format or shown or _FORMAT_BY_SUFFIX.get(suffix)
    if format is None:
        problem = (
            f"netrel knows no format .{suffix}; name one of {known}, as in {option('format', 'edgelist')}"
        )
        raise file_error(path, None, problem)
    return format, text


def _refuse_idle_keywords(path: FilePath, format: str, given: dict[str, object]) -> None:
    idle = {"csv": ["sheet"], "edgelist": ["sheet"], "xlsx": ["delimiter"]}.get(format, list(given))
    for keyword in idle:
        if given[keyword] is not None:
            raise file_error(
                path, None, f"{option(keyword, given[keyword])} does not apply to this kind of file"
            )


def _read_document(path: FilePath, format: str, text: str) -> Listing:
    if format == "gml":
        return read_gml(path, text)
    if format == "json":
        return read_node_link(path, text)
    root = parse_xml(path, text)
    if root.tag == "graphml":
        return read_graphml(path, root)
    if root.tag == "gexf":
        return read_gexf(path, root)
    hint = "; netrel.read_fault_tree reads it" if root.tag == "opsa-mef" else ""
    raise file_error(path, root.line, f"the XML is <{root.tag}>, which is neither GraphML nor GEXF{hint}")
