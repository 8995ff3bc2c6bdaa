"""Groups of options that several commands share.

A group is a function whose parameters are options. A command, or another group, takes what the group returns
through a parameter annotated `Annotated[Result, From(function)]`, and so gains its options.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Context, Decimal, InvalidOperation
from typing import Annotated, Any

from typer import Option

from netrel._budget import Limits


@dataclass(frozen=True)
class From:
    group: Callable[..., Any]
    deferred: bool = False
    """The parameter gets a `Deferred`, and so can decide whether the group is called at all."""


@dataclass(frozen=True)
class Deferred:
    group: Callable[..., Any]
    options: Mapping[str, Any]
    """All those of the command."""

    def result(self) -> Any:
        return call_with(self.group, self.options)

    def flags_given(self) -> dict[str, str]:
        """The group's options that do not have their defaults, each with its flag."""
        given = (one for one in options_of(self.group) if self.options[one.name] not in (one.default, [], ()))
        return {one.name: _flag(one) for one in given}


def options_of(function: Callable[..., Any]) -> list[inspect.Parameter]:
    """Its own options, and then those of its groups."""
    parameters = inspect.signature(function).parameters.values()
    own = [one.replace(kind=inspect.Parameter.KEYWORD_ONLY) for one in parameters if not _mark(one)]
    return own + [option for one in parameters if (mark := _mark(one)) for option in options_of(mark.group)]


def call_with(function: Callable[..., Any], options: Mapping[str, Any]) -> Any:
    """Call the function with its own options and with the results of its groups."""

    def argument(parameter: inspect.Parameter) -> Any:
        mark = _mark(parameter)
        if mark is None:
            return options[parameter.name]
        return Deferred(mark.group, options) if mark.deferred else call_with(mark.group, options)

    return function(**{name: argument(one) for name, one in inspect.signature(function).parameters.items()})


def _mark(parameter: inspect.Parameter) -> From | None:
    marks = getattr(parameter.annotation, "__metadata__", ())
    return next((mark for mark in marks if isinstance(mark, From)), None)


def _flag(parameter: inspect.Parameter) -> str:
    # In an annotation, typer keeps an option's first name where its default would be.
    option = parameter.annotation.__metadata__[0]
    names = [name for name in (option.default, *(option.param_decls or ())) if isinstance(name, str)]
    return names[-1] if names else f"--{parameter.name.replace('_', '-')}"


def text_option(*names: str, metavar: str = "X", help: str) -> Any:
    return Option(*names, metavar=metavar, help=help, show_default=False)


def number_or_column(text: str | None) -> Any:
    """A number with all its digits, which may be a percentage; any other text names a column."""
    if text is None:
        return None
    try:
        number = Decimal(text.strip().removesuffix("%"))
        return number.scaleb(-2, Context(prec=len(text))) if text.strip().endswith("%") else number
    except InvalidOperation:
        return text


def read_limits(
    workers: Annotated[
        int | None, text_option(metavar="N", help="The most threads. Default: all cores.")
    ] = None,
    memory_limit: Annotated[
        float | None, text_option(metavar="BYTES", help="Such as 8e9. Default: 3 GiB.")
    ] = None,
    time_limit: Annotated[float | None, text_option(metavar="SECONDS", help="For each computation.")] = None,
    progress: Annotated[bool, Option("--progress", help="Show progress bars.")] = False,
) -> Limits:
    return {"workers": workers, "memory_limit": memory_limit, "time_limit": time_limit, "progress": progress}


Method = Annotated[str, Option(metavar="NAME", help="An exact method, such as sweep or factoring.")]
Cluster = Annotated[
    str | None, text_option("--cluster", metavar="ADDRESS", help="Spread the work over this Dask scheduler.")
]
Demand = Annotated[
    str | None, text_option(help="At each terminal. Default: the attribute `demand`, or else 1.")
]
Seed = Annotated[int, Option(min=0, help="For a Monte Carlo estimate.")]
Customers = Annotated[
    str | None, text_option(help="A number or a node column. Default: `customers`, or 1 each.")
]
SwitchingTime = Annotated[
    float | None, text_option(metavar="HOURS", help="Breakers trip, and switching takes this long.")
]
Instant = Annotated[bool, Option("--instant", help="Reroute at once, whatever devices there are.")]
ON_SCREEN = 10
Top = Annotated[
    int | None, Option(min=1, help=f"List only this many. Default: {ON_SCREEN} on screen, else all.")
]
