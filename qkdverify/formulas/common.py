"""Textbook formulas that several papers use."""

from sympy import Piecewise, exp, factorial, log, oo, sqrt, symbols

from qkdverify.formulas.formula import Formula, Side
from qkdverify.terms.symbolic import Root, h

x, w, z, n, k, m, mu, epsilon, n_x, n_z = symbols("x w z n k m mu epsilon n_x n_z")

binary_entropy = Formula(
    "common.binary-entropy",
    (x,),
    h(x),
    symbol="h",
    source="Shannon's binary entropy, in bits",
    domain=(x >= 0, x <= 1),
    safe_side=Side.UPPER,
)
capped_entropy = Formula(
    "common.capped-entropy",
    (x,),
    Piecewise((h(x), 2 * x < 1), (1, True)),
    symbol=r"\bar h",
    source="The largest binary entropy of a rate up to x",
    domain=(x >= 0,),
    safe_side=Side.UPPER,
)
hoeffding_deviation = Formula(
    "common.hoeffding-deviation",
    (n, epsilon),
    sqrt(n * log(1 / epsilon) / 2),
    symbol=r"\Delta_{\mathrm{H}}",
    source="Hoeffding's inequality for n trials; epsilon is for one side",
    domain=(n >= 0, epsilon > 0, epsilon < 1),
    safe_side=Side.UPPER,
    failure=epsilon,
)
poisson = Formula(
    "common.poisson",
    (k, mu),
    exp(-mu) * mu**k / factorial(k),
    symbol=r"\mathrm{Poi}",
    source="The Poisson probability of the integer k",
    domain=(k >= 0, mu >= 0),
)
binomial = Formula(
    "common.binomial",
    (n, k),
    factorial(n) / (factorial(k) * factorial(n - k)),
    symbol="C",
    source="The binomial coefficient of two integers",
    domain=(k >= 0, n >= k),
)
hypergeometric = Formula(
    "common.hypergeometric",
    (k, n_x, n_z, m),
    binomial(n_x, k) * binomial(n_z, m - k) / binomial(n_x + n_z, m),
    symbol=r"\mathrm{Hyp}",
    source="The probability that k of m errors fall in a random sample of n_x among n_x + n_z",
    domain=(k >= 0, n_x >= k, m >= k, n_z >= m - k),
)
lambert_principal = Formula(
    "common.lambert-principal",
    (z,),
    Root(w * exp(w) - z, w, -1, 0),
    symbol="W_0",
    source="Lambert's W, the branch above -1",
    domain=(z > -exp(-1), z < 0),
)
lambert_lower = Formula(
    "common.lambert-lower",
    (z,),
    Root(w * exp(w) - z, w, -oo, -1),
    symbol="W_{-1}",
    source="Lambert's W, the branch below -1",
    domain=(z > -exp(-1), z < 0),
)
