"""A fault tree in place of a graph, for the commands that ask about any system."""

import gzip
import os
import re
import warnings
import zlib
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import netrel
from netrel._budget import Limits
from netrel.cli.numbers import KindOptions, Numbers
from netrel.cli.options import Deferred, From, call_with, options_of, read_limits, text_option
from netrel.cli.output import check_output
from netrel.cli.study import Study, load_study
from netrel.errors import InputError, warn
from netrel.systems.fault_tree import FaultTree
from netrel.systems.naming import Namer

FORMAT = "open-psa"
_NUMBERS = {
    "p": "-p",
    "q": "-q",
    "mttf": "--mttf",
    "mttr": "--mttr",
    "failures_per_year": "--failures-per-year",
}
_ALSO_FOR_TREES = {"file", "format", "encoding", *_NUMBERS, *(one.name for one in options_of(read_limits))}
_HEAD_BYTES = 2**16
_BEFORE_THE_ROOT = re.compile(rb"<!--.*?(?:-->|\Z)|<[?!][^>]*>?", re.DOTALL)
_ROOT = re.compile(rb"[^<\w]*<(\w+:)?opsa-mef\b")


@dataclass(frozen=True)
class TreeStudy:
    """What a `Study` has, as far as it is not about a graph."""

    file: Path
    system: FaultTree
    numbers: KindOptions
    limits: Limits
    warnings: tuple[str, ...]
    facts: dict[str, str]
    """What was read, for people."""
    fields: dict[str, Any]
    """The same for programs."""
    labels: dict[Hashable, str]

    @cached_property
    def _read(self) -> Numbers:
        return self.numbers.read(self.system, slice(None))

    @property
    def q(self) -> dict[Hashable, Any]:
        return self._read.q

    @property
    def repairs(self) -> dict[str, dict[Hashable, float]] | None:
        return self._read.repairs

    @property
    def is_availability(self) -> bool:
        return self._read.is_availability

    @property
    def has_probabilities(self) -> bool:
        """Without them, cuts can still be listed by size."""
        return bool(self.numbers.given) or len(self.system.probabilities) == len(self.system.components)

    @property
    def inputs(self) -> str:
        return " ".join(f"{flag} {text}" for flag, text in self.numbers.given.items()) or "the file's own"

    @cached_property
    def namer(self) -> Namer:
        return Namer(self.system)


@dataclass(frozen=True)
class TreeOptions:
    more_files: Annotated[
        list[Path] | None,
        Argument(metavar="MORE", help="The other files of a fault tree in Open-PSA XML.", show_default=False),
    ] = None
    top_event: Annotated[
        str | None, text_option(metavar="GATE", help="Of a fault tree, where several gates could be it.")
    ] = None
    mission_time: Annotated[
        float | None, text_option(metavar="HOURS", help="For a fault tree that leaves it open.")
    ] = None


def load_system_study(
    graph: Annotated[Deferred, From(load_study, deferred=True)],
    tree: Annotated[TreeOptions, From(TreeOptions)],
) -> Study | TreeStudy:
    options = graph.options
    named = (options["format"] or "").lower()
    if named == FORMAT or (not named and _starts_as_open_psa(options["file"])):
        for name, flag in graph.flags_given().items():
            if name not in _ALSO_FOR_TREES:
                raise InputError(f"{flag} is for networks, and {options['file']} holds a fault tree")
        return _tree_study(tree, graph)
    if tree.more_files:
        raise InputError(f"only a fault tree can come in several files, and {options['file']} holds none")
    for flag, value in (("--top-event", tree.top_event), ("--mission-time", tree.mission_time)):
        if value is not None:
            raise InputError(f"{flag} is for fault trees, and {options['file']} holds none")
    return graph.result()


GivenSystemStudy = Annotated[Study | TreeStudy, From(load_system_study)]


def _starts_as_open_psa(file: Path) -> bool:
    """A pipe is left unread, for the reader of graphs. Dropping zero bytes lets UTF-16 pass for ASCII."""
    path, head = os.path.expanduser(file), b""
    with suppress(OSError, EOFError, ValueError, zlib.error):
        if os.path.isfile(path):
            with open(path, "rb") as stream:
                is_packed = stream.peek(2).startswith(b"\x1f\x8b")
                head = (gzip.GzipFile(fileobj=stream) if is_packed else stream).read(_HEAD_BYTES)
    return bool(_ROOT.match(_BEFORE_THE_ROOT.sub(b"", head.replace(b"\0", b""))))


def _tree_study(own: TreeOptions, shared: Deferred) -> TreeStudy:
    options = shared.options
    files = [options["file"], *(own.more_files or ())]
    for file in files:
        check_output(options.get("output"), file)
    numbers = KindOptions(" ".join(_NUMBERS.values()), *(options[name] for name in _NUMBERS))
    with warnings.catch_warnings(record=True) as caught:
        tree = netrel.read_fault_tree(
            files, top=own.top_event, mission_time=own.mission_time, encoding=options["encoding"]
        )
    messages = tuple(dict.fromkeys(str(warning.message) for warning in caught))
    for message in messages:
        warn(message)
    facts = {
        "fault tree": f"{', '.join(file.name for file in files)}: {len(tree.components):,} basic events",
        "top event": str(tree.top),
    }
    if own.mission_time is not None:
        facts["mission time"] = f"{own.mission_time:g} hours"
    events = zip(tree.components, tree._attributes, strict=True)
    return TreeStudy(
        file=files[0],
        system=tree,
        numbers=numbers,
        limits=call_with(read_limits, options),
        warnings=messages,
        facts=facts,
        fields={
            "top_event": tree.top,
            "basic_events": len(tree.components),
            "mission_time": own.mission_time,
        },
        labels={event: attributes["label"] for event, attributes in events if attributes.get("label")},
    )
