"""Rows of cells, as CSV files, edge lists and spreadsheets all give them."""

import re
from dataclasses import dataclass, field

from netrel.io.files import FilePath
from netrel.io.values import Attributes

MAX_CELLS = 50_000_000
"""Sheets and records leave out their empty cells, so their size in bytes does not bound them."""
ERROR_CELL = re.compile(
    r"#(?:N/[ABD]|NV|I/T|SAKNAS!|DIV/0!|(?:NAME|NOM|NOME|NAAM|NAVN|¿NOMBRE)\?"
    r"|¡?(?:REF|BEZUG|RIF|VALUE|WERT|VALEUR|VALOR|VALORE|WAARDE|NUM|ZAHL|NOMBRE|NULL|SPILL|CALC)!)"
)
"""What a spreadsheet shows where a formula has failed, in its common languages."""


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


class StoredNumber(str):
    """The text of a cell that is known to hold a number, so that its 1.234 is never a thousand."""


class StoredHours(StoredNumber):
    """The hours in a cell that holds a time, such as 4:30, whatever unit the title of its column states."""
