"""What the tests and the docstrings' examples share."""

import importlib.util
import sys

import numpy as np
import pytest

# Their examples import the library.
collect_ignore = [
    f"netrel/io/libraries/from_{name}.py"
    for name in ("pandapower", "wntr")
    if not importlib.util.find_spec(name)
]
collect_ignore.append("tests/released")  # tests/test_package.py runs these scripts, beside their data.

_PRINTING = np.get_printoptions()


@pytest.fixture(autouse=True)
def untouched_by_other_tests():
    """Importing WNTR changes how NumPy prints, and the examples leave their figures open."""
    np.set_printoptions(**_PRINTING)
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
