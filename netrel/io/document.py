"""What a reader is given: the content of a file, and the user's keywords."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from netrel.io.files import FilePath, decode, file_error, option, read_bytes
from netrel.io.json_tree import parse_json
from netrel.io.xml_tree import Element, parse_xml

_MARKDOWN_FENCE = re.compile(r"```\w*(\n.*\n)```\s*", re.DOTALL)  # Comes along when text is pasted.
_FOREIGN_OPENINGS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as xlsx or CSV",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
    b"%%MatrixMarket": "a Matrix Market matrix; save it as a list of links",
    b"MATLAB 5.0 MAT": "a binary MATLAB file; save the case as text with savecase('case.m', mpc)",
    b"PAR1": "a Parquet table; save it as CSV",
}
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}  # A shell makes the real ones hard to type.


@dataclass(frozen=True)
class Keywords:
    """The keywords of `read_graph` that settle what a file leaves open."""

    directed: bool | None = None
    source_column: str | int | None = None
    target_column: str | int | None = None
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | int | Sequence[str | int] | None = None
    moment: str | float | None = None


class Document:
    """A file that has been opened within the limits. It is decoded and parsed once, when first asked."""

    def __init__(self, path: FilePath, keywords: Keywords) -> None:
        self.path = path
        self.data = read_bytes(path)
        self.keywords = keywords
        self.delimiter = _checked_delimiter(path, keywords.delimiter)
        for name, flag in (("directed", keywords.directed), ("header", keywords.header)):
            if flag not in (None, True, False):
                raise file_error(path, None, f"{name} is True, False or None, not {flag!r}")
        if keywords.decimal not in (None, ".", ","):
            raise file_error(path, None, f"the decimal mark is '.' or ',', not {keywords.decimal!r}")
        for opening, description in _FOREIGN_OPENINGS.items():
            if self.data.startswith(opening):
                raise file_error(path, None, f"the file is {description}")

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")

    @cached_property
    def text(self) -> str:
        text = decode(self.path, self.data, self.keywords.encoding)
        if fence := _MARKDOWN_FENCE.fullmatch(text):
            text = fence[1]
        if not text or text.isspace():
            raise file_error(self.path, None, "the file is empty")
        return text

    @cached_property
    def xml(self) -> Element:
        """The root element."""
        return parse_xml(self.path, self.text)

    @cached_property
    def json(self) -> Any:
        return parse_json(self.path, self.text)


def _checked_delimiter(path: FilePath, delimiter: str | None) -> str | None:
    delimiter = _DELIMITER_NAMES.get(str(delimiter), delimiter)
    if delimiter is not None and (
        not isinstance(delimiter, str) or len(delimiter) != 1 or delimiter in '"\r\n'
    ):
        problem = f"the delimiter is one character, 'tab' or 'space', as in {option('delimiter', ';')}"
        raise file_error(path, None, f"{problem}, not {delimiter!r}")
    return delimiter
