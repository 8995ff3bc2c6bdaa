"""Factoring: reduce an undirected network as far as it goes, then split it on whether one link works.

`factor` gives the reliability. `reduce_network` and `factoring_tree` show the work.
"""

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
