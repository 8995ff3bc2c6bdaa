"""The standard's built-in probabilities of being failed at a time. Each works on floats and on arrays.

The probability and its complement are each summed from terms that are not negative.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from netrel.errors import InputError
from netrel.io.open_psa.terms import Number
from netrel.io.open_psa.units import PURE, RATE, TIME


class Argument(NamedTuple):
    name: str
    power: int
    """Of time, in its unit."""
    is_positive: bool = False
    most: float = np.inf

    def check(self, value: float) -> None:
        if not (0 <= value <= self.most) or value == np.inf or (self.is_positive and value == 0):
            allowed = (
                "positive"
                if self.is_positive
                else "from 0 to 1"
                if self.most == 1
                else "finite and not negative"
            )
            raise InputError(f"the {self.name} is {value:g}; it must be {allowed}")


class FailureModel(NamedTuple):
    formula: Callable[..., Number]
    arguments: tuple[Argument, ...]

    def evaluate(self, *arguments: Number) -> Number:
        return self.formula(*(argument.value for argument in arguments))


def _failed_by(hazard: Any) -> Number:
    return Number(-np.expm1(-hazard), np.exp(-hazard))


def _exponential(rate: Any, time: Any) -> Number:
    return _failed_by(rate * time)


def _weibull(scale: Any, shape: Any, shift: Any, time: Any) -> Number:
    return _failed_by((np.maximum(time - shift, 0) / scale) ** shape)


def _repairable(on_demand: Any, rate: Any, repair_rate: Any, time: Any) -> Number:
    """It starts failed with the probability `on_demand`, and forgets that as it nears its steady state."""
    total = rate + repair_rate
    forgotten, remembered = _failed_by(total * time)
    per_rate = np.where(total == 0, 0, forgotten / total)
    return Number(
        on_demand * remembered + rate * per_rate, (1 - on_demand) * remembered + repair_rate * per_rate
    )


def _tests_begun(interval: Any, first: Any, time: Any) -> tuple[Any, Any]:
    """How many tests began before the time, and how long ago the last did. One that is just due has not."""
    count = np.maximum(np.ceil((time - first) / interval * (1 - 1e-14)), 0)
    return count, time - first - (count - 1) * interval


def _tested_and_renewed(rate: Any, interval: Any, first: Any, time: Any) -> Number:
    count, since = _tests_begun(interval, first, time)
    return _failed_by(rate * np.where(count > 0, since, time))


def _tested_and_repaired(rate: Any, repair_rate: Any, interval: Any, first: Any, time: Any) -> Number:
    return _tested(rate, 0.0, repair_rate, interval, first, 0.0, 0.0, 1.0, 1.0, 0.0, time)


def _tested(
    rate: Any,
    rate_in_test: Any,
    repair_rate: Any,
    interval: Any,
    first: Any,
    broken_by_test: Any,
    duration: Any,
    usable_in_test: Any,
    detection: Any,
    bad_restart: Any,
    time: Any,
) -> Number:
    """A Markov chain whose states are working, failed unseen, and in repair. One in repair skips its test."""

    def in_service(span: Any) -> Any:
        failed, working = _failed_by(rate * span)
        repaired, in_repair = _failed_by(repair_rate * span)
        back, failed_again = _after_repair(repair_rate * span, rate * span)
        from_repair = [(1 - bad_restart) * back, bad_restart * repaired + (1 - bad_restart) * failed_again]
        return _matrix([working, failed, 0], [0, 1, 0], [*from_repair, in_repair])

    def in_test(span: Any) -> Any:
        """Those that are being tested; the row of those in repair is empty."""
        failed, working = _failed_by(rate_in_test * span)
        spared = 1 - broken_by_test
        return _matrix([spared * working, broken_by_test + spared * failed, 0], [0, 1, 0], [0, 0, 0])

    untested = np.diag([0.0, 0.0, 1.0])
    verdict = _matrix([1 - bad_restart, bad_restart, 0], [0, 1 - detection, detection], [0, 0, 0])
    whole_test = in_test(duration) @ verdict + untested @ in_service(duration)
    count, since = _tests_begun(interval, first, time)
    period = whole_test @ in_service(interval - duration)
    before = in_service(np.minimum(first, time)) @ _power(period, np.maximum(count - 1, 0))

    unusable = np.where(usable_in_test != 0, 0.0, 1.0)
    withdrawn = _matrix([1 - unusable, unusable, 0], [0, 1, 0], [0, 0, 0])
    during = in_test(since) @ withdrawn + untested @ in_service(since)
    after = whole_test @ in_service(np.maximum(since - duration, 0))
    last = np.where(np.asarray(since <= duration)[..., None, None], during, after)
    state = np.where(np.asarray(count > 0)[..., None, None], before @ last, before)[..., 0, :]
    return Number(state[..., 1] + state[..., 2], state[..., 0])


def _after_repair(repairs: Any, failures: Any) -> tuple[Any, Any]:
    """The chances of being repaired and still working, and of having failed again, from the two hazards."""
    from scipy.special import exprel, gammainc

    slower, gap = np.minimum(repairs, failures), np.abs(repairs - failures)
    rest = np.where(gap == 0, 0, -np.expm1(-gap) - gammainc(2, gap) / gap)  # This is 1 - exprel(-gap).
    return repairs * np.exp(-slower) * exprel(-gap), gammainc(2, slower) + slower * np.exp(-slower) * rest


def _matrix(*rows: list[Any]) -> Any:
    entries = np.broadcast_arrays(*(np.asarray(entry, float) for row in rows for entry in row))
    return np.stack(entries, axis=-1).reshape(*entries[0].shape, 3, 3)


def _power(matrix: Any, exponent: Any) -> Any:
    """By squaring, since each draw may have an exponent of its own."""
    result, exponent = np.eye(3), np.where(np.isfinite(exponent), exponent, 0)
    while np.any(exponent > 0):
        result = np.where(np.asarray(exponent % 2 == 1)[..., None, None], result @ matrix, result)
        matrix, exponent = matrix @ matrix, exponent // 2
        matrix = matrix / matrix.sum(axis=-1, keepdims=True)  # Or the rounding would be squared as well.
    return result


_RATE, _REPAIR_RATE = Argument("failure rate", RATE), Argument("repair rate", RATE)
_TIME = Argument("time", TIME)
_TESTS = Argument("time between tests", TIME, is_positive=True), Argument("time of the first test", TIME)
_GLM = FailureModel(
    _repairable, (Argument("probability on demand", PURE, most=1), _RATE, _REPAIR_RATE, _TIME)
)
_WEIBULL = Argument("scale", TIME, is_positive=True), Argument("shape", PURE, is_positive=True)
_FULL_TEST = (
    *(_RATE, Argument("failure rate during a test", RATE), _REPAIR_RATE, *_TESTS),
    Argument("probability that a test causes a failure", PURE, most=1),
    Argument("duration of a test", TIME),
    Argument("availability during a test", PURE, most=1),
    Argument("probability of detection", PURE, most=1),
    Argument("probability of a bad restart", PURE, most=1),
    _TIME,
)
FAILURE_MODELS = {
    "exponential": {2: FailureModel(_exponential, (_RATE, _TIME)), 4: _GLM},
    "GLM": {4: _GLM},
    "Weibull": {4: FailureModel(_weibull, (*_WEIBULL, Argument("time shift", TIME), _TIME))},
    "periodic-test": {
        4: FailureModel(_tested_and_renewed, (_RATE, *_TESTS, _TIME)),
        5: FailureModel(_tested_and_repaired, (_RATE, _REPAIR_RATE, *_TESTS, _TIME)),
        11: FailureModel(_tested, _FULL_TEST),
    },
}
"""By tag and number of arguments."""


def check(model: FailureModel, values: list[float]) -> None:
    for argument, value in zip(model.arguments, values, strict=True):
        argument.check(value)
    if model.formula is _tested and values[6] > values[3]:
        raise InputError(f"a test lasts {values[6]:g}, which is longer than the time between tests")
