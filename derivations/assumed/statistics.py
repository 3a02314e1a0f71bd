"""Results that certified keys rely on and that the kernel has not checked."""

from sympy import Rational, symbols

from qkdverify.proof import assumption, natural

from ..lemmas.sampling.law import lower_tail

x, y, a, b, k, y_0, a_0, b_0, phi, epsilon = symbols("x y a b k y_0 a_0 b_0 phi epsilon")

sampling_monotone = assumption(
    "assumed.sampling-monotone",
    title="The phase error bound survives larger samples and fewer test errors",
    source="Proved on paper in docs/audit.md, under 'The sampling step'",
    given=[
        *map(natural, (k, y_0, a_0, b_0, x, y, a, b)),
        b_0 >= 1,
        y_0 <= phi * b_0,
        k + 1 <= phi * (a_0 + 2),
        2 * phi <= 1,
        x <= k,
        a >= a_0,
        b >= b_0,
        y >= phi * b,
        y <= b,
        lower_tail(k, a_0, b_0, k + y_0) <= epsilon,
    ],
    show=lower_tail(x, a, b, x + y) <= epsilon,
    witness={k: 0, x: 0, y_0: 1, y: 2, a_0: 2, a: 3, b_0: 2, b: 4}
    | {phi: Rational(1, 2), epsilon: Rational(1, 2)},
    explanation="""
    The true numbers are x errors among a tested positions and y errors among b kept ones. The
    decoy states give only bounds on them: k, a₀ and b₀. If y₀ errors are excluded at those bounds,
    then every rate y/b from φ up is excluded at the true numbers. This includes that the tail falls
    as the total of errors rises. Eq. B3 of Zhang et al. and Eq. 5 of Lim et al. make the same
    substitution without an argument. The kernel has not checked the proof, which compares order
    statistics of the two samples.
    """,
)
poisson_dominance = assumption(
    "assumed.poisson-dominance",
    title="Away from the mean, Poisson tails are the heaviest",
    source=(
        "Hoeffding, Ann. Math. Statist. 27, 713 (1956), second-hand; Anderson and Samuels, "
        "Fifth Berkeley Symposium (1967), as stated in its introduction"
    ),
    explanation="""
    Let S be a sum of independent Bernoulli variables with mean λ, P a Poisson variable with the
    same mean, and c a whole number. Then Pr[S ≤ c] ≤ Pr[P ≤ c] if c ≤ λ − 1, and
    Pr[S ≥ c] ≤ Pr[P ≥ c] if c ≥ λ + 1. Nearer to the mean this can fail. Only the exact intervals
    of an audit use it, and only in these ranges.
    """,
)
hoeffding = assumption(
    "assumed.hoeffding",
    title="Hoeffding's inequality",
    source="Hoeffding, J. Amer. Statist. Assoc. 58, 13 (1963), second-hand: Lim et al., Eq. A1",
    explanation="""
    A sum of n independent variables, each between 0 and 1, exceeds its mean by more than
    √(n ln(1/ε)/2) with probability at most ε. The same holds below the mean. The number n is
    fixed: it is the total of detections, or of errors, before intensities are assigned to them.
    """,
)
lim_key_length = assumption(
    "assumed.lim-key-length",
    title="Eq. 1 of Lim et al. gives a composably secure key",
    source="Lim et al. 2014, Eq. 1 and Appendix B",
    explanation="""
    Let α = ε_sec/21. A key of the length of Eq. 1 is ε_sec-secret and ε_cor-correct if each of the
    ten bounds on detections and the two on errors fails with probability at most α, the bound on
    the phase error rate fails with probability at most α², and error correction discloses at most
    λ_EC bits. The bases must be mutually unbiased, and detection must not depend on the basis.

    The paper asks only α of the phase error bound (its Eq. B2), but also takes α as the smoothing
    parameter of the max-entropy. Leaving out an event of probability p moves a state by √p in
    purified distance, so that step needs α². The paper's proof is for a protocol that fixes its
    block size and thresholds beforehand; a length chosen from the observed counts is taken to be
    as secure.
    """,
)
