"""A bound on what any set of options can gain, as the weight of the *items* that they cover.

An item that several options cover counts once. `ancestry` says what the items are, and why the bound holds.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netrel._arrays import Floats, Ints
from netrel.planning.choices import Choices

_SOLVER_SECONDS = 0.8
"""The solver cannot be interrupted."""
_SOLVER_ROUNDING = 1e-7


class Items(NamedTuple):
    """Option k covers `shares[starts[k] : starts[k + 1]]` of the items `items[starts[k] : starts[k + 1]]`."""

    starts: Ints
    items: Ints
    shares: Floats
    weights: Floats


@dataclass(frozen=True)
class Coverage:
    items: Items
    before: float
    slack: float
    """What the weights and `before` may be off by, in all."""
    is_logarithmic: bool

    def floor(self, covered: Floats | float) -> Floats:
        """The lowest value that a set of options can have, given the weight that it covers."""
        gain = (1 - self.before) * np.expm1(np.minimum(covered, 700)) if self.is_logarithmic else covered
        return np.maximum(np.asarray(self.before - self.slack - gain), 0)

    def needed(self, value: float) -> float:
        """The weight that a set must cover more than, to have a value below this."""
        gain = self.before - self.slack - value
        return math.log1p(gain / (1 - self.before)) if self.is_logarithmic and gain > 0 else gain

    def best_set(self, choices: Choices, money: float) -> tuple[Ints, float]:
        """A set that covers much, by integer programming, and a weight that no affordable set passes."""
        from scipy import optimize, sparse

        starts, items, shares, weights = self.items
        count, scale = len(choices.costs), weights.max(initial=0) or 1.0
        covers = sparse.csc_array((shares, items, starts), shape=(len(weights), count))
        upgrades = choices.upgrades
        rivals = sparse.csr_array(
            (np.ones(len(upgrades)), (choices.components[upgrades], upgrades)), (len(choices.today.p), count)
        )
        spending = sparse.csr_array(choices.costs[None, :] / (money or 1))
        rows = sparse.block_array(
            [[-covers, sparse.eye_array(len(weights))], [rivals, None], [spending, None]]
        )
        limits = np.concatenate([np.zeros(len(weights)), np.ones(rivals.shape[0]), [float(money > 0)]])
        result = optimize.milp(
            np.append(np.zeros(count), -weights / scale),
            integrality=np.arange(count + len(weights)) < count,
            bounds=optimize.Bounds(0, 1),
            constraints=optimize.LinearConstraint(rows, ub=limits),
            options={"time_limit": _SOLVER_SECONDS},
        )
        chosen = np.flatnonzero(result.x[:count] > 0.5) if result.x is not None else np.zeros(0, np.int64)
        bound = result.get("mip_dual_bound")
        most = scale * (_SOLVER_ROUNDING * len(limits) - bound) if bound is not None else math.inf
        return chosen if choices.costs[chosen].sum() <= money else chosen[:0], min(most, weights.sum())
