"""The structural work on a system, done once and kept with it."""

from netrel._budget import Budget
from netrel.diagram.build import formula_diagram
from netrel.diagram.diagram import Diagram
from netrel.diagram.family import Family, minimal_sets
from netrel.exact.choice import choose_for_whole
from netrel.exact.evaluator import Evaluator
from netrel.exact.formula_evaluator import FormulaEvaluator
from netrel.systems.base import System, require_system
from netrel.systems.formula import Formula


def evaluator_for(system: System) -> Evaluator:
    whole = _chosen_for_whole(system)
    return whole[1] if whole else formula_evaluator(system)


def engine_name(system: System) -> str:
    """The engine behind `evaluator_for`; where the modules get several, the one that does the hard part."""
    whole = _chosen_for_whole(system)
    names = {whole[0]} if whole else formula_evaluator(system).engine_names
    return min(names, key=lambda name: (name == "convolution", name == "diagram", name))


def formula_without_arcs(system: System) -> Formula | None:
    """The rule of an undirected network whose sources can fail, in the form that is fastest to evaluate."""
    model = system._supply
    return None if model is None else system._cached("two-way", model.two_way_formula)


def _chosen_for_whole(system: System) -> tuple[str, Evaluator] | None:
    return system._cached("engine", lambda: choose_for_whole(formula_without_arcs(system) or system._formula))


def formula_evaluator(system: System) -> FormulaEvaluator:
    return system._cached("modules", lambda: FormulaEvaluator(system._formula))


def diagram_of(system: System, budget: Budget) -> Diagram:
    return require_system(system)._cached("diagram", lambda: formula_diagram(system._formula, budget))


def path_family(system: System, budget: Budget) -> Family:
    require_system(system)._require_monotone("finding minimal path sets")
    return system._cached("paths", lambda: minimal_sets(diagram_of(system, budget), budget))


def cut_family(system: System, budget: Budget) -> Family:
    require_system(system)._require_monotone("finding minimal cut sets")
    return system._cached("cuts", lambda: minimal_sets(diagram_of(system, budget).dual(), budget))
