"""Finding the header of a table of links, and the two columns that hold the ends."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from netrel.errors import warn
from netrel.io.document import Keywords
from netrel.io.files import file_error, located, option
from netrel.io.tables.columns import NO_TITLE
from netrel.io.tables.shape import NAME_THE_ENDS, count_lines, looks_numeric, question_shape
from netrel.io.tables.table import Table

SEARCHED_ROWS = 100
"""How far down the header may stand, below titles and notes."""

_PLAIN_PAIRS = (("source", "target"), ("from", "to"))
_OTHER_PAIRS = (
    *(("source", word) for word in ("destination", "dest", "sink")),
    *(("src", word) for word in ("dst", "dest", "tgt", "trg")),
    ("origin", "destination"),
    ("start", "end"),
    ("tail", "head"),
    ("u", "v"),
    ("von", "nach"),
    ("fbus", "tbus"),
    *(
        (f"{noun}{a}", f"{noun}{b}")
        for noun in ("node", "bus", "site", "end")
        for a, b in ("01", "12", "ab", "az")
    ),
)
_RARER_WORDS = """hv-lv hv-mv mv-lv primary-secondary upstream-downstream init-term inlet-outlet begin-end
    von-bis von-zu quelle-ziel start-ziel anfang-ende de-vers origine-destination départ-arrivée desde-hasta
    origen-destino de-para origem-destino origine-destinazione van-naar fra-til från-till od-do"""
_RARER_PAIRS = [pair.split("-") for pair in _RARER_WORDS.split()]
_NOUNS = r"(?:node|bus|vertex|site|station|junction|knoten|noeud|nodo|n(?=id))?(?:id|name|number|no)?"
_END_WORD = "|".join(
    sorted({word for pair in (*_PLAIN_PAIRS, *_OTHER_PAIRS, *_RARER_PAIRS) for word in pair})
)
_END_TITLE = re.compile(rf"{_NOUNS}({_END_WORD}){_NOUNS}")


@dataclass(frozen=True)
class Layout:
    header: int | None
    """The index of the row of titles; None for a table without one."""
    source: int
    target: int
    first_link: int
    """The index of the first row that may be a link."""


def end_columns(row: Sequence[str]) -> list[tuple[int, int]]:
    """Every pair of columns whose titles name the two ends of a link."""
    matches = [_END_TITLE.fullmatch(_squeezed(cell)) for cell in row]
    columns: dict[str, list[int]] = {}
    for column, match in enumerate(matches):
        if match:
            columns.setdefault(match[1], []).append(column)
    for pairs in (_PLAIN_PAIRS, _OTHER_PAIRS, _RARER_PAIRS):
        # The first few are enough to show that there is a choice.
        found = [(s, t) for a, b in pairs for s in columns.get(a, [])[:4] for t in columns.get(b, [])[:4]]
        if found:
            return found
    return []


def find_layout(table: Table, keywords: Keywords) -> Layout:
    given = keywords.source_column, keywords.target_column
    if (given[0] is None) != (given[1] is None):
        raise file_error(table.path, None, f"give both {NAME_THE_ENDS}")
    layout = None
    if keywords.header is not False and not table.dictionaries:
        layout = _by_known_titles(table, keywords) if given[0] is None else _by_given_titles(table, given)
    layout = layout or _by_position(table, keywords)
    if layout.source == layout.target:
        raise file_error(table.path, None, "source_column and target_column are the same column")
    return layout


def _squeezed(title: str) -> str:
    return re.sub(r"[\W_]+", "", title.casefold())


def _is_node(table: Table, index: int, ends: tuple[int, int]) -> bool:
    """Whether an end of this row is also an end of a row that differs from it."""
    own = table.rows[index]
    names = {own[column] for column in ends if column < len(own)} - {""}
    source, target = ends
    return any(
        (row[source] in names or row[target] in names) and row != own
        for row in table.rows
        if len(row) > max(ends)
    )


def _by_known_titles(table: Table, keywords: Keywords) -> Layout | None:
    for index, row in enumerate(table.rows[:SEARCHED_ROWS]):
        choices = end_columns(row)
        if not choices:
            continue
        source, target = ends = choices[0]
        if not keywords.header and _is_link(table, index, ends):
            continue
        if len(choices) > 1:
            titles = ", ".join(repr(row[column]) for column in sorted({c for pair in choices for c in pair}))
            problem = f"the ends could be in any of {titles}; choose with {NAME_THE_ENDS}"
            raise file_error(table.path, table.lines[index], problem)
        _refuse_links_above(table, index, ends)
        return Layout(index, source, target, index + 1)
    return None


def _is_link(table: Table, index: int, ends: tuple[int, int]) -> bool:
    """Whether a row that reads like a header is a link: nodes may be called u and v, or Bus1 and Bus2."""
    row = table.rows[index]
    source, target = (row[end].casefold() for end in ends)
    is_plain = any(first in source and second in target for first, second in _PLAIN_PAIRS)
    if _numeric_columns(table, index).difference(ends):
        return False
    if any(map(looks_numeric, row)):
        return not is_plain or len(table.rows) == 1 or _is_node(table, index, ends)
    if is_plain:
        return False
    stem = source[:-1] if source[:-1] == target[:-1] else ""
    below = [cell for other in table.rows[index + 1 : index + 2] for cell in other]
    return _is_node(table, index, ends) or (
        len(stem) > 2 and any(c.casefold().startswith(stem) for c in below)
    )


def _numeric_columns(table: Table, index: int) -> set[int]:
    """The columns that have text in this row and only numbers below it."""
    below = table.rows[index + 1 : index + SEARCHED_ROWS]
    columns = set()
    for column, title in enumerate(table.rows[index]):
        cells = [row[column] for row in below if column < len(row) and row[column]]
        if (
            cells
            and not NO_TITLE.fullmatch(title)
            and not looks_numeric(title)
            and all(map(looks_numeric, cells))
        ):
            columns.add(column)
    return columns


def _by_given_titles(table: Table, given: tuple[object, object]) -> Layout | None:
    if all(str(column).isdecimal() for column in given):
        return None
    for index, row in enumerate(table.rows[:SEARCHED_ROWS]):
        source, target = (_titled(row, str(column)) for column in given)
        if source is not None and target is not None:
            _refuse_links_above(table, index, (source, target))
            return Layout(index, source, target, index + 1)
    index = _below_titles(table)
    missing = next(column for column in given if _titled(table.rows[index], str(column)) is None)
    problem = f"no single column is called {missing!r}; the columns are {_listed(table.rows[index])}"
    raise file_error(table.path, table.lines[index], problem)


def _titled(row: list[str], title: str) -> int | None:
    """The one column with this title, or else with this number."""
    exact = [column for column, cell in enumerate(row) if cell == title]
    found = exact or [
        column for column, cell in enumerate(row) if cell and _squeezed(cell) == _squeezed(title)
    ]
    if not found and title.isdecimal() and len(title) < 9 and 1 <= int(title) <= len(row):
        return int(title) - 1
    return found[0] if len(found) == 1 else None


def _refuse_links_above(table: Table, header: int, ends: tuple[int, int]) -> None:
    for index, row in enumerate(table.rows[:header]):
        if (
            len(row) == len(table.rows[header])
            and all(row[end] for end in ends)
            and _is_node(table, index, ends)
        ):
            problem = (
                f"this looks like a link, but stands above the header on line {table.lines[header]}; "
                f"move the header up or, if that line is a link too, pass {option('header', False)}"
            )
            raise file_error(table.path, table.lines[index], problem)


def _below_titles(table: Table) -> int:
    """The index of the first row that has two cells."""
    rows = enumerate(table.rows[:SEARCHED_ROWS])
    return next((index for index, row in rows if sum(map(bool, row)) > 1), 0)


def _by_position(table: Table, keywords: Keywords) -> Layout:
    may_have_counts = keywords.header is not False and not table.dictionaries
    if may_have_counts and (index := count_lines(table, is_confirmed=bool(keywords.header))):
        return Layout(None, *_numbered_ends(table, keywords, table.rows[index]), index)
    index = _below_titles(table)
    row = table.rows[index]
    source, target = ends = _numbered_ends(table, keywords, row)
    has_header = keywords.header
    if has_header is None:
        has_header = not table.dictionaries and _starts_with_header(table, index, ends)
    if has_header:
        if len(row) < 2:
            problem = f"the header has one column; name the delimiter as in {option('delimiter', ';')}"
            raise file_error(table.path, table.lines[index], problem)
        if keywords.source_column is None and len(row) > 2:
            problem = f"which of {_listed(row)} hold the ends of a link? Say so with {NAME_THE_ENDS}"
            raise file_error(table.path, table.lines[index], problem)
        return Layout(index, source, target, index + 1)
    if keywords.header is None and keywords.source_column is None:
        question_shape(table.starting_at(index))
    if index:
        title = next(filter(None, table.rows[0]))
        if any(_is_node(table, above, ends) for above in range(index)):
            index = 0  # That is a link with an end missing, which will be refused.
        else:
            warn(located(table.path, table.lines[0], f"{title[:60]!r} was skipped as a title"))
    return Layout(None, source, target, index)


def _numbered_ends(table: Table, keywords: Keywords, row: list[str]) -> tuple[int, int]:
    if keywords.source_column is None:
        return 0, 1
    numbers = {str(column + 1): column for column in range(len(row))}
    try:
        return numbers[str(keywords.source_column)], numbers[str(keywords.target_column)]
    except KeyError as error:
        problem = f"there is no column {error}; the columns are numbered from 1 to {len(row)}"
        raise file_error(table.path, None, problem) from None


def _starts_with_header(table: Table, index: int, ends: tuple[int, int]) -> bool:
    """Whether a first row without any known title is a header all the same."""
    row = table.rows[index]
    if index + 1 == len(table.rows) or any(map(looks_numeric, row)):
        return False
    numeric_columns = _numeric_columns(table, index)
    if numeric_columns.difference(ends):
        return True
    if len(row) <= max(ends) or _is_node(table, index, ends):
        return False
    has_header = bool(numeric_columns)
    reading = "header" if has_header else "link"
    problem = (
        f"{_listed(row)} could be a header or a link, and was read as a {reading}; "
        f"settle it with {option('header', True)} or {option('header', False)}"
    )
    warn(located(table.path, table.lines[index], problem))
    return has_header


def _listed(row: list[str]) -> str:
    return ", ".join(repr(cell[:40]) for cell in row[:20])
