"""The sampling step: its inversion, and the monotonicity that docs/audit.md proves."""

import random
from fractions import Fraction
from itertools import product
from math import ceil, comb

import pytest

from qkdverify.exact import lower, tails_inverse, upper
from qkdverify.exact.tails import Hypergeometric
from qkdverify.exact.tails_inverse import least_excluded_total, phase_error_bound

HALF = Fraction(1, 2)


def p_value(errors, key_errors, test_size, key_size):
    total = errors + key_errors
    ways = sum(comb(test_size, k) * comb(key_size, total - k) for k in range(errors + 1))
    return Fraction(ways, comb(test_size + key_size, total))


def enclosed_p_value(errors, key_errors, test_size, key_size):
    law = Hypergeometric(
        population=test_size + key_size, marked=errors + key_errors, drawn=test_size
    )
    return law.at_most(errors)


@pytest.mark.parametrize("epsilon", ["0.4999", "0.0101", "1.01e-10"])
def test_the_total_is_the_least_excluded_one(epsilon):
    epsilon = Fraction(epsilon)
    for test, key, errors in product([5, 40, 300], [0, 1, 17, 250], [0, 1, 5]):
        total = least_excluded_total(errors, test_size=test, key_size=key, epsilon=epsilon)
        excluded = [y for y in range(key + 1) if p_value(errors, y, test, key) <= epsilon]
        assert total - errors == min(excluded, default=key + 1)


@pytest.mark.parametrize(
    ("test", "key", "epsilon", "expected"),
    [(10**4, 10**6, "1e-10", 0.002616), (2288, 260_610, "1e-10", 0.0114)],
)
def test_no_errors_seen_still_costs_a_phase_error(test, key, epsilon, expected):
    bound = phase_error_bound(0, test_size=test, key_size=key, epsilon=Fraction(epsilon) / 21)
    assert bound == pytest.approx(expected, rel=2e-3)


def test_a_larger_key_sample_at_the_same_rate_is_excluded_too():
    for test, key in product(range(1, 19), range(2, 15)):
        for errors, key_errors in product(range(test), range(1, key // 2 + 1)):
            rate = Fraction(key_errors, key)
            if rate >= Fraction(errors + 1, test + 2):
                known = p_value(errors, key_errors, test, key)
                for larger in (*range(key + 1, key + 8), 5 * key):
                    assert p_value(errors, ceil(rate * larger), test, larger) <= known


def test_the_bound_holds_for_larger_samples_and_fewer_errors():
    draw = random.Random(1)
    tried = 0
    for _ in range(250):
        test, key = (int(10 ** draw.uniform(1, 6)) for _ in range(2))
        errors = int(test * 10 ** draw.uniform(-4, -0.4))
        epsilon = draw.choice([HALF, Fraction(1, 100), Fraction(1, 10**10), Fraction(1, 10**100)])
        rate = phase_error_bound(errors, test_size=test, key_size=key, epsilon=epsilon)
        for more in (0, 1, 2, draw.randrange(40), draw.randrange(3 * key)) if rate < HALF else ():
            fewer, longer = max(0, errors - (more == 40)), test + (more == 2)
            tail = enclosed_p_value(fewer, ceil(rate * (key + more)), longer, key + more)
            assert lower(tail) <= epsilon
            tried += 1
    assert tried > 500


def test_one_error_less_would_not_hold():
    """The largest unexcluded rate at the smallest sample is no bound: it is a sawtooth."""
    epsilon, test, errors = Fraction(1, 10**10), 2000, 20

    def largest_unexcluded_rate(key):
        total = least_excluded_total(errors, test_size=test, key_size=key, epsilon=epsilon)
        return Fraction(total - 1 - errors, key)

    rates = [largest_unexcluded_rate(key) for key in range(1010, 1050)]
    bound = phase_error_bound(errors, test_size=test, key_size=1010, epsilon=epsilon)
    assert rates[0] < max(rates) < bound


@pytest.mark.parametrize("epsilon", ["0.5", "0.05"])
@pytest.mark.parametrize(("test", "key"), [(30, 30), (60, 13), (14, 70)])
def test_the_true_failure_probability_is_within_epsilon(test, key, epsilon):
    epsilon = Fraction(epsilon)
    bounds = [
        phase_error_bound(errors, test_size=test, key_size=key - 2, epsilon=epsilon)
        for errors in range(test + 1)
    ]
    worst = max(
        sum(
            Fraction(comb(test, errors) * comb(key, total - errors), comb(test + key, total))
            for errors in range(min(total, test) + 1)
            if min(Fraction(total - errors, key), HALF) > bounds[errors]
        )
        for total in range(test + key + 1)
    )
    assert epsilon / 10 < worst <= epsilon


def test_strides_move_the_total_by_a_thousandth_of_a_deviation(monkeypatch):
    sizes = {"test_size": 10**9, "key_size": 10**9, "epsilon": Fraction(1, 10**10)}
    strided = least_excluded_total(3 * 10**7, **sizes)
    monkeypatch.setattr(tails_inverse, "_MAX_TERMS", 10**6)
    summed = least_excluded_total(3 * 10**7, **sizes)
    assert 0 <= strided - summed <= 7
    assert upper(enclosed_p_value(3 * 10**7, strided - 3 * 10**7, 10**9, 10**9)) <= sizes["epsilon"]
