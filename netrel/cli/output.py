"""Results as text, CSV or JSON, on the screen or in a file."""

import csv
import io
import json
import math
import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from netrel.errors import InputError

Row = Mapping[str, Any]

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_facts(facts: Row) -> str:
    width = max(map(len, facts))
    return "".join(f"{name:{width}}  {_printable(value)}\n" for name, value in facts.items())


def as_table(titles: Sequence[str], rows: Sequence[Row]) -> str:
    lines = [list(titles), *([_printable(row[title]) for title in titles] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "".join("  ".join(map(str.ljust, line, widths)).rstrip() + "\n" for line in lines)


def more_rows(count: int, flag: str = "--top") -> str:
    """The line under a table that leaves so many out."""
    return f"and {count:,} more; {flag} shows them\n" if count else ""


def as_csv(titles: Sequence[str], rows: Sequence[Row]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [titles, *([_inert(row[t]) for t in titles] for row in rows)]
    )
    return text.getvalue()


def as_json(value: Any) -> str:
    return json.dumps(_strict(value), indent=2) + "\n"


def check_output(path: Path | None, source: Path) -> None:
    """Refuse before the work is done, not after."""
    if path is not None and (path.is_dir() or not path.parent.is_dir()):
        raise InputError(
            f"cannot write {path}: {'it is a folder' if path.is_dir() else 'there is no such folder'}"
        )
    if path is not None and path.exists() and source.exists() and path.samefile(source):
        raise InputError(f"{path} is the input file; choose another name for the output")


def deliver(text: str, path: Path | None) -> None:
    """Print the text, or put it in a file whole or not at all."""
    if path is None:
        print(text, end="")
        return
    # Without the byte-order mark, Excel reads a CSV file in the local code page.
    data = text.encode("utf-8-sig" if path.suffix.lower() == ".csv" else "utf-8", "backslashreplace")
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # A pipe or a device must not be replaced.
            return
        with tempfile.TemporaryDirectory(prefix=".netrel-", dir=path.resolve().parent) as folder:
            Path(folder, "draft").write_bytes(data)
            os.replace(Path(folder, "draft"), path.resolve())
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _printable(value: Any) -> str:
    text = f"{value:.6g}" if isinstance(value, float) else str(value)
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def _inert(value: Any) -> Any:
    """A spreadsheet takes a cell that starts with an apostrophe as text, never as a formula."""
    is_risky = isinstance(value, str) and (
        value.startswith(_FORMULA_STARTS) or value.lstrip().startswith(_FORMULA_STARTS)
    )
    return f"'{value}" if is_risky else value


def _strict(value: Any) -> Any:
    """JSON has no infinity and no nan, so they become text that `float` and JavaScript's `Number` read."""
    if isinstance(value, Mapping):
        return {key: _strict(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(entry) for entry in value]
    return json.dumps(value) if isinstance(value, float) and not math.isfinite(value) else value
