"""Eqs. A1, A3 and A7-A10: from observed counts to the sums that Eqs. 2-4 are about."""

from sympy import Sum, exp, symbols

from qkdverify.formulas import lim2014 as lim
from qkdverify.formulas.common import hoeffding_deviation, poisson
from qkdverify.proof import Proof, claim, eq, implies

from .decoy import PHOTONS, Y, most, mu, n, scaled

chance, count, total, secrecy = symbols("p n_k n_X epsilon_sec")
expected = Sum(chance * poisson(n, mu) * Y(n), (n, 0, most))
deviation = hoeffding_deviation(total, secrecy / 21)
observed = count, total, mu, chance, secrecy


@claim(
    "lim2014.scaled-counts",
    title="n⁻ and n⁺ bound the scaled expected count",
    source="Eqs. A1, A3 and A7-A10",
    given=[*PHOTONS, mu >= 0, chance > 0, total >= 0, secrecy > 0, secrecy < 1],
    show=[
        implies(count - deviation <= expected, lim.scaled_lower(*observed) <= scaled(Y, mu)),
        implies(count + deviation >= expected, lim.scaled_upper(*observed) >= scaled(Y, mu)),
    ],
)
def scaled_counts(p: Proof) -> None:
    """Of the sₙ = τₙYₙ detections, Bayes' rule expects the share p Poi(n, μ)/τₙ at intensity μ.

    The premise of each implication is one side of Hoeffding's inequality. The same holds for the
    errors, with their own total.
    """
    with p.termwise(eq(expected, chance * exp(-mu) * scaled(Y, mu)), "take out p exp(−μ)"):
        pass
