"""The exact methods by name, and the systems that each fits."""

import numpy as np

from netrel._arrays import Floats
from netrel._budget import Budget
from netrel.analysis.engines import evaluator_for
from netrel.analysis.enumeration import enumerate_states
from netrel.errors import InputError
from netrel.systems.base import System


def exact_values(system: System, method: str, p: Floats, q: Floats, budget: Budget) -> tuple[Floats, Floats]:
    if method in ("auto", "sweep"):
        return evaluator_for(system).values(p, q, budget)
    if method != "enumeration":
        raise InputError(f'there is no method {method!r}; use "auto", "sweep" or "enumeration"')
    pairs = [enumerate_states(system._formula, *column, budget) for column in zip(p.T, q.T, strict=True)]
    r, unreliability = np.array(pairs).reshape(-1, 2).T
    return r, unreliability
