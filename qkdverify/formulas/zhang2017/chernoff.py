"""From an observed count to its mean by inverting the Chernoff bound: Eqs. 19-29, A5-A10."""

from sympy import Eq, Piecewise, exp, log, oo, sqrt, symbols

from qkdverify.formulas.formula import Formula, Side
from qkdverify.terms.symbolic import Root

chi, mean, delta, beta, epsilon = symbols("chi chibar delta beta epsilon")
low, high = symbols("E__L E__U")
PAPER = "Zhang et al. 2017"
EPSILON = (epsilon > 0, epsilon < 1)

exponent = Formula(
    "zhang2017.beta",
    (epsilon,),
    -log(epsilon / 2),
    symbol=r"\beta",
    source=f"{PAPER}, Eq. 27; epsilon is the total of both sides",
    domain=EPSILON,
    safe_side=Side.UPPER,
)
chernoff_tail = Formula(
    "zhang2017.chernoff-tail",
    (delta, mean),
    (exp(delta) / (1 + delta) ** (1 + delta)) ** mean,
    symbol="g",
    source=f"{PAPER}, Eq. 19, and Eq. 20 for negative delta",
    domain=(delta > -1, mean >= 0),
    safe_side=Side.UPPER,
)
g2 = Formula(
    "zhang2017.g2",
    (delta,),
    log(1 + delta) - delta / (1 + delta),
    symbol="g_2",
    source=f"{PAPER}, Eq. A5",
    domain=(delta > -1,),
    safe_side=Side.LOWER,
)
delta_lower = Formula(
    "zhang2017.delta-lower",
    (chi, beta),
    Root(g2(delta) - beta / chi, delta, 0, oo),
    symbol=r"\delta^{L}",
    source=f"{PAPER}, Eqs. 29 and A5",
    domain=(chi > 0, beta > 0),
    safe_side=Side.UPPER,
)
delta_upper = Formula(
    "zhang2017.delta-upper",
    (chi, beta),
    Root(g2(-delta) - beta / chi, delta, 0, 1),
    symbol=r"\delta^{U}",
    source=f"{PAPER}, Eqs. 29 and A5",
    domain=(chi > 0, beta > 0),
    safe_side=Side.UPPER,
)
mean_lower_beta = Formula(
    "zhang2017.mean-lower-beta",
    (chi, beta),
    Piecewise((0, Eq(chi, 0)), (chi / (1 + delta_lower()), True)),
    symbol=r"\mathbb{E}^{L}",
    source=f"{PAPER}, Eqs. 27 and 28",
    domain=(chi >= 0, beta > 0),
    safe_side=Side.LOWER,
)
mean_upper_beta = Formula(
    "zhang2017.mean-upper-beta",
    (chi, beta),
    Piecewise((beta, Eq(chi, 0)), (chi / (1 - delta_upper()), True)),
    symbol=r"\mathbb{E}^{U}",
    source=f"{PAPER}, Eqs. 27 and 28",
    domain=(chi >= 0, beta > 0),
    safe_side=Side.UPPER,
)
mean_lower = Formula(
    "zhang2017.mean-lower",
    (chi, epsilon),
    mean_lower_beta(chi, exponent()),
    symbol=r"\mathbb{E}^{L}_{\varepsilon}",
    source=f"{PAPER}, Eqs. 27-29",
    domain=(chi >= 0, *EPSILON),
    safe_side=Side.LOWER,
    failure=epsilon / 2,
)
mean_upper = Formula(
    "zhang2017.mean-upper",
    (chi, epsilon),
    mean_upper_beta(chi, exponent()),
    symbol=r"\mathbb{E}^{U}_{\varepsilon}",
    source=f"{PAPER}, Eqs. 27-29",
    domain=(chi >= 0, *EPSILON),
    safe_side=Side.UPPER,
    failure=epsilon / 2,
)
side_exponent = Formula(
    "zhang2017.side-exponent",
    (chi, delta),
    chi * g2(delta),
    symbol=r"\beta_{\mathrm{side}}",
    source=f"{PAPER}, Eq. A7; delta is negative for the upper bound",
    domain=(chi > 0, delta > -1),
    safe_side=Side.LOWER,
)
side_failure = Formula(
    "zhang2017.side-failure",
    (chi, delta),
    exp(-side_exponent()),
    symbol=r"\varepsilon_{\mathrm{side}}",
    source=f"{PAPER}, Eq. A8; delta is negative for the upper bound",
    domain=(chi > 0, delta > -1),
    safe_side=Side.UPPER,
)
interval_failure = Formula(
    "zhang2017.interval-failure",
    (chi, low, high),
    side_failure(chi, chi / low - 1) + side_failure(chi, chi / high - 1),
    symbol=r"\varepsilon_{\mathrm{total}}",
    source=f"{PAPER}, Eq. A6",
    domain=(low > 0, chi >= low, high >= chi),
    safe_side=Side.UPPER,
)
limit_delta = Formula(
    "zhang2017.limit-delta",
    (chi, beta),
    sqrt(2 * beta / chi),
    symbol="s",
    source=f"{PAPER}, Eq. A10",
    domain=(chi > 0, beta > 0),
    safe_side=Side.UPPER,
)
limit_lower = Formula(
    "zhang2017.limit-lower",
    (chi, epsilon),
    chi * (1 - limit_delta(chi, exponent())),
    symbol=r"\mathbb{E}^{L}_{\infty}",
    source=f"{PAPER}, Eq. A9: a limit, not a bound",
    domain=(chi > 0, *EPSILON),
    safe_side=Side.LOWER,
)
limit_upper = Formula(
    "zhang2017.limit-upper",
    (chi, epsilon),
    chi * (1 + limit_delta(chi, exponent())),
    symbol=r"\mathbb{E}^{U}_{\infty}",
    source=f"{PAPER}, Eq. A9: a limit, not a bound",
    domain=(chi > 0, *EPSILON),
    safe_side=Side.UPPER,
)
