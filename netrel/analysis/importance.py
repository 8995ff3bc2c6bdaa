"""Which components matter most."""

from collections.abc import Hashable, Iterable
from functools import partial
from typing import Any, Unpack

import numpy as np

from netrel._arrays import Floats
from netrel._budget import Budget, Limits
from netrel.diagram.passes import DiagramEvaluator
from netrel.errors import InputError, warn
from netrel.exact.batches import scenario_batches
from netrel.exact.engines import cut_family, evaluator_for
from netrel.exact.scenarios import solved_batches
from netrel.exact.within_tolerance import evaluator_within
from netrel.systems.base import System, require_system
from netrel.systems.disaster import Disaster, disaster_scenarios
from netrel.systems.inputs.numbers import as_real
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

MEASURES_WITH_TOLERANCE = ("birnbaum", "structural", "criticality", "improvement-potential", "fussell-vesely")
"""Those that a share of Q decides."""

_CANCELLED = 1e-3
"""Where mending a component leaves less than this share of Q, that rest is computed, not subtracted."""


def importance(
    system: System,
    p: Given = None,
    *,
    q: Given = None,
    measure: str = "birnbaum",
    tolerance: float = 0,
    disasters: Iterable[Disaster] | None = None,
    executor: Any = None,
    **limits: Unpack[Limits],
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

    Parameters
    ----------
    system
        Any monotone system.
    p, q
        As for `reliability`.
    measure
        One of those above.
    tolerance
        0 is exact. Above 0, a network may be too large for that. Each component's share of Q, which is its
        criticality, is then right to within the tolerance. So the improvement potential is right to within
        ``tolerance * Q``, and Birnbaum's measure to within ``tolerance * Q / q``, where a component that
        seldom or never fails counts as failing a tenth as often as the average one. The last three measures
        take no tolerance.
    disasters
        As for `reliability`. A perfect component then withstands the disasters too.
    executor
        A `concurrent.futures` executor or a Dask client, over which scenarios and disasters are spread.
    **limits
        ``progress``, ``workers``, ``memory_limit`` and ``time_limit``: whether to show a bar, and the most
        threads, bytes and seconds to use.

    Returns
    -------
    dict
        For each component a float, or an array if `p` or `q` holds arrays of scenarios.

    Raises
    ------
    InputError
        If the measure is unknown, the system is not monotone, or a probability is missing or out of range.
    TooLargeError
        If the work would pass a limit.

    See Also
    --------
    estimate_importance : By sampling.
    lifetime_importance : Over the system's whole life.

    Examples
    --------
    >>> import netrel
    >>> netrel.importance(netrel.series("line", netrel.parallel("a", "b")), p=0.5)
    {'line': 0.75, 'a': 0.25, 'b': 0.25}
    """
    if measure not in MEASURES:
        raise InputError(f"there is no measure {measure!r}; use one of {', '.join(MEASURES)}")
    tolerance = as_real(tolerance, "tolerance")
    if tolerance and measure not in MEASURES_WITH_TOLERANCE:
        raise InputError(
            f"{measure} importance is no share of Q, and so takes no tolerance; leave it out, or use "
            f"{', '.join(MEASURES_WITH_TOLERANCE)}"
        )
    require_system(system)._require_monotone("importance")
    if measure == "structural":
        p, q = dict.fromkeys(system.components, 0.5), None
    numbers = resolve(system, p, q)
    if measure == "structural" and disasters:
        raise InputError("structural importance takes no probabilities, and so no disasters")
    scenarios, budget = disaster_scenarios(system, numbers, disasters), Budget(**limits)
    budget.check_result(len(system.components) * numbers.count)
    sums = np.zeros((len(system.components) + 1, numbers.count))
    for batch, terms in solved_batches(
        system, scenarios, partial(_terms, measure, tolerance), budget, executor
    ):
        scenarios.add_weighted(sums, batch, terms)
    values = _measured(measure, sums[:-1], sums[-1])
    return dict(zip(system.components, map(numbers.shaped, values), strict=True))


def _terms(measure: str, tolerance: float, system: System, p: Floats, q: Floats, budget: Budget) -> Floats:
    """For each component the probability on which the measure rests, and last Q. These add over disasters."""
    is_derivative = measure in ("birnbaum", "structural")
    evaluator = evaluator_within(system, tolerance, rare_failures_count=is_derivative)
    _, unreliability, birnbaum = evaluator.birnbaum(p, q, budget)
    if is_derivative:
        terms = birnbaum
    elif measure == "risk-achievement":
        terms = birnbaum * p
    elif measure == "risk-reduction":
        terms = _if_perfect(system, p, q, unreliability, birnbaum, budget)
    elif measure == "fussell-vesely-cuts":
        terms = _cuts_failed(system, p, q, budget)
    else:
        terms = birnbaum * q
    return np.vstack([terms, unreliability])


def _measured(measure: str, terms: Floats, unreliability: Floats) -> Floats:
    """It works in place, since the result may take all the memory that is allowed."""
    if measure in ("birnbaum", "structural", "improvement-potential"):
        return terms
    if not unreliability.all():
        warn(f"the system cannot fail, so its {measure} importance divides by 0")
    with np.errstate(divide="ignore", invalid="ignore"):
        if measure == "risk-reduction":
            return np.divide(unreliability, terms, out=terms)
        terms /= unreliability
    return np.add(terms, 1, out=terms) if measure == "risk-achievement" else np.minimum(terms, 1, out=terms)


def _if_perfect(
    system: System, p: Floats, q: Floats, unreliability: Floats, birnbaum: Floats, budget: Budget
) -> Floats:
    rest = unreliability - birnbaum * q
    components, columns = np.nonzero(rest < _CANCELLED * unreliability)
    for some in scenario_batches(system, len(columns), budget):
        changed_p, changed_q = p.take(columns[some], axis=1), q.take(columns[some], axis=1)
        perfect = components[some], np.arange(changed_p.shape[1])
        changed_p[perfect], changed_q[perfect] = 1, 0
        rest[components[some], columns[some]] = evaluator_for(system).values(changed_p, changed_q, budget)[1]
    return rest


def _cuts_failed(system: System, p: Floats, q: Floats, budget: Budget) -> Floats:
    result = np.zeros_like(p)
    for component, union in cut_family(system, budget).unions_by_member(budget):
        result[component] = DiagramEvaluator(union).values(q, p, budget)[0]
    return result
