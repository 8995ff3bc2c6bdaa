"""Arithmetic, failure models, units and random deviates."""

import math
import pickle

import numpy as np
import pytest
from scipy.linalg import expm

import netrel
from netrel.systems.inputs.uncertain import draw_own_probabilities, has_own_uncertainty

TIME = "<system-mission-time/>"
X = '<parameter name="x"/>'
Y = '<parameter name="y"/>'


def xml(tag, *arguments):
    inside = "".join(one if isinstance(one, str) else f'<float value="{one!r}"/>' for one in arguments)
    return f"<{tag}>{inside}</{tag.split()[0]}>"


def parameter(name, value, unit=None):
    return xml(f'define-parameter name="{name}"' + (f' unit="{unit}"' if unit else ""), value)


@pytest.fixture
def tree_of(read):
    def tree_of(expression, *parameters):
        more = xml('define-basic-event name="e"', expression) + "".join(parameters)
        return read('<event name="e"/>', more, mission_time=8760)

    return tree_of


def drawn(tree, count=40_000):
    return [q for _, q in draw_own_probabilities(tree, count, np.random.default_rng(1)).values()]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (xml("add", 0.1, 0.2, xml("neg", 0.05)), 0.25),
        (xml("sub", 0.9, 0.2, 0.3), 0.4),
        (xml("div", 1, 2, 4), 0.125),
        (xml("mul", xml("pow", 0.5, 3), xml("sqrt", 4), xml("abs", -1)), 0.25),
        (xml("div", xml("acos", 0), "<pi/>"), 0.5),
        (xml("mean", xml("min", 0.2, 0.1), xml("max", 0.2, 0.5), xml("mod", 7, 2), xml("floor", 0.7)), 0.4),
        (xml("log10", xml("ceil", 1.2)), math.log10(2)),
        (xml("sub", 1, xml("exp", xml("mul", xml("neg", 1e-18), TIME))), -math.expm1(-8760e-18)),
        (xml("ite", xml("and", xml("lt", 1, 2), xml("not", '<bool value="false"/>')), 0.1, 0.2), 0.1),
        (xml("ite", xml("eq", 0, 0), 0.1, xml("div", 1, 0)), 0.1),
        (xml("switch", xml("case", xml("df", 1, 1), 0.1), xml("case", xml("geq", 1, 1), 0.2), 0.3), 0.2),
        (xml("switch", xml("case", xml("gt", 1, 1), 0.1), 0.3), 0.3),
        (xml("Weibull", 1e4, 2, 760, TIME), -math.expm1(-0.64)),
        (xml("Weibull", 1e4, 2, 9000, TIME), 0),
        (xml("GLM", 0.1, 1e-3, 3e-3, 100), 0.25 - 0.15 * math.exp(-0.4)),
        (xml("GLM", 0, 1e-15, 0.1, 1e-3), -1e-14 * math.expm1(-1e-4)),
        (xml("GLM", 0.1, 0, 0, TIME), 0.1),
        (xml("periodic-test", 1e-3, 120, 50, 40), -math.expm1(-0.04)),
        (xml("periodic-test", 1e-3, 120, 50, 300), -math.expm1(-0.01)),
        (xml("periodic-test", 1e-3, 730, 0, TIME), -math.expm1(-0.73)),
        (xml("periodic-test", 1e-15, 1e3, 120, 50, 300), 1e-14),
        (xml("uniform-deviate", 0.1, 0.2), 0.15),
        (xml("lognormal-deviate", -5, 0.5), math.exp(-4.875)),
        (xml("histogram", 0, xml("bin", 1, 0.3), xml("bin", 4, 0.1)), 0.15),
    ],
)
def test_values(tree_of, expression, expected):
    assert netrel.unreliability(tree_of(expression)) == pytest.approx(expected, rel=1e-11, abs=0)


def test_a_probability_near_one_keeps_its_complement(tree_of):
    assert netrel.reliability(tree_of(xml("exponential", 1, 50))) == pytest.approx(math.exp(-50), abs=0)
    assert netrel.reliability(tree_of(0.999999999999)) == 1e-12


@pytest.mark.parametrize(
    ("arguments", "from_scram"),
    [
        ((1e-3, 0.02, 120, 50, 1000), 0.112427),
        ((1e-3, 0.01, 0.02, 120, 50, 0, 20, 1, 1, 0, 180), 0.194852),
        ((1e-3, 1e-3, 0.02, 120, 50, 0, 20, 0, 1, 0, 180), 0.99835),
        ((1e-3, 1e-3, 0.02, 120, 50, 0.1, 20, 1, 1, 0, 1000), 0.112605),
    ],
)
def test_periodic_tests(tree_of, arguments, from_scram):
    assert float(f"{netrel.unreliability(tree_of(xml('periodic-test', *arguments))):.6g}") == from_scram


