"""Closed-form intervals credited to Yin et al., Sci. Rep. 10, 14312 (2020).

They are known here second-hand, so `derivations/yin2020` proves them from the Chernoff bound.
`epsilon` is for one side.
"""

from sympy import Max, log, sqrt, symbols

from qkdverify.formulas.formula import Formula, Side

x, y, epsilon = symbols("x y epsilon")
PAPER = "Yin et al. 2020 (second-hand)"
_EPSILON = (epsilon > 0, epsilon < 1)

exponent = Formula(
    "yin2020.beta",
    (epsilon,),
    log(1 / epsilon),
    symbol=r"\beta",
    source=PAPER,
    domain=_EPSILON,
    safe_side=Side.UPPER,
)
_beta = exponent()

mean_lower = Formula(
    "yin2020.mean-lower",
    (x, epsilon),
    Max(0, x - _beta / 2 - sqrt(2 * _beta * x + _beta**2 / 4), evaluate=False),
    symbol=r"\underline{x}^{*}",
    source=f"{PAPER}: from an observed count to its mean",
    domain=(x >= 0, *_EPSILON),
    safe_side=Side.LOWER,
    failure=epsilon,
)
mean_upper = Formula(
    "yin2020.mean-upper",
    (x, epsilon),
    x + _beta + sqrt(2 * _beta * x + _beta**2),
    symbol=r"\overline{x}^{*}",
    source=f"{PAPER}: from an observed count to its mean",
    domain=(x >= 0, *_EPSILON),
    safe_side=Side.UPPER,
    failure=epsilon,
)
observed_lower = Formula(
    "yin2020.observed-lower",
    (y, epsilon),
    y - sqrt(2 * _beta * y),
    symbol=r"\underline{y}",
    source=f"{PAPER}: from a mean to the observed count",
    domain=(y >= 0, *_EPSILON),
    safe_side=Side.LOWER,
    failure=epsilon,
)
observed_upper = Formula(
    "yin2020.observed-upper",
    (y, epsilon),
    y + _beta / 2 + sqrt(2 * _beta * y + _beta**2 / 4),
    symbol=r"\overline{y}",
    source=f"{PAPER}: from a mean to the observed count",
    domain=(y >= 0, *_EPSILON),
    safe_side=Side.UPPER,
    failure=epsilon,
)
