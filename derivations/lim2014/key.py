"""Eq. 1: each bound enters the key length on its safe side."""

from sympy import symbols

from qkdverify.formulas.lim2014 import key_length
from qkdverify.proof import Proof, claim

from ..zhang2017.sampling.key import key_monotone

s_0, s_1, phi, leak, secrecy, correctness = key_length.arguments
s_0_lower, s_1_lower, phi_upper = symbols("s_0__L s_1__L phi__U")


@claim(
    "lim2014.key-monotone",
    title="The key grows with s₀ and s₁, and shrinks with the phase error rate",
    source="Eq. 1",
    given=[
        secrecy > 0,
        correctness > 0,
        s_0 >= s_0_lower,
        s_1_lower >= 0,
        s_1 >= s_1_lower,
        phi >= 0,
        phi_upper >= phi,
    ],
    show=key_length(s_0_lower, s_1_lower, phi_upper, leak, secrecy, correctness) <= key_length(),
    uses=[key_monotone],
)
def safe_sides(p: Proof) -> None:
    """Apart from s₀ and two constants, this is the key length of Zhang et al."""
    bounds = {"M_1__L": s_1_lower, "e_p__U": phi_upper, "K_ec__U": leak}
    p.use(key_monotone, M_1=s_1, e_p=phi, K_ec=leak, **bounds)
