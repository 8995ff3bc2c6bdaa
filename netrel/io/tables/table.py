"""Rows of cells, as CSV files, edge lists and spreadsheets all give them."""

from dataclasses import dataclass, field

from netrel.io.files import FilePath
from netrel.io.listing import Attributes


@dataclass
class Table:
    """The rows that are not empty, with no spaces around their cells."""

    path: FilePath
    rows: list[list[str]]
    lines: list[int]
    """The line on which each row starts."""
    delimiter: str | None = None
    """A space for any run of white space; None for a spreadsheet."""
    dictionaries: dict[int, Attributes] = field(default_factory=dict)
    """By line, the attributes that networkx wrote after the two ends."""

    def starting_at(self, index: int) -> "Table":
        return Table(self.path, self.rows[index:], self.lines[index:], self.delimiter, self.dictionaries)


@dataclass(frozen=True)
class TableOptions:
    """The keywords of `read_graph` that settle what a table leaves open."""

    source_column: str | int | None = None
    target_column: str | int | None = None
    header: bool | None = None
    decimal: str | None = None


class StoredNumber(str):
    """The text of a spreadsheet cell that holds a number, so that its 1.234 is never a thousand."""
