"""The search for the best set of options within a budget.

Every set that the bounds leave is evaluated, the most promising first. If that does not end soon, part of the
time goes to finding a good set by other means, so that a limit leaves the caller with one.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np

from netrel._arrays import Floats, Ints, slices_of
from netrel._budget import Budget
from netrel.errors import TooLargeError
from netrel.planning.ancestry import Ancestry
from netrel.planning.choices import NEW, Choices, Variant
from netrel.planning.objectives import Objective, Unserved, within
from netrel.planning.small_cuts import SmallCuts
from netrel.planning.subsets import NOTHING, Subsets

_TIE = 1e-10
"""A set must be better by this share to count as better."""
_FIRST_SHARE, _GUESSING_SHARE, _LONGEST_PLANNED = 0.05, 0.35, 120.0
"""Of the time limit, or of so many seconds if that is less."""
_MOST_LISTED_LINKS = 2**23
"""The sets that are listed at once, times the network's links."""
_ONE_PLAN_LINKS, _ONE_PLAN_MEMORY, _ONE_PLAN_NUMBERS = 64, 2**23, 2**14
"""With so few new links, and if a sweep with all of them is this small, sets are scenarios over its plan."""


class Outcome(NamedTuple):
    chosen: Ints
    before: float
    after: float
    lower_bound: float
    stopped_by: str
    """ "proof", "time" or "memory"."""


