"""The exact methods by name, and the systems that each fits.

Factoring and signed domination are imported when asked for, so that the usual question starts quickly.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from netrel._arrays import Floats, from_smaller_side
from netrel._budget import Budget
from netrel.diagram.expansions import multilinear_terms
from netrel.diagram.passes import DiagramEvaluator
from netrel.errors import InputError
from netrel.exact.alternating_sums import exact_sum, masks_of, terms_of_union
from netrel.exact.convolution import convolve
from netrel.exact.engines import cut_family, diagram_of, evaluator_for, formula_without_arcs, path_family
from netrel.exact.enumeration import enumerate_states
from netrel.exact.formula_evaluator import signal_values
from netrel.exact.pivoting import pivot_on_paths
from netrel.exact.scenarios import solved_batches
from netrel.systems.base import System
from netrel.systems.disaster import DisasterScenarios
from netrel.systems.formula import Kind

Values = tuple[Floats, Floats]
Solve = Callable[[System, Floats, Floats, Budget], Values]


def solver_for(system: System, method: str) -> Solve:
    if method not in _METHODS or not _METHODS[method].fits(system):
        fitting = ", ".join(f'"{name}"' for name, other in _METHODS.items() if other.fits(system))
        problem = f"there is no method {method!r}"
        if method in _METHODS:
            problem = f'method "{method}" is for {_METHODS[method].meant_for}'
        raise InputError(f"{problem}; for this system, use one of {fitting}")
    return _METHODS[method].solve


def scenario_values(
    system: System, scenarios: DisasterScenarios, method: str, budget: Budget, executor: Any = None
) -> Floats:
    """R and Q, each as [entry of the user's arrays, disaster]."""
    solve, values = solver_for(system, method), np.empty((2, scenarios.count))
    for batch, solved in solved_batches(system, scenarios, solve, budget, executor):
        values[:, batch] = from_smaller_side(*solved)
    return values.reshape(2, -1, len(scenarios.weights))


def _one_by_one(solve: Callable[[Floats, Floats], tuple[float, float]], p: Floats, q: Floats) -> Values:
    r, unreliability = np.array(list(map(solve, p.T.copy(), q.T.copy())), float).reshape(-1, 2).T
    return r, unreliability


def _auto(system: System, p: Floats, q: Floats, budget: Budget) -> Values:
    return evaluator_for(system).values(p, q, budget)


def _diagram(system: System, p: Floats, q: Floats, budget: Budget) -> Values:
    return DiagramEvaluator(diagram_of(system, budget)).values(p, q, budget)


def _convolution(system: System, p: Floats, q: Floats, budget: Budget) -> Values:
    gate, (p, q) = system._formula.gates[-1], signal_values(system._formula, p, q)
    return convolve(gate, p[list(gate.inputs)], q[list(gate.inputs)], budget)


def _enumeration(system: System, p: Floats, q: Floats, budget: Budget) -> Values:
    return _one_by_one(lambda p, q: enumerate_states(system._formula, p, q, budget), p, q)


def _factoring(system: System, p: Floats, q: Floats, budget: Budget) -> Values:
    topology = system._formula.network
    if topology is not None and (formula := formula_without_arcs(system)):
        topology, rows = formula.gates[-1].topology, list(formula.gates[-1].inputs)
        p, q = (side[rows] for side in signal_values(formula, p, q))
    if topology is not None:
        from netrel.factoring.solver import values

        return _one_by_one(lambda p, q: values(topology, p, q, budget), p, q)
    paths = masks_of(path_family(system, budget), budget)
    return _one_by_one(lambda p, q: pivot_on_paths(paths, p, q, budget), p, q)


def _domination(system: System, p: Floats, q: Floats, budget: Budget) -> Values:
    topology = system._formula.network
    if topology is None:
        terms = multilinear_terms(diagram_of(system, budget), budget)
        return _one_by_one(lambda p, q: exact_sum(terms, p, q, budget), p, q)
    from netrel.skt.formula import checked_values

    return _one_by_one(lambda p, q: checked_values(topology, p, q, budget), p, q)


def _multiplication(system: System, p: Floats, q: Floats, budget: Budget) -> Values:
    terms = terms_of_union(masks_of(path_family(system, budget), budget), budget)
    return _one_by_one(lambda p, q: exact_sum(terms, p, q, budget), p, q)


def _inclusion_exclusion(system: System, p: Floats, q: Floats, budget: Budget) -> Values:
    """Over the paths or the cuts, whichever are fewer. Over the paths, it merges into multiplication."""
    cuts = cut_family(system, budget)
    if path_family(system, budget).count() <= cuts.count():
        return _multiplication(system, p, q, budget)
    terms = terms_of_union(masks_of(cuts, budget), budget)
    return _one_by_one(lambda p, q: exact_sum(terms, q, p, budget)[::-1], p, q)


def _is_threshold(system: System) -> bool:
    *others, top = system._formula.gates
    varying = [signal for signal in top.inputs if signal < len(system.components)]
    return (
        top.kind is Kind.THRESHOLD and len(set(varying)) == len(varying) and not any(g.inputs for g in others)
    )


def _is_monotone(system: System) -> bool:
    return system._formula.monotone


def _can_factor(system: System) -> bool:
    topology = system._formula.network
    if topology is None:
        return _is_monotone(system)
    return not topology.directed or formula_without_arcs(system) is not None


class _Method(NamedTuple):
    solve: Solve
    fits: Callable[[System], bool] = lambda _: True
    meant_for: str = "every system"


_METHODS = {
    "auto": _Method(_auto),
    "sweep": _Method(_auto, lambda system: system._formula.has_network, "networks"),
    "factoring": _Method(
        _factoring, _can_factor, "undirected networks, and monotone systems that are no network"
    ),
    "domination": _Method(_domination, _is_monotone, "monotone systems"),
    "diagram": _Method(_diagram),
    "convolution": _Method(_convolution, _is_threshold, "k-out-of-n and threshold systems"),
    "enumeration": _Method(_enumeration),
    "multiplication": _Method(_multiplication, _is_monotone, "monotone systems"),
    "inclusion-exclusion": _Method(_inclusion_exclusion, _is_monotone, "monotone systems"),
}
