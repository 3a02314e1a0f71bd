import math
from fractions import Fraction

import numpy as np
import pytest
from qkdverify.simulate.reliability import interval_failure, sampling_failure

from qkdverify import fast
from qkdverify.errors import InputError
from qkdverify.exact.tails_inverse import phase_error_bound, poisson_mean_lower, poisson_mean_upper


def close(value, rel):
    return pytest.approx(value, rel=rel, abs=0)


@pytest.mark.parametrize(
    ("tested", "kept", "errors", "expected"),
    [
        (10**4, 10**4, 1000, 7.2303919e-11),
        (10**5, 10**5, 10_000, 3.0391604e-10),
        (151_799, 127_561, 19_505, 4.2068532e-10),
        (3e7, 3e7, 2_100_000, 4.8165672e-9),
    ],
)
def test_eq_b2_fails_too_often_for_large_samples_and_the_exact_tail_never(
    tested, kept, errors, expected
):
    case = {"tested": tested, "kept": kept, "errors": errors, "epsilon": 1e-10}
    published = sampling_failure("zhang2017", **case)
    assert published.probability == close(expected, 1e-7)
    assert published.breaks_promise == (expected > 1e-10)
    assert 5e-11 < sampling_failure("exact", **case).probability <= 1e-10


def test_lims_gamma_fails_at_few_errors():
    failure = sampling_failure("lim2014", tested=1e4, kept=1e6, errors=1148, epsilon=1e-10 / 21)
    assert failure.probability == close(1.358e-4, 1e-3)
    assert failure.breaks_promise


@pytest.mark.parametrize(
    ("method", "mean", "expected"),
    [
        ("gaussian", 10, 5.0e-4),
        ("gaussian", 100, 9.4e-8),
        ("gaussian", 1000, 8.5e-10),
        ("limit", 100, 2.4e-8),
    ],
)
def test_approximate_intervals_break_their_promise(method, mean, expected):
    failure = interval_failure(method, mean, epsilon=1e-10)
    assert failure.probability == close(expected, 0.01)
    assert failure.breaks_promise


def garwood(counts, _, epsilon):
    ends = (poisson_mean_lower, poisson_mean_upper)
    return [np.array([end(int(k), Fraction(epsilon) / 2) for k in counts]) for end in ends]


@pytest.mark.parametrize(
    ("method", "interval"),
    [
        ("chernoff", lambda k, n, e: fast.chernoff_interval(k, e)),
        ("closed-form", lambda k, n, e: fast.piecewise_interval(k, e)),
        ("chernoff-hoeffding", fast.chernoff_hoeffding_interval),
        ("hoeffding", lambda k, n, e: fast.hoeffding_interval(k, n, e / 2)),
        ("yin", lambda k, n, e: fast.yin_mean_interval(k, e / 2)),
        ("exact", garwood),
    ],
)
def test_sums_equal_a_count_by_count_sum_in_fractions(method, interval):
    trials, epsilon = 120, 0.01
    lower, upper = interval(np.arange(trials + 1), trials, epsilon)
    # The closed form's lower end drops at 6β, so it misses 16.125 at 31 counts but not at 32.
    for mean in (1, 16.125, 60):
        p = Fraction(mean) / trials
        expected = sum(
            math.comb(trials, k) * p**k * (1 - p) ** (trials - k)
            for k in range(trials + 1)
            if not lower[k] <= mean <= upper[k]
        )
        failure = interval_failure(method, mean, epsilon=epsilon, trials=trials)
        assert failure.probability == close(float(expected), 1e-10)


def test_mean_to_count_interval_against_a_poisson_sum():
    lower, upper = fast.observed_interval(30, 0.01)
    expected = sum(30**k / math.factorial(k) for k in range(200) if not lower <= k <= upper)
    failure = interval_failure("observed", 30, epsilon=0.01)
    assert failure.probability == close(expected * math.exp(-30), 1e-10)


def test_exact_sampling_against_a_sum_in_fractions():
    tested, kept, errors, epsilon = 150, 100, 30, 0.01
    ways = sum(
        math.comb(tested, k) * math.comb(kept, errors - k)
        for k in range(errors + 1)
        if Fraction(errors - k, kept)
        >= phase_error_bound(k, test_size=tested, key_size=kept, epsilon=epsilon)
    )
    failure = sampling_failure("exact", tested=tested, kept=kept, errors=errors, epsilon=epsilon)
    assert failure.probability == close(ways / math.comb(tested + kept, errors), 1e-10)
    assert failure.probability > 0


def test_huge_numbers_of_trials_and_tiny_tails_keep_their_digits():
    # SciPy's binomial and hypergeometric tails go wrong at such sizes.
    poisson = interval_failure("chernoff", 1000, epsilon=1e-60).probability
    binomial = interval_failure("chernoff", 1000, epsilon=1e-60, trials=10**18).probability
    assert 1e-63 < poisson < 1e-60
    assert binomial == close(poisson, 1e-9)
    # γ is 0 with no error in the test, so it fails exactly then.
    few = sampling_failure("lim2014", tested=10**11, kept=9 * 10**11, errors=3, epsilon=1e-10)
    assert few.probability == close(0.9**3, 1e-9)


def test_a_mean_of_zero_never_fails():
    assert interval_failure("chernoff", 0, epsilon=1e-10).probability == 0


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: interval_failure("best", 1, epsilon=0.1), "method"),
        (lambda: interval_failure("hoeffding", 1, epsilon=0.1), "trials"),
        (lambda: interval_failure("chernoff", 5, epsilon=0.1, trials=4), "exceed"),
        (lambda: interval_failure("chernoff", math.nan, epsilon=0.1), "mean"),
        (lambda: sampling_failure("exact", tested=1, kept=1, errors=3, epsilon=0.1), "exceed"),
        (lambda: sampling_failure("exact", tested=1.5, kept=1, errors=1, epsilon=0.1), "whole"),
        (lambda: sampling_failure("lim2014", tested=9, kept=9, errors=1, epsilon=0.1), "1/42"),
    ],
)
def test_bad_input_names_its_cause(call, words):
    with pytest.raises(InputError, match=words):
        call()
