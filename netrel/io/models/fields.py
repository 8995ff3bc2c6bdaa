"""A line of a model file, as fields whose faults are reported with the line."""

import math
import re
from typing import NamedTuple

from netrel.errors import InputError
from netrel.io.files import FilePath, file_error

_NUMBER = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)


class Fields(NamedTuple):
    path: FilePath
    line: int
    words: list[str]

    def error(self, problem: str) -> InputError:
        return file_error(self.path, self.line, problem)

    def require(self, count: int, needs: str) -> None:
        """Refuse a line with fewer fields. `needs` says what they are, as in "a pipe needs an ID"."""
        if len(self.words) < count:
            raise self.error(f"{needs}, but the line has only {' '.join(self.words)[:60]!r}")

    def number(self, index: int, what: str) -> float:
        word = self.words[index]
        if not _NUMBER.fullmatch(word) or not math.isfinite(number := float(word)):
            raise self.error(f"{what} is {word[:40]!r}, which is not a number")
        return number

    def amount(self, index: int, what: str) -> float:
        """A number that cannot be negative, such as a length."""
        number = self.number(index, what)
        if number < 0:
            raise self.error(f"{what} is {self.words[index][:40]}, but cannot be negative")
        return number
