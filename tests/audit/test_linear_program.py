import random
from fractions import Fraction

import pytest
from qkdverify.derivations.zhang2017.cross_check.linear_program import PHOTONS, Program

from qkdverify.audit import audit
from qkdverify.exact import enclose, lower, upper
from qkdverify.formulas import zhang2017
from qkdverify.tables import BasisCounts, StateCounts

SHARES = zhang2017.signal_share, zhang2017.weak_share, zhang2017.vacuum_share


def rows(table, settings):
    (check,) = audit(table, cross_check=True, **settings).cross_checks[table.blocks[0].name]
    return check.rows


@pytest.mark.parametrize("pulses", [1e7, 1e10, 1e14, 1e18])
def test_eq_16_is_the_optimum_for_detections_and_near_it_for_errors(channel, zhang, pulses):
    detections, errors, *_ = rows(channel(pulses, 0.05), zhang)
    closed, found, bound = detections[2:5]
    assert closed == pytest.approx(found, rel=1e-8) == pytest.approx(bound, rel=1e-8)
    closed, found, bound = errors[2:5]
    assert found == pytest.approx(bound, rel=1e-8)
    assert bound * (1 - 1e-8) <= closed < 1.2 * bound


def test_counts_that_fit_no_channel_are_said_to(gys, altered, zhang):
    first = rows(altered(gys, signal={"detected": 9000}), zhang)[0]
    assert first[3:5] == (None, None)
    assert "no solution" in first[5]


def test_no_multipliers_bound_past_a_true_solution_even_with_many_photons():
    counts = BasisCounts(*(StateCounts(mu, 1000, 0, 0) for mu in ("0.5", "0.45", 0)))
    truth = {0: 50, 1: 1000, 2: 300, PHOTONS + 9: 10**5}
    limits = []
    for share in SHARES:
        parts = [(n, enclose(share, i, "0.5", "0.45", 1, 1, 1)) for i, n in truth.items()]
        limits.append(tuple(sum(n * end(p) for n, p in parts) for end in (lower, upper)))
    program = Program(counts, limits)
    assert program.least_single_photons().bound <= 1000 <= program.most_single_photons().bound
    draw = random.Random(5)
    for _ in range(50):
        wrong = [Fraction(draw.uniform(-9, 9)) for _ in range(3)]
        assert program.dual_bound(1, wrong) <= 1000 <= -program.dual_bound(-1, wrong)
