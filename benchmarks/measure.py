"""What the benchmarks share: timing, the test networks and the printed table."""

import multiprocessing
import os
import random
import resource
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import networkx as nx

T = TypeVar("T")
SHARED = Path(__file__).resolve().parents[2] / "shared"
_MOST_MEMORY = 4 * 2**30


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


def grid(side: int, rows: int | None = None) -> nx.Graph:
    """A grid, square unless the rows are given, its nodes numbered row by row."""
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows or side, side), ordering="sorted")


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


def print_sections(**sections: tuple[Sequence[str], Callable[[], Iterable[Sequence[Any]]]]) -> None:
    """Print the tables that the command line names, or all of them. Each is a header and its rows."""
    if unknown := set(sys.argv[1:]) - sections.keys():
        sys.exit(f"There is no section {min(unknown)}; choose among {', '.join(sections)}.")
    for name in sys.argv[1:] or sections:
        header, rows = sections[name]
        print_table(header, rows())


def in_baseline(work: Callable[..., T], *arguments: Any, seconds: float = 120) -> T | str:
    """As `isolated`, but with the netrel of the checkout that NETREL_BASELINE names."""
    if not (checkout := os.environ.get("NETREL_BASELINE")):
        return "no baseline"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "netrel").symlink_to(Path(checkout, "netrel").resolve())
        sys.path.insert(0, folder)  # A new process starts with this one's path.
        try:
            return isolated(work, *arguments, seconds=seconds)
        finally:
            sys.path.remove(folder)


def isolated(work: Callable[..., T], *arguments: Any, seconds: float = 120) -> T | str:
    """Run in a fresh process, so that its memory can be told. If it gives no result, say why."""
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(sender, work, arguments))
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(seconds) else f"over {seconds:g} s"
    except EOFError:
        return f"dies within {_MOST_MEMORY / 2**30:g} GiB"
    finally:
        process.kill()
        process.join()


def _serve(sender: Any, work: Callable[..., Any], arguments: Sequence[Any]) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    try:
        sender.send(work(*arguments))
    except MemoryError:
        sender.send(f"over {_MOST_MEMORY / 2**30:g} GiB")


def peak_megabytes() -> float:
    """The most that this process has held. Linux's `ru_maxrss` would count its parent's too."""
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1024


def reference(table: str, *cells: str) -> float:
    """The unreliability in the row of tests/reference that holds these cells."""
    rows = (Path(__file__).parents[1] / "tests" / "reference" / table).read_text().splitlines()
    return next(float(row.split("\t")[-1]) for row in rows if set(cells) <= set(row.split("\t")))
