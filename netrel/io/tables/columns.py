"""What every table with titles goes through, whether its rows are links, nodes or risks."""

import re
from collections import defaultdict
from collections.abc import Sequence
from operator import itemgetter

from netrel.errors import warn
from netrel.io.files import file_error, located, option
from netrel.io.meanings.directions import is_direction_title
from netrel.io.meanings.quantities import is_time_title
from netrel.io.meanings.service import is_status_title
from netrel.io.tables.cell_numbers import column_values
from netrel.io.tables.shape import looks_numeric
from netrel.io.tables.table import ERROR_CELL, Table
from netrel.io.values import Attributes, squeezed, words
from netrel.systems.inputs.probabilities import P_NAMES, Q_NAMES
from netrel.systems.inputs.units import hours_in, rate_title, time_title

NO_TITLE = re.compile(r"|-|\?|n/?a|nan|none|null|inf|#.*[!?]|#n/a", re.IGNORECASE)
"""A cell that stands for a missing value."""

_TOTALS = ("total", "totals", "grand total", "sum", "summe")
_TYPES = re.compile(
    r"(?:u?int|integer|long|float|double|real|numeric|number|str|string|text|char|varchar|object|category"
    r"|factor|fct|chr|dbl|id|name|no|nr|index)?\d*"
)
_READ_BY_DEFAULT = words("name length demand customers issource normallyopen breaker switch cost probability")
_EXAMINED_ROWS = 100

Columns = dict[str, Sequence[str]]


def body_under(table: Table, header: int, keys: Sequence[int]) -> tuple[list[str], Table]:
    """The titles in row `header`, and the rows of data below it. `keys` are the columns that hold names.

    Rows of units or types under the titles, a repeated header and a last row of totals are left out.
    """
    stated, body = table.rows[header], table.starting_at(header + 1)
    if stated in body.rows:  # Files that were joined.
        body.lines = [line for line, row in zip(body.lines, body.rows, strict=True) if row != stated]
        body.rows = [row for row in body.rows if row != stated]
    titles = [" ".join(title.split()) for title in stated]
    for _ in range(3):
        if body.rows and _continues_header(body, keys):
            titles = _with_units(titles, body.rows[0])
            del body.rows[0], body.lines[0]
    if body.rows and is_total(body.rows[-1], keys):
        del body.rows[-1], body.lines[-1]
    if body.rows and body.delimiter == " " and max(map(len, body.rows)) < len(titles):
        problem = "the header has more words than any row has cells; put quotes around a title with spaces"
        raise file_error(table.path, table.lines[header], problem)
    return titles, body


def pad_row(body: Table, row: list[str], line: int, width: int) -> None:
    """Fill a short row with empty cells, and refuse one that has a cell with no title."""
    if any(row[width:]):
        problem = (
            f"this row has {len(row)} cells but the header has {width}; add the missing title, "
            "put quotes around a name or number that holds the delimiter, "
            f"or name the delimiter as in {option('delimiter', ';')}"
        )
        raise file_error(body.path, line, problem)
    row += [""] * (width - len(row))


def cells_of(body: Table, column: int) -> list[str]:
    return list(map(itemgetter(column), body.rows))


def names_in(body: Table, column: int) -> list[str]:
    """The cells of a column of names. Failed formulas would all be taken for one and the same name."""
    cells = cells_of(body, column)
    for cell in filter(ERROR_CELL.fullmatch, dict.fromkeys(cells)) if "#" in "".join(cells) else ():
        problem = f"{cell} is the error of a spreadsheet's formula, not a name; correct the cell"
        raise file_error(body.path, body.lines[cells.index(cell)], problem)
    return cells


def titled_columns(body: Table, titles: list[str], keys: Sequence[int]) -> Columns:
    """The cells of each column but the `keys`, by its title. Columns that share one get their numbers too."""
    positions = defaultdict(list)
    for column, title in enumerate(titles):
        positions["directed" if title.lower() == "directed" else title or f"column {column + 1}"].append(
            column
        )
    columns: Columns = {}
    for title, found in positions.items():
        cells = {column: cells_of(body, column) for column in found}
        if all(cells[column] == cells[found[0]] for column in found[1:]):
            columns |= {} if set(found) & set(keys) else {title: cells[found[0]]}
        elif _is_read_by_default(title):
            raise file_error(body.path, None, f"two columns are called {title!r}; rename one of them")
        else:
            columns |= {
                f"column {column + 1}: {title}": cells[column] for column in found if column not in keys
            }
    return columns


def row_attributes(body: Table, columns: Columns, decimal: str | None) -> list[Attributes]:
    """For each row, the values of its cells that are not empty."""
    rows: list[Attributes] = [body.dictionaries.get(line) or {} for line in body.lines]
    for title, values in column_values(body, columns, decimal).items():
        for attributes, value in zip(rows, values, strict=True):
            if value is not None:
                attributes[title] = value
    return rows


def _is_read_by_default(title: str) -> bool:
    is_named = squeezed(title) in _READ_BY_DEFAULT.union(P_NAMES, Q_NAMES)
    return is_named or is_time_title(title) or is_status_title(title) or is_direction_title(title)


def _filled(row: list[str], keys: Sequence[int]) -> list[str]:
    return [row[column] for column in keys if column < len(row) and row[column]]


def _continues_header(body: Table, keys: Sequence[int]) -> bool:
    """Whether the first row holds units, types or more titles. One with % would change the numbers."""
    row = body.rows[0]
    if any(looks_numeric(cell) or "%" in cell for cell in row):
        return False
    names = _filled(row, keys)
    if not "".join(names).strip("-[]():=+"):
        return True
    below = body.rows[1:]
    if not below or any(name in names for other in below for name in _filled(other, keys)):
        return False
    if all(squeezed(name) and _TYPES.fullmatch(squeezed(name)) for name in names):
        return True
    captions = [
        cell
        for column, cell in enumerate(row)
        if column not in keys and not NO_TITLE.fullmatch(cell) and not cell[:1].isdigit()
        if _holds_numbers(below[:_EXAMINED_ROWS], column)
    ]
    if not captions or not all(row):
        return False
    problem = (
        f"this row has {captions[0][:40]!r} over a column of numbers and shares no name with another, "
        "so it was skipped as part of the header; if it is data, correct that cell"
    )
    warn(located(body.path, body.lines[0], problem))
    return True


def _holds_numbers(rows: list[list[str]], column: int) -> bool:
    cells = [cell for row in rows for cell in _filled(row, [column])]
    return len(cells) > 1 and all(map(looks_numeric, cells))


def _with_units(titles: list[str], units: list[str]) -> list[str]:
    """A unit of time under a title becomes part of it, unless it is the one that netrel assumes."""
    joined = list(titles)
    for column, (title, cell) in enumerate(zip(titles, units, strict=False)):
        unit = cell.strip("[]() ")
        if title and unit and not time_title(title) and not rate_title(title):
            rate = rate_title(f"({unit})")
            is_unclear = is_time_title(title) and unit in ("m", "j")
            if is_unclear or hours_in(unit) not in (None, 1) or (rate and rate.factor != 1):
                joined[column] = f"{title} ({unit})"
    return joined


def is_total(row: list[str], keys: Sequence[int]) -> bool:
    caption = next(filter(None, row)).lower().rstrip(":")
    return caption in _TOTALS and len(_filled(row, keys)) < 2
