"""When the nodes, links and values of a dynamic GEXF graph exist."""

import math
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime

from netrel.errors import warn
from netrel.io.files import FilePath, file_error, located, option
from netrel.io.xml_tree import Element

_Span = tuple[float, float]
_ALWAYS = (-math.inf, math.inf)
_BOUNDS = frozenset({"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"})


class Clock:
    """The moment that the user chose, if any."""

    def __init__(self, path: FilePath, moment: str | float | None) -> None:
        self._path = path
        self._are_dates: bool | None = None
        self._moment = None if moment is None else self._time(str(moment), None)

    def includes(self, element: Element) -> bool:
        moment = self._moment
        return moment is None or any(start <= moment <= end for start, end in self._spans(element))

    def require_common_time(self, parts: Sequence[Element]) -> None:
        """Without a moment, all parts are read together, which is wrong if they never exist together."""
        if self._moment is not None:
            return
        advice = f"choose one time, as in {option('moment', 2020)}"
        common, first_limited = [_ALWAYS], None
        for part in parts:
            spans = self._spans(part)
            if spans == [_ALWAYS]:
                continue
            common = sorted(
                {(max(a, c), min(b, d)) for a, b in common for c, d in spans if a <= d and c <= b}
            )
            if not common:
                problem = f"at no time does this {part.tag} exist together with all before it; {advice}"
                raise file_error(self._path, part.line, problem)
            first_limited = first_limited or part
        if first_limited:
            problem = f"this {first_limited.tag} exists only for a time, but all parts were counted; {advice}"
            warn(located(self._path, first_limited.line, problem))

    def _spans(self, element: Element) -> list[_Span]:
        spells = [
            spell
            for child in element.children
            if child.tag in ("spells", "slices")
            for spell in child.children
        ]
        if not spells and _BOUNDS.isdisjoint(element.attributes):
            return [_ALWAYS]
        return [span for owner in spells or [element] for span in self._own_spans(owner)]

    def _own_spans(self, element: Element) -> list[_Span]:
        stated, line = element.attributes, element.line
        if "intervals" in stated:  # As in <[2000, 2005]; [2010, 2015]>.
            pairs = [
                interval.strip(" []()").partition(",")
                for interval in stated["intervals"].strip("<>").split(";")
            ]
            return [(self._time(start, line), self._time(end, line)) for start, _, end in pairs]
        if stamps := stated.get("timestamp") or stated.get("timestamps"):
            return [(time := self._time(stamp, line), time) for stamp in stamps.strip("<>[]").split(",")]
        bounds = []
        for name, outwards in (("start", -math.inf), ("end", math.inf)):
            if stated.get(f"{name}open"):
                bounds.append(math.nextafter(self._time(stated[f"{name}open"], line), -outwards))
            else:
                bounds.append(self._time(stated[name], line) if stated.get(name) else outwards)
        return [(bounds[0], bounds[1])]

    def _time(self, text: str, line: int | None) -> float:
        time, is_date = math.nan, False
        try:
            time = float(text)
        except ValueError:
            with suppress(ValueError, OverflowError):
                date = datetime.fromisoformat(text.strip())
                time, is_date = date.replace(tzinfo=date.tzinfo or UTC).timestamp(), True
        if math.isnan(time):
            raise file_error(self._path, line, f"the time {text[:40]!r} is neither a number nor a date")
        if math.isfinite(time):
            if self._are_dates not in (None, is_date):
                problem = f"the time {text[:40]!r} is a {'date' if is_date else 'number'}, unlike"
                raise file_error(self._path, line, f"{problem} the moment or the times before it")
            self._are_dates = is_date
        return time
