import math
import subprocess
import sys
from dataclasses import asdict

import numpy as np
import pytest

from qkdverify.errors import InputError, LimitError
from qkdverify.simulate import (
    METHODS,
    Settings,
    System,
    count_table,
    key_rate,
    maximum_distance,
    rate_curve,
    simulate,
)
from qkdverify.simulate.job import distance_range
from qkdverify.simulate.system import TABLE_III
from qkdverify.tables import read_counts

BIASED = Settings(
    signal_intensity=0.48,
    weak_intensity=0.11,
    signal_probability=0.7,
    weak_probability=0.22,
    z_probability=0.8,
)


@pytest.mark.parametrize(
    ("name", "distance", "pulses", "settings", "bits", "one_error"),
    [
        ("gys-100km", 100, 1e10, TABLE_III, 32_806, 50),
        ("gys-50km-biased", 50, 1e11, BIASED, 17_028_725, 1000),
    ],
)
def test_counts_are_those_of_the_examples(root, name, distance, pulses, settings, bits, one_error):
    curve = rate_curve([distance], system=System(pulses=pulses), settings=settings)
    (ours,) = count_table(curve).blocks
    (example,) = read_counts(root / "qkdverify" / "examples" / f"{name}.csv").blocks
    assert ours.bases == example.bases
    # The example's key is from rounded counts. One weak error is worth 50 to 1,000 bits here.
    assert curve.points[0].key_bits == pytest.approx(bits, abs=one_error)


def test_a_fixed_intensity_keeps_all_its_digits_in_the_table():
    (block,) = count_table(rate_curve([10], settings=Settings(weak_intensity=0.0123456789))).blocks
    assert float(block.z.weak.intensity) == 0.0123456789


def test_infinite_decoy_rate_is_the_gllp_formula():
    def entropy(p):
        return -p * math.log2(p) - (1 - p) * math.log2(1 - p)

    mu, eta, dark = 0.5, 0.045 * 10 ** (-0.21 * 80 / 10), 1.7e-6
    gain, single = dark + (1 - dark) * (1 - math.exp(-eta * mu)), 1 - (1 - dark) * (1 - eta)
    qber, e1 = ((dark / 2 + 0.033 * (y - dark)) / y for y in (gain, single))
    expected = mu * math.exp(-mu) * single * (1 - entropy(e1)) - 1.22 * gain * entropy(qber)
    point = key_rate(80, settings=Settings(signal_intensity=mu), method="infinite-decoy")
    assert point.rate == pytest.approx(expected / 2, rel=1e-9)


def test_methods_rank_as_their_intervals_do():
    order = ["chernoff-hoeffding", "closed-form", "chernoff", "gaussian", "asymptotic"]
    rates = [key_rate(60, settings=TABLE_III, method=method).rate for method in order]
    rates.append(key_rate(60, method="infinite-decoy").rate)
    assert set(METHODS) == {*order, "infinite-decoy"}
    assert rates[0] > 0
    assert np.all(np.diff(rates) > 0)


@pytest.mark.parametrize(
    ("name", "worse"),
    [
        ("detector_efficiency", 0.04),
        ("background", 2e-6),
        ("ec_inefficiency", 1.3),
        ("misalignment", 0.035),
        ("loss", 0.22),
        ("epsilon", 1e-12),
        ("pulses", 5e9),
    ],
)
def test_every_parameter_matters(name, worse):
    usual = key_rate(80, settings=TABLE_III).rate
    assert 0 < key_rate(80, system=System(**{name: worse}), settings=TABLE_III).rate < usual


@pytest.mark.parametrize("name", asdict(BIASED))
def test_a_fixed_setting_stays_and_the_others_move(name):
    value = getattr(BIASED, name)
    point = key_rate(60, settings=Settings(**{name: value}))
    assert getattr(point, name) == value
    assert point.rate > 0
    assert point.signal_probability + point.weak_probability < 1
    assert point.weak_intensity < point.signal_intensity


def test_no_key_is_zero_and_has_no_maximum_distance():
    assert maximum_distance(system=System(pulses=1e6)) is None
    assert maximum_distance(system=System(misalignment=0.2)) is None
    far = key_rate(200)
    assert (far.rate, far.key_bits) == (0, 0)


@pytest.mark.parametrize(
    "system",
    [
        System(background=0, misalignment=0, detector_efficiency=1, pulses=1e18, epsilon=1e-100),
        System(background=0.5, misalignment=0.5, pulses=1, epsilon=0.5),
        System(loss=0),
    ],
)
@pytest.mark.parametrize("method", ["chernoff", "gaussian", "asymptotic", "infinite-decoy"])
def test_extreme_systems_give_finite_falling_rates(system, method):
    rates = rate_curve([0, 300, 1e6], system=system, method=method).rates
    assert 0 <= rates[2] <= rates[1] <= rates[0] < 0.5


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: System(epsilon=math.nan), "epsilon"),
        (lambda: System(pulses=10**400), "pulses"),
        (lambda: System(loss="0.2"), "loss must be a number"),
        (lambda: Settings(signal_intensity=0.1, weak_intensity=0.1), "must be below"),
        (lambda: Settings(signal_probability=0.7, weak_probability=0.3), "vacuum"),
        (lambda: key_rate(-1), "distance"),
        (lambda: key_rate(1, method="best"), "method must be one of"),
        (lambda: key_rate(1, settings=TABLE_III, method="infinite-decoy"), "no weak state"),
        (lambda: rate_curve(5), "sequence"),
        (lambda: simulate([1], methods="chernoff"), "list"),
        (lambda: maximum_distance(system=System(loss=0)), "loss"),
        (lambda: count_table(rate_curve([0], method="infinite-decoy")), "no decoy counts"),
        (lambda: count_table(rate_curve([0], system=System(pulses=2))), "no pulse"),
    ],
)
def test_bad_input_names_its_cause(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_ranges_are_decimal_inclusive_and_limited():
    assert distance_range(0, 0.3, 0.1) == [0, 0.1, 0.2, 0.3]
    with pytest.raises(LimitError):
        distance_range(0, 1, 1e-300)
    with pytest.raises(LimitError):
        rate_curve(0 for _ in iter(int, 1))


def test_simulating_loads_no_heavy_library():
    script = (
        "import sys, qkdverify.cli.simulate, qkdverify.cli.reproduce;"
        "qkdverify.simulate.key_rate(50);"
        "print(sorted({'sympy', 'scipy', 'matplotlib'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
