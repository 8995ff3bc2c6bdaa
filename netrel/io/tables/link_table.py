"""From a table with a row for each link to the nodes and links that it lists."""

from itertools import chain

from netrel.io.document import Keywords
from netrel.io.files import file_error, option
from netrel.io.listing import Listing
from netrel.io.tables.columns import (
    Columns,
    body_under,
    is_total,
    names_in,
    pad_row,
    row_attributes,
    titled_columns,
)
from netrel.io.tables.header import Layout, find_layout
from netrel.io.tables.shape import looks_numeric
from netrel.io.tables.spellings import warn_of_odd_names
from netrel.io.tables.table import Table

_GEPHI_TYPES = {"directed": True, "undirected": False, "mutual": False}


def read_link_table(table: Table, keywords: Keywords) -> Listing:
    if not table.rows:
        raise file_error(table.path, None, "the file lists no links")
    layout = find_layout(table, keywords)
    end_columns = (layout.source, layout.target)
    titles, body = _titles_and_body(table, layout)
    _make_rectangular(body, layout, len(titles))
    columns = titled_columns(body, titles, end_columns)
    if layout.header is None and body.delimiter == " " and keywords.source_column is None:
        _refuse_spaces_in_names(body, columns)
    one_way = _take_gephi_type(body, columns)

    # One string for each node, however often it is listed, saves memory and makes look-ups quick.
    names: dict[str, str] = {}
    cells = (names_in(body, column) for column in end_columns)
    listed = list(map(str, chain.from_iterable(zip(*cells, strict=True))))
    ends = list(map(names.setdefault, listed, listed))
    link_attributes = row_attributes(body, columns, keywords.decimal)
    warn_of_odd_names(table.path, names)
    return Listing(
        table.path,
        nodes={name: {} for name in names},
        is_table=True,
        tails=ends[::2],
        heads=ends[1::2],
        link_attributes=link_attributes,
        one_way=one_way,
        lines=list(body.lines),
    )


def _titles_and_body(table: Table, layout: Layout) -> tuple[list[str], Table]:
    if layout.header is not None:
        titles, body = body_under(table, layout.header, (layout.source, layout.target))
        if not body.rows:
            problem = "the file has a header but lists no links"
            raise file_error(
                table.path, None, f"{problem}; if that is a link, pass {option('header', False)}"
            )
        return titles, body
    body = table.starting_at(layout.first_link)
    if len(body.rows) > 1 and is_total(body.rows[-1], (layout.source, layout.target)):
        del body.rows[-1], body.lines[-1]
    width = max(*map(len, body.rows), layout.source + 1, layout.target + 1)
    if width > 3 and width * len(body.rows) > 10 * sum(map(len, body.rows)):
        line = body.lines[max(range(len(body.rows)), key=lambda index: len(body.rows[index]))]
        raise file_error(body.path, line, f"this row has {width} cells, far more than the others")
    return ["", "", "weight", *[""] * width][:width], body


def _make_rectangular(body: Table, layout: Layout, width: int) -> None:
    """Pad short rows with empty cells, and refuse a row that lacks an end or has a cell with no title."""
    source, target = layout.source, layout.target
    for row, line in zip(body.rows, body.lines, strict=True):
        if len(row) != width:
            pad_row(body, row, line, width)
        if not (row[source] and row[target]):
            shown = (body.delimiter or ", ").join(row).strip()[:60]
            problem = f"{shown!r} is no link, since it lacks an end; complete the row, or remove it"
            if sum(map(bool, row)) == 1 and line == body.lines[0] and body.delimiter:
                problem += f", or name the delimiter as in {option('delimiter', ';')}"
            raise file_error(body.path, line, problem)


def _refuse_spaces_in_names(body: Table, columns: Columns) -> None:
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


def _take_gephi_type(body: Table, columns: Columns) -> list[bool]:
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
