"""Importance as bars."""

import math
from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes

from netrel.plot._style import ACCENT, as_chart, axes_or_new, shortened
from netrel.systems.base import System
from netrel.systems.naming import Namer


def importance_bars(
    importance: Mapping[Any, float],
    system: System | None = None,
    *,
    top: int = 15,
    label: str = "importance",
    ax: Axes | None = None,
) -> Axes:
    """Draw the most important components as bars.

    Parameters
    ----------
    importance
        A number for each component, such as a result of `netrel.importance`.
    system
        Their system. With it, links go by the labels of their ends.
    top
        How many components to draw.
    label
        That of the values' axis.
    ax
        The axes to draw on; by default, new ones.

    Returns
    -------
    matplotlib.axes.Axes
        Those drawn on.

    Raises
    ------
    InputError
        If a component is not in the `system`.

    Examples
    --------
    >>> import matplotlib.pyplot as plt, netrel
    >>> plant = netrel.series("pump", netrel.parallel("valve 1", "valve 2"))
    >>> ax = netrel.plot.importance_bars(netrel.importance(plant, p=[0.9, 0.8, 0.7]))
    """
    ax, namer = as_chart(axes_or_new(ax), label, ""), Namer(system)
    ranked = sorted(importance, key=lambda component: -importance[component])[:top]
    values = [float(importance[component]) for component in ranked]
    beyond = 1.15 * max(filter(math.isfinite, values), default=1.0)
    bars = ax.barh(
        range(len(ranked)), [beyond if value == math.inf else value for value in values], color=ACCENT
    )
    ax.bar_label(bars, [f"{value:.3g}".replace("inf", "∞") for value in values], padding=3, fontsize=8)
    ax.set_yticks(range(len(ranked)), [shortened(namer.component(name)) for name in ranked], parse_math=False)
    ax.invert_yaxis()
    ax.margins(x=0.12)
    ax.grid(False, axis="y")
    return ax
