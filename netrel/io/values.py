"""From the text of an attribute to its value."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from itertools import chain
from typing import Any

from netrel.systems.inputs.units import plain_words

Attributes = dict[str, Any]

NAMING_ATTRIBUTES = frozenset({"label", "name", "id", "Label", "Name", "Id", "ID"})
"""These stay text even where they look like numbers."""

_NUMBER = re.compile(r"([+-]?(?:\d+(\.\d*)?|(\.\d+))([eE][+-]?\d+)?)(\s*%)?", re.ASCII)
_WORDS = {"": None, "nan": None, "NaN": None, "NAN": None}
_INFINITIES = frozenset({"inf", "Inf", "INF", "+INF", "Infinity"})
# With what spreadsheets in other languages write for TRUE and FALSE.
_YES = (
    "true t yes y on 1 1.0 directed wahr ja j vrai oui verdadero sí si vero sì verdadeiro sim waar sann sant"
)
_YES += " prawda tak истина да 是"
_NO = (
    "false f no n off 0 0.0 undirected mutual falsch nein faux non falso não nao onwaar nee usann nei falskt"
)
_NO += " falsk nej fałsz nie ложь нет 否"
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_PERCENT_TITLE = re.compile(r"%\s*[)\]]?$|^%")
_LOOK_ALIKES = str.maketrans("０１２３４５６７８９．，％＋－−ｅＥ\xa0\u202f", "0123456789.,%+--eE  ")
_FLOAT_DIGITS = 15
_LONGEST_NUMBER = 1000
_NEAR_ONE = 1e-3  # Nearer than this, the rounding of p shows in the first 13 digits of 1 - p.


def value_of(text: str) -> Any:
    """A number if the text is one, None if it is blank, and otherwise the text.

    >>> value_of("12"), value_of(" 82% "), value_of("0.99999999999999999999"), value_of("007")
    (12, 0.82, Decimal('0.99999999999999999999'), '007')
    """
    text = text.strip()
    plain = text if text.isascii() else with_ascii_digits(text)
    match = _NUMBER.fullmatch(plain) if len(plain) <= _LONGEST_NUMBER else None
    if match is None:
        return math.inf if text in _INFINITIES else _WORDS.get(text, text)
    digits, fraction, bare_fraction, exponent, percent = match.groups()
    if percent:
        return _percentage(digits)
    if fraction or bare_fraction or exponent:
        return real_of(digits)
    return text if plain[0] == "0" and plain.strip("0") else int(plain)


def with_ascii_digits(text: str) -> str:
    """The text with plain digits and signs in place of full-width and typographic ones."""
    return text.translate(_LOOK_ALIKES)


def real_of(digits: str) -> float | Decimal | str:
    """A float, or a Decimal where the float would change the complement or is out of range."""
    number = float(digits)
    is_delicate = len(digits) > _FLOAT_DIGITS and abs(1 - number) < _NEAR_ONE
    if not is_delicate and 0 < abs(number) < math.inf:
        return number
    try:
        exact = Decimal(digits)
    except InvalidOperation:
        return digits
    return number if exact == Decimal(repr(number)) else exact


def named_value(name: str, text: str) -> Any:
    """The value of the attribute `name`."""
    if name in NAMING_ATTRIBUTES:
        return text.strip() or None
    # Every number under a title in per cent is scaled later, so its own sign must not scale it too.
    return value_of(text.rstrip().removesuffix("%") if "%" in name and is_percent_title(name) else text)


def is_percent_title(title: str) -> bool:
    return _PERCENT_TITLE.search(title) is not None


def percentage_of(text: str) -> Any:
    """The value of a text under a title in per cent."""
    value = value_of(f"{text}%")
    return value if is_number(value) else value_of(text)


@lru_cache(maxsize=4096)
def squeezed(text: str) -> str:
    """A title or a word with only its letters and digits, so that "In Service" is "in_service"."""
    return re.sub(r"[\W_]+", "", plain_words(text))


def words(text: str) -> frozenset[str]:
    """A vocabulary, from its squeezed words with spaces between them."""
    return frozenset(text.split())


def titles_of(owners: Iterable[Attributes]) -> list[str]:
    """The names of all the attributes of some nodes or links, in the order of the file."""
    return list(dict.fromkeys(chain.from_iterable(owners)))


def flag_of(value: object) -> bool | None:
    """True or False for the ways in which files say yes and no, or None for anything else."""
    return _FLAGS.get(str(value).strip().lower())


def is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _percentage(digits: str) -> float | Decimal | str:
    mantissa, _, exponent = digits.lower().partition("e")
    return real_of(f"{mantissa}e{int(exponent or 0) - 2}")
