"""What the benchmarks share: timing, the test networks and the printed table."""

import random
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import networkx as nx

T = TypeVar("T")
SHARED = Path(__file__).resolve().parents[2] / "shared"


def best_time(work: Callable[[], T], repeats: int = 3, patience: float = 5.0) -> tuple[float, T]:
    """The shortest of several runs in seconds, and the result. Repeats stop after `patience` seconds."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < patience:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def has_shared() -> bool:
    """Whether the published networks are at hand; says so if they are not."""
    if not SHARED.is_dir():
        print("Skipped the cases that need the published networks in ../shared.", file=sys.stderr)
    return SHARED.is_dir()


def grid(side: int) -> nx.Graph:
    """A square grid, its nodes numbered row by row."""
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side), ordering="sorted")


def one_way_grid(side: int) -> nx.DiGraph:
    """A grid whose arcs point right and down."""
    return nx.DiGraph(sorted(link) for link in grid(side).edges)


def shuffled(graph: nx.Graph, seed: int = 0) -> nx.Graph:
    """The same graph with its nodes and links in a random order, so that no good order comes for free."""
    rng = random.Random(seed)
    nodes, links = list(graph.nodes(data=True)), list(graph.edges(data=True))
    rng.shuffle(nodes)
    rng.shuffle(links)
    result = type(graph)()
    result.add_nodes_from(nodes)
    result.add_edges_from(links)
    return result


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print Markdown, each row as soon as it is measured."""
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        cells = (f"{float(f'{cell:.3g}'):,g}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
