"""What all the pictures share."""

from matplotlib.axes import Axes

INK, ACCENT, SECOND, FAINT = "#1d2733", "#1f6fb4", "#d9730d", "#9aa7b4"

_LONGEST_LABEL = 48


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def as_chart(ax: Axes, x_label: str, y_label: str) -> Axes:
    ax.set(xlabel=x_label, ylabel=y_label, axisbelow=True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color=FAINT, alpha=0.3)
    return ax


def shortened(name: str) -> str:
    """One line of a name. Draw it with `parse_math=False`, so that a $ in it starts no formula."""
    name = " ".join(name.split())
    return name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + "…"
