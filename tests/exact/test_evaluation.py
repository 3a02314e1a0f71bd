"""mpmath and Arb against values from a separate calculation, and where libraries go wrong."""

from fractions import Fraction

import mpmath
import pytest
from flint import arb
from sympy import exp, log, sqrt, symbols

from qkdverify.errors import InputError, LimitError
from qkdverify.exact import enclose, lower, reference, upper
from qkdverify.formulas import Formula, Side, catalogue
from qkdverify.formulas.zhang2017 import mean_lower, mean_upper

x = symbols("x")
CHERNOFF = [
    (0, "0", "23.7189981105004021496"),
    (1, "1.839397205891045428788e-11", "28.05309715176652257176"),
    (10, "0.3556715585936551680562", "49.76658491165128697832"),
    (150, "80.65985760309702785626", "250.8549165276508542897"),
    (10**6, "993128.278900978914218", "1006903.346413165739718"),
    (10**10, "9999311263.344550025664", "10000688768.28078078667"),
    (10**15, "999999782197361.5106553", "1000000217802670.114676"),
]


def exactly(value):
    sign, mantissa, exponent, _ = value._mpf_
    return (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)


@pytest.mark.parametrize(("observed", "low", "high"), CHERNOFF)
def test_the_chernoff_interval(observed, low, high):
    for formula, wanted in ((mean_lower, Fraction(low)), (mean_upper, Fraction(high))):
        ball = enclose(formula, observed, "1e-10")
        for found in (exactly(reference(formula, observed, "1e-10")), lower(ball), upper(ball)):
            assert abs(found - wanted) <= wanted / 10**20


@pytest.mark.parametrize("observed", ["0.001", 1, 5 * 10**9, 10**18])
@pytest.mark.parametrize("epsilon", ["1e-100", "0.5"])
def test_the_roots_are_the_branches_of_lambert_w(observed, epsilon):
    with mpmath.workdps(250):
        count = mpmath.mpf(observed)
        argument = -mpmath.exp(-1 + mpmath.log(mpmath.mpf(epsilon) / 2) / count)
        for formula, branch in ((mean_lower, 0), (mean_upper, -1)):
            wanted = -count * mpmath.lambertw(argument, branch)
            assert abs(reference(formula, observed, epsilon, digits=100) / wanted - 1) < 1e-100


@pytest.mark.parametrize(
    ("expression", "leading"),
    [(exp(x) - 1 - x, 2), (x - log(1 + x), 2), (1 + x / 2 - sqrt(1 + x), 8)],
)
def test_precision_rises_where_digits_cancel(expression, leading):
    formula, wanted = Formula("test.cancelling", (x,), expression), Fraction(1, leading * 10**600)
    ball = enclose(formula, "1e-300")
    for found in (exactly(reference(formula, "1e-300", digits=30)), lower(ball), upper(ball)):
        assert abs(found / wanted - 1) < 1e-30


def test_an_enclosure_contains_the_value_where_mpmath_s_intervals_miss_it():
    small = Fraction(1, 2**40)
    ball = enclose(Formula("test.exp", (x,), exp(x)), small, bits=53)
    partial = 1 + small + small**2 / 2 + small**3 / 6
    assert lower(ball) <= partial < partial + small**4 <= upper(ball)


def test_a_float_is_binary_and_a_string_decimal():
    formula = Formula("test.tenth", (x,), 10 * x - 1)
    assert reference(formula, "0.1") == 0
    assert exactly(reference(formula, 0.1)) == 10 * Fraction(0.1) - 1 > 0


def test_a_ball_argument_gives_a_ball_around_each_value():
    wide = enclose(mean_upper, arb(150, 1e-9), "1e-10")
    for end in ("149.9999999991", "150.0000000009"):
        assert wide.contains(enclose(mean_upper, end, "1e-10"))


@pytest.mark.parametrize("evaluate", [reference, enclose])
@pytest.mark.parametrize(
    ("arguments", "named"),
    [((-1, 0.1), "chi"), ((1, 0), "epsilon"), ((float("nan"), 0.1), "chi"), ((1, "x"), "epsilon")],
)
def test_input_outside_the_domain_is_named(evaluate, arguments, named):
    with pytest.raises(InputError, match=named):
        evaluate(mean_upper, *arguments)


def test_the_limits_hold():
    with pytest.raises(LimitError, match="10,000"):
        reference(mean_upper, 1, 0.1, digits=10_001)
    with pytest.raises(LimitError, match="10,000"):
        enclose(mean_upper, "1e999999999", 0.1)


def test_each_formula_has_a_source_and_a_side():
    formulas = catalogue()
    assert formulas["zhang2017.mean-lower"].safe_side is Side.LOWER
    assert formulas["zhang2017.mean-upper"].safe_side is Side.UPPER
    assert [name for name, formula in formulas.items() if not formula.source] == []
