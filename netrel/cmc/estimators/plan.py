"""What `estimate` samples: what is known exactly of a system, and an estimator for each other part."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from netrel._arrays import Floats
from netrel._budget import Budget
from netrel._jobs import checkpoint
from netrel.cmc.bits import packed
from netrel.cmc.chunks import Sampler
from netrel.cmc.estimators.conditional import Conditional
from netrel.cmc.estimators.crude import Crude
from netrel.cmc.estimators.merging import MergingRareEvent
from netrel.cmc.estimators.permutation import PermutationsAt
from netrel.cmc.estimators.rare_event import AnyRareEvent, RareEvent, repair_rates
from netrel.cmc.measurement import Estimator, Measurement, all_of
from netrel.cmc.moments import Moments
from netrel.cmc.structure.base import Structure
from netrel.cmc.structure.cuts import lightest_cut
from netrel.cmc.structure.formulas import compiled, monotone_structure_of, structure_of
from netrel.cmc.structure.networks import NetworkStructure
from netrel.cmc.structure.smallest_sets import smallest_sets
from netrel.errors import InputError, TooLargeError
from netrel.reductions.rules import reduce
from netrel.reductions.shortcuts import arcs_without_opposites, undirected, without_certainties
from netrel.reductions.steps import in_series
from netrel.systems.base import System
from netrel.systems.formula import Formula, Gate, Kind
from netrel.systems.topology import Topology

METHODS = ("auto", "crude", "conditional", "permutation", "rare-event")
FIRST_CHUNK = 1024

_FIRST_CHUNK_NANOSECONDS = 2e8
_PILOT_NANOSECONDS = 2e7
_PILOT_SAMPLES = (256, 2**14)
_COMMON = {"auto": 0.02, "rare-event": 0.2}
"""Where both outcomes have this share of a pilot run, counting them beats weighting."""
AFFORDABLE_NANOSECONDS = 2e6
"""For one weighted sample under "auto"."""
_CERTAIN = Measurement(1.0, 0.0)


@dataclass(frozen=True)
class Tallies:
    parts: list[Any]

    def __add__(self, other: "Tallies") -> "Tallies":
        return Tallies([a + b for a, b in zip(self.parts, other.parts, strict=True)])


@dataclass(frozen=True)
class Plan:
    """An `Estimator` of a system that works when its known part and all the others do."""

    method: str
    known: Measurement
    estimators: tuple[Estimator, ...] = ()
    least_q: float = 0.0
    """The chance that the likeliest cut of a weighted part has failed, as a check on its samples."""
    least_samples: ClassVar[int] = 2

    @property
    def is_exact(self) -> bool:
        return not self.estimators

    @property
    def cost(self) -> float:
        return sum(estimator.cost for estimator in self.estimators)

    @property
    def first_chunk(self) -> int:
        """Short where samples are slow, so that a time limit leaves some. Strata need the full number."""
        if any(isinstance(estimator, Conditional) for estimator in self.estimators):
            return FIRST_CHUNK
        return int(np.clip(_FIRST_CHUNK_NANOSECONDS / self.cost, 2, FIRST_CHUNK))

    def draw(self, rng: np.random.Generator, count: int) -> Tallies:
        return Tallies([estimator.draw(rng, count) for estimator in self.estimators])

    def measure(self, tally: Tallies, count: int) -> Measurement:
        pairs = zip(self.estimators, tally.parts, strict=True)
        return all_of([self.known, *(estimator.measure(part, count) for estimator, part in pairs)])

    def heaviest_sample(self, tally: Tallies) -> float:
        """The most that one weighted sample adds to the estimate, once there are enough to tell."""
        weighted = [part for part in tally.parts if isinstance(part, Moments) and part.count >= FIRST_CHUNK]
        return max((part.largest / part.count for part in weighted), default=0.0)

    def seen_q(self, tally: Tallies) -> float:
        """A lower bound on Q, from what is known and from the cuts that the samples came upon."""
        pairs = zip(self.estimators, tally.parts, strict=True)
        seen = [estimator.seen_q(part) for estimator, part in pairs if isinstance(estimator, AnyRareEvent)]
        return all_of([self.known, *(Measurement(1 - q, q) for q in seen)]).q


@dataclass(frozen=True)
class _OfDual:
    """Estimates a rare success as the rare failure of the dual system."""

    estimator: RareEvent

    @property
    def cost(self) -> float:
        return self.estimator.cost

    def draw(self, rng: np.random.Generator, count: int) -> Moments:
        return self.estimator.draw(rng, count)

    def measure(self, tally: Moments, count: int) -> Measurement:
        return self.estimator.measure(tally, count).swapped()


def plan_for(system: System, p: Floats, q: Floats, method: str, samples: int, budget: Budget) -> Plan:
    formula = system._formula
    if method == "crude" or (method == "auto" and not formula.monotone):
        return Plan("crude", _CERTAIN, (Crude(structure_of(system), p, q),))
    structure = monotone_structure_of(system, f'method="{method}" (unlike "crude")', budget)
    if method == "permutation":
        return _permutation_plan(system, structure, p, q)
    if method == "conditional":
        return _conditional_plan(structure, p, q, smallest_sets_of(system), samples)
    if isinstance(structure, NetworkStructure):
        return _network_plan(structure.topology, p, q, method, samples)
    if sum(smallest_sets_of(system)) > len(p):  # The number of failures decides.
        return _conditional_plan(structure, p, q, smallest_sets_of(system), samples)
    return _piloted_plan(formula, structure, p, q, method, samples)


def smallest_sets_of(system: System) -> tuple[int, int]:
    return system._cached("smallest sets", lambda: smallest_sets(system._formula))


def _permutation_plan(system: System, structure: Structure, p: Floats, q: Floats) -> Plan:
    if len(unlike := np.flatnonzero((p != p[:1]) | (q != q[:1]))):
        first, other = system.components[0], system.components[unlike[0]]
        raise InputError(
            f'method="permutation" needs one probability for all components, but {first!r} and {other!r} '
            'differ; use method="conditional" or "rare-event"'
        )
    common = (p[0], q[0]) if len(p) else (1.0, 0.0)
    return Plan(
        "permutation", _CERTAIN, (PermutationsAt(structure, len(p), smallest_sets_of(system), *common),)
    )


def _conditional_plan(
    structure: Structure, p: Floats, q: Floats, smallest: tuple[int, int], samples: int
) -> Plan:
    estimator = Conditional(structure, p, q, smallest, min(samples, FIRST_CHUNK))
    if estimator.is_exact:
        return Plan("conditional", estimator.decided)
    return Plan("conditional", _CERTAIN, (estimator,))


def _network_plan(topology: Topology, p: Floats, q: Floats, method: str, samples: int) -> Plan:
    """The reductions leave cores that are independent, and each gets the estimator that suits it."""
    if topology.directed and (kept := arcs_without_opposites(topology, p, q)) is not None:
        topology = undirected(topology.with_links(kept))
    topology = without_certainties(topology, q == 0, p == 0)
    reduction = reduce(topology.renumbered())
    p, q = reduction.replay(p[topology.variables, None], q[topology.variables, None])
    factors = in_series(*reduction.series_parts(p, q, solved=[]))
    plans = [Plan("", Measurement(*(float(value[0]) for value in factors)))]
    for core in reduction.cores if plans[0].known.r else ():
        checkpoint()
        rows, network = core.variables, core.renumbered()
        formula = Formula(len(rows), (Gate(Kind.NETWORK, tuple(range(len(rows))), topology=network),))
        plans.append(
            _piloted_plan(formula, NetworkStructure(network), p[rows, 0], q[rows, 0], method, samples)
        )
    sampled = [plan for plan in plans if plan.estimators]
    if method == "auto":
        method = max(sampled, key=lambda plan: plan.cost).method if sampled else "rare-event"
    estimators = tuple(estimator for plan in sampled for estimator in plan.estimators)
    return Plan(
        method, all_of([plan.known for plan in plans]), estimators, max(plan.least_q for plan in plans)
    )


def _piloted_plan(
    formula: Formula, structure: Structure, p: Floats, q: Floats, method: str, samples: int
) -> Plan:
    """A short crude run tells which outcome is rare, if any. It is not part of the estimate."""
    at_worst, at_best = extremes(structure, p, q)
    if at_worst == at_best:
        return Plan("rare-event", Measurement(float(at_best), float(not at_best)))
    crude = Crude(structure, p, q)
    share = pilot(crude)
    if min(share, 1 - share) >= _COMMON[method]:
        return Plan("crude" if method == "auto" else method, _CERTAIN, (crude,))
    if share < 0.5:
        estimator: Estimator = rare_failure(structure, p, q)
    else:
        estimator = _OfDual(rare_failure(compiled(formula.dual()), q, p))
    if method == "auto" and estimator.cost > AFFORDABLE_NANOSECONDS:
        return _conditional_plan(structure, p, q, smallest_sets(formula), samples)
    least_q = 0.0
    if share < 0.5 and isinstance(structure, NetworkStructure):
        with suppress(TooLargeError):  # It is only a check, and running out of time has its own warning.
            least_q = math.exp(-lightest_cut(structure.topology, repair_rates(p, q)))
    return Plan("rare-event", _CERTAIN, (estimator,), least_q)


def extremes(structure: Structure, p: Floats, q: Floats) -> tuple[bool, bool]:
    """Whether the system works when all that can fail has, and when all that can work does."""
    word = int(structure.works(packed(np.column_stack([q == 0, p > 0])))[0])
    return bool(word & 1), bool(word & 2)


def pilot(sampler: Sampler) -> Any:
    """The mean of what a short run counts. Its seed is fixed, so the choice of method does not vary."""
    count = int(np.clip(_PILOT_NANOSECONDS / sampler.cost, *_PILOT_SAMPLES))
    return sampler.draw(np.random.default_rng(0), count) / count


def rare_failure(structure: Structure, p: Floats, q: Floats) -> RareEvent:
    if isinstance(structure, NetworkStructure) and structure.is_plain:
        return MergingRareEvent(structure.topology, p, q)
    return AnyRareEvent(structure, p, q)
