"""The readers of the files that hold a table of links."""

from netrel.io.document import Document
from netrel.io.listing import Listing
from netrel.io.tables.adjacency import matrix_listing
from netrel.io.tables.delimited import split_rows
from netrel.io.tables.link_table import read_link_table
from netrel.io.tables.records import json_table, xml_table
from netrel.io.tables.shape import is_labelled_matrix, trimmed
from netrel.io.tables.spreadsheet import read_sheets
from netrel.io.tables.table import Table


def read_csv(document: Document) -> Listing:
    return _listing(document, split_rows(document.path, document.text, document.delimiter))


def read_edge_list(document: Document) -> Listing:
    return _listing(document, split_rows(document.path, document.text, document.delimiter, is_edge_list=True))


def read_json_table(document: Document) -> Listing:
    return _listing(document, json_table(document))


def read_xml_table(document: Document) -> Listing:
    return _listing(document, xml_table(document))


def read_workbook(document: Document) -> Listing:
    first, *others = (_listing(document, table) for table in read_sheets(document))
    for other in others:
        for link in zip(
            other.tails, other.heads, other.link_attributes, other.one_way, other.lines, strict=True
        ):
            first.add_link(*link)
        first.nodes |= other.nodes
    return first


def _listing(document: Document, table: Table) -> Listing:
    keywords = document.keywords
    is_open = keywords.source_column is None and keywords.header is not False
    if table.rows and is_open and is_labelled_matrix(trimmed(table)):
        return matrix_listing(table, keywords)
    return read_link_table(table, keywords)
