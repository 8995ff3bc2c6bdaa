"""Times, rates and the like under the titles and in the units that people give them."""

import re
from collections.abc import Sequence

from netrel.errors import warn
from netrel.io.files import FilePath, located
from netrel.io.listing import Listing
from netrel.io.values import (
    Attributes,
    flag_of,
    is_number,
    is_percent_title,
    percentage_of,
    squeezed,
    titles_of,
    value_of,
    words,
)
from netrel.systems.attributes import device_under, fold
from netrel.systems.inputs.probabilities import P_NAMES, Q_NAMES
from netrel.systems.inputs.units import Measured, hours_in, rate_title, time_title

_TIMES = {
    **dict.fromkeys(words("mttf meantimetofailure timetofailure"), "mttf"),
    **dict.fromkeys(
        words(
            """mttr meantimetorepair timetorepair repair repairtime meanrepairtime repairduration
            reparaturzeit reparaturdauer tempsdereparation dureedereparation tiempodereparacion tempodereparo
            tempodiriparazione reparatietijd reparasjonstid reparationstid"""
        ),
        "mttr",
    ),
}
_OTHER_TIMES = words("mtbf mdt duration downtime outageduration switchingtime")
_RATES = words(
    """failures failurerate faults faultrate outages outagerate lambda λ ausfallrate ausfalle
    ausfallhaufigkeit tauxdedefaillance pannes tasadefallas tasadefallos fallas taxadefalhas tassodiguasto
    feilfrekvens"""
)
_FLAGS = ("is_source", "normally_open")
_OWN_TITLES = {squeezed(name): name for name in (*_FLAGS, "failures_per_year")}

_CLOCK = re.compile(r"(?:(\d{1,9}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.ASCII)
_ISO_DURATION = re.compile(r"P(?=.*\d)(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?", re.ASCII)
_AMOUNT = re.compile(r"(\d+(?:\.\d+|,\d\d?)?(?:[eE][+-]?\d\d?)?) ?([^\W\d_]+\.?) ?")
_LONGEST_TIME = 60


def is_time_title(title: str) -> bool:
    measured = time_title(title)
    return squeezed(measured.quantity if measured else title) in _TIMES.keys() | _OTHER_TIMES


def is_rate_title(title: str) -> bool:
    measured = rate_title(title)
    return squeezed(measured.quantity if measured else title) in _RATES


def take_quantities(listing: Listing) -> None:
    for owners in (listing.link_attributes, list(listing.nodes.values())):
        if not (listing.is_table or listing.is_settled):
            _scale_percentages(listing.path, owners)
        if not listing.is_settled:
            standardise(owners)


def standardise(owners: Sequence[Attributes]) -> None:
    """Give each owner what netrel reads by default, under netrel's names and in its units.

    The attributes that these come from stay as they are, except that a time typed as text becomes a number.
    """
    titles = titles_of(owners)
    stated: dict[str, list[tuple[str, float]]] = {}
    for title in titles:
        measured = time_title(title)
        if is_time_title(title):
            _read_typed_times(owners, title, measured.factor if measured else 1.0)
        if found := _standard_name(title, measured, titles):
            stated.setdefault(found.quantity, []).append((title, found.factor))
    for name, sources in stated.items():
        if len(sources) > 1:  # Which one is meant is then for the user to say.
            continue
        [(title, factor)] = sources
        for owner in owners:
            value = owner.get(title)
            if name in _FLAGS and value is not None and (flag := _mark(value)) is not None:
                owner[name] = flag
            elif name not in _FLAGS and is_number(value) and not _has_own(owner, name):
                owner[name] = float(str(value)) * factor


def name_devices(listing: Listing) -> None:
    """A device is at a node, whose name is text even where it looks like a number."""
    for title in titles_of(listing.link_attributes):
        if device_under(title):
            for *ends, link in zip(listing.tails, listing.heads, listing.link_attributes, strict=True):
                if is_number(link.get(title)):
                    matches = {end for end in ends if value_of(end) == link[title]}
                    link[title] = matches.pop() if len(matches) == 1 else link[title]


def _standard_name(title: str, measured: Measured | None, titles: list[str]) -> Measured | None:
    if squeezed(title) in _OWN_TITLES:
        return Measured(_OWN_TITLES[squeezed(title)], 1.0)
    if measured and squeezed(measured.quantity) in _TIMES:
        is_minimum = f"{squeezed(measured.quantity)}max" in map(squeezed, titles)
        return None if is_minimum else Measured(_TIMES[squeezed(measured.quantity)], measured.factor)
    rate = rate_title(title)
    return Measured("failures_per_year", rate.factor) if rate and squeezed(rate.quantity) in _RATES else None


def _has_own(owner: Attributes, name: str) -> bool:
    """Whether the owner has this already, or a probability that rounded times would contradict."""
    return any(fold(key) in (name, *P_NAMES, *Q_NAMES) for key in owner)


def _mark(value: object) -> bool | None:
    return value if isinstance(value, bool) else True if value in ("x", "X") else flag_of(value)


def _read_typed_times(owners: Sequence[Attributes], title: str, unit_in_hours: float) -> None:
    for owner in owners:
        text = owner.get(title)
        if isinstance(text, str) and len(text) <= _LONGEST_TIME:
            # Under a title in minutes, 4:30 is hardly four and a half hours.
            hours = None if unit_in_hours < 1 and text.count(":") == 1 else _typed_hours(text)
            owner[title] = text if hours is None else hours / unit_in_hours


def _typed_hours(text: str) -> float | None:
    """The hours in 4:30, 1 days 06:00:00, PT4H30M, 10 years or 2 h 30 min."""
    if clock := _CLOCK.fullmatch(text) or _ISO_DURATION.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        return 24 * days + hours + minutes / 60 + seconds / 3600
    amounts = [(float(number.replace(",", ".")), hours_in(unit)) for number, unit in _AMOUNT.findall(text)]
    if _AMOUNT.sub("", text) or not all(hours for _, hours in amounts):
        return None
    return sum(number * hours for number, hours in amounts if hours)


def _scale_percentages(path: FilePath, owners: Sequence[Attributes]) -> None:
    for title in filter(is_percent_title, titles_of(owners)):
        numbered = [owner for owner in owners if is_number(owner.get(title))]
        if numbered and all(owner[title] <= 1 for owner in numbered):
            problem = (
                f"{title!r} was read in per cent, so {numbered[0][title]} is {numbered[0][title]}%; "
                "if it holds fractions, take the % out of its title"
            )
            warn(located(path, None, problem))
        for owner in numbered:
            owner[title] = percentage_of(str(owner[title]))
