"""The symmetric Chernoff bound and its closed forms: Eqs. 30-33, A11-A14."""

from sympy import exp, sqrt

from qkdverify.formulas.formula import Formula, Side
from qkdverify.formulas.zhang2017.chernoff import (
    EPSILON,
    PAPER,
    beta,
    chi,
    delta,
    epsilon,
    exponent,
    mean,
)

symmetric_tail = Formula(
    "zhang2017.symmetric-tail",
    (delta, mean),
    2 * exp(-(delta**2) * mean / (2 + delta)),
    symbol=r"g_{\mathrm{sym}}",
    source=f"{PAPER}, Eqs. 31, 32, A12 and A13",
    domain=(delta >= 0, mean >= 0),
    safe_side=Side.UPPER,
)
closed_delta_lower = Formula(
    "zhang2017.closed-delta-lower",
    (chi, beta),
    (3 * beta + sqrt(8 * beta * chi + beta**2)) / (2 * (chi - beta)),
    symbol=r"\delta^{L}_{c}",
    source=f"{PAPER}, Eqs. 30, A11 and A14",
    domain=(beta > 0, chi > beta),
    safe_side=Side.UPPER,
)
closed_delta_upper = Formula(
    "zhang2017.closed-delta-upper",
    (chi, beta),
    (sqrt(8 * beta * chi + 9 * beta**2) - beta) / (2 * (chi + beta)),
    symbol=r"\delta^{U}_{c}",
    source=f"{PAPER}, Eq. A14",
    domain=(beta > 0, chi > 0),
    safe_side=Side.UPPER,
)
closed_lower = Formula(
    "zhang2017.closed-lower",
    (chi, epsilon),
    chi / (1 + closed_delta_lower(chi, exponent())),
    symbol=r"\mathbb{E}^{L}_{c}",
    source=f"{PAPER}, Eqs. 30 and A11",
    domain=(*EPSILON, chi > 6 * exponent()),
    safe_side=Side.LOWER,
    failure=epsilon / 2,
)
closed_upper = Formula(
    "zhang2017.closed-upper",
    (chi, epsilon),
    chi / (1 - closed_delta_lower(chi, exponent())),
    symbol=r"\mathbb{E}^{U}_{c}",
    source=f"{PAPER}, Eqs. 30 and A11",
    domain=(*EPSILON, chi > 6 * exponent()),
    safe_side=Side.UPPER,
    failure=epsilon / 2,
)
observed_deviation = Formula(
    "zhang2017.observed-deviation",
    (mean, beta),
    (beta + sqrt(beta**2 + 8 * beta * mean)) / 2,
    symbol=r"\Delta",
    source=f"{PAPER}, Eq. 33: delta times the mean",
    domain=(mean >= 0, beta > 0),
    safe_side=Side.UPPER,
)
observed_delta = Formula(
    "zhang2017.observed-delta",
    (mean, beta),
    observed_deviation() / mean,
    symbol=r"\delta_{o}",
    source=f"{PAPER}, Eq. 33",
    domain=(mean > 0, beta > 0),
    safe_side=Side.UPPER,
)
observed_lower = Formula(
    "zhang2017.observed-lower",
    (mean, epsilon),
    mean - observed_deviation(mean, exponent()),
    symbol=r"\chi^{L}",
    source=f"{PAPER}, Eq. 33; negative for a small mean",
    domain=(mean >= 0, *EPSILON),
    safe_side=Side.LOWER,
    failure=epsilon / 2,
)
observed_upper = Formula(
    "zhang2017.observed-upper",
    (mean, epsilon),
    mean + observed_deviation(mean, exponent()),
    symbol=r"\chi^{U}",
    source=f"{PAPER}, Eq. 33",
    domain=(mean >= 0, *EPSILON),
    safe_side=Side.UPPER,
    failure=epsilon / 2,
)
