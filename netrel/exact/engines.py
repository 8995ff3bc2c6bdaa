"""The structural work on a system, done once and kept with it."""

from netrel._budget import Budget
from netrel.diagram.build import formula_diagram
from netrel.diagram.diagram import Diagram
from netrel.diagram.family import Family, minimal_sets
from netrel.exact.evaluator import Evaluator
from netrel.exact.formula_evaluator import FormulaEvaluator
from netrel.exact.network_evaluator import NetworkEvaluator
from netrel.systems.base import System, require_system


def evaluator_for(system: System) -> Evaluator:
    topology = system._formula.network
    if topology is None:
        return formula_evaluator(system)
    return system._cached("sweep", lambda: NetworkEvaluator(topology))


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
