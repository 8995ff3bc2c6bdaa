"""The best bracket that any task has given for each node, and what follows from them."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from netrel._arrays import Bools, Floats, Ints
from netrel._budget import Budget
from netrel._jobs import check_executor
from netrel.cutoff.blocks import OUTSIDE, Blocks
from netrel.cutoff.regions import Neighbourhoods
from netrel.cutoff.tasks import TINY_STEP, Brackets, Solution, Sweep, Task
from netrel.cutoff.workshop import Call, Numbers, Workshop, run_calls
from netrel.errors import TooLargeError

_NOBODY = -1
_BYTES_PER_NUMBER = 64
_CHAIN_ROUNDING = 2.0**-50
_ISOLATION_ROUNDING = 1e-9
_UNDERFLOW = 1e-300


class Findings:
    """Arrays have a row for each node and a column for each scenario. `rates` go with one scenario only.

    The scenarios' `weights` add up to 1. Brackets are judged, and savings are summed, by those.
    """

    def __init__(
        self,
        blocks: Blocks,
        p: Floats,
        q: Floats,
        budget: Budget,
        executor: Any = None,
        *,
        weights: Floats | None = None,
        rates: Floats | None = None,
    ) -> None:
        check_executor(executor)
        count = p.shape[1]
        self.blocks, self.budget, self._executor = blocks, budget, executor
        self.weights = np.full(count, 1 / count) if weights is None else weights
        chances = np.empty((count, len(p) + 2, 2))
        chances[:, :-2, 0], chances[:, :-2, 1], chances[:, -2:] = q.T, p.T, np.eye(2)
        self.numbers = Numbers(
            chances, None if rates is None else np.append(rates, [0.0, 0.0]), blocks.exposure
        )
        self.local = blocks.unsolved(count)
        """The cut-offs of the best case. They are exact, or else far nearer to the truth than the worst."""
        self._lower, self._upper = self.local.copy(), np.where(blocks.is_root[:, None], 0.0, np.ones(count))
        self.is_exact = blocks.block_of == OUTSIDE
        self._own_shop: Workshop | None = None
        self._solutions: list[Solution] = []
        self._source = np.full(blocks.node_count, _NOBODY)
        """The solution that gave each node's `local`."""

    @staticmethod
    def scenario_bytes(blocks: Blocks) -> int:
        return _BYTES_PER_NUMBER * (blocks.node_count + blocks.variable_count)

    @property
    def all_exact(self) -> bool:
        return bool(self.is_exact[self.blocks.is_needed].all())

    def attempt(
        self, tasks: Sequence[Task], neighbourhoods: Neighbourhoods | None = None
    ) -> Iterator[Brackets | TooLargeError]:
        """Run the tasks and keep what they find. One that is too large yields its error."""
        calls = [task.brackets for task in tasks]
        for found in self._run(calls, neighbourhoods):
            if isinstance(found, Brackets):
                self._keep(found)
            yield found

    def start_from_isolation(self) -> None:
        """First lower bounds, which tell how small a gap the tolerance asks for."""
        isolation = self.blocks.isolation(self.numbers.chances[:, :, 0].T) * (1 - _ISOLATION_ROUNDING)
        self._lower = np.maximum(self._lower, isolation * ~self.is_exact[:, None])

    def lower_bounds(self) -> Floats:
        return self.blocks.overall(self._lower) @ self.weights

    def local_upper_bounds(self) -> Floats:
        return np.minimum(self._upper @ self.weights, 1)

    def local_gaps(self) -> Floats:
        return np.where(self.is_exact, 0.0, (self._upper - self._lower) @ self.weights)

    def cutoffs(self) -> Floats:
        return np.minimum(self.blocks.overall(self.local), 1)

    def brackets(self) -> tuple[Floats, Floats]:
        """Bounds on the weighted cut-off probabilities that hold in spite of rounding."""
        operations = self.blocks.longest_chain(self.blocks.block_of != OUTSIDE) + len(self.weights)
        slack = np.where(self.blocks.block_of == OUTSIDE, 0.0, _CHAIN_ROUNDING * operations)
        lower, upper = (self.blocks.overall(side) @ self.weights for side in (self._lower, self._upper))
        lower = np.where(
            self.blocks.is_unreachable, 1.0, np.where(lower < _UNDERFLOW, 0.0, lower * (1 - slack))
        )
        return np.minimum(lower, 1), np.where(
            self.blocks.is_unreachable, 1.0, np.minimum(upper * (1 + slack), 1)
        )

    def add_savings(self, demands: Floats, total: Floats) -> None:
        """Add to each variable how far the unserved demand would fall if it never failed."""
        stakes = self.blocks.stakes(self.local, demands) * self.weights
        calls = [
            partial(solution.savings, stakes=stakes[nodes] * owned[:, None])
            for solution, nodes, owned in self._owners()
            if stakes[nodes[owned]].any()
        ]
        for variables, savings in self._required(calls, "savings"):
            np.add.at(total, variables[variables >= 0], savings[variables >= 0])

    def rescues(self, demands: Floats, is_wanted: Bools) -> tuple[Floats, Floats]:
        """The least and the most demand that its block would gain, were a wanted node fed from the entry.

        A region's outside is one node, which may be unfed. Feeding it stands for feeding any node out there,
        and what a node inside seems to rescue through it may be too much.
        """
        stakes, block_of = self.blocks.hanging(self.local, demands) * self.weights, self.blocks.block_of
        calls, asked = [], []
        for solution, nodes, owned in self._owners():
            assert isinstance(solution, Sweep)
            has_outside = bool((solution.piece.links.heads == len(nodes)).any())
            fed = np.flatnonzero(np.append(is_wanted[nodes], has_outside))
            if len(fed) and stakes[nodes[owned]].any():
                calls.append(partial(solution.rescues, stakes=stakes[nodes] * owned[:, None], fed=fed))
                asked.append((nodes[is_wanted[nodes]], block_of[nodes[0]]))
        within, through_outside = np.zeros((2, len(demands)))
        by_block = np.zeros(len(self.blocks.link_starts))
        for rescues, (nodes, block) in zip(self._required(calls, "rescues"), asked, strict=True):
            of_outside = rescues[len(nodes) :].sum()
            within[nodes] += rescues[: len(nodes)]
            through_outside[nodes] += of_outside
            by_block[block] += of_outside
        least = np.maximum(within - through_outside, 0)
        return least, within + np.maximum(by_block[block_of] - through_outside, 0)

    def frequencies(self) -> Floats:
        """How often each node is cut off: the derivative of its cut-off probability along the rates."""
        owners, local = list(self._owners()), self.local.astype(complex)
        results = self._required([solution.frequencies for solution, _, _ in owners], "frequencies")
        for frequencies, (_, nodes, owned) in zip(results, owners, strict=True):
            local[nodes[owned], 0] += 1j * TINY_STEP * frequencies.ravel()[owned]
        return np.maximum(self.blocks.overall(local)[:, 0].imag / TINY_STEP, 0)

    def _keep(self, found: Brackets) -> None:
        nodes = found.lower_from.piece.nodes
        is_better = found.lower @ self.weights > self.local[nodes] @ self.weights
        is_better = (is_better | found.is_exact | (self._source[nodes] == _NOBODY)) & ~self.is_exact[nodes]
        if is_better.any():
            self.local[nodes[is_better]] = found.lower[is_better]
            self._source[nodes[is_better]] = len(self._solutions)
            self._solutions.append(found.lower_from)
        self.is_exact[nodes] |= found.is_exact
        self._lower[nodes] = np.maximum(self._lower[nodes], found.lower * (1 - found.rounding))
        upper = found.upper * (1 + found.rounding)
        self._upper[found.upper_nodes] = np.minimum(self._upper[found.upper_nodes], upper)

    def _owners(self) -> Iterator[tuple[Solution, Ints, Bools]]:
        """Each solution that is the best for some nodes: all its nodes, and which those are."""
        for number in np.unique(self._source[self._source != _NOBODY]).tolist():
            nodes = self._solutions[number].piece.nodes
            yield self._solutions[number], nodes, self._source[nodes] == number

    def _run(self, calls: Sequence[Call], neighbourhoods: Neighbourhoods | None) -> Iterator[Any]:
        """A lone sweep stays in this process, so that its savings can use its recording again."""
        if len(calls) != 1 or neighbourhoods is not None:
            self._own_shop = None
            return run_calls(calls, self.numbers, neighbourhoods, self.budget, self._executor)
        if self._own_shop is None or self._own_shop.budget is not self.budget:
            self._own_shop = Workshop(self.numbers, None, self.budget)
        result = self._own_shop.outcome(calls[0])
        if isinstance(result, TooLargeError):
            self.budget.check_time()
        return iter([result])

    def _required(self, calls: Sequence[Call], what: str) -> Iterator[Any]:
        with self.budget.progress(len(calls), what) as done:
            for result in self._run(calls, None):
                if isinstance(result, TooLargeError):
                    raise result
                done(1)
                yield result
