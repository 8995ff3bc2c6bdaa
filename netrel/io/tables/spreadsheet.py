"""From a sheet of an Excel workbook to rows of cells."""

import io
import warnings
import zipfile
from decimal import Decimal
from typing import Any

from netrel.errors import InputError, NetrelError, warn
from netrel.io import files
from netrel.io.files import FilePath, file_error, located, option, too_large
from netrel.io.tables.delimited import tidy
from netrel.io.tables.header import SEARCHED_ROWS, end_columns
from netrel.io.tables.table import StoredNumber, Table

_MAX_CELLS = 50_000_000  # A sheet does not store its empty cells, so its size in bytes does not bound them.


def read_sheet(path: FilePath, data: bytes, sheet: str | int | None) -> Table:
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
            return _table(path, _chosen(path, workbook.worksheets, sheet))
    except (NetrelError, Warning):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
        raise file_error(path, None, f"the file is no xlsx workbook, or is damaged ({error})") from None


def _check_archive(path: FilePath, data: bytes) -> None:
    """Hold the limits before openpyxl, which has none, sees the file."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > files.MAX_BYTES:
            raise too_large(path, unpacked=True)
        for member in archive.infolist():
            if b"<!ENTITY" in archive.read(member).replace(b"\0", b""):
                raise file_error(path, None, f"{member.filename} declares an XML entity; netrel expands none")


def _chosen(path: FilePath, sheets: list[Any], wanted: str | int | None) -> Any:
    if wanted is not None:
        named = [
            sheet for sheet in sheets if sheet.title.strip().casefold() == str(wanted).strip().casefold()
        ]
        named += [sheet for number, sheet in enumerate(sheets, 1) if str(number) == str(wanted)]
        if not named:
            raise _which_sheet(path, sheets, f"there is no sheet {wanted!r}")
        return named[0]
    tops = {sheet: _table(path, sheet, SEARCHED_ROWS).rows for sheet in sheets}
    filled = [sheet for sheet in sheets if tops[sheet]] or sheets[:1]
    with_links = [sheet for sheet in filled if any(map(end_columns, tops[sheet]))]
    visible = [sheet for sheet in with_links if sheet.sheet_state == "visible"]
    candidates = visible or with_links or filled
    if len(candidates) > 1:
        raise _which_sheet(path, candidates, "several sheets could hold the links")
    return candidates[0]


def _which_sheet(path: FilePath, sheets: list[Any], problem: str) -> InputError:
    titles = ", ".join(repr(sheet.title) for sheet in sheets)
    return file_error(
        path, None, f"{problem}; choose one of {titles} as in {option('sheet', sheets[0].title)}"
    )


def _table(path: FilePath, sheet: Any, row_limit: int | None = None) -> Table:
    sheet.reset_dimensions()  # Some programs state a size that leaves rows out.
    table = Table(path, [], [])
    cell_count, durations = 0, []
    for number, cells in enumerate(sheet.iter_rows(), 1):
        cell_count += len(cells) + 1
        if cell_count > _MAX_CELLS:
            raise file_error(path, number, f"the sheet has more than the limit of {_MAX_CELLS:,} cells")
        row = list(map(_text, cells))
        while row and not row[-1]:
            row.pop()
        if row:
            table.rows.append(row)
            table.lines.append(number)
            durations += [cell for cell in cells if hasattr(cell.value, "total_seconds")][:1]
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
    if hasattr(value, "total_seconds"):
        value = value.total_seconds() / 3600
    if isinstance(value, bool) or not isinstance(value, int | float):
        return tidy(str(value)).strip()
    style = cell.number_format or ""
    if "%" in style and '"%"' not in style and "\\%" not in style:
        return f"{Decimal(repr(value)).scaleb(2):f}%"
    if isinstance(value, int) or (value.is_integer() and abs(value) < 1e15):
        return str(int(value)).zfill(len(style) if set(style) == {"0"} else 0)
    return StoredNumber(value)
