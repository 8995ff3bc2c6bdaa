"""Other things than lists of links that are also saved as rows without a header."""

import re
from dataclasses import replace

from netrel.errors import InputError, warn
from netrel.io.files import file_error, located, option
from netrel.io.tables.table import Table

NAME_THE_ENDS = (
    "source_column= and target_column= (--source-column, --target-column), by title or by number from 1"
)

_NUMERIC = re.compile(r"[+-]?[.,]?\d[\d.,]*(?:[eE][+-]?\d+)?\s*%?")
_WHOLE = re.compile(r"[0-9]{1,15}")
_ZERO = re.compile(r"(?:0(?:[.,]0*(?:e\+0+)?)?)?")
_BELOW_ONE = re.compile(r"0?[.,]\d*[1-9]\d*|\d[.,]\d+e-0*[1-9]\d*")


def looks_numeric(cell: str) -> bool:
    return _NUMERIC.fullmatch(cell) is not None


def count_lines(table: Table, *, is_confirmed: bool) -> int:
    """How many rows at the top only state the numbers of nodes and links, as in "4 5"; maybe none."""
    rows = table.rows
    height = 2 if len(rows) > 2 and len(rows[0]) == len(rows[1]) == 1 else 1
    cells = [cell for row in rows[:height] for cell in row if cell]
    if len(rows) < height + 2 or not 1 <= len(cells) <= 3 or not all(map(_WHOLE.fullmatch, cells)):
        return 0
    *node_counts, link_count = map(int, cells)
    if len(set(node_counts)) > 1 or (node_counts and link_count != len(rows) - height):
        return 0
    nodes = {cell for row in rows[height:] for cell in row[:2]}
    stated = f"{' '.join(cells)!r} looks like the numbers of nodes and links"
    settle = f"settle it with {option('header', True)} or {option('header', False)}"
    could_be_link = height == 1 and any(map(_WHOLE.fullmatch, nodes))
    if not node_counts and link_count not in (len(nodes), len(rows) - height):
        return 0
    if not node_counts or node_counts[0] == len(nodes):
        if not is_confirmed:
            warn(located(table.path, table.lines[0], f"{stated}, and was skipped; {settle}"))
        return height
    if node_counts[0] < len(nodes) and could_be_link:
        return 0
    problem = f"{stated}, but the links join {len(nodes)} nodes"
    if could_be_link and len(rows[0]) == len(rows[1]) and not is_confirmed:
        warn(located(table.path, table.lines[0], f"{problem}, so it was read as a link; {settle}"))
        return 0
    warn(located(table.path, table.lines[0], f"{problem}; it was skipped, and no other nodes were added"))
    return height


def question_shape(table: Table) -> None:
    """Refuse rows that look like a matrix or an adjacency list, and warn if the ends are in doubt."""
    if table.dictionaries:
        return
    rows = table.rows
    if _is_matrix(rows):
        raise _other_format(table, "an adjacency matrix", "matrix")
    if _is_adjacency_list(table):
        raise _other_format(table, "an adjacency list, with each node before its neighbours", "adjlist")
    wide = [row for row in rows[:100] if any(row[3:])]
    # Text there in a list with spaces is a name that was split, which gets an error of its own.
    if (wide and (table.delimiter != " " or looks_numeric(wide[0][2]))) or _starts_with_row_numbers(rows):
        problem = "there is no header, so the first two columns were taken as the ends"
        warn(located(table.path, None, f"{problem}; confirm or change that with {NAME_THE_ENDS}"))


def trimmed(table: Table) -> Table:
    """A matrix without the titles above it, and without the empty column that a closing delimiter makes."""
    top = 0
    while top + 1 < len(table.rows) and not any(table.rows[top][1:]) and not _is_entry(table.rows[top][0]):
        top += 1
    matrix = table.starting_at(top) if top else table
    width = len(matrix.rows[0])
    if width > len(matrix.rows) and all(len(row) == width and not row[-1] for row in matrix.rows):
        return replace(matrix, rows=[row[:-1] for row in matrix.rows])
    return matrix


def is_labelled_matrix(table: Table) -> bool:
    """Whether the first row and the first column name the same nodes, with only numbers between them."""
    if len(table.rows) < 3 or len(table.rows) - len(table.rows[0]) not in (0, 1):
        return False
    top, *rows = table.rows
    labels = top[-len(rows) :]
    if sorted(set(labels) - {""}) != sorted(row[0] for row in rows):
        return False
    if all(map(looks_numeric, labels)):
        # A symmetric matrix without labels also starts with the same row and column.
        has_diagonal = any(any(row[index : index + 1]) for index, row in enumerate(rows, 1))
        if looks_numeric(top[0]) or not (top[0] or has_diagonal):
            return False
    return all(len(row) <= len(rows) + 1 and all(map(_is_entry, row[1:])) for row in rows)


def _is_entry(cell: str) -> bool:
    return looks_numeric(cell) or cell.lower() in ("", "-", "x", "inf", "nan", "true", "false")


def _is_matrix(rows: list[list[str]]) -> bool:
    size = len(rows)
    if size < 2 or max(map(len, rows)) != size or not all(_is_entry(cell) for row in rows for cell in row):
        return False
    square = [row + [""] * (size - len(row)) for row in rows]
    if any(_BELOW_ONE.fullmatch(cell) for row in square for cell in row[:2]):
        return True
    diagonal = {row[index] for index, row in enumerate(square)}
    is_symmetric = square == list(map(list, zip(*square, strict=True)))
    is_binary = len({cell for row in square for cell in row}) <= 2
    has_no_loops = all(map(_ZERO.fullmatch, diagonal))
    return size > 2 and (has_no_loops or is_binary or (is_symmetric and (size > 3 or len(diagonal) == 1)))


def _is_adjacency_list(table: Table) -> bool:
    """Whether the cells after the second name nodes, where a list of links would have values."""
    rows = table.rows
    if len(rows) < 2 or len({row[0] for row in rows}) < len(rows):
        return False
    further = {cell for row in rows for cell in row[2:] if cell}
    shared = further.intersection(cell for row in rows for cell in row[:2])
    if not all(map(looks_numeric, shared)):
        return True
    is_ragged = len({sum(map(bool, row)) for row in rows}) > 1
    return bool(shared) and is_ragged and all(map(_WHOLE.fullmatch, further))


def _starts_with_row_numbers(rows: list[list[str]]) -> bool:
    """Whether this may be pandas' index before two columns of nodes."""
    if len(rows) < 2 or not all(len(row) == 3 and row[0] == str(index) for index, row in enumerate(rows)):
        return False
    tails, heads = {row[1] for row in rows}, {row[2] for row in rows}
    return len(heads) > 1 and bool(tails & heads)


def _other_format(table: Table, description: str, format: str) -> InputError:
    problem = (
        f"the file looks like {description}, not a list of links; read it with {option('format', format)}. "
        f"If every line is a link, pass {option('header', False)}, or name the ends with {NAME_THE_ENDS}"
    )
    return file_error(table.path, table.lines[0], problem)
