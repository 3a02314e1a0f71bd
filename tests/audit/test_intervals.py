"""`--interval exact` against the true tails of sums of unequal independent trials."""

from fractions import Fraction
from functools import cache

import numpy as np
import pytest

from qkdverify.analyses.zhang2017.intervals import INTERVALS
from qkdverify.exact.tails_inverse import poisson_mean_lower

TRIALS = 48
EPSILONS = [Fraction(text) for text in ("0.5", "0.2", "1e-3", "1e-10")]


@cache
def limits(epsilon):
    return np.array(
        [
            [float(side(Fraction(count), Fraction(TRIALS), epsilon)) for side in INTERVALS["exact"]]
            for count in range(TRIALS + 1)
        ]
    ).T


def misses(chances, lower, upper):
    law = np.ones(1)
    for chance in chances:
        law = np.convolve(law, [1 - chance, chance])
    mean = sum(chances)
    return law[lower[: len(law)] > mean].sum(), law[upper[: len(law)] < mean].sum()


@pytest.mark.parametrize("epsilon", EPSILONS)
def test_each_side_misses_the_mean_at_most_half_epsilon_of_the_time(epsilon):
    lower, upper = limits(epsilon)
    random = np.random.default_rng(3)
    # The worst means lie just outside a limit.
    means = [*(lower[1:] * (1 - 1e-9)), *(upper * (1 + 1e-9))]
    worst = np.zeros(2)
    for mean in (mean for mean in means if mean < TRIALS):
        fewest = int(mean) + 1
        for size in {fewest, min(fewest + 1, TRIALS), TRIALS}:
            for certain in {0, int(mean) // 2, int(mean)}:
                equal = np.full(size - certain, (mean - certain) / (size - certain))
                noise = random.uniform(-1, 1, len(equal))
                uneven = equal + (noise - noise.mean()) * np.minimum(equal, 1 - equal) / 2
                for chances in (equal, uneven):
                    worst = np.maximum(worst, misses([*chances, *[1] * certain], lower, upper))
    assert np.all(worst <= float(epsilon) / 2)
    assert worst[0] > float(epsilon) / 3


def test_garwoods_limit_for_one_count_would_fail_and_is_not_used():
    epsilon = Fraction(1, 2)
    garwood = poisson_mean_lower(1, epsilon / 2)
    one_trial = [float(garwood) * 0.999]
    assert misses(one_trial, np.array([0, float(garwood)]), np.ones(2))[0] > epsilon / 2
    one = Fraction(1)
    assert INTERVALS["exact"].lower(one, one, epsilon) == INTERVALS["chernoff"].lower(
        one, one, epsilon
    )


def test_a_fractional_count_is_rounded_outward():
    lower, upper = INTERVALS["exact"]
    rest = Fraction(100), Fraction(1, 1000)
    assert lower(Fraction("20.9"), *rest) == lower(Fraction(20), *rest)
    assert upper(Fraction("20.1"), *rest) == upper(Fraction(21), *rest)


@pytest.mark.parametrize(("count", "expected"), [(142, None), (150, 3432.6)])
def test_the_closed_form_starts_above_six_beta(count, expected):
    arguments = Fraction(count), Fraction(count), Fraction(1, 10**10)
    exact = INTERVALS["chernoff"].upper(*arguments)
    assert INTERVALS["closed-form"].upper(*arguments) == pytest.approx(expected or exact, rel=1e-4)
