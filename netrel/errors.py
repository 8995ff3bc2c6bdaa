"""The errors and warnings of netrel."""

import inspect
import os
import warnings
from collections.abc import Sequence


class NetrelError(Exception):
    """The base of every error that netrel raises.

    Examples
    --------
    >>> import netrel
    >>> issubclass(netrel.TooLargeError, netrel.NetrelError)
    True
    """


class InputError(NetrelError, ValueError):
    """A file, system, probability or option that cannot be used as given.

    The message names the file and line, or the component. It is a `ValueError` too.

    Examples
    --------
    >>> import netrel
    >>> netrel.reliability(netrel.series("pump"), {"pump": -1})
    Traceback (most recent call last):
    netrel.errors.InputError: p of 'pump' is -1, outside [0, 1]
    """


class TooLargeError(NetrelError):
    """The work would pass its memory or time limit.

    `assess`, `bounds` and `estimate` answer where the exact analyses raise this.

    Examples
    --------
    >>> import netrel
    >>> try:
    ...     netrel.reliability(netrel.StructureFunction(any, 40), 0.9)
    ... except netrel.TooLargeError:
    ...     print("too many states")
    too many states
    """


class NetrelWarning(UserWarning):
    """The answer may not be what the caller meant.

    Examples
    --------
    >>> import netrel
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=netrel.NetrelWarning):
    ...     netrel.importance(netrel.series("pump"), q=0, measure="criticality")
    {'pump': nan}
    """


def listed(names: Sequence[str], most: int = 12) -> str:
    """The first names, for a message, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def warn(message: str) -> None:
    """Issue a `NetrelWarning` that points at the first caller outside netrel."""
    package = os.path.dirname(__file__) + os.sep
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, NetrelWarning, stacklevel=level)
