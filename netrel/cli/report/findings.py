"""What the report asks of the analyses, and what they answered."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, TypeVar

import netrel
from netrel._budget import Limits
from netrel.cli.building import Building, Proposal
from netrel.cli.description import parts_apart
from netrel.cli.fault_trees import TreeStudy
from netrel.cli.study import Study
from netrel.cli.tolerance import Within, exact_or_within
from netrel.cli.uncertainty import Spread, UncertaintyOptions
from netrel.errors import InputError, TooLargeError
from netrel.systems.network import Network, Node

TOLERANCE = 1e-4
_CUTS = 30
_MANY_COMPONENTS = 1000
"""In a network that has more, exact answers are unlikely, and are not waited for."""
_SECONDS, _SECONDS_TO_TRY = 60, 8
"""Unless --time-limit says otherwise: for an analysis, and in a large network for one that has a stand-in."""

Result = TypeVar("Result")
Cut = tuple[frozenset[Hashable], float]


@dataclass(frozen=True)
class Wishes:
    """The report's own options."""

    method: str = "auto"
    seed: int = 0
    demand: Any = None
    customers: Any = None
    switching_time: float | None = None
    instant: bool = False
    disasters: Sequence["netrel.Disaster"] = ()
    building: Building = field(default_factory=Building)
    doubt: UncertaintyOptions = field(default_factory=UncertaintyOptions)


