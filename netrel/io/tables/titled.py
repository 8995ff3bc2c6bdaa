"""A table that is found by the titles of its columns: one of nodes, risks, disasters or options."""

import os
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from netrel.errors import InputError
from netrel.io.document import Document
from netrel.io.files import file_error
from netrel.io.json_tree import is_json
from netrel.io.meanings.quantities import standardise
from netrel.io.tables.columns import body_under, names_in, pad_row, row_attributes, titled_columns
from netrel.io.tables.delimited import split_rows
from netrel.io.tables.header import SEARCHED_ROWS
from netrel.io.tables.records import json_table
from netrel.io.tables.spreadsheet import read_sheets
from netrel.io.tables.table import Table
from netrel.io.values import Attributes, squeezed

Keys = Callable[[Sequence[str]], list[int]]
"""From a row to the columns that hold names, if the row is the header; otherwise to none."""


@dataclass(frozen=True)
class TitledTable:
    titles: list[str]
    body: Table
    decimal: str | None

    def column(self, names: Collection[str]) -> int | None:
        """The first column that has one of these squeezed titles."""
        return next(iter(columns_titled(self.titles, names)), None)

    def names(self, column: int | None) -> list[str]:
        """The cells of a column, as text; empty ones if there is no such column."""
        return [""] * len(self.body.rows) if column is None else list(map(str, names_in(self.body, column)))

    def attributes(self, *keys: int | None) -> list[Attributes]:
        """For each row, the values in all columns but these, with times in hours under netrel's names."""
        columns = titled_columns(self.body, self.titles, [key for key in keys if key is not None])
        rows = row_attributes(self.body, columns, self.decimal)
        standardise(rows)
        return rows

    def origin(self, index: int) -> str:
        """The file and line of a row, for the messages of whoever uses it later."""
        return f"{os.fspath(self.body.path)}, line {self.body.lines[index]}"

    def error(self, index: int, problem: str) -> InputError:
        return file_error(self.body.path, self.body.lines[index], problem)


def columns_titled(row: Sequence[str], names: Collection[str]) -> list[int]:
    """The columns that have these squeezed titles, in the order of the names."""
    titles = list(map(squeezed, row))
    return [column for name in names for column, title in enumerate(titles) if title == name]


def read_titled_table(
    document: Document, keys_of: Keys, needs: str, fallback: Keys | None = None
) -> TitledTable:
    """The table under the first row that `keys_of` takes, or else `fallback`. `needs` describes that row."""
    if document.is_workbook:
        table, *others = read_sheets(document, keys_of)
        if others:
            raise file_error(document.path, None, "this table is read from one sheet")
    elif is_json(document.text):
        table = json_table(document)
    else:
        table = split_rows(document.path, document.text, document.delimiter, is_header=keys_of)
    for find in (keys_of, fallback) if fallback else (keys_of,):
        for index, row in enumerate(table.rows[:SEARCHED_ROWS]):
            if keys := find(row):
                titles, body = body_under(table, index, keys)
                if not body.rows:
                    raise file_error(table.path, table.lines[index], "the table has a header but no rows")
                for cells, line in zip(body.rows, body.lines, strict=True):
                    pad_row(body, cells, line, len(titles))
                return TitledTable(titles, body, document.keywords.decimal)
    first = ", ".join(map(repr, table.rows[0][:12])) if table.rows else "nothing"
    raise file_error(
        document.path,
        next(iter(table.lines), None),
        f"the table needs a header with {needs}, but starts with {first}",
    )