@pytest.mark.parametrize("repair_rate", [0.02, 1e-3])
def test_a_periodic_test_against_matrix_exponentials(tree_of, repair_rate):
    rate, broken, detection, bad = 1e-3, 0.1, 0.7, 0.05
    rates = np.array([[-rate, rate, 0], [0, 0, 0], np.array([1 - bad, bad, -1]) * repair_rate])
    state = expm(50 * rates)[0]
    for span in (100, 100, 30):
        passed = state[0] * (1 - broken) * math.exp(-0.01 * 20)
        failed = state[0] + state[1] - passed
        tested = np.array([passed * (1 - bad), passed * bad + failed * (1 - detection), failed * detection])
        state = (tested + state[2] * expm(20 * rates)[2]) @ expm(span * rates)
    tree = tree_of(xml("periodic-test", rate, 0.01, repair_rate, 120, 50, broken, 20, 1, detection, bad, 340))
    assert netrel.reliability(tree) == pytest.approx(state[0], rel=1e-12)


def test_a_weibull_event_is_a_lifetime(tree_of):
    tree = tree_of(xml("Weibull", X, 2, 0, TIME), parameter("x", 2, "years"))
    assert netrel.mttf(tree) == netrel.mttf(tree, tree.lifetimes) == pytest.approx(2 * 8760 * math.gamma(1.5))


def test_a_long_chain_of_parameters(tree_of):
    chain = [parameter(f"p{k}", xml("mul", 1, f'<parameter name="p{k + 1}"/>')) for k in range(1200)]
    tree = tree_of('<parameter name="p0"/>', *chain, parameter("p1200", xml("uniform-deviate", 0.1, 0.3)))
    assert drawn(pickle.loads(pickle.dumps(tree)), 1000)[0].mean() == pytest.approx(0.2, rel=0.05)


@pytest.mark.parametrize(
    ("expression", "parameters"),
    [
        (xml("exponential", X, TIME), [parameter("x", 0.01, "years-1")]),
        (xml("exponential", '<parameter name="x" unit="years-1"/>', TIME), [parameter("x", 0.01, "years-1")]),
        (xml("exponential", '<float value="0.01" unit="years-1"/>', TIME), []),
        (xml("exponential", X, '<system-mission-time unit="years"/>'), [parameter("x", 0.01, "years-1")]),
        (xml("exponential", X, Y), [parameter("x", 0.005, "years-1"), parameter("y", 2, "years")]),
        (xml("exponential", X, 1000), [parameter("x", 1e4, "fit")]),
        (xml("exponential", xml("div", 1, X), TIME), [parameter("x", 100, "years")]),
        (
            xml("exponential", Y, TIME),
            [parameter("x", 100, "years"), parameter("y", xml("div", 1, X), "years-1")],
        ),
        (xml("exponential", Y, TIME), [parameter("x", 0.01, "years-1"), parameter("y", X, "hours-1")]),
        (xml("exponential", X, TIME), [parameter("x", xml("lognormal-deviate", 0.01, 3, 0.95), "years-1")]),
        (xml("sub", 1, xml("exp", xml("mul", -2, X, TIME))), [parameter("x", 0.005, "years-1")]),
        (
            xml("periodic-test", X, Y, 0, TIME),
            [parameter("x", 0.12, "years-1"), parameter("y", 1 / 12, "years")],
        ),
    ],
)
def test_units_are_converted_once(tree_of, expression, parameters):
    assert netrel.unreliability(tree_of(expression, *parameters)) == pytest.approx(
        -math.expm1(-0.01), rel=1e-12
    )


@pytest.mark.parametrize(
    ("expression", "unit", "message", "hazard"),
    [
        (xml("exponential", X, 24), "years-1", "24 has no unit .* taken in hours", 0.01 * 24 / 8760),
        (xml("exponential", 1e-4, X), "years", "0.0001 has no unit .* taken per hour", 1e-4 * 87.6),
        (xml("exponential", xml("add", X, 1e-6), TIME), "years-1", "1e-06 has no unit", 0.01876),
        (xml("exponential", X, 2), "hours", "a rate is needed here, but .* is a time", 0.02),
    ],
)
def test_doubtful_units_warn(tree_of, expression, unit, message, hazard):
    with pytest.warns(netrel.NetrelWarning, match=f"line 4: {message}"):
        tree = tree_of(expression, parameter("x", 0.01, unit))
    assert netrel.unreliability(tree) == pytest.approx(-math.expm1(-hazard))


