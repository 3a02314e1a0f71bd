"""The two bounds of Eq. 16 as targets, from gains that are bounded already."""

import random
from collections.abc import Mapping

from qkdverify.check.points import log_spaced, rounded
from qkdverify.check.target import Argument, Expected, Output, Target, Values, bounded
from qkdverify.check.targets import runs
from qkdverify.check.targets.common import at_least_zero, rounding_noise, value
from qkdverify.errors import DomainError
from qkdverify.formulas import zhang2017 as paper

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
)
