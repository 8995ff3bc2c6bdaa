"""The numbers in the cells of a table, whether it writes 1,234.5 or 1.234,5."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from netrel.io.files import file_error, option
from netrel.io.tables.table import StoredHours, StoredNumber, Table
from netrel.io.values import (
    NAMING_ATTRIBUTES,
    is_percent_title,
    percentage_of,
    real_of,
    value_of,
    with_ascii_digits,
)
from netrel.systems.inputs.units import time_title

_OTHER_MARK = {".": ",", ",": "."}
_TAIL = r"(?:[eE][+-]?\d+)?(?: ?%)?"
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+){_TAIL}",
        re.ASCII,
    )
    for mark, other in _OTHER_MARK.items()
}
_TO_PLAIN = {mark: str.maketrans(mark, ".", f"{other} '’") for mark, other in _OTHER_MARK.items()}
_NEEDS_CARE = re.compile(r"[,， '’](?:(?<=\d.)|(?<=^,)|(?<=[+-],))\d", re.MULTILINE)
_FRACTIONS = re.compile(r"(?:-?[0-9]+\.[0-9]+(?:[eE][+-]?[0-9]+)?\n)*+")


def column_values(
    table: Table, columns: dict[str, Sequence[str]], decimal: str | None
) -> dict[str, list[Any]]:
    """The values of each titled column, with None for an empty cell."""
    texts = {title: "\n".join(cells) for title, cells in columns.items() if title not in NAMING_ATTRIBUTES}
    expects_points = decimal == "." or (decimal is None and table.delimiter != ";")
    is_plain = expects_points and not any(map(_NEEDS_CARE.search, texts.values()))
    table_marks = (
        set() if is_plain else {mark for title in texts for mark in _marks_shown(set(columns[title]))}
    )
    # Outside a file with semicolons, a 1,2 in another column may be a list: it raises doubt but settles none.
    borrowed_marks = table_marks if table.delimiter == ";" or "," not in table_marks else {".", ","}
    result: dict[str, list[Any]] = {}
    for title, cells in columns.items():
        if title in NAMING_ATTRIBUTES:
            result[title] = [cell or None for cell in cells]
            continue
        if table.delimiter is None and (unit := time_title(title)):
            cells = [StoredNumber(float(c) / unit.factor) if isinstance(c, StoredHours) else c for c in cells]
        read = percentage_of if is_percent_title(title) else value_of
        if is_plain and read is value_of and _only_fractions(cells, texts[title]):
            result[title] = list(map(real_of, cells))
            continue
        if is_plain:
            values = {cell: read(cell) for cell in set(cells)}
        else:
            marks = {decimal} if decimal else _marks_shown(set(cells)) or borrowed_marks
            values = {cell: read(_plain(table, title, cells, cell, marks)) for cell in dict.fromkeys(cells)}
        result[title] = list(map(values.__getitem__, cells))
    return result


def _only_fractions(cells: Sequence[str], joined: str) -> bool:
    """Whether every cell is like 0.25, as in most large files, which one search can tell."""
    return joined.count("\n") == len(cells) - 1 and _FRACTIONS.fullmatch(f"{joined}\n") is not None


def _readings(cell: str) -> dict[str, str]:
    """The cell in plain spelling, under each decimal mark that makes it a number."""
    cell = with_ascii_digits(cell)
    return {mark: cell.translate(_TO_PLAIN[mark]) for mark in ".," if _SPELLINGS[mark].fullmatch(cell)}


def _marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks of the cells that can be read in only one way."""
    typed = (cell for cell in cells if not isinstance(cell, StoredNumber))
    readings = ((cell, _readings(cell)) for cell in typed if "." in cell or "," in cell)
    return {mark for cell, ways in readings if len(ways) == 1 for mark in ways if mark in cell}


def _plain(table: Table, title: str, cells: Sequence[str], cell: str, marks: set[str]) -> str:
    if isinstance(cell, StoredNumber):
        return cell
    readings = _readings(cell)
    if len(readings) == 1:
        [(mark, text)] = readings.items()
        # Groups without decimals, as in 10.100.200.254, are a number only where the table writes them so.
        return text if mark in cell or marks == {mark} else cell
    if len(set(readings.values())) < 2:
        return readings.get(".", cell)
    if len(marks) == 1:
        return readings[next(iter(marks))]
    if "." in cell and table.delimiter != ";" and not marks:
        return readings["."]
    problem = (
        f"{cell!r} under {title!r} could be {readings['.']} or {readings[',']}; "
        f"name the decimal mark with {option('decimal', '.')} or {option('decimal', ',')}"
    )
    raise file_error(table.path, table.lines[cells.index(cell)], problem)
