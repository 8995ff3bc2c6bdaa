"""The factoring algorithm for undirected networks, and ways to see its work."""

from netrel.factoring.algorithm import (
    Factoring,
    factor,
    factoring_tree,
    is_series_parallel,
    reduce_network,
)
from netrel.factoring.work import FactoringTree, ReducedNetwork, Step

__all__ = [
    "Factoring",
    "FactoringTree",
    "ReducedNetwork",
    "Step",
    "factor",
    "factoring_tree",
    "is_series_parallel",
    "reduce_network",
]
