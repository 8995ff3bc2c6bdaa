"""Pivotal decomposition with series and parallel reductions, on minimal path sets given as bit masks."""

from collections import defaultdict
from itertools import combinations

from netrel._arrays import Floats
from netrel._budget import Budget

Chances = dict[int, tuple[float, float]]
"""The p and q of each component, by its bit."""


def pivot_on_paths(paths: list[int], p: Floats, q: Floats, budget: Budget) -> tuple[float, float]:
    r = unreliability = 0.0
    chances = {1 << index: pair for index, pair in enumerate(zip(p.tolist(), q.tolist(), strict=True))}
    pending = [(set(paths), chances, 1.0)]
    while pending:
        sets, chances, weight = pending.pop()
        if not sets:
            unreliability += weight
        elif 0 in sets:
            r += weight
        elif weight:
            sets, chances = _reduced(sets, dict(chances), budget)
            rests = _rests(sets, budget)
            pivot = max(rests, key=lambda bit: len(rests[bit]))
            without = {members for members in sets if not members & pivot}
            still_minimal = set()
            for members in without:
                budget.check_time()
                if not any(rest & members == rest for rest in rests[pivot]):
                    still_minimal.add(members)
            works, fails = chances[pivot]
            pending += [
                (without, chances, weight * fails),
                (rests[pivot] | still_minimal, chances, weight * works),
            ]
    return r, unreliability


def _rests(sets: set[int], budget: Budget) -> dict[int, set[int]]:
    """For each component, what the sets that hold it hold besides."""
    rests = defaultdict(set)
    for members in budget.timed(sets):
        unseen = members
        while unseen:
            bit = unseen & -unseen
            rests[bit].add(members ^ bit)
            unseen ^= bit
    return rests


def _reduced(sets: set[int], chances: Chances, budget: Budget) -> tuple[set[int], Chances]:
    """Components are in series if they are in the same sets, and in parallel if they have the same rests."""
    while True:
        budget.check_time()
        rests = _rests(sets, budget)
        for a, b in budget.timed(combinations(rests, 2)):
            (p_a, q_a), (p_b, q_b) = chances[a], chances[b]
            if rests[a] == rests[b]:
                chances[a] = p_a + q_a * p_b, q_a * q_b
                sets = {members for members in sets if not members & b}
                break
            if len(rests[a]) == len(rests[b]) and all(rest & b for rest in rests[a]):
                chances[a] = p_a * p_b, q_a + p_a * q_b
                sets = {members & ~b for members in sets}
                break
        else:
            return sets, chances
