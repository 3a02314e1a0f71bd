"""The vacuum + weak decoy estimates and the key length: Eqs. 1, 3 and 14-18.

`N_s`, `N_w` and `N_v` are the pulses sent of each state, so that N q^a = N^a. `R` is E·Q.
"""

from sympy import exp, factorial, symbols

from qkdverify.formulas.common import capped_entropy
from qkdverify.formulas.formula import Formula, Side
from qkdverify.formulas.zhang2017.chernoff import PAPER
from qkdverify.terms.symbolic import h

i, mu, nu, N_s, N_w, N_v = symbols("i mu nu N_s N_w N_v")
Q_s, Q_w, Q_v, R_w, R_v = symbols("Q_s Q_w Q_v R_w R_v")
Y_1, Z_1, M_1, M, E, e_p, f, K_ec = symbols("Y_1 Z_1 M_1 M E e_p f K_ec")
INTENSITIES = (nu > 0, mu > nu)
SENT = (N_s > 0, N_w > 0, N_v > 0)

photon_pulses = Formula(
    "zhang2017.photon-pulses",
    (i, mu, nu, N_s, N_w, N_v),
    (N_s * exp(-mu) * mu**i + N_w * exp(-nu) * nu**i + N_v * 0**i) / factorial(i),
    symbol=r"N^{\infty}",
    source=f"{PAPER}, Eq. 14: the expected number of pulses with i photons",
    domain=(i >= 0, *INTENSITIES, *SENT),
)
signal_share = Formula(
    "zhang2017.signal-share",
    photon_pulses.arguments,
    N_s * exp(-mu) * mu**i / factorial(i) / photon_pulses(),
    symbol="p^{s}",
    source=f"{PAPER}, Eq. 3",
    domain=photon_pulses.domain,
    safe_side=Side.LOWER,
)
weak_share = Formula(
    "zhang2017.weak-share",
    photon_pulses.arguments,
    N_w * exp(-nu) * nu**i / factorial(i) / photon_pulses(),
    symbol="p^{w}",
    source=f"{PAPER}, Eq. 3",
    domain=photon_pulses.domain,
)
vacuum_share = Formula(
    "zhang2017.vacuum-share",
    photon_pulses.arguments,
    N_v * 0**i / factorial(i) / photon_pulses(),
    symbol="p^{v}",
    source=f"{PAPER}, Eq. 3",
    domain=photon_pulses.domain,
)
y1_lower = Formula(
    "zhang2017.y1-lower",
    (mu, nu, Q_s, Q_w, Q_v),
    mu
    / (mu * nu - nu**2)
    * (Q_w * exp(nu) - Q_s * exp(mu) * nu**2 / mu**2 - (mu**2 - nu**2) / mu**2 * Q_v),
    symbol=r"Y_1^{L}",
    source=f"{PAPER}, Eq. 16, with upper bounds for Q_s and Q_v and a lower bound for Q_w",
    domain=INTENSITIES,
    safe_side=Side.LOWER,
)
e1y1_upper = Formula(
    "zhang2017.e1y1-upper",
    (nu, R_w, R_v),
    (R_w - R_v * exp(-nu)) / (nu * exp(-nu)),
    symbol=r"(e_1Y_1)^{U}",
    source=f"{PAPER}, Eq. 16, with an upper bound for R_w and a lower bound for R_v",
    domain=(nu > 0,),
    safe_side=Side.UPPER,
)
m1_lower = Formula(
    "zhang2017.m1-lower",
    (Y_1, mu, nu, N_s, N_w),
    Y_1 * (exp(-mu) * mu * N_s + exp(-nu) * nu * N_w),
    symbol=r"M_1^{L}",
    source=f"{PAPER}, Eq. 17",
    domain=(*INTENSITIES, N_s > 0, N_w > 0),
    safe_side=Side.LOWER,
)
e1m1_upper = Formula(
    "zhang2017.e1m1-upper",
    (Z_1, mu, nu, N_s, N_w),
    m1_lower(Z_1, mu, nu, N_s, N_w),
    symbol=r"(e_1M_1)^{U}",
    source=f"{PAPER}, Eq. 17; Z_1 is the bound on e_1 Y_1",
    domain=m1_lower.domain,
    safe_side=Side.UPPER,
)
e1_upper = Formula(
    "zhang2017.e1-upper",
    (Z_1, Y_1),
    Z_1 / Y_1,
    symbol=r"e_1^{U}",
    source=f"{PAPER}, Eq. 17; Z_1 is the bound on e_1 Y_1",
    domain=(Y_1 > 0,),
    safe_side=Side.UPPER,
)
leakage = Formula(
    "zhang2017.leakage",
    (M, E, f),
    M * f * h(E),
    symbol=r"K_{\mathrm{ec}}",
    source=f"{PAPER}, Eqs. 1 and 18",
    domain=(M >= 0, E >= 0, E <= 1, f >= 1),
    safe_side=Side.UPPER,
)
key_length = Formula(
    "zhang2017.key-length",
    (M_1, e_p, K_ec),
    M_1 * (1 - capped_entropy(e_p)) - K_ec,
    symbol="K",
    source=f"{PAPER}, Eqs. 1 and 18, before flooring; a phase error above 1/2 counts as 1/2",
    domain=(M_1 >= 0, e_p >= 0, K_ec >= 0),
    safe_side=Side.LOWER,
)
