from fractions import Fraction
from math import comb

import mpmath
import pytest
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st

from qkdverify.errors import DomainError
from qkdverify.exact import ball, lower, precision, upper
from qkdverify.exact.tails import Binomial, Hypergeometric, Poisson
from qkdverify.exact.tails_inverse import count_lower, poisson_mean_lower, poisson_mean_upper


def assert_encloses(enclosure, exact):
    assert lower(enclosure) <= exact <= upper(enclosure)
    assert upper(enclosure) - lower(enclosure) <= exact / 10**16


def assert_law(law, terms):
    for count in range(-1, len(terms) + 1):
        assert_encloses(law.at_most(count), sum(terms[: count + 1]))
        assert_encloses(law.at_least(count), sum(terms[max(count, 0) :]))
    for count, term in enumerate(terms):
        assert_encloses(law.probability(count), term)


@settings(max_examples=60)
@given(st.integers(0, 90), st.integers(0, 90), st.integers(0, 180))
def test_hypergeometric_equals_the_exact_sum(drawn, left, marked):
    population = drawn + left
    marked = min(marked, population)
    terms = [
        Fraction(comb(drawn, count) * comb(left, marked - count), comb(population, marked))
        for count in range(marked + 1)
    ]
    assert_law(Hypergeometric(population=population, marked=marked, drawn=drawn), terms)


@pytest.mark.parametrize("trials", [0, 1, 7, 70])
@pytest.mark.parametrize("chance", ["0", "1e-9", "1/3", "1/2", "0.999", "1"])
def test_binomial_equals_the_exact_sum(trials, chance):
    p = Fraction(chance)
    terms = [comb(trials, k) * p**k * (1 - p) ** (trials - k) for k in range(trials + 1)]
    assert_law(Binomial(trials, p), terms)


@pytest.mark.parametrize(("count", "mean"), [(0, 3), (5, 40), (40, 5), (99, 100), (10**5, 102_000)])
def test_poisson_equals_the_incomplete_gamma_function(count, mean):
    with precision(600):
        below = ball(mean).gamma_upper(count + 1, regularized=1)
        above = 1 - below
    assert_encloses(Poisson(mean).at_most(count), lower(below))
    assert_encloses(Poisson(mean).at_least(count + 1), lower(above))


@pytest.mark.parametrize(
    "law",
    [
        Hypergeometric(population=6 * 10**7, marked=2_100_000, drawn=3 * 10**7),
        Binomial(10**7, Fraction(1, 50)),
        Poisson(10**6),
    ],
)
@pytest.mark.parametrize("deviations", [-20, -6, -1, 0, 1, 6])
def test_strides_enclose_the_full_sum(law, deviations):
    count = int(float(law.mean) + deviations * law.deviation)
    for tail in (law.at_most, law.at_least):
        summed, strided = tail(count), tail(count, max_terms=0)
        assert lower(strided) <= lower(summed) <= upper(summed) <= upper(strided)
        assert upper(strided) - lower(strided) < lower(summed) / 200


def test_the_largest_counts_approach_the_gaussian_tail():
    tail = Poisson(10**18).at_most(10**18 - 6 * 10**9)
    assert float(tail) == pytest.approx(float(mpmath.ncdf(-6)), rel=1e-3)


def test_tails_that_scipy_and_mpmath_get_wrong():
    rare = Hypergeometric(population=10**12, marked=10**5, drawn=10).at_least(10)
    assert_encloses(rare, Fraction(comb(10**5, 10), comb(10**12, 10)))
    fair = Binomial(2 * 10**8, Fraction(1, 2))
    assert fair.at_most(10**8).overlaps((1 + fair.probability(10**8)) / 2)
    assert float(fair.at_most(10**8)) == pytest.approx(0.50003, abs=1e-3)
    at_scipys_inverse = Binomial(10**9 + 999, Fraction("1.104e-6")).at_most(999)
    assert float(at_scipys_inverse) == pytest.approx(7e-4, rel=0.1)


def test_the_failure_probability_of_eq_b2_at_a_known_point():
    law = Hypergeometric(population=6 * 10**7, marked=2_100_000, drawn=3 * 10**7)
    assert float(law.at_most(1_045_916)) == pytest.approx(4.8165672e-9, rel=1e-7)


@pytest.mark.parametrize("observed", [0, 1, 2, 10, 1000, 20_000])
@pytest.mark.parametrize("epsilon", ["0.5", "0.25", "1e-10", "1e-100"])
def test_poisson_limits_are_safe_and_tight(observed, epsilon):
    epsilon = Fraction(epsilon)
    low, high = poisson_mean_lower(observed, epsilon), poisson_mean_upper(observed, epsilon)
    with mpmath.workdps(140):
        means = [mpmath.mpf(end.numerator) / end.denominator for end in (low, high)]
        tails = [mpmath.gammainc(observed + 1, means[1], regularized=True)]
        if observed:
            tails.append(1 - mpmath.gammainc(observed, means[0], regularized=True))
        for tail in tails:
            assert 0.99 < tail * epsilon.denominator / epsilon.numerator <= 1


@pytest.mark.parametrize("observed", [10**9, 10**18])
def test_poisson_limits_at_huge_counts(observed):
    epsilon, deviation = Fraction(1, 10**10), 6.3613409 * observed**0.5
    assert poisson_mean_upper(observed, epsilon) - observed == pytest.approx(deviation, rel=2e-4)
    assert observed - poisson_mean_lower(observed, epsilon) == pytest.approx(deviation, rel=2e-4)


@pytest.mark.parametrize("trials", [0, 1, 30, 400])
@pytest.mark.parametrize("epsilon", ["0.3", "1e-3", "1e-20"])
def test_count_lower_is_the_quantile(trials, epsilon):
    p, epsilon = Fraction(6, 7), Fraction(epsilon)
    terms = [comb(trials, k) * p**k * (1 - p) ** (trials - k) for k in range(trials + 1)]
    least = count_lower(Binomial(trials, p), epsilon)
    assert sum(terms[:least]) <= epsilon < sum(terms[: least + 1])


@pytest.mark.parametrize(
    "call",
    [
        lambda: Hypergeometric(population=5, marked=6, drawn=1),
        lambda: Binomial(5, 1.5),
        lambda: Binomial(5, arb(0, 0.1)),
        lambda: Binomial(5, float("nan")),
        lambda: Poisson(-1),
        lambda: Poisson(float("inf")),
        lambda: poisson_mean_upper(3, 0),
        lambda: poisson_mean_upper(-1, 0.1),
        lambda: count_lower(Poisson(3), 0.6),
    ],
)
def test_input_outside_the_domain_is_refused(call):
    with pytest.raises(DomainError):
        call()
