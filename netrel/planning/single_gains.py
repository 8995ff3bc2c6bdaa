"""The gain of each option, were it the only one built.

A new link is a link that never works today, so its gain is its p times its saving. All the new links at one
node form a *star*. A star adds only that node to the frontier, so one pass gives the savings of all of it.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from netrel._arrays import Floats, Ints
from netrel._budget import Budget
from netrel.errors import TooLargeError
from netrel.planning.ancestry import Ancestry
from netrel.planning.choices import Choices, Variant
from netrel.planning.objectives import QUICK_MEMORY, Objective, Unserved, within

_STAR_MEMORY = 8 * QUICK_MEMORY
"""A star that needs more is split."""


def single_gains(choices: Choices, objective: Objective, budget: Budget) -> Floats:
    gains, quiet = np.zeros(len(choices.options)), within(budget)
    with budget.progress(len(gains), "options") as done:
        before = objective.value(choices.today, quiet) if objective.tolerance else 0.0
        if len(choices.upgrades):
            gains[choices.upgrades] = _of_upgrades(choices, objective, quiet)
            done(len(choices.upgrades))
        links = choices.links
        if isinstance(objective, Unserved) and not objective.is_exact:
            gains[links], is_settled = Ancestry(choices, objective, quiet).link_gains(before)
            links = links[~is_settled]
            done(is_settled.sum())
        # The links of a star are summed over the disasters with the same weights.
        is_struck = (choices.spared[links] < 1).any(axis=1)
        for star in [*stars(choices, links[~is_struck]), *links[is_struck, None]]:
            gains[star] = _of_star(choices, objective, star, before, quiet, done)
    return gains


def stars(choices: Choices, links: Ints) -> list[Ints]:
    """Greedily, the node with the most links that are left comes first."""
    at_node: dict[int, set[int]] = defaultdict(set)
    for link in links.tolist():
        for node in (choices.tails[link], choices.heads[link]):
            at_node[int(node)].add(link)
    waiting, found = [(-len(own), node) for node, own in at_node.items()], []
    heapq.heapify(waiting)
    while waiting:
        size, node = heapq.heappop(waiting)
        if -size > len(at_node[node]):
            heapq.heappush(waiting, (-len(at_node[node]), node))
        elif size:
            found.append(np.array(sorted(at_node[node])))
            for link in found[-1].tolist():
                at_node[choices.tails[link]].discard(link)
                at_node[choices.heads[link]].discard(link)
    return found


def _of_upgrades(choices: Choices, objective: Objective, budget: Budget) -> Floats:
    """An upgrade takes a share of its component's q away, and so that share of the saving."""
    upgrades, (model, p, q) = choices.upgrades, choices.today
    rows, gains = choices.components[upgrades], np.zeros(len(upgrades))
    falls = (q[rows, :1] - choices.q[upgrades, None]) * choices.spared[upgrades]
    shares = np.divide(falls, q[rows], out=np.zeros_like(falls), where=q[rows] > 0)
    # Scenarios in which the upgrades take the same shares go together.
    kinds, kind_of = np.unique(shares, axis=1, return_inverse=True)
    for kind, share in enumerate(kinds.T):
        columns = np.flatnonzero(kind_of.ravel() == kind)
        if total := objective.weights[columns].sum():
            variant = Variant(model, p.take(columns, axis=1), q.take(columns, axis=1))
            gains += (
                total * share * objective.savings(variant, objective.weights[columns] / total, budget)[rows]
            )
    return gains


def _of_star(
    choices: Choices,
    objective: Objective,
    star: Ints,
    before: float,
    budget: Budget,
    done: Callable[[float], object],
) -> Floats:
    gains, weights = None, objective.weights * choices.spared[star[0]]
    if not weights.any():
        done(len(star))
        return np.zeros(len(star))
    # Regions certify the savings of the links that work, which these do not.
    if objective.is_exact or not isinstance(objective, Unserved):
        try:
            variant, first = choices.with_links(star), choices.today.model.topology.link_count
            room = within(budget, memory=_STAR_MEMORY) if len(star) > 1 else budget
            savings = objective.savings(variant, weights / weights.sum(), room)[first : first + len(star)]
            gains = choices.p[star] * weights.sum() * savings
        except TooLargeError:
            budget.check_time()
            if len(star) == 1 and not objective.tolerance:
                raise
    if gains is None and len(star) > 1:
        halves = np.array_split(star, 2)
        return np.concatenate([_of_star(choices, objective, half, before, budget, done) for half in halves])
    done(len(star))
    return (
        np.array([max(before - objective.value(choices.built(star), budget), 0)]) if gains is None else gains
    )
