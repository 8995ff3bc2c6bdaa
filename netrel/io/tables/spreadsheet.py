"""From a sheet of an Excel workbook to rows of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from netrel.errors import InputError, NetrelError, warn
from netrel.io import files
from netrel.io.document import Document
from netrel.io.files import FilePath, file_error, located, option, too_large
from netrel.io.tables.delimited import tidy
from netrel.io.tables.header import SEARCHED_ROWS, end_columns
from netrel.io.tables.table import MAX_CELLS, StoredHours, StoredNumber, Table

_PRINTED = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].')  # The parts of a cell's format that change no number.
_END_OF_LINK = re.compile(r"bus|node|junction|terminal|station|site", re.IGNORECASE)


def read_sheets(document: Document, is_header: Callable[[list[str]], object] = end_columns) -> list[Table]:
    """The sheets that the user names, or else the one with such a header, or else the one that is filled."""
    path, data, wanted = document.path, document.data, document.keywords.sheet
    try:
        import openpyxl
    except ImportError:
        raise file_error(
            path, None, "reading a workbook needs the extra netrel[xlsx]: pip install openpyxl"
        ) from None
    try:
        _check_archive(path, data)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # Of styles and extensions that it drops.
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = workbook.worksheets
            if wanted is None:
                return [_table(path, _likeliest(path, sheets, is_header))]
            names = wanted if isinstance(wanted, Sequence) and not isinstance(wanted, str) else [wanted]
            if not names:
                raise _which_sheet(path, sheets, "the list of sheets is empty")
            return [
                _table(path, sheet) for sheet in dict.fromkeys(_named(path, sheets, name) for name in names)
            ]
    except (NetrelError, Warning):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
        raise file_error(path, None, f"the file is no xlsx workbook, or is damaged ({error})") from None


def _check_archive(path: FilePath, data: bytes) -> None:
    """Hold the limits before openpyxl, which has none, sees the file."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "[Content_Types].xml" not in archive.namelist():
            raise file_error(path, None, "the file is a zip archive, not a workbook; unpack it, or use gzip")
        if sum(member.file_size for member in archive.infolist()) > files.MAX_BYTES:
            raise too_large(path, unpacked=True)
        for member in archive.infolist():
            if b"<!ENTITY" in archive.read(member).replace(b"\0", b""):
                raise file_error(path, None, f"{member.filename} declares an XML entity; netrel expands none")


def _named(path: FilePath, sheets: list[Any], wanted: str | int) -> Any:
    named = [sheet for sheet in sheets if sheet.title.strip().casefold() == str(wanted).strip().casefold()]
    named += [sheet for number, sheet in enumerate(sheets, 1) if str(number) == str(wanted)]
    if not named:
        raise _which_sheet(path, sheets, f"there is no sheet {wanted!r}")
    return named[0]


def _likeliest(path: FilePath, sheets: list[Any], is_header: Callable[[list[str]], object]) -> Any:
    tops = {sheet: _table(path, sheet, SEARCHED_ROWS).rows for sheet in sheets}
    filled = [sheet for sheet in sheets if tops[sheet]] or sheets[:1]
    with_header = [sheet for sheet in filled if any(map(is_header, tops[sheet]))]
    visible = [sheet for sheet in with_header if sheet.sheet_state == "visible"]
    chosen, *rivals = visible or with_header or filled
    if rivals and is_header is not end_columns:
        problem = f"both {chosen.title!r} and {rivals[0].title!r} could hold this table; save one on its own"
        raise file_error(path, None, problem)
    if rivals:
        raise _which_sheet(path, [chosen, *rivals], "several sheets could hold the links")
    for other in filled if is_header is end_columns else ():
        if (
            other is not chosen
            and other.sheet_state == "visible"
            and _may_hold_links(tops[other], tops[chosen])
        ):
            problem = (
                f"only the sheet {chosen.title!r} was read, though {other.title!r} may hold links too; "
                f"confirm that with {option('sheet', chosen.title)}, or title its ends 'from' and 'to'"
            )
            warn(located(path, None, problem))
    return chosen


def _may_hold_links(rows: list[list[str]], links: list[list[str]]) -> bool:
    """Whether two titles differ in one word and speak of nodes, or a row names two nodes of the links."""
    titles = [re.split(r"[\W_]+", title.lower()) for title in rows[0] if _END_OF_LINK.search(title)]
    ends = [words for words in titles if len(words) == 2 and _END_OF_LINK.fullmatch(words[1])]
    if len(rows) > 1 and len(ends) > 1:
        return True
    header = next((index for index, row in enumerate(links) if end_columns(row)), None)
    if header is None:
        return False
    columns = end_columns(links[header])[0]
    names = {row[column] for row in links[header + 1 :] for column in columns if column < len(row)}
    names = {name for name in names if name and not name.isdigit()}
    return any(len(names.intersection(row)) > 1 for row in rows)


def _which_sheet(path: FilePath, sheets: list[Any], problem: str) -> InputError:
    titles = ", ".join(repr(sheet.title) for sheet in sheets)
    advice = f"choose among {titles} as in {option('sheet', sheets[0].title)}"
    return file_error(path, None, f"{problem}; {advice}, or join several with a list (repeat --sheet)")


def _table(path: FilePath, sheet: Any, row_limit: int | None = None) -> Table:
    sheet.reset_dimensions()  # Some programs state a size that leaves rows out.
    table = Table(path, [], [])
    cell_count, durations = 0, []
    for number, cells in enumerate(sheet.iter_rows(), 1):
        cell_count += len(cells) + 1
        if cell_count > MAX_CELLS:
            raise file_error(path, number, f"the sheet has more than the limit of {MAX_CELLS:,} cells")
        row = list(map(_text, cells))
        while row and not row[-1]:
            row.pop()
        if row:
            table.rows.append(row)
            table.lines.append(number)
            durations += [cell for cell in cells if _hours(cell) is not None][:1]
        if len(table.rows) == row_limit:
            break
    if durations and row_limit is None:
        warn(located(path, None, f"cell {durations[0].coordinate} is a duration, which was read in hours"))
    margin = min((next(column for column, cell in enumerate(row) if cell) for row in table.rows), default=0)
    table.rows = [row[margin:] for row in table.rows]
    return table


def _text(cell: Any) -> str:
    """The cell as it would be typed, in a spelling that cannot be mistaken for another number."""
    value = cell.value
    if value is None:
        return ""
    if (hours := _hours(cell)) is not None:
        return StoredHours(int(hours) if hours.is_integer() else hours)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return tidy(str(value)).strip()
    style = cell.number_format or ""
    if "%" in style:  # In quotes, the sign is only printed, and the number is not scaled for it.
        return f"{Decimal(repr(value)).scaleb(2 if '%' in _PRINTED.sub('', style) else 0):f}%"
    if isinstance(value, int) or (value.is_integer() and abs(value) < 1e15):
        return str(int(value)).zfill(len(style) if set(style) == {"0"} else 0)
    return StoredNumber(value)


def _hours(cell: Any) -> float | None:
    """What a cell typed as 4:30 or 30:00 holds. Past a day, one without brackets comes as a date in 1900."""
    value = cell.value
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    elif (
        isinstance(value, datetime) and value.year == 1900 and not set("dy") & set(cell.number_format.lower())
    ):
        from openpyxl.utils.datetime import to_excel

        value = timedelta(days=to_excel(value))
    return value.total_seconds() / 3600 if isinstance(value, timedelta) else None
