"""Lim, Curty, Walenta, Xu and Zbinden, Phys. Rev. A 89, 022307 (2014).

`n_1` to `n_3` and `m_2`, `m_3` are counts already bounded and scaled by e^μ/p.
"""

from sympy import exp, factorial, log, sqrt, symbols

from qkdverify.formulas.common import capped_entropy, hoeffding_deviation
from qkdverify.formulas.formula import Formula, Side
from qkdverify.terms.symbolic import log2

i, mu, p, n, n_k, mu_1, mu_2, mu_3, p_1, p_2, p_3 = symbols("i mu p n n_k mu_1:4 p_1:4")
n_1, n_2, n_3, m_2, m_3, tau_0, tau_1, s_0, s_1 = symbols("n_1:4 m_2:4 tau_0:2 s_0:2")
a, b, c, d, phi, leak, secrecy, correctness = symbols(
    "a b c d phi lambda_EC epsilon_sec epsilon_cor"
)
PAPER = "Lim et al. 2014"
DECOYS = (mu_3 >= 0, mu_2 > mu_3)
INTENSITIES = (*DECOYS, mu_1 > mu_2 + mu_3)
_COUNT = (n_k >= 0, n >= n_k, mu >= 0, p > 0, p <= 1, secrecy > 0, secrecy < 1)
_gamma_argument = (c + d) / (c * d * (1 - b) * b) * 21**2 / a**2

tau = Formula(
    "lim2014.tau",
    (i, mu_1, mu_2, mu_3, p_1, p_2, p_3),
    (p_1 * exp(-mu_1) * mu_1**i + p_2 * exp(-mu_2) * mu_2**i + p_3 * exp(-mu_3) * mu_3**i)
    / factorial(i),
    symbol=r"\tau",
    source=f"{PAPER}: the probability of sending i photons",
    domain=(i >= 0, *INTENSITIES, p_1 > 0, p_2 > 0, p_3 > 0),
)
scaled_lower = Formula(
    "lim2014.scaled-lower",
    (n_k, n, mu, p, secrecy),
    exp(mu) / p * (n_k - hoeffding_deviation(n, secrecy / 21)),
    symbol="n^{-}",
    source=f"{PAPER}, after Eq. 2; n is the total over the three intensities",
    domain=_COUNT,
    safe_side=Side.LOWER,
)
scaled_upper = Formula(
    "lim2014.scaled-upper",
    (n_k, n, mu, p, secrecy),
    exp(mu) / p * (n_k + hoeffding_deviation(n, secrecy / 21)),
    symbol="n^{+}",
    source=f"{PAPER}, after Eq. 2; n is the total over the three intensities",
    domain=_COUNT,
    safe_side=Side.UPPER,
)
vacuum_lower = Formula(
    "lim2014.vacuum-lower",
    (tau_0, mu_2, mu_3, n_2, n_3),
    tau_0 * (mu_2 * n_3 - mu_3 * n_2) / (mu_2 - mu_3),
    symbol="s_0^{L}",
    source=f"{PAPER}, Eq. 2, with an upper bound for n_2 and a lower bound for n_3",
    domain=(tau_0 > 0, *DECOYS),
    safe_side=Side.LOWER,
)
single_lower = Formula(
    "lim2014.single-lower",
    (tau_0, tau_1, mu_1, mu_2, mu_3, n_1, n_2, n_3, s_0),
    tau_1
    * mu_1
    * (n_2 - n_3 - (mu_2**2 - mu_3**2) / mu_1**2 * (n_1 - s_0 / tau_0))
    / (mu_1 * (mu_2 - mu_3) - mu_2**2 + mu_3**2),
    symbol="s_1^{L}",
    source=f"{PAPER}, Eq. 3, with upper bounds for n_1 and n_3 and lower bounds for n_2 and s_0",
    domain=(tau_0 > 0, tau_1 > 0, *INTENSITIES),
    safe_side=Side.LOWER,
)
errors_upper = Formula(
    "lim2014.errors-upper",
    (tau_1, mu_2, mu_3, m_2, m_3),
    tau_1 * (m_2 - m_3) / (mu_2 - mu_3),
    symbol="v_1^{U}",
    source=f"{PAPER}, Eq. 4, with an upper bound for m_2 and a lower bound for m_3",
    domain=(tau_1 > 0, *DECOYS),
    safe_side=Side.UPPER,
)
gamma = Formula(
    "lim2014.gamma",
    (a, b, c, d),
    sqrt((c + d) * (1 - b) * b / (c * d * log(2)) * log2(_gamma_argument)),
    symbol=r"\gamma",
    source=f"{PAPER}, after Eq. 5: an approximation that fails at few errors",
    domain=(a > 0, a < 1, b > 0, b < 1, c > 0, d > 0, _gamma_argument >= 1),
    safe_side=Side.UPPER,
)
phase_error_upper = Formula(
    "lim2014.phase-error-upper",
    gamma.arguments,
    b + gamma(),
    symbol=r"\phi^{U}",
    source=f"{PAPER}, Eq. 5",
    domain=gamma.domain,
    safe_side=Side.UPPER,
)
key_length = Formula(
    "lim2014.key-length",
    (s_0, s_1, phi, leak, secrecy, correctness),
    s_0 + s_1 * (1 - capped_entropy(phi)) - leak - 6 * log2(21 / secrecy) - log2(2 / correctness),
    symbol=r"\ell",
    source=f"{PAPER}, Eq. 1, before flooring; a phase error above 1/2 counts as 1/2",
    domain=(phi >= 0, leak >= 0, secrecy > 0, secrecy < 1, correctness > 0, correctness < 1),
    safe_side=Side.LOWER,
    failure=5 * secrecy / 21 + correctness,
)
