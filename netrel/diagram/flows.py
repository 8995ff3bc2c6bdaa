"""The maximum flow of every state of a network, by a sweep over its links.

The maximum flow is the capacity of the smallest cut, and a cut puts each node on the source's side or on the
sink's. The *frontier* is the other nodes that have links both taken and still to come. A *state* is a table
with an axis for each of them, where 1 is the source's side: for each way to place them, the smallest capacity
that the taken links can give the cut. That is all that the later links need to know, so equal states merge.
"""

from collections.abc import Iterator, Sequence
from itertools import islice, takewhile
from typing import NamedTuple

import numpy as np

from netrel._arrays import Ints
from netrel._budget import Budget
from netrel.systems.topology import Topology

_ENTRIES_AT_ONCE = 2**19
_BYTES_PER_STATE = 150
_LEAST_GROWTH = 3
"""Of the states, for one more node in the frontier. In a grid of equal capacities it is about 6."""
_FORESEEN_LINKS = 500
_WHAT = "the exact sweep over the flows"


class _Step(NamedTuple):
    frontier: list[int]
    """While the link is taken. The nodes that it brings in come first."""
    entering: int
    """How many those are."""
    leaving: tuple[int, ...]
    """The axes of the nodes whose last link it is."""


class FlowSweep:
    """The links are taken in the topology's order, and the sink is its terminal that is not the source.

    Each link has one of its whole `capacities`. Flows above `most` count as that, and with
    `is_all_or_nothing`, those below it are not told apart.
    """

    def __init__(
        self,
        topology: Topology,
        capacities: Sequence[Sequence[int]],
        most: int,
        budget: Budget,
        *,
        is_all_or_nothing: bool = False,
    ) -> None:
        self._most, self._budget, self._is_all_or_nothing = most, budget, is_all_or_nothing
        self._type = np.min_scalar_type(2 * most)
        self._capacities = [[min(capacity, most) for capacity in own] for own in capacities]
        self._links = list(
            zip(topology.tails.tolist(), topology.heads.tolist(), topology.one_way.tolist(), strict=True)
        )
        self._side_of = dict.fromkeys(np.flatnonzero(topology.is_terminal).tolist(), 0) | {topology.source: 1}
        self._steps = self._plan()
        self._states = [bytes(self._type.itemsize)]

    @property
    def flows(self) -> Ints:
        """That of each state, once all levels are done."""
        return np.frombuffer(b"".join(self._states), self._type).astype(np.int64)

    def levels(self) -> Iterator[Ints]:
        """For each link, the state that follows as [its capacity, the state before it]."""
        widest = max((len(step.frontier) for step in self._steps), default=0)
        # There are at least about as many states as each has entries.
        self._budget.check_memory(4.0 ** min(widest, 99) * self._type.itemsize / 4, _WHAT)
        best_rests = self._best_rests()
        held = sum(rest.nbytes for rest in best_rests)
        room_at = self._room_at_nodes()
        with self._budget.progress(len(self._steps), "flows") as advance:
            for link, best_rest in enumerate(best_rests):
                self._refuse_if_hopeless(link)
                self._add_room(room_at, link, -1)
                children = self._level(link, best_rest, room_at, held)
                held += children.nbytes
                yield children
                advance(1)

    def _level(self, link: int, best_rest: Ints, room_at: dict[int, list[int]], held: int) -> Ints:
        step, numbers = self._steps[link], dict[bytes, int]()
        children = np.empty((len(self._capacities[link]), len(self._states)), np.int32)
        # The states go along the last axis, so that NumPy's inner loops are long.
        shape = (1,) * step.entering + (2,) * (len(step.frontier) - step.entering) + (-1,)
        crosses, at_once = (
            self._crosses(link)[..., None],
            max(_ENTRIES_AT_ONCE >> max(len(step.frontier), 3), 1),
        )
        for start in range(0, len(self._states), at_once):
            part = self._states[start : start + at_once]
            states = np.frombuffer(b"".join(part), self._type).reshape(len(part), -1).T.copy().reshape(shape)
            for outcome, capacity in enumerate(self._capacities[link]):
                self._budget.check_time()
                tables = (states + crosses * self._type.type(capacity)).min(axis=step.leaving)
                rows = self._simplest(tables, link, best_rest, room_at).T.copy()
                keys = rows.view(f"V{rows[0].nbytes}").ravel().tolist()
                children[outcome, start : start + at_once] = [
                    numbers.setdefault(key, len(numbers)) for key in keys
                ]
            size = (len(numbers) + len(self._states)) * (_BYTES_PER_STATE + best_rest.nbytes)
            self._budget.check_memory(held + children.nbytes + size, _WHAT)
        self._states = list(numbers)
        return children

    def _simplest(self, tables: Ints, link: int, best_rest: Ints, room_at: dict[int, list[int]]) -> Ints:
        """As [entry, state], lowered as far as no later link can tell, so that more states are equal."""
        tables, step = np.minimum(tables, self._most), self._steps[link]
        staying = [node for axis, node in enumerate(step.frontier) if axis not in step.leaving]
        for node in sorted(set(self._links[link][:2]) & set(staying)):
            # Moving a node across the cut costs no more than its remaining links can carry.
            sink_side, source_side = np.moveaxis(tables, staying.index(node), 0)
            into, out_of = (self._type.type(min(room, self._most)) for room in room_at[node])
            np.minimum(sink_side, source_side + out_of, out=sink_side)
            np.minimum(source_side, sink_side + into, out=source_side)
        entries = tables.reshape(best_rest.size, -1)
        best = (entries + best_rest.reshape(-1, 1)).min(axis=0)
        return entries * (best >= self._most) if self._is_all_or_nothing else np.minimum(entries, best)

    def _refuse_if_hopeless(self, link: int) -> None:
        """Foresee the states at the widest step before the frontier narrows again."""
        width = len(self._steps[link].frontier)
        coming = (len(step.frontier) for step in islice(self._steps, link, link + _FORESEEN_LINKS))
        widest = max(takewhile(lambda later: later >= width - 1, coming))
        states = len(self._states) * _LEAST_GROWTH ** (widest - width)
        self._budget.check_memory(states * 2 ** (widest - 1) * self._type.itemsize, _WHAT)

    def _plan(self) -> list[_Step]:
        last_link = {node: link for link, (*ends, _) in enumerate(self._links) for node in ends}
        steps, frontier = [], list[int]()
        for link, (*ends, _) in enumerate(self._links):
            self._budget.check_time()
            entering = [node for node in ends if node not in frontier and node not in self._side_of]
            frontier = entering + frontier
            leaving = tuple(axis for axis, node in enumerate(frontier) if last_link[node] == link)
            steps.append(_Step(frontier, len(entering), leaving))
            frontier = [node for node in frontier if last_link[node] != link]
        return steps

    def _crosses(self, link: int) -> Ints:
        """A table that is 1 where the link leads from the source's side to the sink's."""
        (*ends, one_way), frontier = self._links[link], self._steps[link].frontier
        sides = self._side_of | dict(
            zip(frontier, np.indices((2,) * len(frontier), sparse=True), strict=True)
        )
        tail, head = (np.asarray(sides[node]) for node in ends)
        crosses = tail > head if one_way else tail != head
        return np.broadcast_to(crosses, (2,) * len(frontier)).astype(self._type)

    def _best_rests(self) -> list[Ints]:
        """After each link, the table of the links still to come, if all have their largest capacity."""
        rests, rest = [], np.zeros((), self._type)
        for link in reversed(range(len(self._links))):
            self._budget.check_time()
            step, capacity = self._steps[link], self._type.type(max(self._capacities[link]))
            rests.append(rest)
            table = np.expand_dims(rest, step.leaving) + self._crosses(link) * capacity
            rest = np.asarray(np.minimum(table.min(axis=tuple(range(step.entering))), self._most), self._type)
        return rests[::-1]

    def _room_at_nodes(self) -> dict[int, list[int]]:
        """What the links can carry at most into each node, and out of it."""
        room_at = {node: [0, 0] for *ends, _ in self._links for node in ends}
        for link in range(len(self._links)):
            self._add_room(room_at, link, 1)
        return room_at

    def _add_room(self, room_at: dict[int, list[int]], link: int, sign: int) -> None:
        tail, head, one_way = self._links[link]
        for start, end in [(tail, head), (head, tail)][: 1 if one_way else 2]:
            room_at[end][0] += sign * max(self._capacities[link])
            room_at[start][1] += sign * max(self._capacities[link])
