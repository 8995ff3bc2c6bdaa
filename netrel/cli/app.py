"""The commands, joined into one program."""

import inspect
from collections.abc import Callable
from copy import copy
from importlib import import_module
from pathlib import Path
from typing import Any

import typer
from typer.core import TyperCommand, TyperOption

from netrel.cli import commands
from netrel.cli.options import call_with, options_of
from netrel.cli.output import check_output
from netrel.errors import InputError

app = typer.Typer(
    help="How likely is this network to keep working, and what should be fixed first?",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


class _StrictCommand(TyperCommand):
    """Refuses two values for an option that takes one; the parser would keep the last in silence."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        single = [copy(one) for one in self.params if isinstance(one, TyperOption) and not one.multiple]
        for option in single:
            option.multiple = True
        collecting, names = copy(self), {option.name for option in single}
        collecting.params = [*single, *(one for one in self.params if one.name not in names)]
        given = collecting.make_parser(ctx).parse_args(list(args))[0]
        for option in single:
            values = list(dict.fromkeys(given.get(option.name or "", ())))
            if len(values) > 1 and option.secondary_opts:
                raise InputError(f"give {option.opts[-1]} or {option.secondary_opts[-1]}, not both")
            if len(values) > 1:
                raise InputError(f"{option.opts[-1]} takes one value, but was given {' and '.join(values)}")
        return super().parse_args(ctx, args)


def _add(command: Callable[..., None]) -> None:
    def run(**options: Any) -> None:
        for name, value in options.items():
            if name != "output" and isinstance(value, Path):
                check_output(options.get("output"), value)
        call_with(command, options)

    parameters = options_of(command)
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {one.name: one.annotation for one in parameters}
    app.command(command.__name__, cls=_StrictCommand, help=command.__doc__)(run)


for _name in commands.NAMES:
    _add(getattr(import_module(f"{commands.__name__}.{_name}"), _name))
