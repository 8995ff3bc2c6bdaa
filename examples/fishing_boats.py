"""
Two fishing boats
=================

Two designs of a fishing boat's machinery, as fault trees in which one event appears twice.

Treating the two branches as independent would give 0.73 for the first boat. The case is from Huseby and
Dahl, Risk- and Reliability Analysis with Applications, section 9.1. The rates are Det Norske Veritas's.
"""

import math

import matplotlib.pyplot as plt

import netrel

DIESEL, HYDRAULIC_CLUTCH, MECHANICAL_CLUTCH = 2.96e-4, 3.88e-5, 6.0e-6  # failures an hour
AT_SEA, IN_HARBOUR = 3000, 2000  # hours a year


def within_a_year(rate: float, hours: float) -> float:
    return -math.expm1(-rate * hours)


one_engine = netrel.FaultTree(
    "boat fails",
    {
        "boat fails": ("or", "no propeller", "no power"),
        "no propeller": ("or", "engine", "clutch"),
        "no power": ("and", "engine", "auxiliary engine"),
    },
    {
        "engine": within_a_year(DIESEL, AT_SEA),
        "clutch": within_a_year(HYDRAULIC_CLUTCH, AT_SEA),
        "auxiliary engine": within_a_year(DIESEL, IN_HARBOUR),
    },
)

two_engines = netrel.FaultTree(
    "boat fails",
    {
        "boat fails": ("or", "no propeller", "no power"),
        "no propeller": ("and", "no left drive", "no right drive"),
        "no left drive": ("or", "left engine", "left clutch"),
        "no right drive": ("or", "right engine", "right clutch"),
        "no power": ("and", "left engine", "no right generator"),
        "no right generator": ("or", "right engine", "generator clutch"),
    },
    {
        "left engine": within_a_year(DIESEL, AT_SEA),
        "left clutch": within_a_year(HYDRAULIC_CLUTCH, AT_SEA),
        "right engine": within_a_year(DIESEL, AT_SEA + IN_HARBOUR),
        "right clutch": within_a_year(HYDRAULIC_CLUTCH, AT_SEA),
        "generator clutch": within_a_year(MECHANICAL_CLUTCH, IN_HARBOUR),
    },
)

if __name__ == "__main__":
    for name, boat in (("one engine", one_engine), ("two engines", two_engines)):
        print(f"With {name}, the boat fails within a year with probability {netrel.unreliability(boat):.5f}.")
        print("  Events that matter:", ", ".join(map(str, netrel.relevant_components(boat))))
    netrel.plot.importance_bars(netrel.importance(two_engines), label="Birnbaum importance, with two engines")
    plt.show()
