"""Where an option can help, and by how much at most.

Each node is fed through the entry of its block, that entry through the entry of its own, and so on: these
are the node's *ancestors*. A new link from u to v can only help if v, or an ancestor of v that is none of u,
is cut off from its entry. So the items are the nodes, and a link covers those on that path.

- For the unserved demand, an item weighs the demand that feeding it would then rescue.
- For the unreliability, it weighs the probability of that local cut-off, or the number of terminals that
  feeding it would rescue if that is less.
- Where every node must be served, Harris' inequality gives more: R can grow by no greater factor than
  1 / (1 - that probability) for each item. The weights are then the logarithms of these factors.

An option that itself works only with some probability covers only that share of its items. An upgrade is
a link beside the old one, or has an item of its own, whichever weighs less.
"""

import math
from dataclasses import replace

import numpy as np

from netrel._arrays import Bools, Floats
from netrel._budget import Budget, too_large
from netrel.cutoff.blocks import OUTSIDE, Blocks
from netrel.cutoff.findings import Findings
from netrel.cutoff.rounds import solve_within
from netrel.planning.choices import NEW, Choices
from netrel.planning.coverage import Coverage, Items
from netrel.planning.objectives import Objective, Unserved

_LOOSE_TOLERANCE = 1e-3
"""Where only the upper bounds of the cut-offs are used, which hold however loose they are."""
_MOST_FOR_LOGARITHMS = 0.999
_ROUNDING = 1e-12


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
            objective.demands if isinstance(objective, Unserved) else model.is_terminal.astype(float)
        )
        self._needs_all = not isinstance(objective, Unserved) and bool(
            (model.is_terminal | model.is_source).all()
        )
        is_terminal = np.isin(nodes, [self.tails, self.heads]) | (self._demands > 0) & (not self._needs_all)
        is_source = model.is_source
        if not is_source.any():
            degrees = np.bincount(np.append(model.topology.tails, model.topology.heads), minlength=len(nodes))
            is_source = nodes == np.argmax((degrees + 1) * model.is_terminal)
        self._blocks = Blocks(replace(model, is_source=is_source, is_terminal=is_terminal))
        self._findings = Findings(self._blocks, p, q, budget, weights=objective.weights)
        tolerance = _LOOSE_TOLERANCE if self._needs_all else objective.tolerance / 4
        solve_within(self._findings, self._demands * is_terminal, tolerance)
        self._entry_of = self._blocks.entry_of.tolist()
        self._height = np.append(self._blocks.block_of, len(self._blocks.link_starts)).tolist()

    def paths(self, option: int) -> tuple[list[int], list[int]]:
        """Upwards from its tail and from its head, short of the first ancestor that they have in common."""
        ends = [int(self.tails[option]), int(self.heads[option])]
        paths: tuple[list[int], list[int]] = ([], [])
        while ends[0] != ends[1]:
            lower = int(self._height[ends[1]] < self._height[ends[0]])
            paths[lower].append(ends[lower])
            ends[lower] = self._entry_of[ends[lower]]
        return paths

    def coverage(self, before: float) -> Coverage:
        choices, objective = self._choices, self._objective
        q = choices.today.q
        is_logarithmic = self._needs_all and q.shape[1] == 1 and before < _MOST_FOR_LOGARITHMS
        weights, slack = np.full(len(self._demands), before), 0.0
        if not self._needs_all:
            _, most, slack = self._rescues()
            weights = np.minimum(weights, most)
        if not isinstance(objective, Unserved):
            weights = np.minimum(weights, self._findings.local_upper_bounds())
        weights = -np.log1p(-weights) if is_logarithmic else weights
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
        least_weights, weights, slack = self._rescues()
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
                    least[place] += fed[ends[1 - side]] * (least_weights[path] @ reaches)
        middle = choices.p[choices.links] * (least + most) / 2
        return middle, (most - least) / 2 + slack <= 4 * self._objective.tolerance * before

    def _rescues(self) -> tuple[Floats, Floats, float]:
        """The least and the most that each item rescues, and what those may be off by in all."""
        findings, is_wanted = self._findings, np.zeros(len(self._demands) + 1, bool)
        for option in np.flatnonzero(self.heads != NEW).tolist():
            from_tail, from_head = self.paths(option)
            is_wanted[from_tail + from_head] = True
        lower, upper = findings.brackets()
        # The regions miss no more than their gaps, and the sweeps drop no more than the tolerance allows.
        gap, unserved = float(self._demands @ (upper - lower)), float(self._demands @ upper)
        if gap > self._objective.tolerance * unserved and not findings.all_exact:
            raise too_large("the memory limit came before the unserved demand was within the tolerance")
        least, most = findings.rescues(self._demands, is_wanted[:-1])
        slack = 0.0 if findings.all_exact else 2 * gap + self._objective.tolerance * unserved
        return (
            least,
            np.where(self._blocks.is_unreachable, unserved, most + self._behind_failed_nodes()),
            slack,
        )

    def _behind_failed_nodes(self) -> Floats:
        """Feeding a node that has failed rescues nothing, but a link to what hangs on it does."""
        model, _, q = self._choices.today
        failing = np.vstack([q, np.zeros(q.shape[1])])
        for risk, members in model.risks:
            failing[members] += q[risk]
        hanging = self._blocks.hanging(self._findings.local, self._demands) - self._demands[:, None]
        return (failing[self._blocks.node_variables] * hanging) @ self._objective.weights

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
