"""Building one diagram in several orders side by side, until the first is finished.

Work is counted in steps of the store, so the clock never decides which order wins, nor any digit.
"""

import math
from bisect import bisect_right
from collections.abc import Callable

from netrel._budget import Budget
from netrel.diagram.diagram import FALSE, TRUE
from netrel.diagram.orders import Circuit, other_orders
from netrel.diagram.program import Program, copies_ahead
from netrel.diagram.store import Store

_FREE_STEPS, _FREE_STEPS_PER_INSTRUCTION = 2**16, 16
"""Within these, the first order is good enough, and no other is even worked out."""
_LONGEST_PROGRAM = 2**20
"""A longer one is made of gates' own diagrams, which have their orders already."""
_LONGEST_RACE = 2**25
_MEMORY_SHARE = 1 / 6
"""Past that many steps, or this share of the limit for all together, only the leader goes on."""
_HANDICAP_POWER, _MOST_HANDICAP = 8, 30
_FIRST_FORECAST = 2**20
_BYTES_PER_NODE = 36
"""With its share of the memo, and of the old table while the store grows."""
_FORECAST_SLACK = 2
"""A diagram is refused unfinished only if its predicted nodes pass the memory limit this many times."""


class Attempt:
    def __init__(self, program: Program, order: list[int], budget: Budget) -> None:
        budget.check_time()
        self.program, self.store = program, Store(order, budget)
        self.store.begin([FALSE, TRUE], program.instructions)
        self.position = 0
        self.nodes_to_come = 0
        """A forecast, made only once a single instruction has grown large."""
        self._positions, self._steps, self._next_forecast = [0], [0], _FIRST_FORECAST

    def advance(self) -> None:
        store = self.store
        store.advance(max(store.steps // 16, 2**13))
        self.position = store.position
        self._positions.append(self.position)
        self._steps.append(store.steps)
        if store.newest_count > self._next_forecast and len(self.program.instructions) < _LONGEST_PROGRAM:
            self._next_forecast = store.newest_count * 9 // 8
            self.nodes_to_come = store.newest_count * copies_ahead(self.program, self.position)

    def steps_to_pass(self, position: int) -> float:
        place = bisect_right(self._positions, position)
        return self._steps[place] if place < len(self._steps) else math.inf


def winner(circuit: Circuit, program_in: Callable[[list[int]], Program], budget: Budget) -> Attempt:
    """The attempt that finishes first."""
    current = Attempt(program_in(circuit.components), circuit.components, budget)
    attempts, length, shown = [current], len(current.program.instructions), 0
    free_steps = _FREE_STEPS + _FREE_STEPS_PER_INSTRUCTION * length if length < _LONGEST_PROGRAM else math.inf
    with budget.progress(length, "decision diagram") as done:
        while not current.store.is_finished:
            if current.store.steps > free_steps:
                attempts += [Attempt(program_in(order), order, budget) for order in other_orders(circuit)]
                free_steps = math.inf
            attempts = _still_running(attempts, budget)
            current = min(attempts, key=lambda attempt: _handicapped_steps(attempt, attempts))
            current.advance()
            done(max(current.position - shown, 0))
            shown = max(current.position, shown)
    return current


def _handicapped_steps(attempt: Attempt, attempts: list[Attempt]) -> float:
    """One that has needed more steps than another to come this far gets a smaller share, but never none."""
    steps = attempt.store.steps
    lag = max(1, steps / min(other.steps_to_pass(attempt.position) for other in attempts))
    return steps * min(lag**_HANDICAP_POWER, _MOST_HANDICAP)


def _still_running(attempts: list[Attempt], budget: Budget) -> list[Attempt]:
    leader = max(attempts, key=lambda attempt: attempt.position)
    if leader.nodes_to_come:
        what = f"the decision diagram, with some {leader.nodes_to_come:.0e} nodes to come,"
        budget.check_memory(leader.nodes_to_come * _BYTES_PER_NODE / _FORECAST_SLACK, what)
    is_over = leader.store.steps > _LONGEST_RACE or (
        sum(attempt.store.nbytes for attempt in attempts) > _MEMORY_SHARE * budget.memory_limit
    )
    return [leader] if is_over else attempts
