"""From the text of a CSV file or an edge list to rows of cells."""

import ast
import csv
import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Callable
from itertools import islice
from typing import Any

from netrel.errors import warn
from netrel.io.files import FilePath, file_error, located
from netrel.io.tables.header import SEARCHED_ROWS, end_columns
from netrel.io.tables.table import ERROR_CELL, Table
from netrel.io.values import Attributes, named_value, value_of

_SPACE = " "
_DELIMITERS = ("\t", ";", "|", ",")  # The comma is last, since names and numbers hold it most often.
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[;,\t]*')
_SPACED_CELL = re.compile(r""""((?:[^"]|"")*)"(?!\S)|'([^']*)'(?!\S)|“([^”]*)”(?!\S)|(\S+)""")
_DICTIONARY = re.compile(r"[\s,;|]\{(?:['\"].*)?\}\s*$")
_SIMPLE_ENTRY = r"'([^'\\]*)': (-?[\d.]+(?:e[+-]?\d+)?)"
_SIMPLE_DICTIONARY = re.compile(rf"\{{(?:{_SIMPLE_ENTRY}(?:, |(?=\}})))*\}}")
_NUMPY_SCALAR = re.compile(r"\bnp\.(?:float|int)\d+\(([^()]*)\)")
_ITEM = r"-?[\d.]+|'[^'\n\"]*'"
_FLAT_TUPLE = rf"\((?:(?:{_ITEM}),(?: |(?=\))))++(?:{_ITEM})?\)"
_TUPLE = rf"\((?:(?:{_ITEM}|{_FLAT_TUPLE}),(?: |(?=\))))++(?:{_ITEM}|{_FLAT_TUPLE})?\)"
_CELL = re.compile(rf"{_TUPLE}|[^\s,;|\"]++")
_TUPLE_ROW = re.compile(rf"(?:{_CELL.pattern})(?:([ \t,;|])(?:{_CELL.pattern})(?:\1(?:{_CELL.pattern}))*+)?")
_TNTP_NODES = re.compile(r"\s*node\s+x\s+y\s*;?\s*", re.IGNORECASE)
_MARKDOWN_RULE = re.compile(r"\|?(?: *:?-+:? *\|)+(?: *:?-+:? *)?")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\xad")) | {0xA0: " ", 0x202F: " "}

_HeaderTest = Callable[[list[str]], object]


