"""The law of the errors in a random sample, on all integers, and the ratio of its terms."""

from sympy import Piecewise, Sum, symbols

from qkdverify.formulas import Formula
from qkdverify.formulas.common import hypergeometric
from qkdverify.proof import natural

i, j, k, m, n_x, n_z = symbols("i j k m n_x n_z")
SIZES = [natural(n_x), natural(n_z), natural(m)]

mass = Formula(
    "zhang2017.sample-mass",
    (k, n_x, n_z, m),
    Piecewise((0, k > n_x), (0, k > m), (0, m - k > n_z), (hypergeometric(), True), evaluate=False),
    symbol=r"\mathrm{Pr}",
    source="The probability that k ≥ 0 of m errors fall in the test: 0 where that cannot happen",
)
lower_tail = Formula(
    "zhang2017.sample-tail",
    (j, n_x, n_z, m),
    Sum(mass(i, n_x, n_z, m), (i, 0, j)),
    symbol="F",
    source="The probability that at most j of m errors fall in the test",
)
ratio = Formula(
    "zhang2017.sample-ratio",
    (k, n_x, n_z, m),
    k * (n_z - m + k) / ((n_x - k + 1) * (m - k + 1)),
    symbol="r",
    source="The probability of k - 1 errors in the test, divided by that of k",
)