@dataclass
class Findings:
    """Each is asked for on first use. It is None where it does not apply, or is among those `left_out`."""

    study: Study | TreeStudy
    wishes: Wishes
    left_out: dict[str, str] = field(default_factory=dict)
    """With the reason for each."""

    def __post_init__(self) -> None:
        """An option that can have no effect is refused."""
        wishes = self.wishes
        if wishes.building.budget is not None and not self.network:
            raise InputError("--budget is for a network that only has to stay connected")
        of_outages = {
            "--customers": wishes.customers,
            "--switching-time": wishes.switching_time,
            "--instant": wishes.instant or None,
        }
        for flag, value in {"--demand": wishes.demand, **of_outages}.items():
            if value is not None and not self.has_sources:
                raise InputError(f"{flag} is for the supply of a network: give --source or --sources")
            if value is not None and flag in of_outages and not self.study.repairs:
                raise InputError(
                    f"{flag} is for outage indices: give --mttr with --failures-per-year or --mttf"
                )

    @cached_property
    def network(self) -> Network | None:
        """The system, if it is a network and no more. Only then does connection decide who is supplied."""
        system = self.study.system
        return system if isinstance(system, Network) and system._supply is not None else None

    @property
    def has_sources(self) -> bool:
        return bool(self.network and self.network.sources)

    @cached_property
    def parts(self) -> list[list[Hashable]]:
        return parts_apart(self.study) if isinstance(self.study, Study) else []

    @cached_property
    def answer(self) -> "netrel.Assessment":
        method, limits = self.wishes.method, self.study.limits
        ask = partial(netrel.assess, self.study.system, **self._numbers, method=method, rng=self.wishes.seed)
        if not self._is_large or method != "auto" or limits["time_limit"]:
            return ask(**limits)
        with suppress(TooLargeError):  # Even sampling can be too slow, such as while it is compiled.
            return ask(**self._limits_to_try)
        return ask(**self._limits)

    @cached_property
    def steady(self) -> "Within[netrel.Availability] | None":
        """How often the whole system fails. With sources, the outage indices say more."""
        system, times = self.study.system, self.study.repairs
        if not times or self.parts or self.wishes.disasters or not system._formula.monotone:
            return None
        if self.has_sources and (self._is_large or self.wishes.switching_time is not None):
            return None
        return self._exact_or_within(
            "the number of outages",
            lambda tolerance: netrel.availability(
                system, times["mttf"], times["mttr"], tolerance=tolerance, **self._limits
            ),
        )

    @cached_property
    def origin(self) -> Hashable:
        """In place of a source: the first terminal, or if all nodes are terminals the one with most links."""
        assert isinstance(self.study, Study)
        network = self.study.network
        if len(network.terminals) < len(network.nodes):
            return network.terminals[0]
        return max(self.parts[0] if self.parts else network.nodes, key=self.study.graph.degree)

    @cached_property
    def supply(self) -> "netrel.Supply | None":
        network, demand = self.network, self.wishes.demand
        if network is None or len(network.nodes) == 1:
            return None
        if not self.has_sources:
            assert isinstance(self.study, Study)
            failing = [one.name for one in network.components if isinstance(one, Node)]
            equipment = set(network._parts_of_equipment.values())  # The graph brings those risks itself.
            risks, demand = [risk for risk in network.risks if risk.name not in equipment], 1
            network = Network(self.study.graph, source=self.origin, failing_nodes=failing, risks=risks)
        return self._within_limits(
            "the nodes at risk",
            lambda: netrel.supply(
                network, **self._numbers, demand=demand, tolerance=TOLERANCE, **self._limits
            ),
        )

    @cached_property
    def outages(self) -> "netrel.Outages | None":
        network, times, wishes = self.network, self.study.repairs, self.wishes
        if not (network and network.sources and times):
            return None
        try:
            return self._within_limits(
                "the outage indices",
                lambda: netrel.outages(
                    network,
                    times["mttf"],
                    times["mttr"],
                    customers=wishes.customers,
                    demand=wishes.demand,
                    switching_time=wishes.switching_time,
                    instant=wishes.instant,
                    tolerance=TOLERANCE,
                    **self._limits,
                ),
            )
        except InputError as error:
            if wishes.customers is not None or wishes.switching_time is not None or wishes.instant:
                raise
            self.left_out["the outage indices"] = str(error)  # Such as breakers, and no switching time.
            return None

    @cached_property
    def shares(self) -> Within[dict[Hashable, float]] | None:
        """Of the unreliability. Where there are sources, the demand that is saved ranks the components."""
        system = self.study.system
        if self.has_sources or self.parts or not self.answer.unreliability:
            return None
        if not system._formula.monotone:
            self.left_out["what to fix first"] = "with negations, a repair can cause the top event"
            return None
        return self._exact_or_within(
            "what to fix first",
            lambda tolerance: netrel.importance(
                system, **self._numbers, measure="criticality", tolerance=tolerance, **self._limits
            ),
        )

    @cached_property
    def proposal(self) -> Proposal | None:
        study, wishes = self.study, self.wishes
        if wishes.building.budget is None or not isinstance(study, Study):
            return None
        return self._within_limits(
            "what to build",
            lambda: wishes.building.proposal(study, list(wishes.disasters), wishes.demand, self._limits),
        )

    @cached_property
    def spread(self) -> Spread | None:
        study = replace(self.study, limits=self._limits)
        return self._within_limits(
            "the uncertainty",
            lambda: self.wishes.doubt.spread(study, self.wishes.seed, None, self.wishes.disasters),
        )

    @cached_property
    def cuts(self) -> tuple[Sequence[Cut], bool]:
        """The likeliest, and True. If those are out of reach or all of one component, all such, and False."""
        system, q = self.study.system, self.study.q
        if self.parts:
            return [], True
        with suppress(TooLargeError):
            likeliest = netrel.most_probable_cut_sets(system, _CUTS, q=q, **self._limits_to_try)
            if sum(len(cut) == 1 for cut, _ in likeliest) < _CUTS:
                return likeliest, True
        try:
            alone = frozenset().union(*netrel.minimal_cut_sets(system, 1, **self._limits_to_try))
        except TooLargeError:
            alone = netrel.critical_components(system, system.components)
        return [(frozenset([one]), float(q[one])) for one in system.components if one in alone], False

    @property
    def _is_large(self) -> bool:
        return isinstance(self.study, Study) and len(self.study.system.components) > _MANY_COMPONENTS

    @property
    def _numbers(self) -> dict[str, Any]:
        return {"q": self.study.q, "disasters": self.wishes.disasters or None}

    @property
    def _limits(self) -> Limits:
        return {**self.study.limits, "time_limit": self.study.limits["time_limit"] or _SECONDS}

    @property
    def _limits_to_try(self) -> Limits:
        seconds = _SECONDS_TO_TRY if self._is_large else _SECONDS
        return {**self.study.limits, "time_limit": self.study.limits["time_limit"] or seconds}

    def _exact_or_within(self, what: str, ask: Callable[[float], Result]) -> Within[Result] | None:
        tolerance: float | None = 0
        if self.network:
            tolerance = TOLERANCE if self._is_large or not self.answer.exact else None
        return self._within_limits(what, lambda: exact_or_within(ask, tolerance))

    def _within_limits(self, what: str, ask: Callable[[], Result]) -> Result | None:
        try:
            return ask()
        except TooLargeError:
            self.left_out[what] = "the work would pass the limit on time or memory"
            return None
