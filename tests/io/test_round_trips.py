"""A random graph, saved by each of networkx's and pandas' writers, comes back as the same network."""

import json
import random
from collections import Counter

import networkx as nx
import pytest

from netrel import read_graph

WORDS = ["007", "7", "Tromsø", "東京", "x-1", "B2", "pump", "Ærø"]
NAMES = {
    "numbers": list(range(8)),
    "words": WORDS,
    "phrases": [*WORDS[:4], "New York", "a&b <c>", "O'Hare", "Paris, TX"],
    "tuples": [(row, column) for row in range(2) for column in range(4)],
}
KINDS = (nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph)


def random_graph(seed, names, kind):
    rng = random.Random(seed)
    nodes = rng.sample(names, rng.randint(4, len(names)))
    ends = [(node, rng.choice(nodes[:index])) for index, node in enumerate(nodes) if index]
    ends += [(rng.choice(nodes), rng.choice(nodes)) for _ in range(rng.randrange(6))]
    graph = kind()
    for tail, head in ends:
        graph.add_edge(tail, head, weight=rng.choice([0.5, 1e-9, 0.999999, round(rng.uniform(0.01, 1), 6)]))
    return graph


def as_json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


def as_table(method, **options):
    return lambda graph, path: getattr(nx.to_pandas_edgelist(graph), method)(path, **options)


def as_matrix(method):
    return lambda graph, path: getattr(nx.to_pandas_adjacency(graph), method)(path)


def writer(suffix, write, *, keeps="", lacks="", needs=""):
    """`keeps` the "direction"; `lacks` "weights", "parallels" or some kinds of names; `needs` libraries."""
    return suffix, write, keeps, lacks.split(), needs.split()


WRITERS = {
    "graphml": writer("graphml", nx.write_graphml, keeps="direction"),
    "gexf": writer("gexf", nx.write_gexf, keeps="direction"),
    "gml": writer("gml", lambda graph, path: nx.write_gml(graph, path), keeps="direction", lacks="tuples"),
    "node_link": writer("json", as_json(nx.node_link_data), keeps="direction"),
    "adjacency_data": writer("json", as_json(nx.adjacency_data), keeps="direction"),
    "cytoscape_data": writer("json", as_json(nx.cytoscape_data), keeps="direction", lacks="tuples"),
    "pajek": writer(
        "net", lambda graph, path: nx.write_pajek(nx.relabel_nodes(graph, str), path), keeps="direction"
    ),
    "dot": writer("dot", nx.nx_pydot.write_dot, keeps="direction", needs="pydot"),
    "edgelist": writer("edgelist", nx.write_edgelist, lacks="phrases"),
    "edgelist.gz": writer("edgelist.gz", nx.write_edgelist, lacks="phrases"),
    "edgelist, tabs": writer("txt", lambda graph, path: nx.write_edgelist(graph, path, delimiter="\t")),
    "edgelist, commas": writer(
        "csv", lambda graph, path: nx.write_edgelist(graph, path, delimiter=","), lacks="phrases"
    ),
    "bare edgelist": writer(
        "txt", lambda graph, path: nx.write_edgelist(graph, path, data=False), lacks="phrases weights"
    ),
    "weighted_edgelist": writer("txt", nx.write_weighted_edgelist, lacks="phrases"),
    "adjlist": writer("txt", nx.write_adjlist, lacks="phrases weights"),
    "multiline_adjlist": writer("txt", nx.write_multiline_adjlist, lacks="phrases"),
    "dict_of_lists": writer("json", as_json(nx.to_dict_of_lists), lacks="parallels tuples weights"),
    "dict_of_dicts": writer(
        "json",
        as_json(lambda graph: {u: {v: dict(graph[u][v]) for v in graph[u]} for u in graph}),
        lacks="tuples",
    ),
    "to_csv": writer("csv", as_table("to_csv"), needs="pandas"),
    "to_csv, German": writer("csv", as_table("to_csv", index=False, sep=";", decimal=","), needs="pandas"),
    "to_csv, tabs": writer("tsv", as_table("to_csv", sep="\t", encoding="utf-16"), needs="pandas"),
    "to_excel": writer("xlsx", as_table("to_excel"), needs="pandas openpyxl"),
    "to_string": writer("txt", as_table("to_string", index=False), lacks="phrases", needs="pandas"),
    "printed": writer("txt", as_table("to_string"), lacks="phrases tuples", needs="pandas"),
    "to_markdown": writer(
        "md",
        lambda graph, path: nx.to_pandas_edgelist(graph).astype(str).to_markdown(path, disable_numparse=True),
        needs="pandas tabulate",
    ),
    "to_html": writer("html", as_table("to_html"), needs="pandas"),
    "to_xml": writer("xml", as_table("to_xml", parser="etree"), needs="pandas"),
    "to_json, lines": writer("jsonl", as_table("to_json", orient="records", lines=True), needs="pandas"),
    **{
        f"to_json, {orient}": writer("json", as_table("to_json", orient=orient), needs="pandas")
        for orient in ("columns", "records", "index", "split", "table", "values")
    },
    "matrix to_json": writer(
        "json",
        lambda graph, path: nx.to_pandas_adjacency(graph).to_json(path, orient="split"),
        lacks="parallels tuples",
        needs="pandas",
    ),
    "matrix to_csv": writer("csv", as_matrix("to_csv"), lacks="parallels tuples", needs="pandas"),
    "matrix to_excel": writer(
        "xlsx", as_matrix("to_excel"), lacks="parallels tuples", needs="pandas openpyxl"
    ),
}


def counted_links(graph, has_weights):
    ordered = tuple if graph.is_directed() else frozenset
    return Counter(
        (ordered((str(tail), str(head))), weight if has_weights else None)
        for tail, head, weight in graph.edges(data="weight")
    )


@pytest.mark.filterwarnings("ignore:.*both directions")
@pytest.mark.parametrize("name", WRITERS)
def test_a_saved_graph_comes_back(tmp_path, name):
    suffix, write, keeps, lacks, needs = WRITERS[name]
    for library in needs:
        pytest.importorskip(library)
    kinds = KINDS[:2] if "parallels" in lacks else KINDS
    cases = [(names, kind) for style, names in NAMES.items() if style not in lacks for kind in kinds]
    for seed, (names, kind) in enumerate(cases[::3] if suffix == "xlsx" else cases):
        written = random_graph(f"{name} {seed}", names, kind)
        path = tmp_path / f"{seed}.{suffix}"
        write(written, path)
        graph = read_graph(path, directed=True if written.is_directed() and not keeps else None)
        assert graph.is_directed() == written.is_directed(), path
        assert set(graph) == set(map(str, written)), path
        has_weights = "weights" not in lacks
        assert counted_links(graph, has_weights) == counted_links(written, has_weights), path