def tidy(text: str) -> str:
    """The text without the differences that no one can see, which would split a node in two."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).translate(_INVISIBLE)


def split_rows(
    path: FilePath,
    text: str,
    delimiter: str | None,
    *,
    is_edge_list: bool = False,
    is_adjacency_list: bool = False,
    is_header: _HeaderTest = end_columns,
) -> Table:
    lines = tidy(text).split("\n")
    if hint := _EXCEL_HINT.fullmatch(lines[0].strip(" ")):
        delimiter, lines[0] = delimiter or hint[1], ""
    if _TNTP_NODES.fullmatch(lines[0]):  # Its rows end in semicolons.
        lines = [line.rstrip("; \t") for line in lines]
    marks = ("#", "%") if is_edge_list else ("#",)
    comments = _take_comments(lines, marks) if any(mark in text for mark in marks) else {}
    probed = lines if is_adjacency_list and "{" in text else _first_filled(lines)[:1]
    dictionaries = _take_dictionaries(path, lines) if any(map(_DICTIONARY.search, probed)) else {}
    if "(" in text:
        delimiter = _quote_tuples(lines, delimiter)
    if any(map(_MARKDOWN_RULE.fullmatch, lines[:SEARCHED_ROWS])):
        delimiter = delimiter or "|"
    sample = _first_filled(lines) or list(comments.values())[:SEARCHED_ROWS]
    delimiter = delimiter or _likeliest_delimiter(sample, is_edge_list, is_header)
    if comments:
        _restore_rows(path, lines, comments, delimiter, is_header)
    if delimiter == _SPACE:
        is_plain = not any(map("".join(lines).__contains__, "\"'“#"))
        rows = list(map(str.split if is_plain else _spaced_cells, lines))
        numbers = list(range(1, len(rows) + 1))
    else:
        rows, numbers = _delimited_rows(path, lines, delimiter)
    numbers = [number for number, row in zip(numbers, rows, strict=True) if any(row)]
    rows = list(filter(any, rows))
    if delimiter == _SPACE and _lacks_title_of_index(rows) and is_header(rows[0]):
        rows[0].insert(0, "")
    return Table(path, rows, numbers, delimiter, dictionaries)


def _lacks_title_of_index(rows: list[list[str]]) -> bool:
    """Whether the rows under the first are numbered in a column of their own, as pandas prints a table."""
    body = islice(rows, 1, None)
    return len(rows) > 2 and all(
        len(row) == len(rows[0]) + 1 and row[0] == str(n) for n, row in enumerate(body)
    )


def _quote_tuples(lines: list[str], delimiter: str | None) -> str | None:
    """Put quotes around nodes such as (0, 1), which networkx writes bare, and give their delimiter."""
    for index, line in enumerate(lines):
        row = _TUPLE_ROW.fullmatch(line) if "(" in line else None
        if row and any("," in cell for cell in _CELL.findall(line)):
            delimiter = delimiter or row[1]
            lines[index] = _CELL.sub(lambda cell: f'"{cell[0]}"' if "," in cell[0] else cell[0], line)
    return delimiter


def _first_filled(lines: list[str]) -> list[str]:
    sample = []
    for line in lines:
        if line.strip(" \t;,|"):
            sample.append(line)
            if len(sample) == SEARCHED_ROWS:
                break
    return sample


def _cells(line: str, delimiter: str) -> list[str]:
    """The cells of one line, for a look at it; faults are left for the real reading to report."""
    if delimiter == _SPACE:
        return _spaced_cells(line)
    try:
        return [
            cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        ]
    except csv.Error:
        return []


def _spaced_cells(line: str) -> list[str]:
    cells: list[str] = []
    for double, single, curly, bare in _SPACED_CELL.findall(line):
        if bare == "#" or (bare.startswith("#") and len(cells) >= 2 and not ERROR_CELL.match(bare)):
            break
        cells.append((bare or single or curly or double.replace('""', '"')).strip())
    return cells


def _delimited_rows(path: FilePath, lines: list[str], delimiter: str) -> tuple[list[list[str]], list[int]]:
    if not any('"' in line for line in lines):
        rows = [list(map(str.strip, line.split(delimiter))) for line in lines]
        return rows, list(range(1, len(rows) + 1))
    # The strict reader notices a quote that is never closed, but would refuse spaces after a closing one.
    padding = re.compile(rf'(?<=[^{re.escape(delimiter)} ]") +(?={re.escape(delimiter)}|$)')
    ended = (f"{padding.sub('', line)}\n" for line in lines)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, starts = [], [1]
    try:
        for row in reader:
            rows.append(list(map(str.strip, row)))
            starts.append(reader.line_num + 1)
    except csv.Error as error:
        raise file_error(
            path, starts[-1], f"the quotation marks of this row do not pair up ({error})"
        ) from None
    return rows, starts[:-1]


def _likeliest_delimiter(sample: list[str], is_edge_list: bool, is_header: _HeaderTest) -> str:
    split = {delimiter: [_cells(line, delimiter) for line in sample] for delimiter in (*_DELIMITERS, _SPACE)}
    spaced_widths = set(map(len, split[_SPACE]))
    if is_edge_list and len(spaced_widths) == 1 and min(spaced_widths) > 1:
        # Columns lined up with several tabs, or decimal commas after the two ends.
        if [list(filter(None, row)) for row in split["\t"]] == split[_SPACE]:
            return _SPACE
        ends = "".join(cell for row in split[_SPACE] for cell in row[:2])
        values = [cell for row in split[_SPACE] for cell in row[2:] if "," in cell]
        if values and not set(ends) & set(",;|") and all(re.fullmatch(r"[\d,.eE%+-]+", v) for v in values):
            return "\t" if all("\t" in line for line in sample) else _SPACE
    for delimiter in _DELIMITERS:
        if any(map(is_header, split[delimiter])):
            return delimiter
    if any(map(is_header, split[_SPACE][:1])) and not any(mark in sample[0] for mark in _DELIMITERS):
        return _SPACE
    divided = {delimiter: sum(len(row) > 1 for row in split[delimiter]) for delimiter in _DELIMITERS}
    best = max(_DELIMITERS, key=divided.__getitem__)
    if best == "\t" and is_edge_list and divided[best] < len(sample):
        return _SPACE
    return best if 2 * divided[best] > len(sample) else _SPACE


def _take_comments(lines: list[str], marks: tuple[str, ...]) -> dict[int, str]:
    """Blank the lines that start as comments do, and give them by index."""
    comments = {index: line.lstrip() for index, line in enumerate(lines) if line.lstrip().startswith(marks)}
    comments = {index: line for index, line in comments.items() if not ERROR_CELL.match(line)}
    for index in comments:
        lines[index] = ""
    return comments


def _restore_rows(
    path: FilePath, lines: list[str], comments: dict[int, str], delimiter: str, is_header: _HeaderTest
) -> None:
    """Put back what only looks like a comment: a header, or a link whose first cell starts with #."""
    sample = _first_filled(lines)
    widths = Counter(len(_cells(line, delimiter)) for line in sample)
    first_row = next((index for index, line in enumerate(lines) if line.strip()), len(lines))
    last_above = max((index for index in comments if index < first_row), default=None)
    if last_above is not None and not any(is_header(_cells(line, delimiter)) for line in sample):
        comment = comments[last_above]
        for header in (comment[1:].lstrip(), comment):
            cells = _cells(header, delimiter)
            if len(cells) in widths and is_header(cells):
                lines[last_above] = header
                del comments[last_above]
                break

    doubtful = {
        index: cells[0]
        for index, comment in comments.items()
        if re.match(r".\w", comment) and len(cells := _cells(comment, delimiter)) > 1
        if len(cells) in widths or not widths
    }
    if not doubtful:
        return
    rows = [_cells(line, delimiter) for line in (*lines, *(comments[index] for index in doubtful))]
    names = {cell for row in rows for cell in row[1:]}
    # Under a header that has no other rows, the first column is numbered #1, #2 and so on.
    are_all_links = len(sample) == 1 and bool(is_header(_cells(sample[0], delimiter)))
    skipped = []
    for index, first_cell in doubtful.items():
        if first_cell in names or (are_all_links and index > first_row):
            lines[index] = comments[index]
        else:
            skipped.append(index)
    if skipped:
        problem = (
            f"{comments[skipped[0]][:60]!r} has the shape of a link but was skipped as a comment; put its "
            "first cell in quotes if it is a link, or a space after the mark if it is a comment"
        )
        warn(located(path, skipped[0] + 1, problem))


