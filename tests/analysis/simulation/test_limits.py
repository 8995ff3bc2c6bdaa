import time
import tracemalloc
from functools import partial

import networkx as nx
import numpy as np
import pytest

import netrel

RING = netrel.Network(nx.cycle_graph(300))
UNIT = netrel.exponential(1)


@pytest.mark.parametrize(
    "simulate",
    [
        partial(netrel.simulate_lifetimes, RING, UNIT, np.linspace(0, 1, 50_000)),
        partial(netrel.simulate_availability, RING, UNIT, UNIT, 1, intervals=50_000),
        partial(netrel.estimate_curve, RING, np.linspace(0, 1, 500_000)),
    ],
)
def test_what_grows_with_the_times_is_held_to_the_memory_limit(simulate):
    with pytest.raises(netrel.TooLargeError, match="memory limit of 100 MiB"):
        simulate(memory_limit=100 << 20)


def test_a_tight_memory_limit_takes_fewer_threads_and_gives_the_same_digits():
    simulate = partial(
        netrel.simulate_availability, RING, UNIT, UNIT, 1, intervals=400, runs=40, rng=0, workers=8
    )
    free = simulate()
    tracemalloc.start()
    tight = simulate(memory_limit=16 << 20)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 16 << 20
    assert (tight.interval.criticality[0, 1] == free.interval.criticality[0, 1]).all()


@pytest.mark.parametrize("method", ["auto", "crude"])
def test_a_slow_structure_function_is_stopped_before_its_first_chunk_ends(method):
    calls = []

    def slow(working):
        calls.append(time.sleep(0.001))
        return len(working) > 20

    with pytest.raises(netrel.TooLargeError, match="time limit"):
        netrel.estimate(netrel.StructureFunction(slow, 30), 0.5, method=method, time_limit=0.01)
    assert len(calls) < 1000
