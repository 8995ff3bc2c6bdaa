"""JSON within the limits, and the names and attributes in its objects."""

import json
import re
from typing import Any

from netrel.io.files import MAX_NESTING, FilePath, file_error, too_deep
from netrel.io.values import Attributes, named_value, real_of

_DEPTH_OF_ATTRIBUTES = 3  # The document, its list of nodes or links, and one of those.
_OPENING = re.compile(r'\s*(?:\{\s*"|\[\s*(?:\{\s*"|\[))')
_DECODER = json.JSONDecoder(parse_float=real_of, parse_constant=lambda word: named_value("", word))


def is_json(text: str) -> bool:
    return _OPENING.match(text) is not None


def parse_json(path: FilePath, text: str) -> Any:
    """The value that the text holds, or a list of them if it has one on each line."""
    try:
        try:
            return _DECODER.decode(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" or "\n" in text[: error.pos].strip():
                raise _malformed(path, error.lineno, error) from None
        return [_line(path, number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    except RecursionError:
        raise too_deep(path, None) from None
    except ValueError as error:
        if type(error) is not ValueError:
            raise
        raise file_error(path, None, "the JSON holds a whole number of thousands of digits") from None


def objects_under(path: FilePath, parent: Attributes, key: str) -> list[Attributes]:
    """The list of objects that `parent` has under `key`; an empty one if it lacks the key."""
    entries = parent.get(key, [])
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise file_error(path, None, f"{key!r} must be a list of objects")
    return entries


def take_name(path: FilePath, entry: Attributes, key: str, kind: str, position: int) -> str:
    """Remove the entry's value that names a node, and give it as text."""
    value = entry.pop(key, None)
    if isinstance(value, dict):  # D3 replaces the ends of a link by the nodes themselves.
        value = value.get("id", value.get("index"))
    name = "" if isinstance(value, dict) else as_text(path, value)
    if not name:
        raise file_error(path, None, f"{kind} number {position + 1} has no {key!r}")
    return name


def as_text(path: FilePath, value: Any) -> str:
    """A value as Python would print it. networkx and pandas write a tuple as a list."""
    if isinstance(value, list | dict):
        _check_depth(path, value)
    return "" if value is None else str(_with_tuples(value)).strip()


def attributes_of(path: FilePath, entry: Any, *, keeps_text: bool = False) -> Attributes:
    """The values of an object, with numbers for the texts that are numbers, and without the empty ones."""
    attributes = {}
    for name, value in entry.items() if isinstance(entry, dict) else ():
        if isinstance(value, str) and not keeps_text:
            value = named_value(name, value)
        elif isinstance(value, (list, dict)):
            _check_depth(path, value)
        if value is not None:
            attributes[name.strip()] = value
    return attributes


def _line(path: FilePath, number: int, line: str) -> Any:
    try:
        return _DECODER.decode(line)
    except json.JSONDecodeError as error:
        raise _malformed(path, number, error) from None


def _malformed(path: FilePath, line: int, error: json.JSONDecodeError) -> Exception:
    return file_error(path, line, f"the JSON is not well formed ({error.msg})")


def _with_tuples(value: Any) -> Any:
    return tuple(map(_with_tuples, value)) if isinstance(value, list) else value


def _check_depth(path: FilePath, value: Any) -> None:
    level = [value]
    for _ in range(MAX_NESTING - _DEPTH_OF_ATTRIBUTES):
        inner = (item for outer in level for item in (outer.values() if isinstance(outer, dict) else outer))
        level = [item for item in inner if isinstance(item, list | dict)]
        if not level:
            return
    raise too_deep(path, None)