def _take_dictionaries(path: FilePath, lines: list[str]) -> dict[int, Attributes]:
    """Cut off the attributes that `networkx.write_edgelist` puts after the ends, and give them by line."""
    dictionaries = {}
    for index, line in enumerate(lines):
        ends, brace, rest = line.partition("{")
        if brace:
            dictionaries[index + 1] = _dictionary(path, index + 1, brace + rest.rstrip())
            lines[index] = ends.rstrip(" \t,;|")
            if not lines[index]:
                raise file_error(path, index + 1, "these attributes belong to no link")
    return dictionaries


def _dictionary(path: FilePath, line: int, text: str) -> Attributes:
    if _SIMPLE_DICTIONARY.fullmatch(text):
        return {name: value_of(number) for name, number in re.findall(_SIMPLE_ENTRY, text)}
    text = _NUMPY_SCALAR.sub(r"\1", text)
    try:
        with warnings.catch_warnings(action="ignore"):  # Python warns of odd escapes in the text.
            tree = ast.parse(text, mode="eval").body
        if not isinstance(tree, ast.Dict):
            raise ValueError
        names = [str(ast.literal_eval(key)) for key in tree.keys if key is not None]
        entries = {name: _literal(text, name, value) for name, value in zip(names, tree.values, strict=True)}
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError, OverflowError):
        raise file_error(path, line, f"{text[:60]!r} is not a dictionary of plain values") from None
    return {name: value for name, value in entries.items() if value is not None}


def _literal(text: str, name: str, node: ast.expr) -> Any:
    if isinstance(node, ast.Name) and node.id in ("inf", "nan"):
        return value_of(node.id)
    value = ast.literal_eval(node)
    if isinstance(value, float):  # From the typed digits, of which the float may have lost some.
        return value_of(text.encode()[node.col_offset : node.end_col_offset].decode())
    return named_value(name, value) if isinstance(value, str) else value
