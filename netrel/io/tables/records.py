"""Tables in JSON, XML and HTML, as pandas and databases write them."""

from collections.abc import Sequence
from typing import Any

from netrel.io.document import Document
from netrel.io.files import FilePath, file_error
from netrel.io.json_tree import as_text
from netrel.io.tables.delimited import tidy
from netrel.io.tables.header import end_columns
from netrel.io.tables.table import MAX_CELLS, StoredNumber, Table
from netrel.io.values import is_number
from netrel.io.xml_tree import Element

_ROW_TAGS = ("row", "record", "link", "edge", "line", "branch", "pipe")


def is_json_table(document: Document) -> bool:
    root = document.json
    if not isinstance(root, dict):
        return isinstance(root, list)
    return "data" in root or bool(end_columns(list(root))) or _holds_objects(root)


def json_table(document: Document) -> Table:
    """Any `orient` of pandas' `to_json`. JSON has no lines to speak of, so the rows are numbered instead."""
    path, root = document.path, document.json
    if isinstance(root, dict) and isinstance(root.get("data"), list):
        titles, index, root = root.get("columns"), root.get("index"), root["data"]
        if isinstance(titles, list) and titles == index and all(isinstance(row, list) for row in root):
            titles, root = ["", *titles], [[name, *row] for name, row in zip(titles, root, strict=False)]
        root = [titles, *root] if isinstance(titles, list) else root
    elif _is_matrix(root):
        if any(root[head][tail] != entry for tail, row in root.items() for head, entry in row.items()):
            problem = "the matrix is not symmetric, and this JSON does not say which keys are its rows"
            raise file_error(path, None, f"{problem}; save it with orient='split'")
        root = [["", *root], *([name, *map(row.get, root)] for name, row in root.items())]
    elif isinstance(root, dict) and root and _holds_objects(root):
        first = next(iter(root.values()))
        is_by_row = all(map(str.isdecimal, root)) or bool(end_columns(list(first)))
        root = list(root.values()) if is_by_row else _by_row(root)
    elif isinstance(root, dict):
        is_by_column = root and all(isinstance(column, list) for column in root.values())
        root = _by_row({title: dict(enumerate(c)) for title, c in root.items()}) if is_by_column else [root]
    if isinstance(root, list) and all(isinstance(record, dict) for record in root):
        root = _with_titles(path, root)
    if not isinstance(root, list) or not all(isinstance(row, list) for row in root):
        raise file_error(path, None, "a table in JSON is a list of objects, or a list of lists")
    return _table(path, [[_cell(path, value) for value in row] for row in root], range(len(root)))


def is_xml_table(document: Document) -> bool:
    root = document.xml
    return root.tag == "table" or (bool(root.children) and all(row.tag in _ROW_TAGS for row in root.children))


def xml_table(document: Document) -> Table:
    """An element for each row, as pandas' `to_xml` writes, or the table of its `to_html`."""
    path, root = document.path, document.xml
    if root.tag == "table":
        rows = [element for element in root.descendants() if element.tag == "tr"]
        cells = [[_text(cell) for cell in row.children] for row in rows]
        return _table(path, cells, [row.line for row in rows])
    records = [row.attributes | {cell.tag: _text(cell) for cell in row.children} for row in root.children]
    cells = [[_cell(path, value) for value in row] for row in _with_titles(path, records)]
    return _table(path, cells, [root.line, *(row.line for row in root.children)])


def _holds_objects(root: dict[str, Any]) -> bool:
    return all(isinstance(value, dict) for value in root.values())


def _is_matrix(root: Any) -> bool:
    return (
        isinstance(root, dict)
        and len(root) > 1
        and all(isinstance(row, dict) and row.keys() == root.keys() for row in root.values())
    )


def _by_row(columns: dict[str, dict[Any, Any]]) -> list[dict[str, Any]]:
    records: dict[Any, dict[str, Any]] = {}
    for title, column in columns.items():
        for index, value in column.items():
            records.setdefault(index, {})[title] = value
    return list(records.values())


def _with_titles(path: FilePath, records: Sequence[dict[str, Any]]) -> list[list[Any]]:
    titles = list(dict.fromkeys(title for record in records for title in record))
    if len(titles) * len(records) > MAX_CELLS:
        raise file_error(path, None, f"the table has more than the limit of {MAX_CELLS:,} cells")
    return [titles, *([record.get(title) for title in titles] for record in records)]


def _cell(path: FilePath, value: Any) -> str:
    return StoredNumber(value) if is_number(value) else tidy(as_text(path, value))


def _text(cell: Element) -> str:
    return tidy("".join(element.text for element in (cell, *cell.descendants()))).strip()


def _table(path: FilePath, rows: list[list[str]], lines: Sequence[int]) -> Table:
    filled = [index for index, row in enumerate(rows) if any(row)]
    return Table(path, [rows[index] for index in filled], [max(1, lines[index]) for index in filled])
