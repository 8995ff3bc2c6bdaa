"""The `netrel` command."""

import atexit
import gc
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from netrel.errors import InputError, NetrelError, NetrelWarning

__all__ = ["main"]

BAD_INPUT, TOO_LARGE = 2, 3


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command and exit. An error is one message on standard error, never a traceback."""
    if arguments is None:
        _spare_the_garbage_collector()
    from netrel.cli.app import app

    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # A name must not break a narrow console.
    with warnings.catch_warnings():
        warnings.simplefilter("default", NetrelWarning)
        warnings.showwarning = _show_warning
        try:
            app(arguments, prog_name="netrel")
        except NetrelError as error:
            print(f"netrel: {error}", file=sys.stderr)
            sys.exit(BAD_INPUT if isinstance(error, InputError) else TOO_LARGE)


def _spare_the_garbage_collector() -> None:
    """Its searches through the imported libraries, while they load and at exit, are a quarter of a run."""
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)


def _show_warning(message: Warning | str, *_details: Any, **_more: Any) -> None:
    print(f"netrel: warning: {message}", file=sys.stderr)
