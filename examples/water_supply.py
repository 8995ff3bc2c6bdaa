"""
A town's water
==============

Who is likeliest to be without water, and what a budget is best spent on. The model is an EPANET file, and
small tables add the rates of bursts, the customers and what could be built.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt

import netrel

DATA = Path(sys.argv[0]).resolve().parents[1] / "data"

graph = netrel.read_graph(DATA / "water.inp", links=DATA / "water-links.csv", nodes=DATA / "water-nodes.csv")
town = netrel.Network(graph, sources="is_source")
plan = netrel.improve(town, netrel.read_options(DATA / "water-options.csv"), budget=600, objective="unserved")

if __name__ == "__main__":
    print("Build:", ", ".join(option.attributes["name"] for option in plan.chosen))
    for title, network in (("Today", town), ("With the plan", plan.network)):
        hours = netrel.outages(network).saidi
        print(f"{title}, the average customer is without water for {hours:.2g} hours a year.")
        netrel.plot.supply(network, netrel.supply(network)).set_title(title)
    plt.show()
