"""From the options that all commands share to a network with its numbers."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any

import networkx as nx
from typer import Option

from netrel._budget import Limits
from netrel.cli.options import From, number_or_column, read_limits, text_option
from netrel.cli.reading import Model, read_model
from netrel.errors import InputError
from netrel.io.link_rates import with_failure_rates
from netrel.systems.base import System
from netrel.systems.formula import Formula, constant
from netrel.systems.inputs.per_component import fold
from netrel.systems.inputs.probabilities import resolve
from netrel.systems.inputs.repair import resolve_repairs
from netrel.systems.network import Network


@dataclass(frozen=True)
class Study:
    file: Path
    graph: nx.Graph
    network: Network
    q: dict[Hashable, Any]
    repairs: dict[str, dict[Hashable, float]] | None
    """The keywords `mttf` and `mttr`, if every component has them."""
    is_availability: bool
    """Whether the probabilities are shares of time, so that a downtime means something."""
    inputs: str
    """Where the probabilities came from, in words."""
    limits: Limits
    warnings: tuple[str, ...] = ()
    """Those that reading the file gave."""


def load_study(
    model: Annotated[Model, From(read_model)],
    limits: Annotated[Limits, From(read_limits)],
    terminals: Annotated[
        list[str] | None,
        text_option(
            "-t", "--terminal", metavar="NODE", help="A node to keep connected; repeat it. Default: all."
        ),
    ] = None,
    source: Annotated[
        str | None, text_option(metavar="NODE", help="Where supply starts; a directed graph needs it.")
    ] = None,
    p: Annotated[
        str | None, text_option("-p", help="A link's probability of working. X is a number or a column.")
    ] = None,
    q: Annotated[str | None, text_option("-q", help="A link's probability of failing.")] = None,
    mttf: Annotated[
        str | None, text_option("--mttf", help="A link's mean time to failure, in hours.")
    ] = None,
    failures_per_year: Annotated[str | None, text_option(help="In place of --mttf.")] = None,
    failures_per_length_year: Annotated[
        str | None, text_option(help="In place of --mttf, for a unit of length.")
    ] = None,
    length: Annotated[
        str | None,
        text_option("--length", metavar="COLUMN", help="Default: `length`, or kilometres from coordinates."),
    ] = None,
    mttr: Annotated[str | None, text_option("--mttr", help="A link's mean time to repair, in hours.")] = None,
    failing_nodes: Annotated[bool, Option("--failing-nodes", help="Every node can fail too.")] = False,
    failing_node: Annotated[
        list[str] | None, text_option(metavar="NODE", help="A node that can fail; repeat it.")
    ] = None,
    node_p: Annotated[
        str | None, text_option(help="As -p, for nodes. Default for failing nodes: as for links.")
    ] = None,
    node_q: Annotated[str | None, text_option(help="As -q, for nodes.")] = None,
    node_mttf: Annotated[str | None, text_option(help="As --mttf, for nodes.")] = None,
    node_mttr: Annotated[str | None, text_option(help="As --mttr, for nodes.")] = None,
) -> Study:
    graph = model.graph
    for_links = _Numbers("-p -q --mttf --mttr --failures-per-year", p, q, mttf, mttr, failures_per_year)
    for_nodes = _Numbers("--node-p --node-q --node-mttf --node-mttr", node_p, node_q, node_mttf, node_mttr)
    inputs = for_links.described()
    if failures_per_length_year is not None:
        if mttr is None or any(value is not None for value in (p, q, mttf, failures_per_year)):
            raise InputError(
                "--failures-per-length-year goes with --mttr, and with no other link probability"
            )
        graph = with_failure_rates(
            graph, number_or_column(failures_per_length_year), for_links.mttr, length=length
        )
        for_links = _Numbers(for_links.flags, mttf="mttf", mttr="mttr")
        inputs = f"--failures-per-length-year {failures_per_length_year} {inputs}"
    elif length is not None:
        raise InputError("--length goes with --failures-per-length-year")

    failing = failing_nodes or failing_node or bool(for_nodes.described())
    network = Network(graph, terminals or None, source=source, failing_nodes=failing)
    link_count = graph.number_of_edges()
    parts = [for_links.read(network, slice(link_count))]
    if failing:
        if failures_per_length_year is not None and not for_nodes.described():
            raise InputError("nodes have no length: give --node-mttf and --node-mttr, or --node-q")
        parts.append(
            (for_nodes if for_nodes.described() else for_links).read(network, slice(link_count, None))
        )
    repairs = None
    if all(part.times for part in parts):
        repairs = {
            key: {k: v for part in parts for k, v in part.times[key].items()} for key in ("mttf", "mttr")
        }
    return Study(
        model.file,
        graph,
        network,
        {name: value for part in parts for name, value in part.q.items()},
        repairs,
        all(part.is_availability for part in parts),
        f"{inputs} {for_nodes.described()}".strip() or "the file's own attributes",
        limits,
        model.warnings,
    )


GivenStudy = Annotated[Study, From(load_study)]


@dataclass(frozen=True)
class _Reading:
    q: dict[Hashable, Any]
    times: dict[str, dict[Hashable, float]]
    is_availability: bool


class _Numbers:
    """The options that give the probabilities of the links, or of the nodes."""

    def __init__(
        self,
        flags: str,
        p: str | None = None,
        q: str | None = None,
        mttf: str | None = None,
        mttr: str | None = None,
        per_year: str | None = None,
    ) -> None:
        self.flags = flags
        texts = (p, q, mttf, mttr, per_year)
        self._given = {
            flag: text for flag, text in zip(flags.split(), texts, strict=False) if text is not None
        }
        self._p, self._q, self._mttf, self.mttr, self._per_year = map(number_or_column, texts)
        self._has_times = any(text is not None for text in texts[2:])
        if (p is not None) + (q is not None) + self._has_times > 1 or None not in (mttf, per_year):
            raise InputError(f"{' and '.join(self._given)} say the same thing in different ways: give one")

    def described(self) -> str:
        return " ".join(f"{flag} {text}" for flag, text in self._given.items())

    def read(self, network: Network, rows: slice) -> _Reading:
        names = network.components[rows]
        part = System(names, Formula(len(names), (constant(True),)), network._attributes[rows], [network])
        repairs = None
        if self._has_times:
            repairs = resolve_repairs(part, self._mttf, self.mttr, self._per_year)
            p, q = repairs.p, repairs.q
        else:
            p, q = resolve(part, self._p, self._q).single("the command")
            if not self._given:
                with suppress(InputError):
                    repairs = resolve_repairs(part, None, None)
        # One number must carry the digits of both, so the smaller of the two is kept exactly.
        failing = (
            fails if fails < 0.5 else 1 - Fraction(works)
            for works, fails in zip(p.tolist(), q.tolist(), strict=True)
        )
        times = {
            key: dict(zip(names, getattr(repairs, key).tolist(), strict=True))
            for key in ("mttf", "mttr")
            if repairs
        }
        columns = self._given.values() or [key for attributes in part._attributes[:1] for key in attributes]
        is_availability = bool(times) or any("availability" in fold(column) for column in columns)
        return _Reading(dict(zip(names, failing, strict=True)), times, is_availability)
