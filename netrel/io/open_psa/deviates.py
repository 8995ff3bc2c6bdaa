"""Random deviates: the mean of each, and how it is drawn."""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from netrel._arrays import Floats
from netrel.io.open_psa import units


class Deviate(NamedTuple):
    mean: Callable[..., float]
    draw: Callable[..., Floats]
    """Takes a generator, a count and the arguments, each of which may be an array of that many draws."""
    units: units.Rule
    is_valid: Callable[..., bool]
    takes: str
    """What makes it valid, for messages."""


def _draw(method: str, rng: Generator, count: int, *arguments: Any) -> Floats:
    return getattr(rng, method)(*arguments, count)


def _draw_lognormal(rng: Generator, count: int, mean: Any, error_factor: Any, level: Any) -> Floats:
    """The error factor is the quantile at the level, divided by the median."""
    sigma = np.log(error_factor) / np.vectorize(NormalDist().inv_cdf)(level)
    return rng.lognormal(np.log(mean) - sigma**2 / 2, sigma, count)


def _histogram_mean(start: float, *bins: float) -> float:
    ends, values = (start, *bins[0::2]), bins[1::2]
    areas = ((upper - lower) * value for (lower, upper), value in zip(pairwise(ends), values, strict=True))
    return math.fsum(areas) / (ends[-1] - start)


def _draw_histogram(rng: Generator, count: int, start: Any, *bins: Any) -> Floats:
    """A bin is picked in proportion to its width, and gives its value."""
    point = rng.uniform(start, bins[-2], count)
    return np.select([point <= end for end in bins[0::2]], bins[1::2])


DEVIATES = {
    "uniform-deviate": {
        2: Deviate(
            lambda lower, upper: (lower + upper) / 2,
            partial(_draw, "uniform"),
            units.alike,
            lambda lower, upper: lower <= upper,
            "a lower bound and then an upper one",
        )
    },
    "normal-deviate": {
        2: Deviate(
            lambda mean, _: mean,
            partial(_draw, "normal"),
            units.alike,
            lambda _, deviation: deviation >= 0,
            "a mean and a standard deviation that is not negative",
        )
    },
    "lognormal-deviate": {
        2: Deviate(
            lambda mu, sigma: np.exp(mu + sigma**2 / 2),
            partial(_draw, "lognormal"),
            units.pure,
            lambda _, sigma: sigma >= 0,
            "the mean of the logarithm and its standard deviation, which is not negative",
        ),
        3: Deviate(
            lambda mean, *_: mean,
            _draw_lognormal,
            partial(units.scaled_by, 0),
            lambda mean, error_factor, level: mean > 0 and error_factor >= 1 and 0.5 < level < 1,
            "a positive mean, an error factor of 1 or more, and a level between 0.5 and 1",
        ),
    },
    "gamma-deviate": {
        2: Deviate(
            lambda shape, scale: shape * scale,
            partial(_draw, "gamma"),
            partial(units.scaled_by, 1),
            lambda shape, scale: shape > 0 and scale > 0,
            "a positive shape and scale",
        )
    },
    "beta-deviate": {
        2: Deviate(
            lambda alpha, beta: alpha / (alpha + beta),
            partial(_draw, "beta"),
            units.pure,
            lambda alpha, beta: alpha > 0 and beta > 0,
            "two positive shapes",
        )
    },
}
"""By tag and number of arguments."""

HISTOGRAM = Deviate(
    _histogram_mean,
    _draw_histogram,
    lambda operands, warn: units.alike(operands[2::2], warn),
    lambda start, *bins: bool(bins) and all(a < b for a, b in pairwise((start, *bins[0::2]))),
    "a lower bound, and then bins whose upper bounds increase",
)
"""Its arguments are the lower bound, and then each bin's upper bound and value."""
