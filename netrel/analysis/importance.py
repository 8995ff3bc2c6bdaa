"""Which components matter most."""

from collections.abc import Hashable
from typing import Any, Unpack

import numpy as np

from netrel._arrays import Floats
from netrel._budget import Budget, Limits
from netrel.diagram.passes import DiagramEvaluator
from netrel.errors import InputError, warn
from netrel.exact.engines import cut_family, evaluator_for
from netrel.systems.base import System, require_system
from netrel.systems.inputs.probabilities import Given, resolve

MEASURES = (
    "birnbaum",
    "structural",
    "criticality",
    "improvement-potential",
    "risk-achievement",
    "risk-reduction",
    "fussell-vesely",
    "fussell-vesely-cuts",
)

_CANCELLED = 1e-3
"""Where mending a component leaves less than this share of Q, that rest is computed, not subtracted."""


def importance(
    system: System, p: Given = None, *, q: Given = None, measure: str = "birnbaum", **limits: Unpack[Limits]
) -> dict[Hashable, Any]:
    """The importance of every component, all from one backward pass.

    With Q the unreliability, and Q0 and Q1 what it becomes if the component has failed or is perfect:

    ======================= ==========================================================================
    "birnbaum"              Q0 - Q1, the probability that the component decides the system's state
    "structural"            the same at p = 1/2; it takes no probabilities
    "improvement-potential" Q - Q1
    "criticality"           (Q - Q1) / Q, the probability that mending it mends a failed system
    "fussell-vesely"        (Q - Q1) / Q too, as risk assessment defines it
    "fussell-vesely-cuts"   P(a minimal cut that holds it has failed) / Q; one pass for each component
    "risk-achievement"      Q0 / Q
    "risk-reduction"        Q / Q1, which is infinite if Q1 is 0
    ======================= ==========================================================================

    Examples
    --------
    >>> import netrel
    >>> netrel.importance(netrel.series("line", netrel.parallel("a", "b")), p=0.5)
    {'line': 0.75, 'a': 0.25, 'b': 0.25}
    """
    if measure not in MEASURES:
        raise InputError(f"there is no measure {measure!r}; use one of {', '.join(MEASURES)}")
    require_system(system)._require_monotone("importance")
    numbers = resolve(system, 0.5, None) if measure == "structural" else resolve(system, p, q)
    values = _measured(system, numbers.p, numbers.q, measure, Budget(**limits))
    return dict(zip(system.components, map(numbers.shaped, values), strict=True))


def _measured(system: System, p: Floats, q: Floats, measure: str, budget: Budget) -> Floats:
    _, unreliability, birnbaum = evaluator_for(system).birnbaum(p, q, budget)
    if measure in ("birnbaum", "structural"):
        return birnbaum
    if measure == "improvement-potential":
        return birnbaum * q
    if not unreliability.all():
        warn(f"the system cannot fail, so its {measure} importance divides by 0")
    with np.errstate(divide="ignore", invalid="ignore"):
        if measure == "risk-achievement":
            return 1 + birnbaum * p / unreliability
        if measure == "risk-reduction":
            return unreliability / _if_perfect(system, p, q, unreliability, birnbaum, budget)
        if measure == "fussell-vesely-cuts":
            return np.minimum(_cuts_failed(system, p, q, budget) / unreliability, 1)
        return np.minimum(birnbaum * q / unreliability, 1)


def _if_perfect(
    system: System, p: Floats, q: Floats, unreliability: Floats, birnbaum: Floats, budget: Budget
) -> Floats:
    rest = unreliability - birnbaum * q
    components, lanes = np.nonzero(rest < _CANCELLED * unreliability)
    for some in np.array_split(np.arange(len(lanes)), 1 + len(lanes) // 256) if len(lanes) else ():
        changed_p, changed_q = p.take(lanes[some], axis=1), q.take(lanes[some], axis=1)
        perfect = components[some], np.arange(len(some))
        changed_p[perfect], changed_q[perfect] = 1, 0
        rest[components[some], lanes[some]] = evaluator_for(system).values(changed_p, changed_q, budget)[1]
    return rest


def _cuts_failed(system: System, p: Floats, q: Floats, budget: Budget) -> Floats:
    result = np.zeros_like(p)
    for component, union in cut_family(system, budget).unions_by_member(budget):
        result[component] = DiagramEvaluator(union).values(q, p, budget)[0]
    return result
