"""The unit of time that the title of an attribute states, as in "MTTF (years)" or "faults_per_month"."""

import re
import unicodedata
from typing import NamedTuple

from netrel.errors import InputError, warn

HOURS_PER_YEAR = 8760

_UNITS = {
    HOURS_PER_YEAR: "a y yr yrs year years annum j jahr jahre jahren an ans annee annees ano anos anno anni "
    "jaar jaren ar aar rok lat lata год лет 年",
    HOURS_PER_YEAR / 12: "mo month months monat monate monaten mois mes meses mese mesi maand maanden",
    168: "wk wks week weeks woche wochen semaine semaines semana semanas settimana settimane weken uker",
    24: "d day days tag tage tagen jour jours dia dias giorno giorni dag dagen dager dagar dni сут 天 日",
    1: "h hr hrs hour hours std stunde stunden heure heures hora horas ora ore uur uren timer timmar godz "
    "ч час часов 小时 時間",
    1 / 60: "min mins minute minutes minuten minuto minutos minuti minutter minuter мин 分钟 分",
    1 / 3600: "s sec secs second seconds sek sekunden secondes segundos secondi",
    1000: "kh khr",
}
_HOURS = {word: hours for hours, words in _UNITS.items() for word in words.split()}
_AMBIGUOUS = {"m": "minutes or months", "j": "Jahre or jours"}
_ALSO_LABELS = ("a", "d", "j", "m", "s")  # After an underscore, these more often mark a variant of a column.
_FAILURES_IN_TIME = HOURS_PER_YEAR / 1e9  # One FIT is one failure in 1e9 hours.

_BRACKETED = re.compile(r"(.*?)[(\[{]([^(\[{]*)[)\]}]\W*")
_LAST_WORD = re.compile(r"(.+?)(?:[ _](?:in|en|em|i))?[ _,/:.-]+([^\W\d_]+)\.?")
_MULTIPLE = re.compile(r"(?:(?:in|en|em|i) )?(?:10\^(\d)|1e(\d)|(10+)|(million))? ?([^\W\d_]+)\.?")
_PER = re.compile(r"(.*?)(?:/|(?<![a-z])(?:per|pro|par|por|je|al|pr)[ _])([^/]+)|(.*?)([^\W\d_]+)\^?[-−]1")
_LONGEST_TITLE = 100


class Measured(NamedTuple):
    """A title, taken apart."""

    quantity: str
    factor: float
    """What turns a value into hours or, for a rate, into failures a year."""


def plain_words(text: str) -> str:
    """The text in lower case, without accents, and with the words of camelCase apart."""
    letters = unicodedata.normalize(
        "NFKD", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=TT[FR])(?=[A-Z])", " ", text)
    )
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).casefold().strip()


def hours_in(unit: str) -> float | None:
    """The hours in a unit such as "years" or "1000 h"; None if it is no unit of time."""
    match = _MULTIPLE.fullmatch(plain_words(unit).replace("_", " "))
    if match is None or match[5] not in _HOURS or match[5] in _AMBIGUOUS:
        return None
    return _HOURS[match[5]] * 10 ** int(match[1] or match[2] or 6 * bool(match[4])) * float(match[3] or 1)


def time_title(title: str) -> Measured | None:
    """The parts of a title that ends in a unit of time.

    >>> time_title("MTTF (years)"), time_title("repair_days"), time_title("mttr")
    (Measured(quantity='mttf', factor=8760.0), Measured(quantity='repair', factor=24.0), None)
    """
    quantity, unit = _split(title)
    hours = None if _PER.fullmatch(f"{quantity} {unit}") else hours_in(unit)
    return None if hours is None else Measured(quantity, hours)


def rate_title(title: str) -> Measured | None:
    """The parts of a title that ends in a unit of frequency.

    >>> rate_title("Failure rate (1/h)"), rate_title("faults_per_month").factor
    (Measured(quantity='failure rate', factor=8760.0), 12.0)
    """
    text = plain_words(title[:_LONGEST_TITLE])
    bracketed = _BRACKETED.fullmatch(text)
    if _split(title)[1] in ("fit", "fits") or text == "fit":
        return Measured(_split(title)[0] if text != "fit" else "failures", _FAILURES_IN_TIME)
    per = _PER.fullmatch(bracketed[2].strip() if bracketed else text)
    hours = hours_in(per[2] or per[4]) if per else None
    if per is None or hours is None:
        return None
    counted = (per[1] or per[3] or "").strip(" _")
    # What stands over the stroke stays with the quantity where it is more than a count, as in "1/km/year".
    quantity = f"{bracketed[1]}{counted if _PER.fullmatch(counted) else ''}" if bracketed else counted
    return Measured(quantity.strip(" _"), HOURS_PER_YEAR / hours)


def hours_per_unit(given: object) -> float:
    """The factor to hours for a time that is given by the title of an attribute; 1 for anything else."""
    if not isinstance(given, str):
        return 1.0
    unit = _split(given)[1]
    if unit in _AMBIGUOUS:
        raise InputError(f"the unit of {given!r} could be {_AMBIGUOUS[unit]}; spell it out in the title")
    measured = time_title(given)
    if measured and unit == "min" and not _BRACKETED.fullmatch(given):
        warn(f"{given!r} was read in minutes; if it is a minimum, in hours, give it another title")
    return measured.factor if measured else 1.0


def yearly_per_unit(given: object) -> float:
    """The factor to failures a year for a rate given by the title of an attribute; 1 for anything else."""
    measured = rate_title(given) if isinstance(given, str) else None
    return measured.factor if measured else 1.0


def _split(title: str) -> tuple[str, str]:
    """A title and what may be its unit."""
    text = plain_words(title[:_LONGEST_TITLE])
    if match := _BRACKETED.fullmatch(text):
        return match[1].strip(" _"), match[2].strip()
    match = _LAST_WORD.fullmatch(text)
    return (match[1], match[2]) if match and match[2] not in _ALSO_LABELS else (text, "")
