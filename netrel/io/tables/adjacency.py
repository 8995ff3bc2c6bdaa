"""Adjacency lists and matrices, which have a row for each node."""

import math
import re
from dataclasses import replace
from typing import Any

from netrel.errors import warn
from netrel.io.document import Document, Keywords
from netrel.io.files import file_error, located, option
from netrel.io.json_tree import as_text, attributes_of, is_json
from netrel.io.listing import Listing
from netrel.io.meanings.opposites import answered_pairs, merge_answers
from netrel.io.tables.cell_numbers import column_values
from netrel.io.tables.delimited import split_rows
from netrel.io.tables.records import json_table
from netrel.io.tables.shape import is_labelled_matrix, looks_numeric, trimmed
from netrel.io.tables.spellings import warn_of_odd_names
from netrel.io.tables.spreadsheet import read_sheets
from netrel.io.tables.table import ERROR_CELL, Table
from netrel.io.values import flag_of, squeezed, words

_NETWORKX_OPENING = re.compile(r"#.*\n# GMT ")
_AFTER_THE_NODE = re.compile(r"^([^\n#\"]+?) ?(?::(?= |$)|->|→) ?", re.MULTILINE)  # As in "a: b, c".
_NEIGHBOUR_TITLES = words("neighbour neighbours neighbor neighbors adjacent adjacency targets connections")


def is_adjacency_list(document: Document) -> bool:
    return _NETWORKX_OPENING.match(document.text) is not None


def read_adjacency_list(document: Document) -> Listing:
    """Each row is a node and its neighbours. A link that is listed from both of its ends is one link."""
    if not document.is_workbook and is_json(document.text):
        return read_json_adjacency(document)
    table = _rows(document, is_list=True)
    has_header = document.keywords.header
    if has_header is None:
        has_header = any(squeezed(cell).rstrip("1") in _NEIGHBOUR_TITLES for cell in table.rows[0][1:])
    table = table.starting_at(1 if has_header else 0)
    listing = Listing(table.path, is_table=True)
    if table.dictionaries or str(table.path).endswith("multiline_adjlist"):
        _add_multiline_rows(listing, table)
    else:
        for row, line in zip(table.rows, table.lines, strict=True):
            if error := next(filter(ERROR_CELL.fullmatch, row), None) if row[0] else "an empty cell":
                raise file_error(table.path, line, f"{error} is not the name of a node")
            listing.nodes.setdefault(row[0], {})
            for neighbour in filter(None, row[1:]):
                listing.add_link(row[0], neighbour, {}, False, line)
    listing.declare_ends()
    warn_of_odd_names(table.path, listing.nodes)
    first = next(iter(listing.nodes), "")
    could_be_title = document.keywords.header is None and (
        document.is_workbook or not is_adjacency_list(document)
    )
    if first and could_be_title and first not in {*listing.tails, *listing.heads}:
        problem = f"{first[:60]!r} was read as a node without links"
        problem += f"; if it is a title, pass {option('header', True)}"
        warn(located(table.path, table.lines[0], problem))
    if not document.keywords.directed:
        _merge_answered_links(listing, is_confirmed=document.keywords.directed is False)
    return listing


def is_json_adjacency(document: Document) -> bool:
    """Whether each key is a node, with its neighbours as a list or as the keys of their links."""
    root = document.json
    if not isinstance(root, dict) or not any(root.values()):
        return False
    for row in root.values():
        has_attributes = isinstance(row, dict) and all(isinstance(link, dict) for link in row.values())
        if not (has_attributes or isinstance(row, list)) or not all(
            as_text(document.path, n) in root for n in row
        ):
            return False
    return True


def read_json_adjacency(document: Document) -> Listing:
    """networkx's `to_dict_of_lists`, or its `to_dict_of_dicts`."""
    path = document.path
    if not is_json_adjacency(document) or "" in document.json:
        raise file_error(path, None, "an adjacency list in JSON gives each node a list of the other nodes")
    listing = Listing(path, nodes={name: {} for name in document.json})
    for tail, row in document.json.items():
        for head in row:
            link = row[head] if isinstance(row, dict) else {}
            is_keyed = link and all(isinstance(entry, dict) for entry in link.values())  # A multigraph's.
            for attributes in link.values() if is_keyed else [link]:
                listing.add_link(tail, as_text(path, head), attributes_of(path, attributes), False, None)
    if not document.keywords.directed:
        _merge_answered_links(listing, is_confirmed=document.keywords.directed is False)
    return listing


def read_matrix(document: Document) -> Listing:
    return matrix_listing(_rows(document, is_list=False), document.keywords)


def matrix_listing(table: Table, keywords: Keywords) -> Listing:
    """An entry that is not 0 is a link from its row to its column, with that entry as its `weight`."""
    names, body = _labels_and_body(trimmed(table), keywords.header)
    entries = _entries(body, names, keywords.decimal)
    # A full diagonal says that each node reaches itself, not that each has a loop.
    if all((index, index) in entries for index in range(len(names))):
        entries = {(row, column): value for (row, column), value in entries.items() if row != column}
    is_symmetric = all(entries.get((column, row)) == value for (row, column), value in entries.items())
    one_way = not is_symmetric if keywords.directed is None else keywords.directed
    listing = Listing(table.path, nodes={name: {} for name in names}, is_table=True)
    for (row, column), value in entries.items():
        opposite = None if one_way or column >= row else entries.get((column, row))
        if opposite is None:
            listing.add_link(names[row], names[column], {"weight": value}, one_way, body.lines[row])
        elif opposite != value:
            problem = (
                f"the entry from {names[row]!r} to {names[column]!r} is {value}, and the one back is "
                f"{opposite}; make them alike, or read them as arcs with {option('directed', True)}"
            )
            raise file_error(table.path, body.lines[row], problem)
    return listing


