import math

import numpy as np
import pytest

import netrel

ONE = netrel.series("a")
TIMES = np.array([0, 30, 500, 2000.0])


def test_surpyval_models_serve_as_they_come():
    surpyval = pytest.importorskip("surpyval")
    weibull = surpyval.Weibull.from_params([1000, 2])
    assert netrel.survival(ONE, weibull, [500]) == pytest.approx([math.exp(-0.25)], rel=1e-15, abs=0)
    for model in [
        weibull,
        surpyval.Exponential.from_params([0.002]),
        surpyval.LogNormal.fit([200, 350, 410, 800, 1500]),
        surpyval.LogLogistic.from_params([300, 1.2]),
        surpyval.Normal.from_params([600, 60]),
        surpyval.Uniform.from_params([10, 700]),
        surpyval.Gamma.from_params([3, 0.01], gamma=100),
        surpyval.Weibull.from_params([1000, 2], f0=0.1),
    ]:
        assert netrel.survival(ONE, model, TIMES) == pytest.approx(model.sf(TIMES), rel=1e-10, abs=0)
        assert netrel.mttf(ONE, model) == pytest.approx(model.mean(), rel=1e-8, abs=0)
        assert netrel.lifetime_importance(netrel.series(1, 2), model)[1] == pytest.approx(0.5)
    assert netrel.availability(ONE, weibull, 10).mean_up_time == pytest.approx(weibull.mean())

    for unusable, message in [
        (surpyval.Weibull, "family"),
        (surpyval.KaplanMeier.fit([1, 2, 3]), "step function"),
        (surpyval.Normal.from_params([1, 1]), "negative"),
    ]:
        with pytest.raises(netrel.InputError, match=f"'a'.*{message}"):
            netrel.survival(ONE, unusable, 1)


def test_laws_of_the_reliability_package_serve_as_they_come():
    laws = pytest.importorskip("reliability.Distributions")
    weibull, lognormal = laws.Weibull_Distribution(1000, 2, gamma=20), laws.Lognormal_Distribution(6, 0.5)
    for model in [
        weibull,
        lognormal,
        laws.Exponential_Distribution(0.002),
        laws.Gamma_Distribution(100, 3),
        laws.Loglogistic_Distribution(300, 2),
        laws.Normal_Distribution(600, 60),
        laws.Gumbel_Distribution(2000, 80),
    ]:
        expected = model.SF(TIMES, show_plot=False)
        assert netrel.survival(ONE, model, TIMES) == pytest.approx(expected, rel=1e-10, abs=0)
        assert netrel.mttf(ONE, model) == pytest.approx(model.mean, rel=1e-8, abs=0)

    mixed = laws.Mixture_Model([weibull, lognormal], [0.25, 0.75])
    assert netrel.mttf(ONE, mixed) == pytest.approx(weibull.mean / 4 + 0.75 * lognormal.mean, rel=1e-9, abs=0)
    competing = laws.Competing_Risks_Model([weibull, lognormal])
    for ask in (netrel.failure_probability, netrel.hazard):
        assert ask(ONE, competing, TIMES) == pytest.approx(
            ask(netrel.series(1, 2), [weibull, lognormal], TIMES)
        )
    partly = laws.DSZI_Model(weibull, DS=0.8, ZI=0.1)
    assert netrel.survival(ONE, partly, TIMES) == pytest.approx(partly.SF(TIMES, show_plot=False))
    assert netrel.mttf(ONE, partly) == math.inf
    with pytest.raises(netrel.InputError, match=r"'a'.*family"):
        netrel.mttf(ONE, laws.Weibull_Distribution)
