"""The matrices that a MATLAB file writes out, and its other statements as text. Nothing is executed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from netrel.io.files import FilePath, file_error
from netrel.io.models.fields import Fields

# A quote opens a text unless it follows a value, which it would transpose.
_TEXT = r"""(?<![\w)\]}.'])'(?:[^']|'')*+'|"[^"]*+\""""
_CODE = re.compile(rf"(?:{_TEXT}|(?!\.\.\.)[^%#])*+")
_STATEMENT = re.compile(rf"(?:{_TEXT}|[^;])*+")
_MATRIX_START = re.compile(r"\s*(?:\w+\.)?(\w+)\s*=\s*([\[{])")
_TOKEN = re.compile(rf"{_TEXT}|[;\]}}]|[^\s,;\]}}]+")


@dataclass
class Matrix:
    """What stands between brackets or braces."""

    path: FilePath
    name: str
    line: int
    rows: list[str] = field(default_factory=list)
    """With spaces between their entries."""
    lines: list[int] = field(default_factory=list)

    def fields(self, row: int) -> Fields:
        return Fields(self.path, self.lines[row], _TOKEN.findall(self.rows[row]))


def statements(path: FilePath, text: str) -> Iterator[Matrix | Fields]:
    """In the order of the file: each matrix, and each other statement as the one word of a line."""
    lines = _code_lines(text)
    for number, code in lines:
        start = 0
        while start < len(code):
            if opening := _MATRIX_START.match(code, start):
                matrix = Matrix(path, opening[1], number)
                number, code = _read_rows(matrix, code[opening.end() :], lines)
                if code.strip()[:1] not in ("", ";", ","):
                    code = f"{matrix.name} = [...]{code}"  # It is only part of an expression.
                else:
                    yield matrix
                start = 0
            statement = _STATEMENT.match(code, start)
            assert statement
            if statement[0].strip(" \t,"):
                yield Fields(path, number, [statement[0].strip()])
            start = statement.end() + 1


def _code_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines without their comments. One that ends in three dots is joined to the next."""
    pieces: list[str] = []
    open_comments = 0
    for number, line in enumerate(text.split("\n"), 1):
        is_continued = False
        if open_comments or "%" in line or "#" in line or "..." in line:
            mark = line.strip()
            if open_comments or mark == "%{":
                open_comments += (mark == "%{") - (mark == "%}")
                continue
            code = _CODE.match(line)
            assert code
            line, is_continued = code[0], line.startswith("...", code.end())
        if is_continued:
            pieces.append(line)
        elif pieces:
            yield number - len(pieces), " ".join([*pieces, line])
            pieces = []
        else:
            yield number, line


def _read_rows(matrix: Matrix, code: str, lines: Iterator[tuple[int, str]]) -> tuple[int, str]:
    """Fill the matrix, and give the line that closes it with what follows the bracket there."""
    number, rest = matrix.line, None
    while True:
        if "]" in code or "}" in code or "'" in code or '"' in code:
            rows, rest = _rows_up_to_bracket(code)
        else:
            rows = code.replace(",", " ").split(";")
        for row in rows:
            if row and not row.isspace():
                matrix.rows.append(row)
                matrix.lines.append(number)
        if rest is not None:
            return number, rest
        number, code = next(lines, (0, ""))
        if not number or ("=" in code and _MATRIX_START.match(code)):
            problem = f"the bracket that opens {matrix.name!r} is never closed; the file may be cut short"
            raise file_error(matrix.path, matrix.line, problem)


def _rows_up_to_bracket(code: str) -> tuple[list[str], str | None]:
    """The rows on a line that may hold texts, and what follows the closing bracket if there is one."""
    rows: list[list[str]] = [[]]
    for token in _TOKEN.finditer(code):
        if token[0] in "]}":
            return list(map(" ".join, rows)), code[token.end() :]
        if token[0] == ";":
            rows.append([])
        else:
            rows[-1].append(token[0])
    return list(map(" ".join, rows)), None
