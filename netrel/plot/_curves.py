"""Reliability against p, and survival and availability against time."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from netrel.analysis.bounds.bounds import bounds as bounds_on
from netrel.analysis.lifetimes.availability import availability_over_time
from netrel.analysis.reliability import reliability
from netrel.errors import InputError
from netrel.plot._style import ACCENT, FAINT, SECOND, as_chart, axes_or_new
from netrel.systems.base import System, require_system
from netrel.systems.inputs.repair import resolve_repairs

if TYPE_CHECKING:
    from netrel.analysis.simulation.availability import AvailabilitySimulation
    from netrel.analysis.simulation.curve import CurveEstimate
    from netrel.analysis.simulation.lifetimes import LifetimeSimulation

_Z_95 = 1.96


def reliability_curve(
    system: System,
    p: Any = None,
    *,
    exact: bool = True,
    bounds: str | None = None,
    estimate: "CurveEstimate | None" = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the reliability against the p that all components share.

    Parameters
    ----------
    system
        Any system.
    p
        An array of probabilities; by default from 0 to 1.
    exact
        Whether to draw the exact curve.
    bounds
        A method of `netrel.bounds`, whose bounds are drawn as a band.
    estimate
        A result of `netrel.estimate_curve`, drawn with its 95% band.
    ax
        The axes to draw on; by default, new ones.

    Returns
    -------
    matplotlib.axes.Axes
        Those drawn on.

    Raises
    ------
    InputError
        If a probability is out of range, or the method is unknown.
    TooLargeError
        If the exact curve is out of reach; pass ``exact=False``.

    Examples
    --------
    >>> import matplotlib.pyplot as plt, netrel
    >>> ax = netrel.plot.reliability_curve(netrel.KOutOfN(2, 3), bounds="product")
    """
    components = require_system(system).components
    ax = as_chart(axes_or_new(ax), "p, each component's probability of working", "reliability")
    p = np.linspace(0, 1, 101) if p is None else np.asarray(p, float).ravel()
    if bounds is not None:
        found = [bounds_on(system, value, method=bounds) for value in p.tolist()]
        lower, upper = [one.lower for one in found], [one.upper for one in found]
        ax.fill_between(p, lower, upper, color=FAINT, alpha=0.35, linewidth=0, label=f"{bounds} bounds")
    if estimate is not None:
        _band(ax, estimate.p, estimate.reliability, *estimate.interval())
    if exact:
        values = reliability(system, dict.fromkeys(components, p))
        ax.plot(p, np.broadcast_to(values, p.shape), color=ACCENT, label="exact")
    return _with_legend(ax)


def survival_curve(
    system: System,
    lifetimes: Any = None,
    t: Any = None,
    *,
    exact: bool = True,
    simulation: "LifetimeSimulation | None" = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the probability of still working against time.

    Parameters
    ----------
    system
        Any system.
    lifetimes
        The components' laws, as for `netrel.survival`.
    t
        The times; by default until the probability is 1%.
    exact
        Whether to draw the exact curve.
    simulation
        A result of `netrel.simulate_lifetimes` that was given times, drawn with its 95% band.
    ax
        The axes to draw on; by default, new ones.

    Returns
    -------
    matplotlib.axes.Axes
        Those drawn on.

    Raises
    ------
    InputError
        If a law is missing or unusable, or the simulation has no times.
    TooLargeError
        If the exact curve is out of reach; pass ``exact=False``.

    Examples
    --------
    >>> import matplotlib.pyplot as plt, netrel
    >>> ax = netrel.plot.survival_curve(netrel.KOutOfN(2, 3), netrel.weibull(2, 50))
    """
    ax = as_chart(axes_or_new(ax), "time", "survival")
    if simulation is not None:
        if simulation.t is None:
            raise InputError("the simulation has no survival curve; give simulate_lifetimes the times t")
        margin = _Z_95 * simulation.survival_std_error
        _band(
            ax, simulation.t, simulation.survival, simulation.survival - margin, simulation.survival + margin
        )
    if exact:
        from netrel.analysis.lifetimes.lifetime import (  # scipy.stats is slow to load.
            lifetime_quantile,
            survival,
        )

        if t is None:
            end = lifetime_quantile(system, lifetimes, 0.99)
            t = np.linspace(0, end if 0 < end < np.inf else 1, 200)
        ax.plot(t, survival(system, lifetimes, t), color=ACCENT, label="exact")
    return _with_legend(ax)


def availability_curve(
    system: System,
    t: Any = None,
    mttf: Any = None,
    mttr: Any = None,
    *,
    exact: bool = True,
    simulation: "AvailabilitySimulation | None" = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the availability against the time since a new start.

    Parameters
    ----------
    system
        Any system.
    t
        The times; by default six of the longest mean repair times.
    mttf, mttr
        The components' mean times to failure and to repair, as for `netrel.availability`.
    exact
        Whether to draw the exact curve, which is for exponential laws.
    simulation
        A result of `netrel.simulate_availability`, drawn with its 95% band.
    ax
        The axes to draw on; by default, new ones.

    Returns
    -------
    matplotlib.axes.Axes
        Those drawn on.

    Raises
    ------
    InputError
        If a mean time is missing or out of range.
    TooLargeError
        If the exact curve is out of reach; pass ``exact=False``.

    Examples
    --------
    >>> import matplotlib.pyplot as plt, netrel
    >>> ax = netrel.plot.availability_curve(netrel.KOutOfN(2, 3), mttf=10, mttr=1)
    """
    ax = as_chart(axes_or_new(ax), "time", "availability")
    if simulation is not None:
        curve, margin = simulation.interval, _Z_95 * simulation.interval.std_error
        _band(ax, curve.t, curve.availability, curve.availability - margin, curve.availability + margin)
    if exact:
        if t is None:
            settled = 6 * resolve_repairs(system, mttf, mttr).mttr.max(initial=0) or 1
            t = np.linspace(0, settled if simulation is None else simulation.pointwise.t[-1], 200)
        ax.plot(t, availability_over_time(system, t, mttf, mttr).availability, color=ACCENT, label="exact")
    ax.ticklabel_format(axis="y", useOffset=False)
    return _with_legend(ax)


def _band(ax: Axes, x: Any, middle: Any, lower: Any, upper: Any) -> None:
    ax.fill_between(x, np.clip(lower, 0, 1), np.clip(upper, 0, 1), color=SECOND, alpha=0.3, linewidth=0)
    ax.plot(x, middle, color=SECOND, linewidth=1, label="Monte Carlo, with its 95% band")


def _with_legend(ax: Axes) -> Axes:
    if ax.get_legend_handles_labels()[1] not in ([], ["exact"]):
        ax.legend(frameon=False)
    return ax
