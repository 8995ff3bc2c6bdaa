import numpy as np
import pytest

import netrel
from tests.references import textbook_system

SEVEN_LINKS = textbook_system("seven links (4.7.4, 7.1.5)")[0]
SYSTEMS = [SEVEN_LINKS, netrel.Threshold([8, 7, 6, 5, 3, 2], 20), netrel.PathSets([], 2), netrel.series()]


@pytest.mark.parametrize("method", ["permutation", "crude"])
@pytest.mark.parametrize("system", SYSTEMS, ids=repr)
def test_the_band_holds_the_exact_curve(system, method):
    curve = netrel.estimate_curve(system, method=method, samples=5000, rng=0)
    exact = np.array([netrel.reliability(system, p) for p in curve.p])
    low, high = curve.interval(0.9999)
    assert len(curve.p) == 101 and ((low <= exact) & (exact <= high)).all()
    assert (high - low < 0.06).all() and (np.diff(curve.reliability) >= -1e-15).all()


@pytest.mark.parametrize("method", ["permutation", "crude"])
def test_the_error_is_the_scatter_between_seeds(method):
    curves = [
        netrel.estimate_curve(SEVEN_LINKS, [0.3, 0.7], method=method, samples=500, rng=s) for s in range(200)
    ]
    scatter = np.std([curve.reliability for curve in curves], axis=0)
    assert np.mean([curve.std_error for curve in curves], axis=0) == pytest.approx(scatter, rel=0.15)


def test_a_small_q_keeps_its_digits():
    curve = netrel.estimate_curve(SEVEN_LINKS, q=[1e-3, 1e-12], rng=0)
    low, high = curve.q_interval(0.999)
    assert low[1] < 2e-24 < high[1] < 1.1 * low[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"p": [0.5, 1.5]}, "1.5"), ({"p": [0.5], "q": [0.5]}, "not both"), ({"method": "auto"}, "permutation")],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(netrel.InputError, match=message):
        netrel.estimate_curve(SEVEN_LINKS, **arguments)
