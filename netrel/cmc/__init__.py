"""CMC stands for conditional Monte Carlo: sampling a system given how many of its components work.

The probability of each such number is known exactly, so only the reliability given the number is estimated.
`conditional_estimate` shows that work. The package also holds the samplers behind `netrel.estimate` and the
other estimates and simulations.

>>> import networkx as nx
>>> import netrel
>>> bridge = netrel.Network(nx.Graph(["SA", "SB", "AB", "AT", "BT"]), ["S", "T"])
>>> result = netrel.cmc.conditional_estimate(bridge, p=0.9, rng=1)
>>> [round(stratum.reliability, 1) for stratum in result.strata]
[0.0, 0.0, 0.2, 0.8, 1.0, 1.0]
"""

from netrel.cmc.algorithm import ConditionalEstimate, Stratum, conditional_estimate

__all__ = ["ConditionalEstimate", "Stratum", "conditional_estimate"]
