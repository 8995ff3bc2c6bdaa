"""Opening a file within the limits: its size, gzip, and the encoding of its text."""

import codecs
import gzip
import io
import os
import re
import zlib
from typing import IO

from netrel.errors import InputError, warn

FilePath = str | os.PathLike[str]

MAX_BYTES = 512 * 2**20
"""The most that a file may hold, on disk and after decompression."""
MAX_NESTING = 256
"""The deepest that elements, lists or objects may lie inside one another."""
MAX_IMPLIED = 1_000_000
"""The most nodes or links that a file may imply without listing them, as by stating their number."""

_CHUNK_BYTES = 2**22
_GUESSING_BYTES = 2**16
# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,80}?encoding\s*=\s*["']([\w.:-]{1,40})["']""")
_WESTERN_WORD = re.compile(r"[A-Za-z][À-ÿŒœŠšŽž]|[À-ÿŒœŠšŽž][A-Za-z]|[€°µ–—‘’“”«»\xa0]")


class MissingFileError(InputError, FileNotFoundError):
    """There is no file at the path."""


def located(path: FilePath, line: int | None, problem: str) -> str:
    """A message that starts with the file and, where it is known, the line."""
    return f"{os.fspath(path)}{'' if line is None else f', line {line}'}: {problem}"


def file_error(path: FilePath, line: int | None, problem: str) -> InputError:
    return InputError(located(path, line, problem))


def option(keyword: str, value: object) -> str:
    """How a message tells the user to pass a keyword."""
    flag = keyword.replace("_", "-")
    if isinstance(value, bool):
        flag = flag if value else "undirected" if keyword == "directed" else f"no-{flag}"
        return f"{keyword}={value} (--{flag})"
    return f"{keyword}={value!r} (--{flag} {value if str(value).isalnum() else repr(value)})"


def too_large(path: FilePath, *, unpacked: bool) -> InputError:
    verb = "unpacks to" if unpacked else "holds"
    return file_error(path, None, f"the file {verb} more than the limit of {MAX_BYTES / 2**20:g} MiB")


def too_deep(path: FilePath, line: int | None) -> InputError:
    return file_error(path, line, f"the nesting is deeper than the limit of {MAX_NESTING} levels")


def read_bytes(path: FilePath) -> bytes:
    """What the file holds, decompressed if it is gzip."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"the path of a file is text or a pathlib.Path, not {type(path).__name__}")
    try:
        with open(os.path.expanduser(path), "rb") as file:
            data = None if os.fstat(file.fileno()).st_size > MAX_BYTES else _within_limit(file)
    except FileNotFoundError:
        raise MissingFileError(located(path, None, "no such file")) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise file_error(path, None, f"the file cannot be read ({reason})") from None
    if data is None:
        raise too_large(path, unpacked=False)
    return _gunzipped(path, data) if data.startswith(b"\x1f\x8b") else data


def decode(path: FilePath, data: bytes, encoding: str | None = None) -> str:
    """The text of a file, with every line ending in a line feed. A guessed code page gets a warning."""
    encoding = encoding or _marked_encoding(data)
    text = _unmarked_text(path, data) if encoding is None else _decoded(path, data, encoding)
    if "\0" in text:
        problem = "there is a zero byte; the file is damaged, is not text, or needs its encoding named"
        line = text.count("\n", 0, text.index("\0")) + 1
        raise file_error(path, line, f"{problem}, as in {option('encoding', 'utf-32-le')}")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Files that were joined have a byte-order mark at each seam, and DOS ends a file with Ctrl-Z.
    return text.replace("\ufeff", "").removesuffix("\x1a")


def _within_limit(stream: IO[bytes] | gzip.GzipFile) -> bytes | None:
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK_BYTES):
        size += len(chunk)
        if size > MAX_BYTES:
            return None
        chunks.append(chunk)
    return b"".join(chunks)


def _gunzipped(path: FilePath, packed: bytes) -> bytes:
    try:
        data = _within_limit(gzip.GzipFile(fileobj=io.BytesIO(packed)))
    except (OSError, EOFError, zlib.error) as error:
        raise file_error(path, None, f"the gzip file is damaged ({error})") from None
    if data is None:
        raise too_large(path, unpacked=True)
    return data


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without its mark, UTF-16 shows in the zero byte of each separator, digit and Latin letter.
    even_zeros, odd_zeros = data[0:4096:2].count(0), data[1:4096:2].count(0)
    fewer, more = sorted((even_zeros, odd_zeros))
    if 4 * fewer < more and 20 * more > min(len(data), 4096):
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    return None


def _decoded(path: FilePath, data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        problem = f"the text is not {encoding}; name its encoding, as in {option('encoding', 'cp1252')}"
        raise file_error(path, line, problem) from None
    except (LookupError, ValueError):
        problem = f"{encoding!r} is no known encoding; name one as in {option('encoding', 'cp1252')}"
        raise file_error(path, None, problem) from None


def _unmarked_text(path: FilePath, data: bytes) -> str:
    # Text in a code page is almost never valid UTF-8, while editors often leave a stale declaration.
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    declared = _DECLARED_ENCODING.match(data)
    if declared and not declared[1].lower().startswith(b"utf"):
        return _decoded(path, data, declared[1].decode())
    if _is_mostly_utf8(data):
        problem = "the file is UTF-8 elsewhere but not here; retype this line, or name the file's encoding"
        raise file_error(path, line, f"{problem}, as in {option('encoding', 'cp1252')}")
    encoding = None if b"\0" in data else _likeliest_code_page(data)
    if encoding is None:
        problem = "the file is not text, or not in an encoding that netrel recognises"
        raise file_error(path, None, f"{problem}; name it as in {option('encoding', 'cp1252')}")
    text = _decoded(path, data, encoding)
    example = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    problem = (
        f"the text is not UTF-8 and was read as {encoding}, giving {example[0] if example else ''!r}; "
        f"confirm or correct that with {option('encoding', encoding)}"
    )
    warn(located(path, line, problem))
    return text


def _is_mostly_utf8(data: bytes) -> bool:
    """Whether the lines with accents are mostly UTF-8, as after pasting one from elsewhere."""
    lines = [line for line in data.splitlines() if not line.isascii()]
    return 2 * sum("\ufffd" not in line.decode("utf-8", "replace") for line in lines) >= len(lines)


def _likeliest_code_page(data: bytes) -> str | None:
    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:1000])
    # A few accents are too little for statistics, and most often come from Western Windows.
    western = sample[:_GUESSING_BYTES].decode("cp1252", "replace")
    words = re.findall(r"[A-Za-z]?[^\x00-\x7f]+[A-Za-z]?", western)
    if "\ufffd" not in western and all(_WESTERN_WORD.search(word) and len(word) <= 5 for word in words):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_exclusion=["utf_16", "utf_16_le", "utf_16_be", "cp037", "cp500"]).best()
    return best.encoding if best else None if "\ufffd" in western else "cp1252"
