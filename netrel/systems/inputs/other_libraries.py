"""The laws of scipy, SurPyval and the `reliability` package, as netrel's own.

The last two are known by where their classes come from, and are never imported.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from netrel.errors import InputError
from netrel.systems.inputs.distributions import Borrowed, Earliest, Law, Methods, Mixture, Weibull

_MOST_BEFORE_ZERO = 1e-3
"""A fitted normal or Gumbel law may give this much probability to negative times."""
_WHOLE_LINE = (-math.inf, math.inf)
_NEGATIVE = "can be negative; truncate it at 0, or use a law such as the lognormal"


def is_distribution(value: object) -> bool:
    """Whether it is meant as a distribution, usable or not."""
    return isinstance(value, Law) or hasattr(value, "support") or _library_of(value) in _FITTED


def law_of_distribution(distribution: Any, subject: str) -> Law:
    """`subject` starts an error message, as in "the lifetime of 'pump'"."""
    if isinstance(distribution, Law):
        return distribution
    if isinstance(distribution, type):
        raise InputError(f"{subject} is a family of distributions; call it with its parameters")
    convert = _FITTED.get(_library_of(distribution))
    if convert is None:
        return _from_scipy(distribution, subject)
    try:
        law = convert(distribution, subject)
        trial = law.sf(np.array([1.0])) + law.cdf(np.array([1.0])), law.pdf(np.array([1.0]))
    except InputError:
        raise
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(
            f"{subject} is a {type(distribution).__name__}, which is no usable law ({error}); "
            "give a parametric model with all its parameters, and no covariates"
        ) from error
    if not abs(trial[0][0] - 1) < 1e-6:
        raise InputError(f"{subject} has invalid parameters; did its fit fail?")
    return law


def _library_of(value: object) -> str:
    kind = value if isinstance(value, type) else type(value)
    libraries = (ancestor.__module__.partition(".")[0] for ancestor in kind.__mro__)
    return next((library for library in libraries if library in _FITTED), "")


def _from_scipy(distribution: Any, subject: str) -> Law:
    is_new_style = hasattr(distribution, "iccdf")
    if not callable(distribution.support) or not (is_new_style or hasattr(distribution, "sf")):
        raise InputError(f"{subject} is a {type(distribution).__name__}, which is no usable law")
    # A histogram is the one unfrozen law that has all its parameters.
    if not (is_new_style or hasattr(distribution, "dist") or type(distribution).__name__ == "rv_histogram"):
        raise InputError(f"{subject} is a family of distributions; call it with its parameters")
    with np.errstate(all="ignore"):
        first, last = distribution.support()
    if np.ndim(first):
        raise InputError(f"{subject} has arrays as parameters; give one distribution for each component")
    family = getattr(getattr(distribution, "dist", None), "name", None)
    if family in ("expon", "weibull_min"):
        names = ["c", "loc", "scale"][family == "expon" :]
        given = {"c": 1, "loc": 0, "scale": 1, **dict(zip(names, distribution.args, strict=False))}
        given |= distribution.kwds
        if given["loc"] == 0 and given["c"] > 0 and given["scale"] > 0:
            return Weibull(float(given["c"]), float(given["scale"]))
    if np.isnan(first):
        raise InputError(f"{subject} has invalid parameters, such as a negative scale or rate")
    if first < 0:
        raise InputError(f"{subject} {_NEGATIVE}")
    # scipy does not export the base class of its new discrete distributions.
    ancestors = [kind.__name__ for kind in type(distribution).__mro__]
    if not hasattr(distribution, "pdf") or "DiscreteDistribution" in ancestors:
        raise InputError(f"{subject} is discrete; it must have a density")
    return Borrowed(_scipy_methods(distribution), (float(first), float(last)))


def _scipy_methods(distribution: Any) -> Methods:
    is_new_style = hasattr(distribution, "iccdf")
    names = ("ccdf", "cdf", "pdf", "logpdf", "iccdf", "icdf") if is_new_style else Methods._fields
    return Methods._make(getattr(distribution, name, None) for name in names)


def _from_surpyval(model: Any, subject: str) -> Law:
    kind = type(model).__name__
    if kind == "NonParametric":
        raise InputError(f"{subject} is a step function, with no density; fit a parametric law")
    if hasattr(model, "from_params") and not hasattr(model, "params"):
        raise InputError(f"{subject} is a family of distributions; call its fit or its from_params")
    family = getattr(model, "dist", None)
    if getattr(family, "discrete", False):
        raise InputError(f"{subject} is discrete; it must have a density")
    # The share that ever fails was called p in older versions.
    failing = float(model.lfp_p if hasattr(model, "lfp_p") else getattr(model, "p", 1))
    at_once, offset = float(getattr(model, "f0", 0)), float(getattr(model, "gamma", 0))
    is_plain = kind == "Parametric" and getattr(model, "hr", 1) == 1 and (failing, at_once) == (1, 0)
    if is_plain and offset == 0 and model.dist.name in ("Weibull", "Exponential") and min(model.params) > 0:
        first, *shape = map(float, model.params)
        return Weibull(shape[0], first) if shape else Weibull(1.0, 1 / first)
    first, last = (float(end) + offset for end in getattr(family, "support", _WHOLE_LINE))
    if math.isnan(first + last):  # The ends are among the parameters.
        first, last = map(float, model.qf(np.array([0.0, 1.0])))
    density = partial(model.df, continuous=True) if at_once else model.df
    methods = Methods(
        model.sf, model.ff, density, None, getattr(model, "isf", None), getattr(model, "qf", None)
    )
    law = Borrowed(methods, (first, last), 1 - failing)
    law.at_once = max(law.at_once, at_once)
    return _checked_start(law, at_once, subject)


def _from_reliability(model: Any, subject: str) -> Law:
    """Its own methods draw pictures, and its mixtures work on a grid; so each law is made anew in scipy."""
    from scipy import stats

    for holder in ("distribution", "best_distribution"):  # The result of a fit.
        model = getattr(model, holder, model)
    match getattr(model, "name", None):
        case "Mixture":
            parts = [_from_reliability(part, subject) for part in model.distributions]
            return Mixture(list(map(float, model.proportions)), parts)
        case "Competing risks":
            return Earliest([_from_reliability(part, subject) for part in model.distributions])
        case "DSZI":
            base = _from_reliability(model._DSZI_Model__base_distribution, subject)
            return Mixture([model.DS - model.ZI, 1 - model.DS], [base, Weibull(1.0, math.inf)], model.ZI)
        case "Weibull":
            twin = stats.weibull_min(model.beta, model.gamma, model.alpha)
        case "Exponential":
            twin = stats.expon(model.gamma, 1 / model.Lambda)
        case "Lognormal":
            twin = stats.lognorm(model.sigma, model.gamma, math.exp(model.mu))
        case "Gamma":
            twin = stats.gamma(model.beta, model.gamma, model.alpha)
        case "Loglogistic":
            twin = stats.fisk(model.beta, model.gamma, model.alpha)
        case "Beta":
            twin = stats.beta(model.alpha, model.beta)
        case "Normal" | "Gumbel" as name:
            twin = (stats.norm if name == "Normal" else stats.gumbel_l)(model.mu, model.sigma)
            return _checked_start(Borrowed(_scipy_methods(twin), _WHOLE_LINE), 0.0, subject)
        case _:
            raise InputError(
                f"{subject} is a {type(model).__name__}, which is no usable law; "
                "give a distribution of the reliability package, or a parametric fit that holds one"
            )
    return _from_scipy(twin, subject)


def _checked_start(law: Law, meant_at_once: float, subject: str) -> Law:
    if law.at_once - meant_at_once > _MOST_BEFORE_ZERO:
        raise InputError(
            f"{subject} {_NEGATIVE}; it gives {law.at_once - meant_at_once:.2%} to times before 0"
        )
    return law


_FITTED: dict[str, Callable[[Any, str], Law]] = {"surpyval": _from_surpyval, "reliability": _from_reliability}
