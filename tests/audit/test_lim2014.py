import math
from fractions import Fraction

import pytest

from qkdverify import fast
from qkdverify.audit import audit
from qkdverify.errors import InputError
from qkdverify.exact import upper
from qkdverify.exact.tails import Hypergeometric
from qkdverify.tables import Block, CountTable


def test_the_published_figures(biased, lim):
    (key,) = audit(biased, **lim).keys
    assert key.published == 12_659_492
    assert key.step("vacuum_events").published == 0
    assert key.step("singles").published == pytest.approx(55381254.9302, rel=1e-11)
    assert key.step("phase_error").published == pytest.approx(0.0631255237222, rel=1e-11)


def test_the_sampling_step_spends_the_square_of_its_share(biased, lim):
    result = audit(biased, **lim)
    assert result.failure_probability == Fraction("1e-10") + Fraction("1e-15")
    value = {step.quantity.name: step.certified for step in result.keys[0].steps}
    test, key = int(value["test_singles"]), int(value["singles"])
    errors = math.ceil(value["test_single_errors"])
    marked = errors + round(value["phase_error"] * key)
    tail = upper(Hypergeometric(population=test + key, marked=marked, drawn=test).at_most(errors))
    assert 0.99 < tail / (Fraction("1e-10") / 21) ** 2 <= 1


@pytest.mark.parametrize("weakest", [0, 0.0002, 0.02])
@pytest.mark.parametrize("interval", ["hoeffding", "exact"])
def test_the_bounds_hold_on_a_known_channel(channel, lim, weakest, interval):
    intensities, dark, transmittance = (0.5, 0.1, weakest), 2e-5, 0.01
    table = channel(1e13, transmittance, dark=dark, intensities=intensities)
    (key,) = audit(table, interval=interval, **lim).keys
    states = table.blocks[0].z.states
    empty = sum(float(state.sent) * math.exp(-state.intensity) for state in states)
    single = sum(float(s.sent * s.intensity) * math.exp(-s.intensity) for s in states)
    single_yield = dark + (1 - dark) * transmittance
    error_rate = (dark / 2 + 0.02 * (single_yield - dark)) / single_yield
    assert 0 < key.step("vacuum_events").certified < empty * dark or weakest == 0.02
    assert 0.9 < key.step("singles").certified / (single * single_yield) < 1
    assert 1 < key.step("phase_error").certified / error_rate < 1.3

    fields = ("intensity", "sent", "detected", "errors")
    floats = (
        fast.Counts(*([float(getattr(s, name)) for s in counts.states] for name in fields))
        for counts in table.blocks[0].bases
    )
    settings = {name: value for name, value in lim.items() if name != "analysis"}
    assert key.published == fast.lim_key_length(*floats, **settings) > 0


def test_gamma_charges_nothing_for_no_errors_but_the_tail_does(channel, lim):
    (key,) = audit(channel(1e8, 0.1, dark=0, misalignment=0), **lim).keys
    assert key.step("phase_error").published == 0 < key.step("phase_error").certified
    assert 0 < key.certified < key.published


def test_the_key_basis_can_be_x(biased, lim):
    (block,) = biased.blocks
    swapped = audit(CountTable((Block("1", block.x, block.z),)), key_basis="X", **lim)
    assert swapped.keys[0].basis == "X"
    assert swapped.key_bits_certified == audit(biased, **lim).key_bits_certified


def test_no_key_comes_with_its_reason(gys, biased, altered, lim):
    assert "privacy amplification" in audit(gys, **lim).keys[0].why_no_certified
    few = altered(gys, weak={"detected": 1500})
    assert "no single-photon" in audit(few, **lim).keys[0].why_no_certified
    dark = altered(biased, signal={"detected": 1000, "errors": 0})
    assert "contradict the model" in audit(dark, **lim).keys[0].why_no_certified


def test_the_intensities_must_be_ordered(channel, lim):
    with pytest.raises(InputError, match="above the sum of the other two"):
        audit(channel(1e9, 0.1, intensities=(0.5, 0.3, 0.2)), **lim)
