"""A SymPy expression becomes a term of the same meaning, or is refused."""

from fractions import Fraction

import pytest
import sympy
from sympy import Float, Piecewise, Rational, Sum, Symbol, ceiling, exp, floor, log, oo, sqrt

from qkdverify.errors import InputError
from qkdverify.terms.symbolic import to_term
from qkdverify.terms.term import number

x, y, k = sympy.symbols("x y k")


@pytest.mark.parametrize(
    "expression",
    [
        -2 * x / (3 * y**2) - 1,
        x ** Rational(-3, 2) * y**-x,
        1 / sqrt(x + y) - sympy.E * sympy.pi,
        log(x, 2) * exp(-y) + sympy.erfc(x),
        ceiling(x) - floor(-y) + abs(x - y),
        sympy.Min(x, y, 2) - sympy.Max(x, y, 2),
        Piecewise((1, x > y), (2, x > 1), (3, True)),
        Sum(x**k / sympy.factorial(k), (k, 0, y), (y, 1, 3)),
        0.25 * x + Float("1e-10"),
    ],
    ids=str,
)
def test_the_value_is_sympy_s(expression, oracle):
    point = {"x": Fraction(3, 2), "y": Fraction(7, 3)}
    exact = expression.replace(lambda part: part.is_Float, lambda part: Rational(str(part)))
    expected = exact.doit().subs({x: Rational(3, 2), y: Rational(7, 3)}).evalf(50)
    assert oracle.close(oracle.value(to_term(expression), point), Fraction(str(expected)))


def test_a_short_float_is_its_decimal():
    assert to_term(0.1) is to_term(Float("0.1")) is number(Fraction(1, 10))


@pytest.mark.parametrize(
    "expression",
    [
        "x + 1",
        log(1 + sympy.S(10) ** -10) <= 0,
        0.1 + 0.2,
        float("nan"),
        Float("1e-400") * x,
        Float("0.1000000000000000000001", 30),
        oo * x,
        x + sympy.I,
        x / 0,
        sympy.sin(x),
        Piecewise((1, x > 0)),
        Piecewise((1, (x > 0) & (y > 0)), (0, True)),
        Sum(x, (k, -oo, 0)),
        Sum(k, (sympy.Dummy("k"), 0, 3)),
        pytest.param(Symbol("x", positive=True) - x, id="two symbols of one name"),
        Symbol("x + 1"),
        Symbol("@x"),
    ],
    ids=str,
)
def test_what_would_change_meaning_is_refused(expression):
    with pytest.raises(InputError):
        to_term(expression)
