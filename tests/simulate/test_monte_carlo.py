import numpy as np
import pytest
from qkdverify.derivations.zhang2017.reproduction.reliability.channels import channels, draw
from qkdverify.derivations.zhang2017.reproduction.reliability.runs import ANALYSES
from qkdverify.simulate.reliability import Estimate, monte_carlo

from qkdverify.errors import InputError


@pytest.fixture(scope="module")
def result():
    return monte_carlo(runs=2000)


def test_the_papers_bounds_hold_on_every_channel(result):
    tallies = [tally for tally in result.tallies if tally.analysis == "published"]
    assert len(tallies) == 9
    assert all(tally.failures < tally.allowed * result.runs / 10 for tally in tallies)


def test_wrong_bounds_are_caught_but_only_under_attack(result):
    assert result.caught == ("no-fluctuations", "no-decoys")
    channels_that_catch = {tally.channel for tally in result.tallies if tally.caught}
    assert channels_that_catch == {"partial-splitting", "full-splitting"}


def test_the_seed_decides_the_result(result):
    assert monte_carlo(runs=2000) == result
    assert monte_carlo(runs=2000, seed=1).tallies != result.tallies


def test_the_attacks_hide_in_the_signals_gain_but_not_in_the_decoys():
    generator = np.random.default_rng(0)
    honest, partial, full = (draw(link, 400, generator) for link in channels().values())
    # The expected counts of Table III's point, by Eq. 34.
    assert honest.z.detected.mean(axis=1) == pytest.approx([217_663, 29_211, 425], rel=0.01)
    assert honest.x.errors.mean(axis=1) == pytest.approx([8473, 1460, 212], rel=0.02)
    for attack in (partial, full):
        assert attack.z.detected[0].mean() == pytest.approx(217_663, rel=1e-3)
        assert attack.z.detected[1].mean() < 0.95 * 29_211
    assert partial.singles.mean() == pytest.approx(0.8 * honest.singles.mean(), rel=0.01)
    assert full.singles.mean() < 0.01 * honest.singles.mean()
    assert honest.phase_error.mean() == pytest.approx(0.0352, abs=2e-4)


@pytest.mark.parametrize(
    ("quantity", "factor"),
    [("singles", 1.2), ("signal_singles", 1.2), ("phase_error", 0.5), ("phase_error", np.nan)],
)
def test_a_users_analysis_is_caught_on_the_quantity_that_is_wrong(quantity, factor):
    def mine(z, x, epsilon):
        right = ANALYSES["published"](z, x, epsilon)
        return right._replace(**{quantity: getattr(right, quantity) * factor})

    tallies = monte_carlo({"mine": mine}, runs=200).tallies
    assert {tally.quantity for tally in tallies if tally.caught} == {quantity}


def test_bad_input_names_its_cause():
    with pytest.raises(InputError, match="runs"):
        monte_carlo(runs=0)
    with pytest.raises(InputError, match="for each run"):
        monte_carlo({"mine": lambda *_: Estimate(0, 0, 0.5)}, runs=10)
