"""The decoy bounds and the whole key length of Zhang et al., Section III A."""

import math
import random
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from qkdverify.check.points import log_spaced, rounded
from qkdverify.check.target import Argument, Expected, Output, Target, Values, bounded, epsilon
from qkdverify.check.targets import runs
from qkdverify.check.targets.common import BITS, at_least_zero, rounding_noise, value
from qkdverify.check.targets.sampling import B2_CAVEAT, exact_phase_error
from qkdverify.errors import DomainError
from qkdverify.exact import enclose, precision
from qkdverify.formulas import zhang2017 as paper

_BASES = ("z_", "x_")
_GAINS = ("signal_gain_upper", "weak_gain_lower", "vacuum_gain_upper")
_ERROR_GAINS = ("weak_error_gain_upper", "vacuum_error_gain_lower")
_RATES = "The inputs are rates per pulse, already moved to the side that their names give."


def _draw_gains(rng: random.Random, arguments: Mapping[str, Argument]) -> Values:
    drawn, channel = runs.draw_source(rng, arguments), runs.Channel.draw(rng)
    signal, weak, vacuum = map(channel.gains, runs.triple(drawn, "intensity"))
    width = 0.0 if rng.random() < 0.1 else log_spaced(rng, 1e-6, 0.9)
    for name, gain in zip(
        (*_GAINS, *_ERROR_GAINS), (signal[0], weak[0], vacuum[0], weak[1], vacuum[1]), strict=True
    ):
        drawn[name] = rounded(gain * (1 + width if name.endswith("upper") else 1 - width), 8)
    return drawn


def _yield(values: Values) -> tuple[Expected]:
    point = [values[name] for name in (runs.SIGNAL.name, runs.WEAK.name, *_GAINS)]
    noise = rounding_noise(paper.y1_lower, *point)
    return (at_least_zero(value(paper.y1_lower, *point), noise=noise),)


def _error_yield(values: Values) -> tuple[Expected]:
    point = [values[name] for name in (runs.WEAK.name, *_ERROR_GAINS)]
    bound = value(paper.e1y1_upper, *point)
    if bound < 0:
        raise DomainError("no channel has these error gains")
    return (Expected(bound, noise=rounding_noise(paper.e1y1_upper, *point)),)


class _Basis(NamedTuple):
    singles: arb
    signal_singles: arb
    error_rate: arb
    leakage: arb


def _basis(values: Values, basis: str) -> _Basis | None:
    """Steps 1 to 3, or None if no single photon is shown. Probabilities stand in for pulses."""
    source = values[runs.SIGNAL.name], values[runs.WEAK.name]
    sent, allowed = runs.triple(values, "probability"), values["epsilon"]
    detected, errors = (runs.triple(values, kind, basis) for kind in ("detected", "errors"))

    def gain(counts: list[float], state: int, *, upper: bool) -> arb:
        formula = paper.mean_upper if upper else paper.mean_lower
        return value(formula, counts[state], allowed) / sent[state]

    gains = (gain(detected, state, upper=state != 1) for state in range(3))
    single_yield = enclose(paper.y1_lower, *source, *gains)
    if not single_yield > 0:
        return None
    error_gains = gain(errors, 1, upper=True), gain(errors, 2, upper=False)
    error_yield = enclose(paper.e1y1_upper, source[1], *error_gains)
    singles = enclose(paper.m1_lower, single_yield, *source, *sent[:2])
    from_signal = singles * value(paper.signal_share, 1, *source, *sent)
    qber = Fraction(errors[0]) / Fraction(detected[0] or 1)
    return _Basis(
        singles,
        enclose(paper.observed_lower, from_signal, allowed),
        enclose(paper.e1_upper, error_yield, single_yield),
        enclose(paper.leakage, detected[0], qber, values[runs.INEFFICIENCY.name]),
    )


def _keys(values: Values, *, exact: bool = False) -> list[arb]:
    """Step 4 and Eq. 18 for each basis that can have key, by Eq. B2 or by the exact tail."""
    runs.require_consistent(values, _BASES)
    z, x = (_basis(values, basis) for basis in _BASES)
    keys = []
    for own, other in ((z, x), (x, z)) if z and x else ():
        if not (own.signal_singles > 0 and other.error_rate < 0.5):
            continue
        sample = other.error_rate, other.singles, own.signal_singles, values["epsilon"]
        if not other.error_rate > 0:
            raise DomainError("no channel has these error counts")
        if exact:
            counts = other.error_rate * other.singles, other.singles, own.signal_singles
            phase = exact_phase_error(*counts, Fraction(values["epsilon"]))
        elif enclose(paper.sampling_log_failure, 0.5 - sample[0], *sample[:3]) > math.log(
            sample[3]
        ):
            continue  # The root of B2, if it has one, puts the phase error above 1/2.
        else:
            phase = enclose(paper.phase_error_upper, *sample, bits=80)
        keys.append(enclose(paper.key_length, own.signal_singles, phase, own.leakage))
    return keys


def _key_length(values: Values) -> tuple[Expected]:
    with precision(BITS):
        return (runs.key_expected(_keys(values), values["z_signal_detected"]),)


def _sound(values: Values, _: str, claimed: float) -> bool:
    with precision(BITS):
        return claimed <= sum(max(float(key), 0.0) for key in _keys(values, exact=True))


def _rates(names: tuple[str, ...]) -> tuple[Argument, ...]:
    return tuple(bounded(name, 0.0, 1.0, 1e-3) for name in names)


TARGETS = (
    Target(
        name="y1-lower",
        summary="The lower bound on the single-photon yield Y₁, clipped at 0 or not",
        source=f"{paper.chernoff.PAPER}, Eq. 16",
        arguments=(runs.SIGNAL, runs.WEAK, *_rates(_GAINS)),
        outputs=(Output("yield_lower", "lower"),),
        reference=_yield,
        convention=_RATES,
        points=1000,
        draw=_draw_gains,
        linked=True,
        plot_against="weak_gain_lower",
    ),
    Target(
        name="e1y1-upper",
        summary="The upper bound on the single-photon error yield e₁Y₁",
        source=f"{paper.chernoff.PAPER}, Eq. 16",
        arguments=(runs.WEAK, *_rates(_ERROR_GAINS)),
        outputs=(Output("error_yield_upper", "higher"),),
        reference=_error_yield,
        convention=_RATES,
        points=1000,
        draw=_draw_gains,
        linked=True,
        plot_against="weak_error_gain_upper",
    ),
    Target(
        name="key-length",
        summary="The key length of a vacuum + weak decoy run, summed over both bases",
        source=f"{paper.chernoff.PAPER}, Section III A with Eqs. 29 and B2",
        arguments=(
            runs.SIGNAL,
            runs.WEAK,
            *runs.PROBABILITIES,
            *runs.count_arguments(_BASES, ("detected", "errors")),
            epsilon(),
            runs.INEFFICIENCY,
        ),
        outputs=(Output("key_bits", "lower", whole=True),),
        reference=_key_length,
        convention="epsilon is that of one step. Each basis is clipped at 0, and floored or not.",
        epsilon_share=Fraction(1, 2),
        points=200,
        draw=lambda rng, arguments: runs.draw_run(rng, arguments, _BASES),
        linked=True,
        whole_run=True,
        sound=_sound,
        impact=lambda values, _, claimed: runs.bits_overstated(*_key_length(values), claimed),
        caveat=B2_CAVEAT,
    ),
)
