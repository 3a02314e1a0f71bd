"""Two implementations of the Chernoff interval: one right, one with a common fault.

qkdverify check chernoff-interval chernoff.py:interval
qkdverify check chernoff-interval chernoff.py:interval_not_halved
"""

import math


def interval(observed: float, epsilon: float) -> tuple[float, float]:
    """Bounds on the mean of a count. Together they fail with probability at most `epsilon`."""
    beta = -math.log(epsilon / 2)
    if observed == 0:
        return 0.0, beta
    # With mean = observed * exp(t), both bounds solve expm1(t) - t = beta / observed.
    excess = beta / observed
    below = _root(excess, -excess - math.sqrt(2 * excess))
    above = _root(excess, math.log1p(excess + math.sqrt(2 * excess)))
    return observed * math.exp(below), observed * math.exp(above)


def interval_not_halved(observed: float, epsilon: float) -> tuple[float, float]:
    """Spends all of `epsilon` on each side."""
    return interval(observed, 2 * epsilon)


def _root(excess: float, t: float) -> float:
    for _ in range(30):
        t -= (math.expm1(t) - t - excess) / math.expm1(t)
    return t
