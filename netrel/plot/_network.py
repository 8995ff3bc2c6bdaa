"""Pictures of a network."""

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.transforms import IdentityTransform

from netrel._arrays import Floats
from netrel.errors import InputError
from netrel.plot._drawing import Drawing, drawing_of
from netrel.plot._shading import COOL, WARM, Shading
from netrel.plot._style import ACCENT, INK, axes_or_new, shortened
from netrel.systems.naming import Namer
from netrel.systems.network import Network, Node

if TYPE_CHECKING:
    from netrel.analysis.simulation.supply import SupplyEstimate
    from netrel.analysis.supply.supply import Supply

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
    """Draw the network, with its terminals marked and its components coloured by importance.

    Parameters
    ----------
    network
        It is drawn at its nodes' coordinates. Nodes that have none are placed by their links.
    importance
        A number for each link or failing node, such as a result of `netrel.importance`. The others are grey.
    positions
        ``{node: (x, y)}``, in place of the coordinates.
    label
        That of the colour bar.
    ax
        The axes to draw on; by default, new ones.

    Returns
    -------
    matplotlib.axes.Axes
        Those drawn on.

    Raises
    ------
    InputError
        If a name is not in the network, or an importance is an array.

    See Also
    --------
    supply : Colours the nodes by their risk.

    Examples
    --------
    >>> import matplotlib.pyplot as plt, networkx as nx, netrel
    >>> ladder = netrel.Network(nx.ladder_graph(5), [0, 9])
    >>> ax = netrel.plot.network(ladder, netrel.importance(ladder, p=0.9))
    """
    drawing, ax = drawing_of(network, positions), axes_or_new(ax)
    shading = Shading(by_component(network, importance or {}), label, WARM)
    link_count, colours = len(drawing.tails), shading.colours
    node_colours, node_heat = np.tile(to_rgba(INK), (len(network.nodes), 1)), np.zeros(len(network.nodes))
    number = {node: index for index, node in enumerate(network.nodes)}
    for index, component in enumerate(network.components):
        if isinstance(component, Node):
            node_colours[number[component.name]] = colours[index]
            node_heat[number[component.name]] = shading.heat[index]
    ax.set_aspect(drawing.aspect)
    _draw_links(ax, drawing, colours[:link_count], shading.heat[:link_count])
    _draw_nodes(ax, drawing, node_colours, node_heat)
    _add_colour_bar(ax, shading)
    return _annotated(ax, drawing)


