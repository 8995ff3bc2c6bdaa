"""Pictures. Each function draws on the matplotlib axes `ax`, or on new ones, and returns them."""

from netrel.plot._bars import importance_bars
from netrel.plot._curves import availability_curve, reliability_curve, survival_curve
from netrel.plot._diagram import decision_diagram
from netrel.plot._network import network, supply

__all__ = [
    "availability_curve",
    "decision_diagram",
    "importance_bars",
    "network",
    "reliability_curve",
    "supply",
    "survival_curve",
]
