"""The two methods that the paper compares itself with: Appendices C and D.

Appendix D is read with ε₁ = ε₂ = ε₃ = ε/2 and n the trials that the count is a sum of. Test 1
takes (3/(4√2))² for the printed (4/4√2)², test 3 takes 1/ε₃ for the printed ε₃, and every test
fails when Eq. D1 is not positive. Neither reading was checked against Curty et al.
"""

from sympy import E, Piecewise, Rational, erfc, log, oo, sqrt, symbols

from qkdverify.formulas.common import hoeffding_deviation
from qkdverify.formulas.formula import Formula, Side
from qkdverify.formulas.zhang2017.chernoff import EPSILON, PAPER, chi, epsilon, exponent
from qkdverify.terms.symbolic import Root

n, x, y = symbols("n x y")
_side = epsilon / 2
_hoeffding = hoeffding_deviation(n, _side)
_TRIALS = (chi >= 0, n >= chi, *EPSILON)

gaussian_sigmas = Formula(
    "zhang2017.gaussian-sigmas",
    (epsilon,),
    Root(log(erfc(x / sqrt(2))) - log(epsilon), x, 0, oo),
    symbol=r"n_{\alpha}",
    source=f"{PAPER}, Eq. C3",
    domain=EPSILON,
    safe_side=Side.UPPER,
)
gaussian_lower = Formula(
    "zhang2017.gaussian-lower",
    (chi, epsilon),
    chi - gaussian_sigmas() * sqrt(chi),
    symbol=r"\mathbb{E}^{L}_{G}",
    source=f"{PAPER}, Eq. C1; not rigorous, and negative for a small count",
    domain=(chi >= 0, *EPSILON),
    safe_side=Side.LOWER,
    failure=_side,
)
gaussian_upper = Formula(
    "zhang2017.gaussian-upper",
    (chi, epsilon),
    chi + gaussian_sigmas() * sqrt(chi),
    symbol=r"\mathbb{E}^{U}_{G}",
    source=f"{PAPER}, Eq. C1; not rigorous",
    domain=(chi >= 0, *EPSILON),
    safe_side=Side.UPPER,
    failure=_side,
)
curty_deviation = Formula(
    "zhang2017.curty-deviation",
    (x, y),
    sqrt(2 * x * log(1 / y)),
    symbol="g_{D}",
    source=f"{PAPER}, g(x, y) of Appendix D",
    domain=(x >= 0, y > 0, y < 1),
    safe_side=Side.UPPER,
)
hoeffding_lower = Formula(
    "zhang2017.hoeffding-lower",
    (chi, n, epsilon),
    chi - _hoeffding,
    symbol=r"\mu^{L}",
    source=f"{PAPER}, Eq. D1",
    domain=_TRIALS,
    safe_side=Side.LOWER,
)
curty_lower = Formula(
    "zhang2017.curty-lower",
    (chi, n, epsilon),
    chi
    - Piecewise(
        (curty_deviation(chi, _side ** Rational(3, 2)), exponent() < hoeffding_lower() / 3),
        (curty_deviation(chi, _side**2), exponent() < hoeffding_lower() * (2 * E - 1) ** 2 / 4),
        (_hoeffding, True),
    ),
    symbol=r"\mathbb{E}^{L}_{C+H}",
    source=f"{PAPER}, Appendix D, tests 2 and 3; negative for a small count",
    domain=_TRIALS,
    safe_side=Side.LOWER,
    failure=_side,
)
curty_upper = Formula(
    "zhang2017.curty-upper",
    (chi, n, epsilon),
    chi
    + Piecewise(
        (curty_deviation(chi, _side**4 / 16), log(2 / _side) <= 9 * hoeffding_lower() / 32),
        (_hoeffding, True),
    ),
    symbol=r"\mathbb{E}^{U}_{C+H}",
    source=f"{PAPER}, Appendix D, test 1",
    domain=_TRIALS,
    safe_side=Side.UPPER,
    failure=_side,
)
