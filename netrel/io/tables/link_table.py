"""From a table with a row for each link to the nodes and links that it lists."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from operator import itemgetter

from netrel.errors import warn
from netrel.io.files import file_error, located, option
from netrel.io.listing import Attributes, Listing
from netrel.io.tables.cell_numbers import column_values
from netrel.io.tables.header import Layout, find_layout, looks_numeric
from netrel.io.tables.table import Table, TableOptions

_GEPHI_TYPES = {"directed": True, "undirected": False, "mutual": False}
_TOTALS = ("total", "totals", "grand total", "sum", "summe")
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
_SHORT_NAME = 2  # Names such as a and A differ on purpose.


def read_link_table(table: Table, options: TableOptions) -> Listing:
    if not table.rows:
        raise file_error(table.path, None, "the file lists no links")
    layout = find_layout(table, options)
    body = _body(table, layout)
    titles = _titles(body, layout)
    _make_rectangular(body, layout, len(titles))
    cells = [list(map(itemgetter(column), body.rows)) for column in range(len(titles))]
    columns: dict[str, Sequence[str]] = {
        title: cells[column]
        for column, title in enumerate(titles)
        if column not in (layout.source, layout.target)
    }
    if layout.titles is None and body.delimiter == " " and options.source_column is None:
        _refuse_spaces_in_names(body, columns)
    one_way = _take_gephi_type(body, columns)

    link_attributes: list[Attributes] = [body.dictionaries.get(line) or {} for line in body.lines]
    for title, values in column_values(body, columns, options.decimal).items():
        for attributes, value in zip(link_attributes, values, strict=True):
            if value is not None:
                attributes[title] = value
    # One string for each node, however often it is listed, saves memory and makes look-ups quick.
    names: dict[str, str] = {}
    listed = list(chain.from_iterable(zip(cells[layout.source], cells[layout.target], strict=True)))
    ends = list(map(names.setdefault, listed, listed))
    _warn_of_odd_names(body, list(names))
    return Listing(
        table.path,
        nodes={name: {} for name in names},
        tails=ends[::2],
        heads=ends[1::2],
        link_attributes=link_attributes,
        one_way=one_way,
        lines=list(body.lines),
    )


def _body(table: Table, layout: Layout) -> Table:
    """The rows of links. Files that were joined repeat their header."""
    body = table.starting_at(layout.first_link)
    if layout.titles is not None and layout.titles in body.rows:
        body.lines = [line for line, row in zip(body.lines, body.rows, strict=True) if row != layout.titles]
        body.rows = [row for row in body.rows if row != layout.titles]
    if body.rows and _is_units(body.rows[0], layout):
        del body.rows[0], body.lines[0]
    if body.rows and _is_total(body.rows[-1], layout):
        del body.rows[-1], body.lines[-1]
    if not body.rows:
        problem = (
            f"the file has a header but lists no links; if that is a link, pass {option('header', False)}"
        )
        raise file_error(table.path, None, problem)
    if body.delimiter == " " and layout.titles and max(map(len, body.rows)) < len(layout.titles):
        problem = "the header has more words than any row has cells; put quotes around a title with spaces"
        raise file_error(table.path, table.lines[layout.first_link - 1], problem)
    return body


def _ends(row: list[str], layout: Layout) -> list[str]:
    return [row[column] for column in (layout.source, layout.target) if column < len(row) and row[column]]


def _is_units(row: list[str], layout: Layout) -> bool:
    """Whether this is a second row of the header. One with % is not skipped, since it changes the numbers."""
    has_no_ends = not "".join(_ends(row, layout)).strip("-[]()")
    return layout.titles is not None and has_no_ends and not any(looks_numeric(c) or "%" in c for c in row)


def _is_total(row: list[str], layout: Layout) -> bool:
    caption = next(filter(None, row)).lower().rstrip(":")
    return caption in _TOTALS and len(_ends(row, layout)) < 2


def _titles(body: Table, layout: Layout) -> list[str]:
    ends = (layout.source, layout.target)
    if layout.titles is None:
        width = max(max(map(len, body.rows)), max(ends) + 1)
        if width > 3 and width * len(body.rows) > 10 * sum(map(len, body.rows)):
            line = body.lines[max(range(len(body.rows)), key=lambda index: len(body.rows[index]))]
            raise file_error(body.path, line, f"this row has {width} cells, far more than the others")
        stated = ["", "", "weight", *[""] * width][:width]
    else:
        stated = [" ".join(title.split()) for title in layout.titles]
    titles = [
        "directed" if title.lower() == "directed" else title or f"column {column + 1}"
        for column, title in enumerate(stated)
    ]
    repeated = [title for title, count in Counter(titles).items() if count > 1]
    if repeated:
        raise file_error(body.path, None, f"two columns are called {repeated[0]!r}; rename one of them")
    return titles


def _make_rectangular(body: Table, layout: Layout, width: int) -> None:
    """Pad short rows with empty cells, and refuse a row that lacks an end or has a cell with no title."""
    source, target = layout.source, layout.target
    for row, line in zip(body.rows, body.lines, strict=True):
        if len(row) != width:
            if any(row[width:]):
                problem = (
                    f"this row has {len(row)} cells but the header has {width}; add the missing title, "
                    "put quotes around a name or number that holds the delimiter, "
                    f"or name the delimiter as in {option('delimiter', ';')}"
                )
                raise file_error(body.path, line, problem)
            row += [""] * (width - len(row))
        if not (row[source] and row[target]):
            shown = (body.delimiter or ", ").join(row).strip()[:60]
            problem = f"{shown!r} is no link, since it lacks an end; complete the row, or remove it"
            if sum(map(bool, row)) == 1 and line == body.lines[0] and body.delimiter:
                problem += f", or name the delimiter as in {option('delimiter', ';')}"
            raise file_error(body.path, line, problem)


def _refuse_spaces_in_names(body: Table, columns: dict[str, Sequence[str]]) -> None:
    """In a bare edge list, text after the second cell means that a name was split."""
    for cells in columns.values():
        texts = {cell for cell in set(cells) if cell and (body.dictionaries or not looks_numeric(cell))}
        if texts:
            index = next(index for index, cell in enumerate(cells) if cell in texts)
            problem = (
                f"{cells[index]!r} follows the two ends {body.rows[index][0]!r} and {body.rows[index][1]!r}; "
                "put quotes around names that hold spaces, or add a header such as 'source target p'"
            )
            raise file_error(body.path, body.lines[index], problem)


def _take_gephi_type(body: Table, columns: dict[str, Sequence[str]]) -> list[bool]:
    """Whether each link is one-way, by a column `Type` that says Directed or Undirected."""
    for title, cells in columns.items():
        kinds = {cell.lower() for cell in set(cells)} if title.lower() == "type" else set()
        if not kinds & {"directed", "undirected"}:
            continue
        for cell, line in zip(cells, body.lines, strict=True):
            if cell.lower() not in _GEPHI_TYPES:
                problem = f"{title} is {cell!r}, where other rows say Directed or Undirected"
                raise file_error(body.path, line, problem)
        del columns[title]
        return [_GEPHI_TYPES[cell.lower()] for cell in cells]
    return [False] * len(body.rows)


def _warn_of_odd_names(body: Table, names: list[str]) -> None:
    """A table declares no nodes, so a second spelling of a name makes a second node."""
    if _CONTROL.search("".join(names)):
        odd = next(filter(_CONTROL.search, names))
        warn(
            located(
                body.path, None, f"the node {odd[:60]!r} has a line break or control character in its name"
            )
        )
    first_spelling: dict[str, str] = {}
    for name in names:
        folded = unicodedata.normalize("NFKC", name).lower().replace("  ", " ")
        twin = first_spelling.setdefault(folded.removesuffix(".0").rstrip(".,;"), name)
        if twin is not name and max(len(name), len(twin)) > _SHORT_NAME:
            problem = f"{twin!r} and {name!r} are two nodes; if they are one, spell them alike"
            warn(located(body.path, None, problem))
            return
