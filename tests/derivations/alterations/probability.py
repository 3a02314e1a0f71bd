from qkdverify.derivations.lemmas import chernoff as v
from qkdverify.derivations.lemmas import elementary as e
from qkdverify.derivations.lemmas import markov as c
from qkdverify.derivations.lemmas.markov import k, probability, t, u, x, y
from qkdverify.derivations.yin2020 import intervals as yin
from qkdverify.derivations.zhang2017 import deviance, limit, symmetric, tails
from qkdverify.derivations.zhang2017 import inversion as i
from qkdverify.derivations.zhang2017 import thresholds as h
from qkdverify.derivations.zhang2017.inversion import epsilon
from qkdverify.derivations.zhang2017.roots import a, b, beta, chi, d, mean, s
from sympy import Abs, exp, sqrt

from qkdverify.formulas import yin2020
from qkdverify.formulas import zhang2017 as z
from qkdverify.proof import lt

m, w = v.m, v.w


def tightened(claim, event):
    """The failure probability reaches ε² where the count 0 is the last to fail."""
    return claim, lt(probability(event), epsilon), lt(probability(event), epsilon**3)


ALTERATIONS = [
    (e.transitive, a <= e.c, a < e.c),
    (e.indicator_order, w >= 0, None),
    (e.either_side, a <= -b, a < -b),
    (c.generating_function, exp(mean * (exp(u) - 1)), exp(mean * u)),
    (c.markov, t >= 0, t >= -1),
    (c.markov_strict, k > x, k >= x),
    (deviance.deviance_tail, a / m - 1, a / m),
    (v.order_above, b - a >= 0, b - a >= -1),
    (v.order_below, v.deviance(b, w) <= v.deviance(a, m), None),
    (v.deviance_quadratic, (a - m) ** 2 / (a + m), (a - m) ** 2 / (2 * m)),
    (v.upper_branch, v.on_curve(b, w), None),
    (v.lower_branch, m < w, m + 1 < w),
    (v.branch_quadratic, 2 * beta * w, beta * w),
    (deviance.interval_ends, deviance.upper_end >= beta, deviance.upper_end > beta),
    (tails.upper_tail, k > (1 + d) * mean, k >= (1 + d) * mean),
    (tails.zero_limit, exp(-mean), exp(-2 * mean)),
    (tails.lower_tail, z.chernoff_tail(-d, mean), z.chernoff_tail(-d, 2 * mean)),
    (h.above_exists, beta > 0, None),
    (h.below_exists, mean <= beta, mean <= 2 * beta),
    (h.inversion_monotone, b > beta, b > 0),
    (h.inversion_events, chi > h.above, chi >= h.above),
    (i.best_rate, exp(-beta), exp(-2 * beta)),
    (i.branch_tails, y <= b, y <= b + 1),
    (i.inversion_coverage, epsilon / 2, epsilon / 3),
    (symmetric.symmetric_exponent, symmetric.half, z.symmetric_tail(d, mean) / 3),
    (symmetric.symmetric_chernoff, symmetric.far, Abs(k - mean) >= d * mean / 2),
    (symmetric.observed_contains, sqrt(2 * beta * mean), sqrt(beta * mean)),
    (symmetric.observed_root, 2 * exp(-beta), exp(-beta)),
    (symmetric.observed_interval, epsilon / 2, epsilon**2 / 1000),
    (symmetric.observed_monotone, symmetric.clipped(b), z.observed_lower(b, epsilon)),
    (limit.limit_ratio, limit.cube(s), limit.square(s) + s**3 / 40),
    (limit.limit_ends, 2 * beta / 3, beta),
    (limit.limit_interval, 2 * i.level / 3, i.level / 2),
    (yin.mean_contains, yin2020.mean_upper(chi, epsilon), chi + sqrt(2 * yin.level * chi)),
    tightened(yin.mean_interval, yin.too_low),
    tightened(yin.observed_interval, k < yin.low),
]
