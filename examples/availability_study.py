"""
A hospital's supply
===================

How often a hospital loses its supply, and what a faster repair of the worst line would bring.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt

import netrel

graph = netrel.read_graph(Path(sys.argv[0]).resolve().parents[1] / "data" / "substations.csv")
supply = netrel.Network(graph, terminals=["Hospital"], source="Plant")
today = netrel.availability(supply)  # from the file's MTTF and MTTR columns

shares = netrel.importance(supply, measure="criticality")
worst = max(shares, key=shares.__getitem__)
repair_times = {link: graph.edges[link]["MTTR"] for link in supply.components}
improved = netrel.availability(supply, mttr=repair_times | {worst: repair_times[worst] / 2})

cut_off = netrel.cutoff_probabilities(supply)

if __name__ == "__main__":
    print(f"One outage in {1 / today.failures_per_year:,.0f} years, of {today.mean_down_time:.1f} hours.")
    print(f"Line {worst} has a share of {shares[worst]:.1%} in the downtime.")
    left = improved.unavailability / today.unavailability
    print(f"Mending it twice as fast leaves {left:.0%} of the downtime.")
    for node, chance in cut_off.items():
        print(f"  {node:10} is without supply for {chance * 8760 * 60:.3g} minutes a year")
    netrel.plot.network(supply, shares, label="share of the hospital's downtime")
    plt.show()
