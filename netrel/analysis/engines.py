"""The choice of the engine for a system, which then stays with it."""

from netrel.analysis.evaluator import Evaluator
from netrel.analysis.network_evaluator import NetworkEvaluator
from netrel.systems.base import System
from netrel.systems.network import Network


def network_evaluator(network: Network) -> NetworkEvaluator:
    return network._cached("sweep", lambda: NetworkEvaluator(network._topology))


def evaluator_for(system: System) -> Evaluator:
    assert isinstance(system, Network)
    return network_evaluator(system)
