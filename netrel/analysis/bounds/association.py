"""Whether dependent components are associated, as several bounds require."""

import numpy as np

from netrel._arrays import Bools
from netrel.errors import InputError, TooLargeError
from netrel.systems.inputs.joint import JointDistribution

_MOST_COMPONENTS = 5
_ROUNDING = 1e-9


def is_associated(joint: JointDistribution) -> bool:
    """Whether dependent components are associated: no two increasing events are negatively correlated.

    Parameters
    ----------
    joint
        The states of at most five components.

    Returns
    -------
    bool
        Whether the "product" bounds of `netrel.bounds` hold for it.

    Raises
    ------
    InputError
        If it is no `netrel.JointDistribution`.
    TooLargeError
        If it has more than five components.

    References
    ----------
    A. B. Huseby and K. R. Dahl, *Risk- and Reliability Analysis with Applications*, University of Oslo,
    section 8.1.

    Examples
    --------
    >>> from netrel import JointDistribution, is_associated
    >>> is_associated(JointDistribution({("a", "b"): 0.9, (): 0.1}))
    True
    >>> is_associated(JointDistribution({("a",): 0.5, ("b",): 0.5}))
    False
    """
    if not isinstance(joint, JointDistribution):
        raise InputError(f"expected a netrel.JointDistribution, not {type(joint).__name__}")
    up, probabilities = joint._table()
    if len(up) > _MOST_COMPONENTS:
        raise TooLargeError(
            f"the test of association takes at most {_MOST_COMPONENTS} components; six have 7,828,354 "
            "increasing events, and every pair must be tried"
        )
    events = _increasing_events(len(up))[:, (1 << np.arange(len(up))) @ up]
    inside, outside = (events * probabilities).T, (~events * probabilities).T
    for some in np.array_split(events, 1 + len(events) // 128):
        # The covariance is P(both) P(neither) - P(only one) P(only the other), and no term of these cancels.
        if (
            (some @ inside) * (~some @ outside) < (some @ outside) * (~some @ inside) * (1 - _ROUNDING)
        ).any():
            return False
    return True


def _increasing_events(count: int) -> Bools:
    """As [event, state]: one for the last component failed, beside a larger one for it working."""
    events = np.array([[False], [True]])
    for _ in range(count):
        smaller, larger = np.nonzero((events[:, None] <= events[None]).all(axis=2))
        events = np.hstack([events[smaller], events[larger]])
    return events
