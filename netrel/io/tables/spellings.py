"""Names that may be one name spelled in two ways."""

import re
import unicodedata
from collections.abc import Collection

from netrel.errors import warn
from netrel.io.files import FilePath, located

_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
_SHORT_NAME = 2  # Names such as a and A differ on purpose.


def warn_of_odd_names(path: FilePath, names: Collection[str], noun: str = "node") -> None:
    """A table declares no names, so a second spelling of one makes a second node, risk or disaster."""
    if _CONTROL.search("".join(names)):
        odd = next(filter(_CONTROL.search, names))
        warn(
            located(path, None, f"the {noun} {odd[:60]!r} has a line break or control character in its name")
        )
    first_spelling: dict[str, str] = {}
    for name in names:
        folded = unicodedata.normalize("NFKC", name).lower().replace("  ", " ")
        twin = first_spelling.setdefault(folded.removesuffix(".0").rstrip(".,;"), name)
        if twin is not name and max(len(name), len(twin)) > _SHORT_NAME:
            warn(
                located(
                    path, None, f"{twin!r} and {name!r} are two {noun}s; if they are one, spell them alike"
                )
            )
            return