def _rows(document: Document, *, is_list: bool) -> Table:
    if document.is_workbook:
        table, *others = read_sheets(document)
        if others:
            raise file_error(document.path, None, "an adjacency list or matrix is on one sheet")
    elif not is_list and is_json(document.text):
        table = json_table(document)
    else:
        text, delimiter = document.text, document.delimiter
        if is_list and delimiter is None and "{" not in text:
            text, delimiter = _with_one_delimiter(text)
        table = split_rows(document.path, text, delimiter, is_adjacency_list=is_list)
    if not table.rows:
        raise file_error(document.path, None, "the file lists no nodes")
    return table


def _with_one_delimiter(text: str) -> tuple[str, str]:
    """Many rows hold a single node, so the delimiter is the first one that occurs outside of names."""
    lines = (line for line in text.split("\n") if not line.startswith("#"))
    bare = re.sub(r'"[^"\n]*"|\([^()\n]*\)', "", "\n".join(lines))
    delimiter = next((mark for mark in "\t;|," if mark in bare), " ")
    return _AFTER_THE_NODE.sub(lambda node: f'"{node[1]}"{delimiter}', text), delimiter


def _add_multiline_rows(listing: Listing, table: Table) -> None:
    """networkx's other form: a node with the number of its links, then a line for each neighbour."""
    rows = zip(table.rows, table.lines, strict=True)
    for row, line in rows:
        if len(row) < 2 or not re.fullmatch(r"[0-9]{1,9}", row[-1]) or line in table.dictionaries:
            raise file_error(table.path, line, "a node and the number of its neighbours should stand here")
        node = " ".join(row[:-1])
        listing.nodes.setdefault(node, {})
        for _ in range(int(row[-1])):
            neighbour, below = next(rows, (None, line))
            if neighbour is None:
                raise file_error(table.path, line, f"the file ends before all neighbours of {node!r}")
            listing.add_link(node, " ".join(neighbour), table.dictionaries.get(below, {}), False, below)


def _merge_answered_links(listing: Listing, *, is_confirmed: bool) -> None:
    pairs = answered_pairs(listing)
    paired = {index for pair in pairs for index in pair}
    for index, (tail, head) in enumerate(zip(listing.tails, listing.heads, strict=True)):
        if pairs and not is_confirmed and index not in paired and tail != head:
            problem = (
                f"some links are listed from both ends, but not the one from {tail!r} to {head!r}; all were "
                f"read as two-way. Settle it with {option('directed', False)} or {option('directed', True)}"
            )
            warn(located(listing.path, None, problem))
            break
    merge_answers(listing, pairs)


def _labels_and_body(table: Table, header: bool | None) -> tuple[list[str], Table]:
    """The names of the nodes, and the entries in their order. Nodes without names are numbered from 0."""
    top, *below = table.rows
    if header is None:
        is_extra = len(top) == len(below) == max(map(len, table.rows))
        has_words = any(cell and not looks_numeric(cell) and _entry(cell) == cell for cell in top[1:])
        header = is_extra or has_words or is_labelled_matrix(table)
    body = table.starting_at(1 if header else 0)
    size = len(body.rows)
    has_row_names = len(top) > size or max(map(len, body.rows), default=0) > size
    names = top[len(top) - size :] if header else [str(index) for index in range(size)]
    if has_row_names:
        row_names = [row[0] for row in body.rows]
        if not header and all(map(looks_numeric, row_names)):
            problem = f"the matrix has {size} rows but {max(map(len, body.rows))} columns"
            raise file_error(table.path, table.lines[0], problem)
        names = names if header else row_names
        if sorted(names) != sorted(row_names):
            raise file_error(table.path, table.lines[0], "the rows and the columns name different nodes")
        position = {name: index for index, name in enumerate(row_names)}
        order = [position[name] for name in names]
        body = replace(body, rows=[body.rows[i][1:] for i in order], lines=[body.lines[i] for i in order])
    if len(set(names) - {""}) != size or len(top) < size * header:
        raise file_error(
            table.path, table.lines[0], f"the {size} rows of the matrix need {size} different names"
        )
    for row, line in zip(body.rows, body.lines, strict=True):
        # Only a spreadsheet leaves out the empty cells at the end of a row.
        if any(row[size:]) or (len(row) < size and table.delimiter):
            raise file_error(
                table.path, line, f"the matrix has {size} rows, but this one has {len(row)} entries"
            )
    return names, body


def _entries(body: Table, names: list[str], decimal: str | None) -> dict[tuple[int, int], Any]:
    places = [
        (r, c) for r, row in enumerate(body.rows) for c, cell in enumerate(row) if cell not in ("", "0")
    ]
    cells = [body.rows[row][column] for row, column in places]
    filled = replace(body, lines=[body.lines[row] for row, _ in places])
    entries = {}
    for (row, column), value in zip(
        places, column_values(filled, {"matrix": cells}, decimal)["matrix"], strict=True
    ):
        value = _entry(value) if isinstance(value, str) else value
        if value is not None and (isinstance(value, str) or value < 0):
            problem = (
                f"the entry from {names[row]!r} to {names[column]!r} is {value!r}, not a number from 0 up"
            )
            raise file_error(body.path, body.lines[row], problem)
        if value and value != math.inf:
            entries[row, column] = value
    return entries


def _entry(text: str) -> int | str:
    flag = {"x": True, "-": False, "inf": False, "nan": False}.get(text.lower())
    flag = flag_of(text) if flag is None and len(text) > 3 else flag
    return text if flag is None else int(flag)
