"""The picture of a small decision diagram."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from netrel._arrays import Floats
from netrel._budget import Budget
from netrel.diagram.diagram import FALSE, TRUE, Diagram
from netrel.errors import TooLargeError
from netrel.exact.engines import diagram_of
from netrel.plot._style import ACCENT, INK, SECOND, axes_or_new, shortened
from netrel.systems.base import System
from netrel.systems.naming import Namer

_MOST_NODES = 200
_BRANCHES = {"works": {"color": ACCENT, "linestyle": "-"}, "fails": {"color": SECOND, "linestyle": "--"}}


def decision_diagram(system: System, *, ax: Axes | None = None) -> Axes:
    """Draw the system's reduced decision diagram, a row for each component.

    Parameters
    ----------
    system
        Any small system.
    ax
        The axes to draw on; by default, new ones.

    Returns
    -------
    matplotlib.axes.Axes
        Those drawn on.

    Raises
    ------
    TooLargeError
        If the diagram has more than 200 nodes.

    Examples
    --------
    >>> import matplotlib.pyplot as plt, netrel
    >>> ax = netrel.plot.decision_diagram(netrel.KOutOfN(2, 3))
    """
    diagram = diagram_of(system, Budget())
    if len(diagram) > _MOST_NODES:
        raise TooLargeError(f"the diagram has {len(diagram):,} nodes, and a picture holds {_MOST_NODES}")
    ax, rows, namer = axes_or_new(ax), diagram.nodes_by_level(), Namer(system)
    places = _places(diagram)
    for node in range(TRUE + 1, len(diagram)):
        for branch, child in (("works", diagram.high[node]), ("fails", diagram.low[node])):
            # A branch that skips rows bows outward, around the nodes between.
            bow = 0.0 if places[node, 1] - places[child, 1] == 1 else 0.15 if branch == "fails" else -0.15
            ends = tuple(places[node]), tuple(places[child])
            style = {"arrowstyle": "-", "connectionstyle": f"arc3,rad={bow}", **_BRANCHES[branch]}
            ax.add_patch(FancyArrowPatch(*ends, **style))  # type: ignore[arg-type]
    ax.scatter(places[TRUE + 1 :, 0], places[TRUE + 1 :, 1], s=110, c="white", edgecolors=INK, zorder=3)
    for node, name in ((FALSE, "fails"), (TRUE, "works")):
        if diagram.root > TRUE or diagram.root == node:
            box = {"boxstyle": "round", "facecolor": "white", "edgecolor": _BRANCHES[name]["color"]}
            ax.text(places[node, 0], 0, f"system {name}", ha="center", va="center", bbox=box, zorder=3)
    names = [shortened(namer.component(system.components[diagram.variable[row[0]]])) for row in rows]
    ax.set_yticks(range(1, len(rows) + 1), names, parse_math=False)
    reach = max(np.abs(places[:, 0]).max(), 1) + 1
    ax.set(xticks=[], xlim=(-reach, reach), ylim=(-0.5, len(rows) + 0.5), frame_on=False)
    ax.tick_params(length=0)
    keys = [Line2D([], [], label=f"component {name}", **style) for name, style in _BRANCHES.items()]  # type: ignore[arg-type]
    ax.legend(handles=keys, frameon=False, loc="upper right")
    return ax


def _places(diagram: Diagram) -> Floats:
    """Within a row, the nodes that are likelier to end in a working system stand further right."""
    places, hope = np.zeros((len(diagram), 2)), np.zeros(len(diagram))
    places[[FALSE, TRUE], 0], hope[TRUE] = (-1, 1), 1
    for height, row in enumerate(diagram.nodes_by_level(), 1):
        hope[row] = (hope[diagram.low[row]] + hope[diagram.high[row]]) / 2
        places[row[np.argsort(hope[row])], 0] = np.arange(len(row)) - (len(row) - 1) / 2
        places[row, 1] = height
    return places