def supply(
    network: Network,
    result: "Supply | SupplyEstimate | Mapping[Any, float]",
    *,
    positions: Mapping[Any, Any] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the network with its nodes coloured by risk, and its links by the demand that they would save.

    Parameters
    ----------
    network
        It is drawn at its nodes' coordinates. Nodes that have none are placed by their links.
    result
        That of `netrel.supply`. One of `netrel.estimate_supply` or `netrel.cutoff_probabilities` has no
        savings, and leaves the links grey.
    positions
        ``{node: (x, y)}``, in place of the coordinates.
    ax
        The axes to draw on; by default, new ones.

    Returns
    -------
    matplotlib.axes.Axes
        Those drawn on.

    Raises
    ------
    InputError
        If the result is of another kind, or of another network.

    Examples
    --------
    >>> import matplotlib.pyplot as plt, networkx as nx, netrel
    >>> ladder = netrel.Network(nx.ladder_graph(8), sources=[0, 11])
    >>> ax = netrel.plot.supply(ladder, netrel.supply(ladder, q=0.01))
    """
    cutoff = getattr(result, "cutoff", result)
    if not isinstance(cutoff, Mapping):
        raise InputError(f"expected a result of netrel.supply, not {type(result).__name__}")
    drawing = drawing_of(network, positions)
    savings = by_component(network, getattr(result, "savings", {}))[: len(drawing.tails)]
    nodes = Shading(by_node(network, cutoff), "a node's probability of being cut off", WARM)
    links = Shading(savings, "demand saved if a link never failed", COOL)
    return draw_risks(axes_or_new(ax), drawing, nodes, links)


def draw_risks(ax: Axes, drawing: Drawing, nodes: Shading, links: Shading) -> Axes:
    """Nodes and links, each on a scale of their own."""
    ax.set_aspect(drawing.aspect)
    _draw_links(ax, drawing, links.colours, links.heat)
    _draw_nodes(ax, drawing, nodes.colours, nodes.heat)
    _add_colour_bar(ax, links)
    _add_colour_bar(ax, nodes)
    return _annotated(ax, drawing)


def by_component(network: Network, values: Mapping[Any, float]) -> Floats:
    array = np.zeros(len(network.components))
    for component, value in values.items():
        array[network._index(component)] = _single(component, value)
    return array


def by_node(network: Network, values: Mapping[Any, float]) -> Floats:
    given = {network._node(node): _single(node, value) for node, value in values.items()}
    return np.array([given.get(node, 0.0) for node in network.nodes], float)


def marked_nodes(network: Network) -> tuple[set[Hashable], set[Hashable]]:
    """The sources, and the terminals. Where every node is one or the other, no terminal stands out."""
    sources = set(network.sources)
    terminals = set(network.terminals) - sources
    return sources, terminals if len(terminals) + len(sources) < len(network.nodes) else set()


def _single(name: Hashable, value: float) -> float:
    if np.ndim(value):
        raise InputError(f"the value of {name!r} is an array; choose one scenario to draw")
    return value


def _add_colour_bar(ax: Axes, shading: Shading) -> None:
    if shading.scale is not None:
        bar = ax.figure.colorbar(
            ScalarMappable(shading.scale, shading.palette),
            ax=ax,
            shrink=0.5,
            pad=0.02,
            extend="min" if shading.reaches_below_the_scale else "neither",
        )
        bar.set_label(shading.label, parse_math=False)


def _draw_links(ax: Axes, drawing: Drawing, colours: Floats, heat: Floats) -> None:
    """The heaviest are drawn last, on top."""
    curves, order = drawing.curves(9), np.argsort(heat, kind="stable")
    widths = 0.9 * drawing.scale + 1.6 * max(drawing.scale, 0.7) * heat
    ax.add_collection(
        LineCollection(list(curves[order]), colors=colours[order], linewidths=widths[order], capstyle="round")
    )
    arcs = np.flatnonzero(drawing.one_way & (curves[:, 0] != curves[:, -1]).any(axis=1))
    across, up = (curves[arcs, 6] - curves[arcs, 4]).T
    heads = _ARROWHEAD * np.exp(1j * np.arctan2(up * drawing.aspect, across))[:, None]
    arrowheads = PolyCollection(
        list(np.stack([heads.real, heads.imag], axis=2)),
        sizes=(1.5 + 1.3 * widths[arcs]) ** 2,
        offsets=curves[arcs, 5],
        offset_transform=ax.transData,
        transform=IdentityTransform(),
        facecolors=colours[arcs],
    )
    ax.add_collection(arrowheads, autolim=False)


def _draw_nodes(ax: Axes, drawing: Drawing, colours: Floats, heat: Floats) -> None:
    order = np.argsort(heat, kind="stable")
    areas = 5 * drawing.scale**2 + 30 * max(drawing.scale, 0.9) ** 2 * heat**2
    x, y = drawing.places[order].T
    ax.scatter(x, y, s=areas[order], c=colours[order], linewidths=0, zorder=3)


def _annotated(ax: Axes, drawing: Drawing) -> Axes:
    """Mark the sources and terminals, and name the nodes where they are few."""
    network, places = drawing.network, drawing.places
    sources, terminals = marked_nodes(network)
    marked = []
    for name, marker, nodes in (("terminal", "o", terminals), ("source", "s", sources)):
        if indices := [index for index, node in enumerate(network.nodes) if node in nodes]:
            size = 1 if len(indices) <= _MOST_NAMED_NODES else drawing.scale / 2 + 0.1
            x, y = places[indices].T
            style = {"c": "none", "marker": marker, "edgecolors": ACCENT, "label": name, "zorder": 4}
            ax.scatter(x, y, s=90 * size**2, linewidths=2 * size, **style)  # type: ignore[arg-type]
            marked += indices
    if marked:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)
    namer, halo = Namer(network), [patheffects.withStroke(linewidth=2.5, foreground="white")]
    named = range(len(places)) if len(places) <= _MOST_NAMED_NODES else marked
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
