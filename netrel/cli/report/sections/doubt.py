"""How uncertain the answer is, where the probabilities are."""

import matplotlib.figure
import numpy as np

from netrel._arrays import Floats
from netrel.cli.report.findings import Findings
from netrel.cli.report.formats import number
from netrel.cli.report.marks import Marks
from netrel.cli.report.page import Figure, Picture, Section, png_address
from netrel.plot._style import ACCENT, INK, as_chart

_BINS = 50


def uncertainty(found: Findings, _marks: Marks) -> Section | None:
    if not (spread := found.spread):
        return None
    result = spread.result
    low, median, high = result.quantile([0.05, 0.5, 0.95])
    figures = [
        Figure(number(result.unreliability), "mean", f"standard error {result.std_error:.2g}"),
        Figure(number(median), "median"),
        Figure(f"{number(low)} to {number(high)}", "in 90% of the draws"),
    ]
    explanation = f"The probability of failing, over {spread.how}."
    return Section(
        "Uncertainty", explanation, figures, picture=_histogram(result.values, [low, median, high])
    )


def _histogram(values: Floats, quantiles: list[float]) -> Picture | None:
    least, most = np.quantile(values, [0.001, 0.999])
    if not most > least * (1 + 1e-9):
        return None
    figure = matplotlib.figure.Figure(figsize=(7, 2.4), layout="constrained")
    ax = as_chart(figure.add_subplot(), "probability of failing; the lines are at 5%, 50% and 95%", "draws")
    is_wide = least > 0 and most > 10 * least
    ax.hist(values, (np.geomspace if is_wide else np.linspace)(least, most, _BINS).tolist(), color=ACCENT)
    ax.set_xscale("log" if is_wide else "linear")
    for quantile in quantiles:
        ax.axvline(quantile, color=INK, linestyle="--", linewidth=1)
    return Picture(png_address(figure), "A histogram of the probability of failing")
