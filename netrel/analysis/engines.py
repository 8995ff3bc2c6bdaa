"""The structural work on a system, done once and kept with it."""

from netrel._budget import Budget
from netrel.analysis.evaluator import Evaluator
from netrel.analysis.formula_evaluator import FormulaEvaluator
from netrel.analysis.network_evaluator import NetworkEvaluator
from netrel.diagram.build import formula_diagram
from netrel.diagram.diagram import Diagram
from netrel.diagram.family import Family, minimal_sets
from netrel.systems.base import System, require_system
from netrel.systems.network import Network


def evaluator_for(system: System) -> Evaluator:
    return network_evaluator(system) if isinstance(system, Network) else formula_evaluator(system)


def network_evaluator(network: Network) -> NetworkEvaluator:
    return network._cached("sweep", lambda: NetworkEvaluator(network._topology))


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
