"""For the commands that are exact where they can be, and else right to within a tolerance."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

from netrel.cli.options import text_option
from netrel.errors import TooLargeError, warn

T = TypeVar("T")

_WHERE_TOO_LARGE = 1e-4

Tolerance = Annotated[
    float | None,
    text_option(help=f"For shares of Q; 0 is exact. Default: exact, or {_WHERE_TOO_LARGE:g} if too large."),
]


@dataclass(frozen=True)
class Within(Generic[T]):
    result: T
    tolerance: float
    was_asked_for: bool

    @property
    def facts(self) -> dict[str, str]:
        """For people; nothing if the result is exact."""
        reason = "" if self.was_asked_for else "too large for an exact answer, so "
        return (
            {"method": f"{reason}shares of Q are right to within {self.tolerance:g}"}
            if self.tolerance
            else {}
        )

    @property
    def fields(self) -> dict[str, Any]:
        return {"exact": not self.tolerance, "tolerance": self.tolerance}

    def warn_unless_asked_for(self) -> None:
        """For a form of output that has no place for the facts."""
        if self.tolerance and not self.was_asked_for:
            warn(self.facts["method"])


def exact_or_within(compute: Callable[[float], T], tolerance: float | None) -> Within[T]:
    """Call `compute` with the tolerance. If none was given, try 0 first."""
    if tolerance is not None:
        return Within(compute(tolerance), tolerance, True)
    try:
        return Within(compute(0), 0, False)
    except TooLargeError:
        pass  # The exact attempt's memory is freed only once its error is.
    return Within(compute(_WHERE_TOO_LARGE), _WHERE_TOO_LARGE, False)
