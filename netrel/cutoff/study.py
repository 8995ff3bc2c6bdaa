"""The engine's front door: every node's risk, as arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from netrel._arrays import Floats, slices_of
from netrel._budget import Budget
from netrel.cutoff.blocks import Blocks
from netrel.cutoff.exactly import solve_exactly
from netrel.cutoff.findings import Findings
from netrel.cutoff.rounds import solve_within
from netrel.errors import TooLargeError
from netrel.systems.inputs.probabilities import Probabilities

_BRACKETS_SHARE = 0.75
"""Of the time limit. The rest is for the savings."""
_MOST_TIGHTENING = 1e-6


@dataclass(frozen=True)
class NodeRisks:
    """Arrays by node, which are right for the terminals, and savings by variable."""

    cutoffs: Floats
    lower: Floats
    upper: Floats
    savings: Floats
    frequencies: Floats | None
    exact: bool
    stopped_by: str
    """ "tolerance", "time" or "memory"."""


def node_risks(
    blocks: Blocks,
    p: Floats,
    q: Floats,
    demands: Floats,
    tolerance: float,
    budget: Budget,
    executor: Any = None,
    *,
    weights: Floats | None = None,
    rates: Floats | None = None,
    with_savings: bool = True,
) -> NodeRisks:
    """`p` and `q` are [variable, scenario], and the results are averaged over the scenarios by `weights`.

    `rates` are how often each variable fails, in a single scenario; the frequencies come in the same unit.
    With a tolerance of 0 a limit raises `TooLargeError`. With any other, `stopped_by` tells of it.
    """
    if p.shape[1] > 1:
        budget.check_memory(
            p.shape[1] * Findings.scenario_bytes(blocks), f"a study of {p.shape[1]:,} scenarios"
        )
    findings = Findings(blocks, p, q, budget, executor, weights=weights, rates=rates)
    savings, frequencies, in_time = np.zeros(blocks.variable_count), None, True
    if not tolerance:
        solve_exactly(findings)
    else:
        findings.budget = _with_share_of_time(budget)
        try:
            solve_within(findings, demands, tolerance * _tightening(q, rates))
        except TooLargeError:
            in_time = False
        findings.budget = budget
    lower, upper = findings.brackets()
    allowed = tolerance * np.maximum(lower, lower @ demands / demands.sum() if demands.any() else 0)
    converged = findings.all_exact or bool((upper - lower <= allowed)[blocks.is_terminal].all())
    try:
        if rates is not None:
            frequencies = np.full(blocks.node_count, np.nan)
            frequencies = findings.frequencies()
        if with_savings:
            findings.add_savings(demands, savings)
    except TooLargeError:
        if not tolerance:
            raise
        converged, in_time = False, in_time and budget.seconds_left > 0
    stopped_by = "tolerance" if converged else "memory" if in_time else "time"
    cutoffs = np.clip(findings.cutoffs() @ findings.weights, lower, upper)
    return NodeRisks(
        cutoffs, lower, upper, savings, frequencies, converged and findings.all_exact, stopped_by
    )


def exact_cutoffs(blocks: Blocks, numbers: Probabilities, budget: Budget, executor: Any = None) -> Floats:
    """As [node, scenario], for any number of scenarios."""
    budget.check_result(blocks.node_count * numbers.count)
    result = np.empty((blocks.node_count, numbers.count))
    for batch in slices_of(numbers.count, budget.memory_limit / 4 / Findings.scenario_bytes(blocks)):
        findings = Findings(blocks, *numbers.columns(batch), budget, executor)
        solve_exactly(findings)
        result[:, batch] = findings.cutoffs()
    return result


def _with_share_of_time(budget: Budget) -> Budget:
    seconds = max(_BRACKETS_SHARE * budget.seconds_left, 1e-9)
    return Budget(budget.shows_progress, budget.workers, budget.memory_limit, seconds)


def _tightening(q: Floats, rates: Floats | None) -> float:
    """A component that is repaired much faster than others counts that much more in a frequency."""
    if rates is None or not rates.any():
        return 1.0
    repair_times = q[rates > 0, 0] / rates[rates > 0]
    return max(repair_times.min() / repair_times.max(), _MOST_TIGHTENING) if repair_times.any() else 1.0
