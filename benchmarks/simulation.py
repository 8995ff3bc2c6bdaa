"""The simulations of lifetimes and of repairs on one thread, against plain Python with networkx."""

import heapq
import random
from collections import Counter
from functools import partial

import networkx as nx

import netrel
from benchmarks.measure import SHARED, best_time, has_shared, print_table
from benchmarks.monte_carlo import peak_memory

SHAPE, LIFE, REPAIR = 2.0, 100.0, 1.0


def plain_lifetimes(graph, runs):
    """MTTF and Barlow-Proschan importance: the weakest link of a maximum spanning tree stops the network."""
    graph, total, stops = graph.copy(), 0.0, Counter()
    for _ in range(runs):
        for _, _, attributes in graph.edges(data=True):
            attributes["weight"] = random.weibullvariate(LIFE, SHAPE)
        *_, weakest = nx.maximum_spanning_edges(graph)
        total += weakest[-1]["weight"]
        stops[weakest[:-1]] += 1
    return total / runs, stops


def plain_repairs(graph, horizon, criticality, runs):
    """The time up, searching only after an event that could change the system; or the critical times too."""
    links, up_time, critical_time = list(graph.edges(keys=True)), 0.0, Counter()
    for _ in range(runs):
        working, now, works = graph.copy(), 0.0, True
        events = sorted((random.expovariate(1 / LIFE), link) for link in links)
        while now < horizon:
            time, link = heapq.heappop(events)
            spell, now = min(time, horizon) - now, time
            up_time += works * spell
            for critical in critical_links(working, links, works) if criticality else ():
                critical_time[critical] += spell
            fails = working.has_edge(*link)
            (working.remove_edge if fails else working.add_edge)(*link)
            heapq.heappush(events, (now + random.expovariate(1 / (REPAIR if fails else LIFE)), link))
            if fails == works:
                works = nx.is_connected(working)
    return up_time / runs / horizon, critical_time


def critical_links(working, links, works):
    if works:
        return nx.bridges(working)
    first, *others = nx.connected_components(working)
    return [link for link in links if (link[0] in first) != (link[1] in first)] if len(others) == 1 else []


def row(name, plain, plain_runs, simulate, runs):
    simulate = partial(simulate, rng=0, workers=1)
    simulate(runs=2)
    peer, own = (
        best_time(partial(plain, plain_runs))[0] / plain_runs,
        best_time(partial(simulate, runs=runs))[0],
    )
    memory = (peak_memory(partial(simulate, runs=factor * runs)) for factor in (1, 3))
    return name, f"{runs:,}", own, peer * runs / own, *memory


def rows(graph):
    network, horizon = netrel.Network(graph), 200.0
    lives = partial(
        netrel.simulate_lifetimes, network, netrel.weibull(SHAPE, LIFE), importance="barlow-proschan"
    )
    yield row("MTTF and Barlow-Proschan", partial(plain_lifetimes, graph), 300, lives, 100_000)
    laws = netrel.exponential(1 / LIFE), netrel.exponential(1 / REPAIR)
    for name, criticality, plain_runs, runs in (
        ("Availability", False, 10, 3000),
        ("With criticality", True, 1, 300),
    ):
        repairs = partial(netrel.simulate_availability, network, *laws, horizon, criticality=criticality)
        yield row(name, partial(plain_repairs, graph, horizon, criticality), plain_runs, repairs, runs)


if __name__ == "__main__" and has_shared():
    cogentco = netrel.read_graph(SHARED / "networks/zoo/graphml/Cogentco.graphml")
    print_table(
        ["Cogentco, all nodes", "Runs", "Seconds", "Times networkx", "MiB", "MiB, 3 x runs"], rows(cogentco)
    )
