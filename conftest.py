"""What the tests and the docstrings' examples share."""

import sys

import numpy as np
import pytest

_PRINTING = np.get_printoptions()


@pytest.fixture(autouse=True)
def untouched_by_other_tests():
    """Importing WNTR changes how NumPy prints, and the examples leave their figures open."""
    np.set_printoptions(**_PRINTING)
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