class Search:
    def __init__(self, choices: Choices, objective: Objective, money: float, budget: Budget) -> None:
        self._choices, self._objective, self._budget = choices, objective, budget
        self._money = money * (1 + 1e-12)  # 0.1 + 0.2 is within a budget of 0.3.
        self._before = self._best = objective.value(choices.today, within(budget))
        self._chosen, self._lower_bound = np.zeros(0, np.int64), 0.0
        self._least_skipped = math.inf
        """The lowest floor of a set that was too large to evaluate."""
        self._known: dict[bytes, float] = {}
        self._all_built: Variant | None = None
        self._listed, self._unevaluated = 1, np.zeros((0, 0), np.int64)

    def run(self) -> Outcome:
        stopped_by = "proof"
        try:
            with self._budget.progress(None, "sets evaluated") as self._done:
                self._search()
        except TooLargeError:
            stopped_by = "time" if self._budget.seconds_left < 0 else "memory"
        if stopped_by == "proof":
            self._lower_bound = max(self._lower_bound, min(self._to_beat, self._least_skipped))
            stopped_by = "proof" if self._lower_bound >= self._to_beat else "memory"
        with suppress(TooLargeError):
            self._drop_useless_options()
        is_attained = stopped_by == "proof" and self._objective.is_exact
        lower_bound = self._best if is_attained else max(min(self._lower_bound, self._to_beat), 0.0)
        return Outcome(np.sort(self._chosen), self._before, self._best, lower_bound, stopped_by)

    @property
    def _to_beat(self) -> float:
        error = 0 if self._objective.is_exact else 8 * self._objective.tolerance * self._before
        return self._best * (1 - _TIE) - error

    def _search(self) -> None:
        choices, budget = self._choices, self._budget
        if not self._before or not (choices.costs <= self._money).any():
            return
        self._coverage = Ancestry(choices, self._objective, within(budget)).coverage(self._before)
        self._subsets = Subsets(self._coverage.items, choices, self._money)
        self._small_cuts = None if isinstance(self._objective, Unserved) else SmallCuts.of(choices)
        self._lower_bound = float(self._coverage.floor(self._subsets.most_covered))
        self._try_one_plan()
        planned = min(budget.time_limit, _LONGEST_PLANNED)
        with self._for_at_most(_FIRST_SHARE * planned) as part:
            return self._branch_and_bound(part)
        chosen, most_covered = self._coverage.best_set(choices, self._money)
        self._lower_bound = max(self._lower_bound, float(self._coverage.floor(most_covered)))
        self._try(chosen[None, :], budget)
        with self._for_at_most(_GUESSING_SHARE * planned) as part:
            if self._best - self._lower_bound > 0.1 * (self._before - self._best):
                self._build_greedily(part)
            self._swap(part)
        self._branch_and_bound(budget)

    @contextmanager
    def _for_at_most(self, seconds: float) -> Iterator[Budget]:
        with suppress(TooLargeError):
            yield within(self._budget, seconds=seconds)
        self._budget.check_time()

    def _branch_and_bound(self, budget: Budget) -> None:
        """It can be stopped by the time limit, and called again to go on."""
        while self._lower_bound < self._to_beat:
            budget.check_time()
            self._try(self._unevaluated, budget)
            if self._subsets.is_finished:
                return
            self._unevaluated = self._subsets.more(self._coverage.needed(self._to_beat), self._listed)
            self._listed = min(4 * self._listed, 1 + _MOST_LISTED_LINKS // (len(self._choices.today.p) + 50))

    def _floors(self, sets: Ints) -> Floats:
        floors = self._coverage.floor(self._subsets.covered(sets))
        return np.maximum(floors, self._small_cuts.floors(sets)) if self._small_cuts else floors

    def _try(self, sets: Ints, budget: Budget) -> None:
        """Keep the best of these sets, if it is better."""
        floors = self._floors(sets)
        order = np.argsort(floors, kind="stable")
        for place, value in self._evaluated(
            sets, order, lambda places: floors[places] < self._to_beat, budget
        ):
            if value == math.inf:
                self._least_skipped = min(self._least_skipped, floors[place])
            elif value < self._best * (1 - _TIE):
                self._best, self._chosen = value, sets[place][sets[place] != NOTHING]

    def _evaluated(
        self, sets: Ints, order: Ints, is_promising: Callable[[Ints], Any], budget: Budget
    ) -> Iterator[tuple[int, float]]:
        """The places and values of the sets in this order, until none is promising any more."""
        at_once = _ONE_PLAN_NUMBERS // self._all_built.p.size if self._all_built else 1
        for batch in slices_of(len(order), at_once):
            places = order[batch][is_promising(order[batch])]
            if not len(places):
                return
            yield from zip(places.tolist(), self._values(list(sets[places]), budget), strict=True)

    def _values(self, sets: list[Ints], budget: Budget) -> list[float]:
        """Infinite for a set with which the network is too large."""
        choices, objective = self._choices, self._objective
        sets = [np.sort(one[one != NOTHING]) for one in sets]
        new = [one for one in sets if one.tobytes() not in self._known]
        if new and self._all_built:
            columns = [choices.numbers(self._all_built, choices.links, one) for one in new]
            variant = Variant(self._all_built.model, *map(np.hstack, zip(*columns, strict=True)))
            values = objective.exact_values(variant, within(budget)).reshape(len(new), -1) @ objective.weights
            self._known.update(zip((one.tobytes() for one in new), values.tolist(), strict=True))
        else:
            for one in new:
                budget.check_time()
                try:
                    # An evaluation that has begun may use the time of the whole search.
                    self._known[one.tobytes()] = objective.value(choices.built(one), within(self._budget))
                except TooLargeError:
                    self._budget.check_time()
                    self._known[one.tobytes()] = math.inf
        self._done(len(new))
        return [self._known[one.tobytes()] for one in sets]

    def _try_one_plan(self) -> None:
        """No option hurts, so the value with all of them built is a lower bound too."""
        choices = self._choices
        if len(choices.links) > _ONE_PLAN_LINKS or not self._objective.is_exact:
            return
        variant, best_first = choices.with_links(choices.links), np.argsort(choices.q, kind="stable")
        is_first = np.zeros(len(best_first), bool)
        is_first[np.unique(choices.components[best_first], return_index=True)[1]] = True
        everything = best_first[is_first | (choices.components[best_first] == NEW)]
        variant_built = Variant(variant.model, *choices.numbers(variant, choices.links, everything))
        with suppress(TooLargeError):
            values = self._objective.exact_values(
                variant_built, within(self._budget, memory=_ONE_PLAN_MEMORY)
            )
            self._all_built = variant
            self._lower_bound = max(
                self._lower_bound, float(values @ self._objective.weights) * (1 - _TIE / 10)
            )

    def _extensions(self, chosen: Ints) -> Ints:
        """The affordable sets that add one option."""
        choices = self._choices
        fits = choices.costs <= self._money - choices.costs[chosen].sum()
        fits &= (choices.components == NEW) | ~np.isin(choices.components, choices.components[chosen])
        fits[chosen] = False
        return np.column_stack([np.tile(chosen, (fits.sum(), 1)), np.flatnonzero(fits)])

    def _build_greedily(self, budget: Budget) -> None:
        """Add the option that gains the most for its cost, again and again."""
        chosen, value = np.zeros(0, np.int64), self._before
        while len(sets := self._extensions(chosen)):
            chosen, value = self._best_buy(sets, value, budget)
            self._try(chosen[None, :], budget)

    def _best_buy(self, sets: Ints, value: float, budget: Budget) -> tuple[Ints, float]:
        costs = np.maximum(self._choices.costs[sets[:, -1]], 1e-12 * self._money + 1e-150)
        promises = (value - self._floors(sets)) / costs
        order, best = np.argsort(-promises, kind="stable"), [-math.inf, 0, math.inf]
        for place, found in self._evaluated(sets, order, lambda places: promises[places] > best[0], budget):
            best[:] = max(best, [(value - found) / costs[place], place, found])
        return sets[int(best[1])], best[2]

    def _swap(self, budget: Budget) -> None:
        """Exchange one option for another, for as long as that helps."""
        before = math.inf
        while self._best < before:
            before = self._best
            for option in self._chosen.tolist():
                budget.check_time()
                self._try(self._extensions(self._chosen[self._chosen != option]), budget)

    def _drop_useless_options(self) -> None:
        """The search fills the budget. What adds nothing goes again, the dearest first."""
        if not self._objective.is_exact or not len(self._chosen):
            return
        grace = Budget(
            False, self._budget.workers, self._budget.memory_limit, max(self._budget.seconds_left, 0.5)
        )
        self._budget, self._done = grace, lambda _: None
        for option in sorted(self._chosen.tolist(), key=lambda option: -self._choices.costs[option]):
            fewer = self._chosen[self._chosen != option]
            if self._values([fewer], grace)[0] <= self._best * (1 + 1e-14):
                self._chosen = fewer
