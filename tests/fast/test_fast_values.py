"""Fast functions against references that owe nothing to the formulas package."""

import math

import mpmath
import numpy as np
import pytest
from flint import arb, ctx

from qkdverify import fast

pytestmark = pytest.mark.filterwarnings("error")
ULP = 2.0**-52


@pytest.mark.parametrize(
    ("observed", "lower", "upper"),
    [
        (0, 0, 23.7189981105004021496),
        (1, 1.839397205891045428788e-11, 28.05309715176652257176),
        (10, 0.3556715585936551680562, 49.76658491165128697832),
        (150, 80.65985760309702785626, 250.8549165276508542897),
        (1e6, 993128.278900978914218, 1006903.346413165739718),
        # From here on, SciPy's lambertw loses the deviation.
        (1e10, 9999311263.344550025664, 10000688768.28078078667),
        (1e15, 999999782197361.5106553, 1000000217802670.114676),
    ],
)
def test_known_chernoff_intervals(observed, lower, upper):
    found = fast.chernoff_interval(observed, 1e-10)
    assert abs(found[0] - lower) <= 4 * ULP * (1 + 23.72 / max(observed, 1)) * lower
    assert abs(found[1] - upper) <= 4 * ULP * upper


def test_chernoff_interval_meets_its_bound_against_arb():
    generator = np.random.default_rng(1)
    epsilon = 10 ** np.resize([-100, -10, -0.302, *generator.uniform(-100, -0.302, 98)], 6004)
    beta = -np.log(epsilon / 2)
    observed = np.concatenate(
        [
            beta[:3000] / 10 ** generator.uniform(-3, 3, 3000),
            beta[3000:4000] / generator.uniform(0.03, 0.033, 1000),  # where the method changes
            beta[4000:4500] / generator.uniform(690, 750, 500),  # where the lower bound underflows
            10 ** generator.uniform(-323, 18, 1500),
            [5e-324, 2.2250738585072014e-308, 1e-100, 1e18],
        ]
    )
    lower, upper = fast.chernoff_interval(observed, epsilon)
    with ctx.workprec(256):
        for count, eps, low, high in np.transpose([observed, epsilon, lower, upper]).tolist():
            ratio = -(arb(eps) / 2).log() / count
            if ratio > 1e15:
                exact_low, exact_high = arb(0), count * (1 + ratio + ratio.log())
            else:
                argument = -(-1 - ratio).exp()
                exact_low, exact_high = (-count * argument.lambertw(k) for k in (0, -1))
            assert abs(exact_low - low) < 4 * ULP * (1 + ratio) * exact_low + 5e-324, (count, eps)
            assert abs(exact_high - high) < 4 * ULP * exact_high, (count, eps)


def test_a_result_does_not_depend_on_its_batch():
    generator = np.random.default_rng(2)
    counts, kept = 10 ** generator.uniform(-2, 12, (2, 40_000))
    lower, upper = fast.chernoff_interval(counts, 1e-10)
    theta = fast.sampling_deviation(0.03, counts, kept, 1e-10)
    for i in (*range(0, 40_000, 400), 15_999, 16_000, 39_999):
        assert fast.chernoff_interval(counts[i], 1e-10) == (lower[i], upper[i])
        assert fast.sampling_deviation(0.03, counts[i], kept[i], 1e-10) == theta[i]


def test_counts_and_epsilons_broadcast_against_each_other():
    counts, epsilons = np.array([0, 3, 1e4, 1e12]), np.array([0.5, 1e-10, 1e-100])
    lower, upper = fast.chernoff_interval(counts[::-1, None], epsilons)
    for (i, j), value in np.ndenumerate(lower):
        assert fast.chernoff_interval(counts[-1 - i], epsilons[j]) == (value, upper[i, j])


def test_entropy_at_its_ends():
    assert fast.binary_entropy([0, 0.5, 1]).tolist() == [0, 1, 0]
    assert math.copysign(1, fast.binary_entropy(0)) == 1
    assert fast.binary_entropy(1e-300) == pytest.approx(998.021123507e-300, rel=1e-11, abs=0)


def test_sampling_deviation_brackets_the_root_of_b2_at_every_scale():
    def excess(theta, e, tested, kept, epsilon):
        def h(p):
            return -p * mpmath.log(p) - (1 - p) * mpmath.log(1 - p) if p < 1 else 0

        total, theta = tested + kept, min(theta, 1 - e)
        q = tested / total
        xi = h(e + theta - q * theta) - q * h(e) - (1 - q) * h(e + theta)
        return total * xi - mpmath.log(mpmath.sqrt(total / (e * (1 - e) * tested * kept)) / epsilon)

    generator = np.random.default_rng(3)
    rates = np.concatenate([10 ** generator.uniform(-30, -0.3, 200), generator.uniform(0, 1, 200)])
    inputs = [rates, *10 ** generator.uniform(-1, 18, (2, 400)), np.geomspace(1e-100, 0.5, 400)]
    thetas = fast.sampling_deviation(*inputs)
    assert (thetas == 0).any() and (thetas == 1 - rates).any()
    with mpmath.workdps(120):
        for row in np.transpose([thetas, *inputs]).tolist():
            theta, *point = map(mpmath.mpf, row)
            assert theta == 0 or excess(theta * (1 - 64 * ULP), *point) < 0, row
            assert theta == 1 - row[1] or excess(theta * (1 + 64 * ULP), *point) > 0, row


def test_known_sampling_deviation():
    assert fast.sampling_deviation(0.05, 1e5, 1e5, 1e-10) == pytest.approx(
        0.0062027251070167, 1e-12
    )


def test_piecewise_interval_switches_above_six_beta():
    edge = 6 * fast.failure_exponent(1e-10)
    for count in (0, 100, edge):
        assert fast.piecewise_interval(count, 1e-10) == fast.chernoff_interval(count, 1e-10)
    assert fast.piecewise_interval(150, 1e-10)[1] == pytest.approx(3432.6, abs=0.01)
    assert 1e15 < fast.closed_form_interval(np.nextafter(edge, 1e3), 1e-10)[1] < math.inf


def test_each_branch_of_appendix_d():
    beta = -math.log(1e-10 / 2)

    def deviations(observed, trials):
        lower, upper = fast.chernoff_hoeffding_interval(observed, trials, 1e-10)
        return pytest.approx((observed - lower, upper - observed))

    hoeffding = math.sqrt(1e4 * beta / 2)  # 344.4, so μ^L is negative, 16, 76 and 656 below
    assert deviations(100, 1e4) == (hoeffding, hoeffding)
    assert deviations(360, 1e4) == (math.sqrt(4 * 360 * beta), hoeffding)
    assert deviations(420, 1e4) == (math.sqrt(3 * 420 * beta), hoeffding)
    upper = math.sqrt(2 * 1000 * math.log(16 / 5e-11**4))
    assert deviations(1000, 1e4) == (math.sqrt(3 * 1000 * beta), upper)
