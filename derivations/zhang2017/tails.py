"""Eqs. 19 and 20: the Chernoff bounds."""

from sympy import Rational, exp, log

from qkdverify.formulas.zhang2017 import chernoff_tail
from qkdverify.proof import Expression, Proof, claim, eq, for_all, le, lt

from .counts import COIN, COUNT, k, markov, markov_bound, markov_strict, probability, t, y, z
from .elementary import chain, transitive
from .roots import d, mean


def best_rate(p: Proof, deviation: Expression, *events: Expression) -> None:
    """Markov's inequality at the rate that makes its bound least."""
    rate, threshold = log(1 + deviation), (1 + deviation) * mean
    least = markov_bound(threshold, rate)
    p.have(eq(least, chernoff_tail(deviation, mean)), "the least bound", using=[])
    p.use(markov, t=rate, x=threshold)
    p.use(markov_strict, t=rate, x=threshold)
    for event in events:
        chain(p, probability(event), least, chernoff_tail(deviation, mean))


@claim(
    "zhang2017.chernoff-upper-tail",
    title="The Chernoff bound above the mean",
    source="Eq. 19",
    given=[*COUNT, d > 0],
    show=[
        lt(probability(k > (1 + d) * mean), chernoff_tail(d, mean)),
        le(probability(k >= (1 + d) * mean), chernoff_tail(d, mean)),
    ],
    uses=[markov, markov_strict, transitive],
    witness=COIN,
)
def upper_tail(p: Proof) -> None:
    """The first line is Eq. 19 as printed. It is strict for every mean: at 0 it reads 0 < 1.

    The second is for the closed event, where both sides can be 1 at the mean 0. Here and below,
    the hypotheses on P hold for each sum of independent Bernoulli variables with the mean χ̄
    (zhang2017.generating-function).
    """
    best_rate(p, d, k > (1 + d) * mean, k >= (1 + d) * mean)


def at_each_rate(value: Expression) -> Expression:
    """That the value is within Markov's bound on the count zero, at each negative rate."""
    return for_all(t, t <= 0, le(value, markov_bound(0)))


@claim(
    "zhang2017.zero-limit",
    title="Markov's bound on the count zero tends to exp(−χ̄)",
    source="Behind Eq. 27",
    given=[mean >= 0, at_each_rate(y)],
    show=y <= exp(-mean),
    witness={y: Rational(1, 3), mean: 1},
)
def zero_limit(p: Proof) -> None:
    """A larger y would exceed the bound at a rate far enough below 0."""
    rate = log(z / (1 + z + mean))
    closer = for_all(z, z > 0, [rate <= 0, mean * z / (1 + z + mean) < z])
    p.have(closer, "a rate that comes within z of the limit", using=[])
    with p.cases(y > exp(-mean)) as (q, _):
        q.axiom("ln keeps <", exp(-mean), y)
        excess = log(y) + mean
        q.use(closer, z=excess)
        bound = q.use(at_each_rate(y), t=rate.subs(z, excess))
        q.axiom("ln keeps <=", *bound.args)


@claim(
    "zhang2017.chernoff-lower-tail",
    title="The Chernoff bound below the mean, down to the count zero",
    source="Eq. 20",
    given=[*COUNT, d > 0, d < 1],
    show=[
        lt(probability(k < (1 - d) * mean), chernoff_tail(-d, mean)),
        le(probability(k <= (1 - d) * mean), chernoff_tail(-d, mean)),
        le(probability(k <= 0), exp(-mean)),
    ],
    uses=[markov, markov_strict, zero_limit, transitive],
    witness=COIN,
)
def lower_tail(p: Proof) -> None:
    """The first line is Eq. 20 as printed, strict for every mean. The second is the closed event.

    The third is the limit δ → 1: the probability of the count zero, on which Eq. 27 rests.
    """
    zero = probability(k <= 0)
    with p.proving(at_each_rate(zero), "Markov's inequality at the count zero") as q:
        q.use(markov, x=0)
    p.use(zero_limit, y=zero)
    best_rate(p, -d, k < (1 - d) * mean, k <= (1 - d) * mean)
