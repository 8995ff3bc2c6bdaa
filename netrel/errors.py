"""The errors and warnings of netrel."""

import inspect
import os
import warnings


class NetrelError(Exception):
    """The base of every error that netrel raises."""


class InputError(NetrelError, ValueError):
    """A file, system, probability or option that cannot be used as given."""


class TooLargeError(NetrelError):
    """The work would pass its memory or time budget."""


class NetrelWarning(UserWarning):
    """The answer may not be what the caller meant."""


def warn(message: str) -> None:
    """Issue a `NetrelWarning` that points at the first caller outside netrel."""
    package = os.path.dirname(__file__) + os.sep
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, NetrelWarning, stacklevel=level)
