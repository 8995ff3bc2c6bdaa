"""Whether a system's lifetime has a mean and a variance, which no sample can tell.

If each component's survival falls as t ** -a, the system's falls with the least sum of the exponents over a
path set. The mean is finite if that sum is above 1, and the variance if it is above 2.
"""

import math

import numpy as np

from netrel._arrays import Floats
from netrel._jobs import checkpoint
from netrel.cmc.structure.base import Structure
from netrel.systems.inputs.laws import Law, Laws

_TRIES = 64
_MOST_ENTRIES = 2**19
_SLACK = 1 + 1e-6


def has_infinite_mean(structure: Structure, laws: Laws) -> bool:
    return _has_path_within(structure, np.array(list(map(_final_exponent, laws.laws)))[laws.law_of], 1)


def has_unstable_variance(structure: Structure, laws: Laws) -> bool:
    return _has_path_within(structure, np.array(list(map(_sampled_exponent, laws.laws)))[laws.law_of], 2)


def _sampled_exponent(law: Law) -> float:
    """In the stretch of the tail that lies just beyond any simulation."""
    if law.lasting:
        return 0.0
    near, far = map(float, law.isf(np.array([1e-8, 1e-12])))
    return math.log(1e4) / math.log(far / near) if 0 < near < far else math.inf if far < math.inf else 0.0


def _final_exponent(law: Law) -> float:
    if law.weibull or law.lasting:
        return 0.0 if law.lasting else math.inf
    near, far = map(float, law.sf(law.isf(0.5 * (1 - law.at_once)) * np.array([1e60, 1e70])))
    return math.log(near / far) / math.log(1e10) if far > 0 else math.inf


def _has_path_within(structure: Structure, exponents: Floats, limit: float) -> bool:
    """Grow minimal path sets greedily from the small exponents, and see if any sum stays in the limit."""
    never = len(exponents) + 1
    has_choices = ((exponents > 0) & (exponents <= limit * _SLACK)).any()
    tries = int(np.clip(_MOST_ENTRIES // never, 1, _TRIES)) if has_choices else 1
    jitter = np.random.default_rng(0).uniform(1, 1 + np.arange(tries)[:, None] / 8, (tries, never - 1))
    keys = exponents * jitter
    order = np.argsort(keys, axis=1)
    steps = np.argsort(order, axis=1).astype(np.int32) + 1
    steps[:, exponents == 0], steps[:, exponents > limit * _SLACK] = 0, never
    sums = np.zeros(tries)
    while len(steps):
        checkpoint()
        first = structure.first_working(steps, never)
        if not first.all():
            return True
        rows = np.flatnonzero(first < never)
        needed = order[rows, first[rows] - 1]
        steps[rows, needed] = 0
        sums[rows] += exponents[needed]
        rows = rows[sums[rows] <= limit * _SLACK]
        steps, order, sums = steps[rows], order[rows], sums[rows]
    return False
