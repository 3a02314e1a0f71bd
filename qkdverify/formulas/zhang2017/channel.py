"""The channel without an eavesdropper that the paper simulates: Eqs. 34 and 35, with e₀ = 1/2."""

from sympy import exp, symbols

from qkdverify.formulas.formula import Formula
from qkdverify.formulas.zhang2017.chernoff import PAPER

i, mu, eta, Y_0, e_d = symbols("i mu eta Y_0 e_d")
_CHANNEL = (eta >= 0, eta <= 1, Y_0 >= 0, Y_0 <= 1)
_MISALIGNMENT = (e_d >= 0, e_d <= 1)

gain = Formula(
    "zhang2017.gain",
    (mu, eta, Y_0),
    Y_0 + (1 - Y_0) * (1 - exp(-eta * mu)),
    symbol="Q",
    source=f"{PAPER}, Eq. 34",
    domain=(mu >= 0, *_CHANNEL),
)
error_gain = Formula(
    "zhang2017.error-gain",
    (mu, eta, Y_0, e_d),
    Y_0 / 2 + e_d * (gain() - Y_0),
    symbol="(EQ)",
    source=f"{PAPER}, Eq. 34",
    domain=(*gain.domain, *_MISALIGNMENT),
)
photon_yield = Formula(
    "zhang2017.photon-yield",
    (i, eta, Y_0),
    1 - (1 - Y_0) * (1 - eta) ** i,
    symbol="Y",
    source=f"{PAPER}, Eq. 35",
    domain=(i >= 0, *_CHANNEL),
)
photon_error_yield = Formula(
    "zhang2017.photon-error-yield",
    (i, eta, Y_0, e_d),
    Y_0 / 2 + e_d * (photon_yield() - Y_0),
    symbol="(eY)",
    source=f"{PAPER}, Eq. 35",
    domain=(*photon_yield.domain, *_MISALIGNMENT),
)
