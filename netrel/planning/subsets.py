"""Branch and bound over the sets of options, by the weight that they cover.

A set is listed if it is affordable, no further option could be added to it, and it covers enough.
Sets are rows of option numbers, filled up with `NOTHING`.
"""

from typing import NamedTuple

import numpy as np

from netrel._arrays import Bools, Floats, Ints
from netrel._compiled import bare_kernel, helper
from netrel.planning.choices import NEW, Choices
from netrel.planning.coverage import Items

NOTHING = -1
_STEPS_BETWEEN_CHECKS = 2**24


class _Options(NamedTuple):
    costs: Floats
    cheapest: float
    components: Ints
    is_taken: Bools
    is_upgraded: Bools
    """By component."""
    cover: Floats
    """By item: the sum of the shares of the options taken."""


class _Levels(NamedTuple):
    """Row d is for the sets that add to the first d options chosen. Its candidates come best value first."""

    candidates: Ints
    gains: Floats
    length: Ints
    cursor: Ints
    chosen: Ints
    covered: Floats
    money: Floats


class Subsets:
    def __init__(self, items: Items, choices: Choices, money: float) -> None:
        costs, count = choices.costs, len(choices.costs)
        self.most = int(np.searchsorted(np.cumsum(np.sort(costs)), money, side="right"))
        """The options that one set can have."""
        self._items, self._depth = items, 0
        flags = np.zeros(count, bool), np.zeros(len(choices.today.p), bool)
        cheapest = float(costs.min(initial=np.inf))
        self._options = _Options(costs, cheapest, choices.components, *flags, np.zeros(len(items.weights)))
        shape = (self.most + 1, count)
        whole, real = np.zeros((3, self.most + 1), np.int64), np.zeros((2, self.most + 1))
        self._levels = _Levels(np.empty(shape, np.int64), np.empty(shape), *whole, *real)

        gains = self.covered(np.arange(count)[:, None])
        order = np.argsort(-gains / np.maximum(costs, 1e-300), kind="stable")
        order = order[costs[order] <= money]
        self._levels.candidates[0, : len(order)], self._levels.gains[0, : len(order)] = order, gains[order]
        self._levels.length[0], self._levels.money[0] = len(order), money
        self.most_covered = float(_best_rest(self._levels, 0, costs))

    @property
    def is_finished(self) -> bool:
        return self._depth < 0

    def more(self, needed: float, most: int) -> Ints:
        """The next sets. There may be none yet, since it returns now and then for a look at the clock."""
        found = np.full((most, self.most), NOTHING)
        self._depth, count = _go_on(self._items, self._options, self._levels, self._depth, needed, found)
        return found[:count]

    def covered(self, sets: Ints) -> Floats:
        result = np.zeros(len(sets))
        _weigh(self._items, sets, np.zeros(len(self._items.weights)), result)
        return result


@helper
def _gain(items: Items, option: int, cover: Floats) -> float:
    total = 0.0
    for entry in range(items.starts[option], items.starts[option + 1]):
        item = items.items[entry]
        total += items.weights[item] * min(items.shares[entry], max(1 - cover[item], 0.0))
    return total


@helper
def _add_cover(items: Items, option: int, sign: float, cover: Floats) -> None:
    for entry in range(items.starts[option], items.starts[option + 1]):
        # Rounding must not leave an item looking more covered than it is.
        cover[items.items[entry]] = max(
            cover[items.items[entry]] + sign * items.shares[entry] - 2.0**-50, 0.0
        )


@bare_kernel
def _weigh(items: Items, sets: Ints, cover: Floats, result: Floats) -> None:
    for row in range(len(sets)):
        for option in sets[row]:
            if option != NOTHING:
                result[row] += _gain(items, option, cover)
                _add_cover(items, option, 1.0, cover)
        for option in sets[row]:
            if option != NOTHING:
                _add_cover(items, option, -1.0, cover)


@bare_kernel
def _best_rest(levels: _Levels, depth: int, costs: Floats) -> float:
    """The most that the candidates left can add, if the last that is bought may be bought in part."""
    money, total = levels.money[depth], 0.0
    for place in range(levels.cursor[depth], levels.length[depth]):
        cost, gain = costs[levels.candidates[depth, place]], levels.gains[depth, place]
        if cost > money:
            return total + gain * money / cost
        money, total = money - cost, total + gain
    return total


@helper
def _set_taken(items: Items, options: _Options, option: int, is_taken: bool) -> None:
    options.is_taken[option] = is_taken
    if options.components[option] != NEW:
        options.is_upgraded[options.components[option]] = is_taken
    _add_cover(items, option, 1.0 if is_taken else -1.0, options.cover)


@helper
def _fits(options: _Options, option: int, money: float) -> bool:
    component = options.components[option]
    is_barred = options.is_taken[option] or (component != NEW and options.is_upgraded[component])
    return options.costs[option] <= money and not is_barred


@helper
def _open_level(items: Items, options: _Options, levels: _Levels, depth: int) -> None:
    """From the candidates that the level above has left. They are nearly in order, so they are inserted."""
    candidates, gains, costs, count = levels.candidates[depth], levels.gains[depth], options.costs, 0
    if levels.money[depth] >= options.cheapest:
        for option in levels.candidates[depth - 1, levels.cursor[depth - 1] : levels.length[depth - 1]]:
            if _fits(options, option, levels.money[depth]):
                gain, place = _gain(items, option, options.cover), count
                while place and (
                    gain * costs[candidates[place - 1]] > gains[place - 1] * costs[option]
                    or costs[option] == 0 < costs[candidates[place - 1]]
                ):
                    candidates[place], gains[place] = candidates[place - 1], gains[place - 1]
                    place -= 1
                candidates[place], gains[place] = option, gain
                count += 1
    levels.length[depth], levels.cursor[depth] = count, 0


@helper
def _is_full(options: _Options, money: float) -> bool:
    option = 0 if money >= options.cheapest else len(options.costs)
    while option < len(options.costs) and not _fits(options, option, money):
        option += 1
    return option == len(options.costs)


@bare_kernel
def _go_on(
    items: Items, options: _Options, levels: _Levels, depth: int, needed: float, found: Ints
) -> tuple[int, int]:
    count = steps = 0
    while depth >= 0 and count < len(found) and steps < _STEPS_BETWEEN_CHECKS:
        place = levels.cursor[depth]
        if (
            place == levels.length[depth]
            or levels.covered[depth] + _best_rest(levels, depth, options.costs) <= needed
        ):
            depth -= 1
            if depth >= 0:
                _set_taken(items, options, levels.chosen[depth], False)
            continue
        option = levels.chosen[depth] = levels.candidates[depth, place]
        levels.cursor[depth] += 1
        _set_taken(items, options, option, True)
        levels.covered[depth + 1] = levels.covered[depth] + levels.gains[depth, place]
        levels.money[depth + 1] = levels.money[depth] - options.costs[option]
        depth += 1
        _open_level(items, options, levels, depth)
        steps += 16 + 4 * levels.length[depth]
        if (
            not levels.length[depth]
            and levels.covered[depth] > needed
            and _is_full(options, levels.money[depth])
        ):
            for level in range(depth):
                found[count, level] = levels.chosen[level]
            count += 1
    return depth, count
