"""The picture of a network."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx
import numpy as np
from matplotlib import colormaps, patheffects
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import ListedColormap, LogNorm, Normalize, to_rgba
from matplotlib.transforms import IdentityTransform

from netrel._arrays import Floats
from netrel.errors import InputError
from netrel.plot._layout import completed
from netrel.plot._style import ACCENT, FAINT, INK, axes_or_new, shortened
from netrel.systems.coordinates import geographic_positions, node_positions
from netrel.systems.naming import Namer
from netrel.systems.network import Network
from netrel.systems.topology import PERFECT, Topology

_COLOURS = ListedColormap(colormaps["inferno_r"](np.linspace(0.14, 0.8, 128)))
_DECADES = 4
_ARROWHEAD = np.array([1, -1 + 0.8j, -0.6, -1 - 0.8j])
_MOST_NAMED_NODES = 40


def network(
    network: Network,
    importance: Mapping[Any, float] | None = None,
    *,
    positions: Mapping[Any, Any] | None = None,
    label: str = "importance",
    ax: Axes | None = None,
) -> Axes:
    """The network at its coordinates, with its terminals marked and its components coloured by `importance`.

    Nodes without coordinates or `positions` are placed by their links. `label` is that of the colour bar.

    >>> import networkx as nx, netrel
    >>> ring = netrel.Network(nx.cycle_graph(5), [0, 2])
    >>> ax = netrel.plot.network(ring, netrel.importance(ring, p=0.9))
    """
    if not isinstance(network, Network):
        raise InputError(f"expected a netrel.Network, not {type(network).__name__}")
    ax, topology = axes_or_new(ax), network._topology
    places, aspect = _places(network, positions)
    ax.set_aspect(aspect)
    colours, heat = _colours(network, importance or {}, label, ax)
    size = float(np.clip(14 / math.sqrt(topology.node_count), 0.7, 2))
    _draw_links(ax, topology, places, colours, size * (0.9 + 1.6 * heat))

    node_colours = np.where(
        (topology.node_variable == PERFECT)[:, None], to_rgba(INK), colours[topology.node_variable]
    )
    ax.scatter(
        places[:, 0],
        places[:, 1],
        s=size**2 * (5 + 30 * heat[topology.node_variable]),
        c=node_colours,
        linewidths=0,
        zorder=3,
    )
    marked = _mark_terminals(ax, network, places)
    namer, halo = Namer(network), [patheffects.withStroke(linewidth=2.5, foreground="white")]
    named = range(topology.node_count) if topology.node_count <= _MOST_NAMED_NODES else marked
    for index in named if len(named) <= _MOST_NAMED_NODES else ():
        ax.annotate(
            shortened(namer.node(network.nodes[index])),
            tuple(places[index]),
            xytext=(5, 5),
            textcoords="offset points",
            fontsize=8,
            parse_math=False,
            path_effects=halo,
            zorder=5,
        )
    ax.margins(0.04)
    # Nodes on one line would otherwise leave the axes no height or no width.
    ax.update_datalim(places.mean(axis=0) + np.ptp(places, axis=0).max() * np.array([[-0.1], [0.1]]))
    ax.set_axis_off()
    return ax


def _places(network: Network, positions: Mapping[Any, Any] | None) -> tuple[Floats, float]:
    """The nodes' places, and the aspect that makes a map of degrees look right."""
    graph = nx.Graph()
    graph.add_nodes_from(network._node_attributes.items())
    given = (
        node_positions(graph) if positions is None else {network._node(k): v for k, v in positions.items()}
    )
    known = np.array([node in given for node in network.nodes])
    places = np.array([given.get(node, (0, 0)) for node in network.nodes], float)
    is_map = known.mean() >= 0.5 and positions is None and given == geographic_positions(graph)
    aspect = 1 / max(math.cos(math.radians(places[known, 1].mean())), 0.2) if is_map else 1.0
    return completed(network._topology, places, known), aspect


def _colours(
    network: Network, importance: Mapping[Any, float], label: str, ax: Axes
) -> tuple[Floats, Floats]:
    """A colour and a heat from 0 to 1 for each component, and last for perfect nodes; and a colour bar."""
    values = np.zeros(len(network.components) + 1)
    for component, value in importance.items():
        if np.ndim(value):
            raise InputError(f"the importance of {component!r} is an array; choose one scenario to draw")
        values[network._index(component)] = value
    shown, finite = values > 0, values[(values > 0) & np.isfinite(values)]
    colours, heat = np.tile(to_rgba(FAINT), (len(values), 1)), np.zeros(len(values))
    if len(finite):
        least, most = max(finite.min(), finite.max() / 10**_DECADES), finite.max()
        scale = LogNorm(least, most) if most > 30 * least else Normalize(0, most)
        heat[shown] = np.clip(scale(np.minimum(values[shown], most)), 0, 1)
        colours[shown] = _COLOURS(heat[shown])
        extend = "min" if finite.min() < least else "neither"
        ax.figure.colorbar(ScalarMappable(scale, _COLOURS), ax=ax, label=label, shrink=0.5, extend=extend)
    return colours, heat


def _draw_links(ax: Axes, topology: Topology, places: Floats, colours: Floats, widths: Floats) -> None:
    """Parallel links bow apart. The heaviest are drawn last, on top."""
    starts, ends = places[topology.tails], places[topology.heads]
    earlier: Counter[frozenset[Hashable]] = Counter()
    bows = np.zeros(topology.link_count)
    for link, (tail, head) in enumerate(zip(topology.tails.tolist(), topology.heads.tolist(), strict=True)):
        rank = earlier[frozenset((tail, head))]
        earlier[frozenset((tail, head))] += 1
        bows[link] = 0.45 * ((rank + 1) // 2) * (-1) ** (rank + (tail < head))
    along = np.linspace(0, 1, 9)[:, None]
    sideways = (ends - starts)[:, ::-1] * [-1, 1] * bows[:, None]
    curves = starts[:, None] + along * (ends - starts)[:, None] + along * (1 - along) * sideways[:, None]
    order = np.argsort(widths[: topology.link_count], kind="stable")
    ax.add_collection(
        LineCollection(list(curves[order]), colors=colours[order], linewidths=widths[order], capstyle="round")
    )
    arcs = np.flatnonzero(topology.one_way & (starts != ends).any(axis=1))
    across, up = (curves[arcs, 6] - curves[arcs, 4]).T
    heads = _ARROWHEAD * np.exp(1j * np.arctan2(up * float(ax.get_aspect()), across))[:, None]
    arrowheads = PolyCollection(
        list(np.stack([heads.real, heads.imag], axis=2)),
        sizes=(1.5 + 1.3 * widths[arcs]) ** 2,
        offsets=curves[arcs, 5],
        offset_transform=ax.transData,
        transform=IdentityTransform(),
        facecolors=colours[arcs],
    )
    ax.add_collection(arrowheads, autolim=False)


def _mark_terminals(ax: Axes, network: Network, places: Floats) -> list[int]:
    """Where every node is a terminal, none stands out."""
    terminals = set(network.terminals) - {network.source}
    groups = {
        ("terminal", "o"): terminals if len(network.terminals) < len(network.nodes) else set(),
        ("source", "s"): {network.source} - {None},
    }
    marked = []
    for (name, marker), nodes in groups.items():
        if indices := [index for index, node in enumerate(network.nodes) if node in nodes]:
            ax.scatter(
                places[indices, 0],
                places[indices, 1],
                s=90,
                c="none",
                marker=marker,
                edgecolors=ACCENT,
                linewidths=2,
                label=name,
                zorder=4,
            )
            marked += indices
    if marked:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)
    return marked
