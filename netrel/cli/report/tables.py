"""Ranked tables: on the page with their ties grouped, and whole as CSV."""

import base64
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, islice

from netrel.cli.output import as_csv

MOST_ROWS = 300
"""On the page. The CSV file and the map have every entry."""


@dataclass(frozen=True)
class Column:
    title: str | None
    """None keeps the column off the page and the map."""
    field: str
    """Its title in the CSV file."""
    values: Sequence[float]
    shown: Callable[[float], str] = repr


@dataclass(frozen=True)
class Entry:
    name: str
    marks: tuple[int, ...] = ()
    """What it is on the map; see `Marks`."""
    has_own_mark: bool = True
    """Whether its numbers are those of its mark. Those of a cut or of a risk are not."""


@dataclass(frozen=True)
class Cell:
    text: str
    order: float


@dataclass(frozen=True)
class Row:
    entries: list[Entry]
    cells: list[Cell]

    @property
    def marks(self) -> list[int]:
        return list(dict.fromkeys(mark for entry in self.entries for mark in entry.marks))


@dataclass(frozen=True)
class Table:
    """The first column ranks the entries, and those that it shows alike share a row."""

    subject: str
    """What an entry is, such as "node"."""
    entries: Sequence[Entry]
    columns: Sequence[Column]
    groups_ties: bool = True

    @property
    def on_the_page(self) -> list[Column]:
        return [column for column in self.columns if column.title]

    @cached_property
    def ranked(self) -> list[int]:
        values = self.columns[0].values
        return sorted(range(len(self.entries)), key=lambda index: -values[index])

    @cached_property
    def rows(self) -> list[Row]:
        """Where ties are grouped, the entries that rank with 0 are of no interest, and are left out."""
        first = self.columns[0]
        if self.groups_ties:
            positive = (index for index in self.ranked if first.values[index] > 0)
            ties = (list(tie) for _, tie in groupby(positive, lambda index: first.shown(first.values[index])))
        else:
            ties = ([index] for index in self.ranked)
        return [
            Row([self.entries[index] for index in tie], [_cell(column, tie) for column in self.on_the_page])
            for tie in islice(ties, MOST_ROWS)
        ]

    @property
    def listed(self) -> int:
        return sum(len(row.entries) for row in self.rows)

    @property
    def download(self) -> str:
        """The CSV file as an address. Excel needs the byte-order mark to read it as UTF-8."""
        rows = [
            {self.subject: self.entries[index].name}
            | {column.field: _or_blank(column.values[index]) for column in self.columns}
            for index in self.ranked
        ]
        text = as_csv([self.subject, *(column.field for column in self.columns)], rows)
        return (
            "data:text/csv;base64," + base64.b64encode(text.encode("utf-8-sig", "backslashreplace")).decode()
        )


def _cell(column: Column, tie: list[int]) -> Cell:
    values = [column.values[index] for index in tie if not math.isnan(column.values[index])]
    if not values:
        return Cell("", 0)
    least, most = column.shown(min(values)), column.shown(max(values))
    return Cell(least if least == most else f"{least} to {most}", min(max(values), 1e308))


def _or_blank(value: float) -> float | str:
    return "" if math.isnan(value) else value
