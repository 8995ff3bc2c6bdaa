"""A bound on what any set of options can gain, as the weight of the *items* that they cover.

Each node is fed through the entry of its block, that entry through the entry of its own, and so on: these
are the node's *ancestors*. A new link from u to v can only help if v, or an ancestor of v that is none of u,
is cut off from its entry. So the items are the nodes, and a link covers those on that path.

- For the unreliability, an item weighs the probability of that local cut-off.
- For the unserved demand, it weighs the demand that feeding it would then rescue.
- Where every node must be served, Harris' inequality gives more: R can grow by no greater factor than
  1 / (1 - that probability) for each item. The weights are then the logarithms of these factors.

An option that itself works only with some probability covers only that share of its items. An upgrade is
a link beside the old one, or has an item of its own, whichever weighs less.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from netrel._arrays import Bools, Floats, Ints
from netrel._budget import Budget, too_large
from netrel.cutoff.blocks import OUTSIDE, Blocks
from netrel.cutoff.findings import Findings
from netrel.cutoff.rounds import solve_within
from netrel.planning.choices import NEW, Choices
from netrel.planning.objectives import Objective, Unserved

_LOOSE_TOLERANCE = 1e-3
"""For the weights of the unreliability, which are upper bounds however loose they are."""
_ROUNDING = 1e-12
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


class Ancestry:
    """The ancestors of the options' ends, with their local cut-offs."""

    def __init__(self, choices: Choices, objective: Objective, budget: Budget) -> None:
        self._choices, self._objective, self._budget = choices, objective, budget
        model, p, q = choices.today
        self.tails, self.heads, self.one_way = (
            choices.tails.copy(),
            choices.heads.copy(),
            choices.one_way.copy(),
        )
        of_links = (choices.components != NEW) & (choices.components < model.topology.link_count)
        for own, drawn in ((self.tails, "tails"), (self.heads, "heads"), (self.one_way, "one_way")):
            own[of_links] = getattr(model.topology, drawn)[choices.components[of_links]]

        nodes = np.arange(model.topology.node_count)
        self._demands = (
            objective.demands if isinstance(objective, Unserved) else np.isin(nodes, self.heads).astype(float)
        )
        is_terminal = (self._demands > 0) | np.isin(nodes, [self.tails, self.heads])
        is_source = model.is_source
        if not is_source.any():
            degrees = np.bincount(np.append(model.topology.tails, model.topology.heads), minlength=len(nodes))
            is_source = nodes == np.argmax((degrees + 1) * model.is_terminal)
        self._blocks = Blocks(replace(model, is_source=is_source, is_terminal=is_terminal))
        self._findings = Findings(self._blocks, p, q, budget, weights=objective.weights)
        tolerance = objective.tolerance / 4 if isinstance(objective, Unserved) else _LOOSE_TOLERANCE
        solve_within(self._findings, self._demands, tolerance)
        self._entry_of = self._blocks.entry_of.tolist()
        self._height = np.append(self._blocks.block_of, len(self._blocks.link_starts)).tolist()

    def paths(self, option: int) -> tuple[list[int], list[int]]:
        """Upwards from its tail and from its head, short of the first ancestor that they have in common."""
        ends, paths = [int(self.tails[option]), int(self.heads[option])], ([], [])  # type: ignore[var-annotated]
        while ends[0] != ends[1]:
            lower = int(self._height[ends[1]] < self._height[ends[0]])
            paths[lower].append(ends[lower])
            ends[lower] = self._entry_of[ends[lower]]
        return paths

    def coverage(self, before: float) -> Coverage:
        choices, objective = self._choices, self._objective
        model, p, q = choices.today
        all_served = bool((model.is_terminal | model.is_source).all())
        is_logarithmic = (
            not isinstance(objective, Unserved) and all_served and p.shape[1] == 1 and before < 0.999
        )
        if isinstance(objective, Unserved):
            weights, slack = self._rescues(before)
        else:
            weights, slack = self._findings.local_upper_bounds(), 0.0
        with np.errstate(divide="ignore"):
            weights = (
                -np.log1p(-np.minimum(weights, before)) if is_logarithmic else np.minimum(weights, before)
            )
        own_weights = self._upgrade_weights(before, is_logarithmic)

        covered, shares = [], []
        for option, row in enumerate(choices.components.tolist()):
            items, share = [len(weights) + option], 1.0
            if self.heads[option] != NEW:
                from_tail, from_head = self.paths(option)
                path = from_head if self.one_way[option] else from_tail + from_head
                works = choices.p[option] if row == NEW else 1 - choices.q[option] / (q[row, 0] or 1)
                total = weights[path].sum()
                if is_logarithmic and total:
                    works = math.log1p(works * math.expm1(min(total, 700))) / min(total, 700)
                if row == NEW or works * total < own_weights[option]:
                    items, share = path, works
            covered.append(items)
            shares.append(share)
        sizes = list(map(len, covered))
        used, items_used = np.unique(
            np.array([item for own in covered for item in own], np.int64), return_inverse=True
        )
        starts, all_weights = np.cumsum([0, *sizes]), np.append(weights, own_weights)
        slack += before * (_ROUNDING + (0 if objective.is_exact else objective.tolerance))
        return Coverage(
            Items(starts, items_used, np.repeat(np.array(shares, float), sizes), all_weights[used]),
            before,
            slack,
            is_logarithmic,
        )

    def link_gains(self, before: float) -> tuple[Floats, Bools]:
        """For the unserved demand: each new link's gain, where the paths settle it within the tolerance.

        The weights on its path are too much. They are too little if each is taken only while the link's
        other end is fed and the path up to it is whole, and not at all in the block where the two paths meet.
        """
        choices, findings = self._choices, self._findings
        weights, slack = self._rescues(before)
        whole = 1 - findings.local_upper_bounds()
        fed = 1 - findings.brackets()[1]
        # Chances multiply only within a scenario, and a path carries upwards only if its links are two-way.
        is_plain = len(findings.weights) == 1 and not choices.today.model.topology.directed
        least, most = np.zeros((2, len(choices.links)))
        for place, link in enumerate(choices.links.tolist()):
            ends, paths = (self.tails[link], self.heads[link]), self.paths(link)
            blocks = [self._blocks.block_of[path[-1]] if path else None for path in paths]
            for side in (1,) if self.one_way[link] else (0, 1):
                most[place] += weights[paths[side]].sum()
                path = paths[side][: -1 if blocks[0] == blocks[1] else None]
                if is_plain and OUTSIDE not in blocks and not choices.today.model.risks:
                    reaches = np.cumprod(np.append(1, whole[path]))[:-1]
                    least[place] += fed[ends[1 - side]] * (weights[path] @ reaches)
        middle = choices.p[choices.links] * (least + most) / 2
        return middle, (most - least) / 2 + slack <= 4 * self._objective.tolerance * before

    def _rescues(self, before: float) -> tuple[Floats, float]:
        """The weights for the unserved demand, and what they may be off by in all."""
        findings, is_wanted = self._findings, np.zeros(len(self._demands) + 1, bool)
        for option in np.flatnonzero(self.heads != NEW).tolist():
            is_wanted[sum(self.paths(option), [])] = True  # noqa: RUF017
        lower, upper = findings.brackets()
        # The regions miss no more than their gaps, and the sweeps drop no more than the tolerance allows.
        gap = float(self._demands @ (upper - lower))
        if gap > self._objective.tolerance * before and not findings.all_exact:
            raise too_large("the memory limit came before the unserved demand was within the tolerance")
        weights = findings.rescues(self._demands, is_wanted[:-1])
        slack = 0.0 if findings.all_exact else 2 * gap + self._objective.tolerance * before
        return np.where(self._blocks.is_unreachable, before, weights), slack

    def _upgrade_weights(self, before: float, is_logarithmic: bool) -> Floats:
        """An upgrade changes only the states in which its component has failed, and only a share of those."""
        choices, weights = self._choices, np.zeros(len(self._choices.options))
        upgrades, (_, p, q) = choices.upgrades, choices.today
        rows = choices.components[upgrades]
        falls = q[rows, 0] - choices.q[upgrades]
        if is_logarithmic:
            with np.errstate(divide="ignore", invalid="ignore"):
                weights[upgrades] = np.fmin(np.log1p(falls / p[rows, 0]), -math.log1p(-before))
        elif len(upgrades):
            savings = self._objective.savings(choices.today, self._objective.weights, self._budget)[rows]
            error = 0 if self._objective.is_exact else self._objective.tolerance
            shares = np.divide(falls, q[rows, 0], out=np.zeros(len(rows)), where=falls > 0)
            weights[upgrades] = shares * (savings + (q[rows].max(axis=1) + error) * before)
        return weights
