import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import netrel
from netrel import plot

BRIDGE = netrel.Network(nx.Graph(["SA", "SB", "AB", "AT", "BT"]), ["S", "T"])


@pytest.fixture
def ax():
    """Drawn at the end, which is when a bad label or limit would fail."""
    axes = Figure().add_subplot()
    yield axes
    axes.figure.draw_without_rendering()


def test_nodes_stand_at_their_coordinates_and_the_rest_between(ax):
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: {"Longitude": 0, "Latitude": 60}, 2: {"Longitude": 10, "Latitude": 60}})
    plot.network(netrel.Network(graph, [0, 2]), {(0, 1): 1.0, (1, 2): 0.1}, ax=ax)
    links, _, nodes, terminals = ax.collections
    assert np.array(nodes.get_offsets()) == pytest.approx(np.array([[0, 60], [5, 60], [10, 60]]), abs=0.3)
    assert terminals.get_offsets().tolist() == [[0, 60], [10, 60]]
    assert links.get_linewidths()[0] < links.get_linewidths()[1]
    assert ax.get_aspect() == pytest.approx(2)


@pytest.mark.parametrize(
    "graph",
    [nx.empty_graph(1), nx.empty_graph(3), nx.MultiDiGraph([(0, 0), (0, 1), (0, 1)]), nx.star_graph(9000)],
)
def test_any_graph_without_coordinates_gets_distinct_places(ax, graph):
    plot.network(netrel.Network(graph, source=0), ax=ax)
    places = np.array(ax.collections[2].get_offsets())
    assert np.isfinite(places).all()
    assert len(np.unique(places, axis=0)) == len(graph)


@pytest.mark.parametrize(
    "draw",
    [
        plot.network,
        plot.decision_diagram,
        lambda n, ax: plot.importance_bars(netrel.importance(n, 0.5), n, ax=ax),
    ],
)
def test_a_dollar_sign_is_no_formula(ax, draw):
    draw(netrel.Network(nx.Graph([(r"$\oops$", "b")])), ax=ax)
    assert any(r"$\oops$" in text.get_text() for text in (*ax.texts, *ax.get_yticklabels()))


def test_bars_are_ranked_and_show_infinity(ax):
    plot.importance_bars({"a": 1, "b": np.inf, "c": 2}, top=2, ax=ax)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["b", "c"]
    assert [text.get_text() for text in ax.texts] == ["∞", "2"]


def test_reliability_curve_with_both_bands(ax):
    estimate = netrel.estimate_curve(BRIDGE, samples=100, rng=0)
    plot.reliability_curve(BRIDGE, [0, 0.5, 0.9], bounds="product", estimate=estimate, ax=ax)
    assert ax.lines[-1].get_ydata() == pytest.approx([0, 0.5, 0.97848])
    assert len(ax.collections) == 2


def test_survival_curve_runs_until_one_percent(ax):
    plot.survival_curve(BRIDGE, netrel.weibull(2, 50), ax=ax)
    assert ax.lines[0].get_ydata()[[0, -1]] == pytest.approx([1, 0.01])


def test_availability_curve_settles(ax):
    plot.availability_curve(BRIDGE, mttf=1, mttr=1, ax=ax)
    assert ax.lines[0].get_ydata()[[0, -1]] == pytest.approx([1, 0.5], abs=1e-4)


def test_a_large_diagram_is_refused(ax):
    with pytest.raises(netrel.TooLargeError, match="a picture holds"):
        plot.decision_diagram(netrel.KOutOfN(20, 40), ax=ax)


def test_supply_draws_the_riskiest_node_last_and_largest(ax):
    feeder = netrel.Network(nx.path_graph(4), sources=[1])
    plot.supply(feeder, netrel.supply(feeder, q=0.1), positions={k: (k, 0) for k in range(4)}, ax=ax)
    links, _, nodes, sources = ax.collections
    assert nodes.get_offsets()[[0, -1], 0].tolist() == [1, 3]
    assert nodes.get_sizes().argmax() == 3
    assert links.get_segments()[-1][[0, -1], 0].tolist() == [1, 2]
    assert sources.get_offsets().tolist() == [[1, 0]]


def test_a_large_network_without_coordinates_is_drawn_untangled(ax):
    plot.network(netrel.Network(nx.grid_2d_graph(30, 30)), ax=ax)
    places = np.array(ax.collections[2].get_offsets()).reshape(30, 30, 2)
    across, along = places[1:, :-1] - places[:-1, :-1], places[:-1, 1:] - places[:-1, :-1]
    turns = across[..., 0] * along[..., 1] - across[..., 1] * along[..., 0]
    assert len(np.unique(np.sign(turns))) == 1