@pytest.mark.parametrize(
    ("expression", "parameters", "message"),
    [
        (X, [parameter("x", 0.01, "years-1")], "'e': a pure number is needed here, but .* is a rate"),
        (xml("mul", 0.01, '<system-mission-time unit="years"/>'), [], "is a time"),
        (xml("exponential", X, TIME), [parameter("x", 0.01, "years")], "a rate is needed"),
        (xml("exponential", X, TIME), [parameter("x", 0.01, "days-1")], "the unit 'days-1' is none"),
        (xml("exponential", xml("div", X, 8760), TIME), [parameter("x", 0.01, "years-1")], "by hand"),
        (xml("exponential", xml("mul", X, 1e-9), TIME), [parameter("x", 10, "fit")], "by hand"),
        (
            xml("exponential", '<parameter name="x" unit="years-1"/>', TIME),
            [parameter("x", 0.01, "hours-1")],
            "the unit 'years-1' is given to a rate that comes from hours",
        ),
        (
            xml("exponential", xml("add", '<parameter name="x" unit="years-1"/>', X), TIME),
            [parameter("x", 0.01)],
            "'x' is used with another unit",
        ),
        (X, [parameter("x", Y), parameter("y", X)], "parameter 'x' is circular"),
        (X, [], "parameter 'x' is not defined"),
        (xml("log", -1), [], "'e' is nan"),
        (xml("ite", xml("lt", xml("sqrt", -1), 0), 0.1, 0.2), [], "'e' is nan"),
        (xml("pow", 2), [], "the number of arguments is 1; it must be 2"),
        (xml("exponential", -1, 1), [], "the failure rate is -1"),
        (xml("exponential", xml("div", 1, 0), 1), [], "the failure rate is inf"),
        (xml("periodic-test", 1e-3, 0, 0, 1), [], "the time between tests is 0"),
        (xml("lognormal-deviate", 1e-3, 3, 95), [], "a level between 0.5 and 1"),
        (xml("histogram", 1, xml("bin", 0, 0.1)), [], "upper bounds increase"),
        (xml("switch", 0.1, 0.2), [], "needs a <case>"),
        ('<extern-function name="f"/>', [], "<extern-function> is not supported"),
    ],
)
def test_refusals(tree_of, expression, parameters, message):
    with pytest.raises(netrel.InputError, match=f"line 4: .*{message}"):
        tree_of(expression, *parameters)


@pytest.mark.parametrize(
    ("expression", "mean", "deviation"),
    [
        (xml("uniform-deviate", 0.1, 0.4), 0.25, 0.3 / 12**0.5),
        (xml("normal-deviate", 0.5, 0.01), 0.5, 0.01),
        (
            xml("lognormal-deviate", 1e-3, 3, 0.95),
            1e-3,
            1e-3 * math.expm1((math.log(3) / 1.644854) ** 2) ** 0.5,
        ),
        (xml("gamma-deviate", 4, 1e-3), 4e-3, 2e-3),
        (xml("beta-deviate", 1, 3), 0.25, (3 / 80) ** 0.5),
        (xml("histogram", 0, xml("bin", 1, 0.3), xml("bin", 4, 0.1)), 0.15, 0.0075**0.5),
    ],
)
def test_deviates_count_at_their_mean_and_keep_their_law(tree_of, expression, mean, deviation):
    tree = tree_of(expression)
    assert netrel.unreliability(tree) == pytest.approx(mean)
    (values,) = drawn(tree)
    assert (values.mean(), values.std()) == pytest.approx((mean, deviation), rel=0.03)


def test_failure_models_take_draws(tree_of):
    fixed = [1e-3, 0.01, 0.02, 120, 50, 0.1, 20, 1, 0.7, 0.05, 1000]
    expected = netrel.unreliability(tree_of(xml("periodic-test", *fixed)))
    for place, value in enumerate(fixed):
        arguments = [*fixed[:place], xml("normal-deviate", value, 0), *fixed[place + 1 :]]
        assert drawn(tree_of(xml("periodic-test", *arguments)), 3)[0] == pytest.approx([expected] * 3)


def test_events_share_the_draws_of_a_parameter(read):
    law = xml("uniform-deviate", 0.1, 0.2)
    events = [
        xml(f'define-basic-event name="{name}"', own) for name, own in zip("def", (X, X, law), strict=True)
    ]
    more = "".join(events) + parameter("x", law)
    more += '<define-gate name="other"><event name="e"/></define-gate>'
    formula = '<and><event name="d"/><event name="f"/><event name="a"/></and>'
    both = netrel.series(read(formula, more, top="top"), read(formula, more, top="other"))
    d, f, e = drawn(both)
    assert (d == e).all()
    assert abs(np.corrcoef(d, f)[0, 1]) < 0.03
    assert has_own_uncertainty(both)
    assert not has_own_uncertainty(read('<event name="a"/>'))


def test_draws_outside_the_range_warn(tree_of):
    with pytest.warns(netrel.NetrelWarning, match="'e'.*outside"):
        assert drawn(tree_of(xml("normal-deviate", 0.1, 0.1)))[0].min() == 0
