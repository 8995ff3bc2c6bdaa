"""What the tests of the readers share."""

from netrel import read_graph


def read(folder, name, content, **options):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_graph(path, **options)


def links(graph):
    return list(graph.edges(data=True))
