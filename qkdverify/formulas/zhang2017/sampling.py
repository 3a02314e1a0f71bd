"""Random sampling, as published: Eqs. B1, B2 and B4."""

from sympy import log, sqrt, symbols

from qkdverify.formulas.formula import Formula, Side
from qkdverify.formulas.zhang2017.chernoff import EPSILON, PAPER, epsilon
from qkdverify.terms.symbolic import Root, h

e_b, theta, n_x, n_z = symbols("e_b theta n_x n_z")
_q = n_x / (n_x + n_z)
_SAMPLE = (e_b > 0, e_b < 1, n_x > 0, n_z > 0)

xi = Formula(
    "zhang2017.xi",
    (theta, e_b, n_x, n_z),
    h(e_b + (1 - _q) * theta) - _q * h(e_b) - (1 - _q) * h(e_b + theta),
    symbol=r"\xi",
    source=f"{PAPER}, after Eq. B1",
    domain=(*_SAMPLE, theta >= 0, theta <= 1 - e_b),
    safe_side=Side.LOWER,
)
sampling_log_failure = Formula(
    "zhang2017.sampling-log-failure",
    xi.arguments,
    log(sqrt((n_x + n_z) / (e_b * (1 - e_b) * n_x * n_z))) - (n_x + n_z) * xi() * log(2),
    symbol=r"\ln B",
    source=f"{PAPER}, the logarithm of the right side of Eq. B1",
    domain=xi.domain,
    safe_side=Side.UPPER,
)
sampling_deviation = Formula(
    "zhang2017.sampling-deviation",
    (e_b, n_x, n_z, epsilon),
    Root(sampling_log_failure() - log(epsilon), theta, 0, 1 - e_b),
    symbol=r"\theta",
    source=f"{PAPER}, Eq. B2; the last two conditions say that it has a root",
    domain=(
        *_SAMPLE,
        *EPSILON,
        sampling_log_failure(0, e_b, n_x, n_z) > log(epsilon),
        sampling_log_failure(1 - e_b, e_b, n_x, n_z) < log(epsilon),
    ),
    safe_side=Side.UPPER,
)
phase_error_upper = Formula(
    "zhang2017.phase-error-upper",
    sampling_deviation.arguments,
    e_b + sampling_deviation(),
    symbol=r"e^{pU}",
    source=f"{PAPER}, Eq. B4",
    domain=sampling_deviation.domain,
    safe_side=Side.UPPER,
    failure=epsilon,
)
