"""R and Q by going through the components' states."""

from collections.abc import Callable
from functools import partial

import numpy as np

from netrel._arrays import Bools, Floats
from netrel._budget import Budget, too_large
from netrel._jobs import time_limited
from netrel.systems.batch import works_in
from netrel.systems.formula import Formula, Kind
from netrel.systems.truth_table import truth_table

_MOST_COMPONENTS = 32
_BATCH = 2**14


def enumerate_states(formula: Formula, p: Floats, q: Floats, budget: Budget) -> tuple[float, float]:
    """Decide the components one by one. In a monotone system a branch ends as soon as it works with all
    the undecided ones failed, or fails with all of them working."""
    count = formula.component_count
    if count > _MOST_COMPONENTS:
        raise too_large(
            f"enumeration of {count} components would take up to 2^{count} states, and it stops at "
            f'{_MOST_COMPONENTS} components; method="auto" may well succeed'
        )
    for gate in formula.gates:
        if gate.kind is Kind.FUNCTION:
            truth_table(gate, budget)  # Pruning trusts it to be monotone, and this checks that.
    can_prune, judge = formula.monotone, _judge_of(formula)
    r = unreliability = 0.0
    pending = [(np.zeros((count, 1), bool), np.ones(1), 0)]
    with budget.progress(1.0, "enumeration") as done, time_limited(budget):
        while pending:
            budget.check_time()
            up, weights, decided = pending.pop()
            if can_prune or decided == count:
                works = judge(up)
                hopeful = up | (np.arange(count) >= decided)[:, None]
                fails = ~(works if decided == count else judge(hopeful))
                r, unreliability = r + weights[works].sum(), unreliability + weights[fails].sum()
                done(np.count_nonzero(works | fails) / 2**decided)
                up, weights = up[:, ~(works | fails)], weights[~(works | fails)]
            for start in range(0, len(weights), _BATCH):
                part = slice(start, start + _BATCH)
                branches = np.tile(up[:, part], 2)
                branches[decided, : branches.shape[1] // 2] = True
                pending.append(
                    (branches, np.outer([p[decided], q[decided]], weights[part]).ravel(), decided + 1)
                )
    return r, unreliability


def _judge_of(formula: Formula) -> Callable[[Bools], Bools]:
    """A flow or a distance takes a search of each state, which is too slow in Python."""
    if not any(gate.kind is Kind.ROUTING for gate in formula.gates):
        return partial(works_in, formula)
    from netrel.cmc.bits import packed, unpacked
    from netrel.cmc.structure.formulas import compiled

    structure = compiled(formula)
    return lambda up: unpacked(structure.works(packed(up)))[: up.shape[1]]
