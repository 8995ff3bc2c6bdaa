"""How many of five production units can be controlled: a multistate system of 52 components.

Six wires run to each of the connection units A and B, and a wire controls one production unit. Each
production unit P hangs on A and B by a small network of its own. The case is from Huseby and Dahl, Risk-
and Reliability Analysis with Applications, section 9.2.
"""

import math
from collections.abc import Hashable

import networkx as nx

import netrel

FAILURE_RATE = 0.01
UNITS, WIRES = 5, 6

feeder = nx.Graph(["Au", "Bv", "uv", "ux", "vy", "xy", "xP", "yP"])
reaches = [netrel.Network(feeder, ["P", "A"]), netrel.Network(feeder, ["P", "B"])]


def tally(*units: tuple[bool, bool]) -> tuple[int, int, int]:
    """How many production units reach both connection units, only A, and only B."""
    return units.count((True, True)), units.count((True, False)), units.count((False, True))


def controlled(wires_to_a: int, wires_to_b: int, reaching: tuple[int, int, int]) -> int:
    """Units that have no choice get their wires first."""
    both, only_a, only_b = reaching
    served = min(wires_to_a, only_a) + min(wires_to_b, only_b)
    return served + min(wires_to_a + wires_to_b - served, both)


def distribution_at(t: float) -> dict[Hashable, float]:
    p = math.exp(-FAILURE_RATE * t)
    wires = netrel.function_distribution(lambda *working: sum(working), *[{1: p, 0: 1 - p}] * WIRES)
    one_unit = netrel.joint_state_distribution(reaches, p)
    return netrel.function_distribution(
        controlled, wires, wires, netrel.function_distribution(tally, *[one_unit] * UNITS)
    )


if __name__ == "__main__":
    for t in (10, 25, 50):
        print(
            f"t = {t}:",
            ", ".join(f"P({units}) = {chance:.4g}" for units, chance in distribution_at(t).items()),
        )
