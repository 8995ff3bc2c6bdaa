"""Building deeply nested systems, and disasters over one plan: python -m benchmarks.systems"""

import csv

import netrel
from benchmarks.measure import SHARED, best_time, has_shared, print_table

EARTHQUAKES = {0: 0.06538681743828641, 0.001: 0.06649265999437004}


def nested(depth: int) -> tuple:
    def build() -> int:
        system = netrel.series(0)
        for level in range(1, depth):
            system = (netrel.series if level % 2 else netrel.parallel)(level, system)
        return len(system.components)

    return f"{depth:,}", best_time(build)[0]


def earthquakes(q: float) -> tuple:
    """Each run starts from the graph, so the planning is timed. Apart, each earthquake gets its own."""
    folder, damage = SHARED / "studies" / "earthquakes", {}
    for row in csv.DictReader((folder / "italy-disasters.csv").read_text().splitlines()):
        damage.setdefault((row["disaster"], row["probability"]), []).append(row["component"])
    graph = netrel.read_graph(folder / "italy-links.csv")
    disasters = [netrel.Disaster(*key, links) for key, links in damage.items()]
    everyday = {name: q for *_, name in graph.edges(data="name")}

    def apart() -> list[float]:
        return [
            netrel.unreliability(netrel.Network(graph), q=everyday | dict(one.damage)) for one in disasters
        ]

    seconds, value = best_time(lambda: netrel.unreliability(netrel.Network(graph), q=q, disasters=disasters))
    assert abs(value / EARTHQUAKES[q] - 1) < 1e-9
    return str(q), len(disasters), seconds, best_time(apart)[0] / seconds, repr(value)


if __name__ == "__main__":
    print_table(["Levels of series and parallel", "Seconds to build"], map(nested, (400, 4000, 40_000)))
    if has_shared():
        titles = ["Everyday q", "Earthquakes", "Seconds", "Times as fast as apart", "Q"]
        print_table(titles, map(earthquakes, EARTHQUAKES))
