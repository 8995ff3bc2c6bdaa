"""The options that give the components their probabilities or their times."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any

import networkx as nx

from netrel.cli.options import number_or_column, text_option
from netrel.errors import InputError
from netrel.io.link_rates import with_failure_rates
from netrel.systems.attributes import fold
from netrel.systems.base import System
from netrel.systems.formula import Formula, constant
from netrel.systems.inputs.probabilities import resolve
from netrel.systems.inputs.repair import Repairs, resolve_repairs
from netrel.systems.network import Network

_LINK_FLAGS = "-p -q --mttf --mttr --failures-per-year"


@dataclass(frozen=True)
class Numbers:
    q: dict[Hashable, Any]
    repairs: dict[str, dict[Hashable, float]] | None
    """The keywords `mttf` and `mttr`, if every component has them."""
    is_availability: bool
    """Whether the probabilities are shares of time, so that a downtime means something."""


class KindOptions:
    """The options for one kind of component: the links, the nodes or the risks."""

    def __init__(
        self,
        flags: str,
        p: str | None = None,
        q: str | None = None,
        mttf: str | None = None,
        mttr: str | None = None,
        per_year: str | None = None,
    ) -> None:
        texts = (p, q, mttf, mttr, per_year)
        self.given = {
            flag: text for flag, text in zip(flags.split(), texts, strict=False) if text is not None
        }
        self.p, self.q, self._mttf, self.mttr, self._per_year = map(number_or_column, texts)
        self._has_times = any(text is not None for text in texts[2:])
        if (p is not None) + (q is not None) + self._has_times > 1 or None not in (mttf, per_year):
            raise InputError(f"{' and '.join(self.given)} say the same thing in different ways: give one")

    def read(self, system: System, rows: slice) -> Numbers:
        names = system.components[rows]
        part = System(names, Formula(len(names), (constant(True),)), system._attributes[rows], [system])
        repairs = None
        if self._has_times:
            repairs = self._repairs(part)
            p, q = repairs.p, repairs.q
        else:
            p, q = resolve(part, self.p, self.q).single("the command")
            if not self.given:
                with suppress(InputError):
                    repairs = self._repairs(part)
        # One number must carry the digits of both, so the smaller of the two is kept exactly.
        failing = (
            fails if fails < 0.5 else 1 - Fraction(works)
            for works, fails in zip(p.tolist(), q.tolist(), strict=True)
        )
        times = repairs and {
            key: dict(zip(names, getattr(repairs, key).tolist(), strict=True)) for key in ("mttf", "mttr")
        }
        columns = self.given.values() or [key for attributes in part._attributes[:1] for key in attributes]
        is_availability = bool(times) or any("availability" in fold(column) for column in columns)
        return Numbers(dict(zip(names, failing, strict=True)), times or None, is_availability)

    def _repairs(self, part: System) -> Repairs:
        own = {fold(key) for attributes in part._attributes[:1] for key in attributes}
        by_rate = (
            self._mttf is None and self._per_year is None and "failures_per_year" in own and "mttf" not in own
        )
        return resolve_repairs(
            part, self._mttf, self.mttr, "failures_per_year" if by_rate else self._per_year
        )


@dataclass(frozen=True)
class NumberOptions:
    links: KindOptions
    nodes: KindOptions
    risks: KindOptions
    per_length_year: str | None
    length: str | None

    @property
    def given(self) -> dict[str, str]:
        """What was typed, by flag."""
        rate = {} if self.per_length_year is None else {"--failures-per-length-year": self.per_length_year}
        return rate | self.links.given | self.nodes.given | self.risks.given

    @property
    def rates_by_length(self) -> tuple[Any, Any] | None:
        return (
            None
            if self.per_length_year is None
            else (number_or_column(self.per_length_year), self.links.mttr)
        )

    def described(self) -> str:
        return " ".join(f"{flag} {text}" for flag, text in self.given.items()) or "the file's own attributes"

    def with_rates(self, graph: nx.Graph) -> nx.Graph:
        """The graph, with times for its links if those come from their lengths."""
        if self.per_length_year is None:
            return graph
        return with_failure_rates(
            graph, number_or_column(self.per_length_year), self.links.mttr, length=self.length
        )

    def read(self, network: Network) -> Numbers:
        nodes_start, risks_start = network._drawn.link_count, len(network._drawn.variables)
        by_length = self.per_length_year is not None
        for_links = KindOptions(_LINK_FLAGS, mttf="mttf", mttr="mttr") if by_length else self.links
        parts = [for_links.read(network, slice(nodes_start))]
        if nodes_start < risks_start:
            if by_length and not self.nodes.given:
                raise InputError("nodes have no length: give --node-mttf and --node-mttr, or --node-q")
            parts.append(
                (self.nodes if self.nodes.given else for_links).read(network, slice(nodes_start, risks_start))
            )
        # Equipment that is drawn as several links comes first among the risks, and counts as a link.
        listed_start = risks_start + len(set(network._parts_of_equipment.values()))
        if risks_start < listed_start:
            parts.append(for_links.read(network, slice(risks_start, listed_start)))
        if listed := network.risks[listed_start - risks_start :]:
            for risk in (risk for risk in listed if not (risk.attributes or self.risks.given)):
                raise InputError(
                    f"risk {risk.name!r} has no probability: give the file a column q, or give --risk-q"
                )
            parts.append(self.risks.read(network, slice(listed_start, None)))
        elif self.risks.given:
            raise InputError("--risk-q goes with --risks")
        times = [part.repairs for part in parts if part.repairs]
        repairs = {
            key: {name: time for one in times for name, time in one[key].items()} for key in ("mttf", "mttr")
        }
        return Numbers(
            {name: value for part in parts for name, value in part.q.items()},
            repairs if len(times) == len(parts) else None,
            all(part.is_availability for part in parts),
        )


def read_number_options(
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
        text_option(
            "--length", metavar="COLUMN", help="Default: for rates `length` or coordinates, for --limit hops."
        ),
    ] = None,
    mttr: Annotated[str | None, text_option("--mttr", help="A link's mean time to repair, in hours.")] = None,
    node_p: Annotated[
        str | None, text_option(help="As -p, for nodes. Default for failing nodes: as for links.")
    ] = None,
    node_q: Annotated[str | None, text_option(help="As -q, for nodes.")] = None,
    node_mttf: Annotated[str | None, text_option(help="As --mttf, for nodes.")] = None,
    node_mttr: Annotated[str | None, text_option(help="As --mttr, for nodes.")] = None,
    risk_q: Annotated[str | None, text_option(help="As -q, for risks. Default: as their file says.")] = None,
) -> NumberOptions:
    links = KindOptions(_LINK_FLAGS, p, q, mttf, mttr, failures_per_year)
    nodes = KindOptions("--node-p --node-q --node-mttf --node-mttr", node_p, node_q, node_mttf, node_mttr)
    if failures_per_length_year is not None and list(links.given) != ["--mttr"]:
        raise InputError("--failures-per-length-year goes with --mttr, and with no other link probability")
    return NumberOptions(
        links, nodes, KindOptions("--risk-p --risk-q", q=risk_q), failures_per_length_year, length
    )
