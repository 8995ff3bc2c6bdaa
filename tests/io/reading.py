"""What the tests of the readers share."""

from pathlib import Path

from netrel import read_graph

SAMPLES = Path(__file__).parent / "samples"


def read(folder, name, content, **options):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_graph(path, **options)


def links(graph):
    return list(graph.edges(data=True))


def ways(graph):
    """The links in order, as "a>b" if one-way and as "a-b" if not."""
    return sorted(
        f"{u}>{v}" if graph.is_directed() and one_way else "-".join(sorted((u, v)))
        for u, v, one_way in graph.edges(data="directed", default=True)
    )


def sample(name):
    return (SAMPLES / name).read_text("utf-8")
