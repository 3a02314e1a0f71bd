"""Accuracy cases: the decoy estimates of both papers, the leakage and the channel."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from qkdverify.accuracy.case import (
    COUNT,
    ENDS,
    EPSILON,
    INEFFICIENCY,
    INTENSITY,
    INTERVAL_SCALE,
    POSITIVE_COUNT,
    SHARE,
    Arguments,
    Axis,
    Case,
    Exact,
    Expected,
    interval,
    relative,
)
from qkdverify.formulas import Formula, lim2014
from qkdverify.formulas import zhang2017 as zhang
from qkdverify.limits import MAX_COUNT

_PHOTONS = Axis(1, 1, 40, (0, 2, 3, 10), whole=True)
_RATE = Axis(1e-12, 1e-4, 1, (0, 0.5))
_SENT = Axis(1, 1e9, MAX_COUNT)
_SCALED = POSITIVE_COUNT.including(0, -100)
_DECOY = {"signal_intensity": INTENSITY, "weak_share": SHARE}
_CHANNEL = {"transmittance": _RATE, "background": _RATE, "misalignment": _RATE}
_SOURCE = _DECOY | {"vacuum_share": SHARE.including(0), "first": SHARE, "second": SHARE}
_TERMS = "the sum of the sizes of the terms"


def _two_intensities(signal_intensity: float, weak_share: float, **others: float) -> dict[str, Any]:
    weak = signal_intensity * weak_share
    return {"signal_intensity": signal_intensity, "weak_intensity": weak, **others}


def _then_intensities(name: str) -> Callable[..., Arguments]:
    return lambda **axes: {name: axes.pop(name), **_two_intensities(**axes)}


def _lim_source(
    signal_intensity: float,
    weak_share: float,
    vacuum_share: float,
    first: float,
    second: float,
    **others: float,
) -> Arguments:
    weak = signal_intensity * weak_share
    return {
        "intensity": (signal_intensity, weak, vacuum_share * min(weak, signal_intensity - weak)),
        "probability": (first, (1 - first) * second, (1 - first) * (1 - second)),
        **others,
    }


def _count_point(observed: float, share: float, **others: float) -> Arguments:
    return {"observed": observed, "total": min(observed / share, float(MAX_COUNT)), **others}


def _shares(exact: Exact, photons: float, mu: float, nu: float, *sent: float) -> list[Expected]:
    condition = 1 + mu + photons * (1 + math.log(mu / nu))
    formulas = zhang.signal_share, zhang.weak_share, zhang.vacuum_share
    values = [exact(formula, photons, mu, nu, *sent) for formula in formulas]
    return [Expected(value, value * condition) for value in values]


def linear(
    exact: Exact, formula: Formula, fixed: Sequence[Any], inputs: Sequence[Any], signs: str
) -> Expected:
    """A formula that is linear in `inputs`, with these signs. Its scale has every term positive."""
    aligned = [abs(x) if sign == "+" else -abs(x) for x, sign in zip(inputs, signs, strict=True)]
    return Expected(exact(formula, *fixed, *inputs), exact(formula, *fixed, *aligned))


def lim_vacuum(exact: Exact, mus: Sequence[Any], chances: Sequence[Any], *n: Any) -> Expected:
    """s₀ of Lim's Eq. 2."""
    fixed = exact(lim2014.tau, 0, *mus, *chances), *mus[1:]
    return linear(exact, lim2014.vacuum_lower, fixed, n, "-+")


def lim_singles(exact: Exact, mus: Sequence[Any], chances: Sequence[Any], *n: Any) -> Expected:
    """s₁ of Lim's Eq. 3."""
    taus = [exact(lim2014.tau, photons, *mus, *chances) for photons in (0, 1)]
    value, terms = linear(exact, lim2014.single_lower, (*taus, *mus), n, "-+-+")
    return Expected(value, terms * (mus[0] - mus[1]) / (mus[0] - mus[1] - mus[2]))


def lim_errors(exact: Exact, mus: Sequence[Any], chances: Sequence[Any], *m: Any) -> Expected:
    """v₁ of Lim's Eq. 4."""
    fixed = exact(lim2014.tau, 1, *mus, *chances), *mus[1:]
    return linear(exact, lim2014.errors_upper, fixed, m, "+-")


def leakage(exact: Exact, detected: Any, errors: Any, inefficiency: float) -> Any:
    """K_ec from counts."""
    rate = Fraction(errors) / Fraction(detected) if detected else 0
    return exact(zhang.leakage, detected, rate, inefficiency)


def _channel(function: str, first: dict[str, Axis], clicks: Formula, errors: Formula) -> Case:
    def expected(exact: Exact, eta: float, dark: float, flips: float, n: float) -> list[Expected]:
        return relative(exact(clicks, n, eta, dark), exact(errors, n, eta, dark, flips))

    outputs = ("detections", "errors")
    return Case(
        function=function, axes=_CHANNEL | first, expected=expected, ulps=4, outputs=outputs
    )


def _lim(function: str, expected: Callable[..., Expected], *counts: str, more: str = "") -> Case:
    return Case(
        function=function,
        axes=dict.fromkeys(counts, _SCALED) | _SOURCE,
        arguments=_lim_source,
        expected=lambda *point: [expected(*point)],
        ulps=8,
        scale=_TERMS + more,
        draws=30,
    )


CASES = (
    Case(
        function="state_probabilities",
        axes=_DECOY
        | {"photons": _PHOTONS, "signal_sent": _SENT, "weak_sent": _SENT, "vacuum_sent": _SENT},
        arguments=_then_intensities("photons"),
        expected=_shares,
        ulps=4,
        scale="the value, times 1 + μ + i(1 + ln(μ/ν)) for i photons",
        outputs=("signal", "weak", "vacuum"),
    ),
    Case(
        function="single_photon_yield",
        axes=_DECOY
        | dict.fromkeys(("signal_gain_upper", "weak_gain_lower", "vacuum_gain_upper"), _RATE),
        arguments=_two_intensities,
        expected=lambda exact, *x: [linear(exact, zhang.y1_lower, x[:2], x[2:], "-+-")],
        ulps=8,
        scale=_TERMS,
    ),
    Case(
        function="single_photon_error_yield",
        axes={"weak_intensity": INTENSITY}
        | dict.fromkeys(("weak_error_gain_upper", "vacuum_error_gain_lower"), _RATE),
        expected=lambda exact, *x: [linear(exact, zhang.e1y1_upper, x[:1], x[1:], "+-")],
        ulps=4,
        scale=_TERMS,
    ),
    Case(
        function="single_photon_count",
        axes={"single_yield": _RATE, **_DECOY, "signal_sent": _SENT, "weak_sent": _SENT},
        arguments=_then_intensities("single_yield"),
        # This formula is M₁ of Eq. 17 under another name, so it covers both.
        expected=lambda exact, *point: relative(exact(zhang.e1m1_upper, *point)),
        ulps=4,
    ),
    Case(
        function="single_photon_error_rate",
        axes={"error_yield_upper": _RATE, "yield_lower": Axis(1e-12, 1e-3, 1)},
        expected=lambda exact, *point: relative(exact(zhang.e1_upper, *point)),
        ulps=1,
    ),
    Case(
        function="leakage",
        axes={
            "detected": POSITIVE_COUNT.including(0),
            "rate": _RATE.including(1 - 1e-9),
            "f": INEFFICIENCY,
        },
        arguments=lambda detected, rate, f: {
            "detected": detected,
            "errors": detected * rate,
            "ec_inefficiency": f,
        },
        expected=lambda *point: relative(leakage(*point)),
        ulps=8,
    ),
    _channel("channel_gains", {"intensity": INTENSITY.including(0)}, zhang.gain, zhang.error_gain),
    _channel("channel_yields", {"photons": _PHOTONS}, zhang.photon_yield, zhang.photon_error_yield),
    Case(
        function="lim_photon_probability",
        axes=_SOURCE | {"photons": _PHOTONS},
        arguments=_lim_source,
        expected=lambda exact, mus, ps, photons: relative(exact(lim2014.tau, photons, *mus, *ps)),
        ulps=8,
    ),
    Case(
        function="lim_count_interval",
        axes={
            "observed": COUNT,
            "share": SHARE.including(1),
            "intensity": INTENSITY.including(0),
            "probability": SHARE,
            "epsilon_sec": EPSILON,
        },
        arguments=_count_point,
        expected=lambda exact, *point: interval(
            exact(lim2014.scaled_lower, *point), exact(lim2014.scaled_upper, *point)
        ),
        ulps=8,
        scale=INTERVAL_SCALE,
        outputs=ENDS,
    ),
    _lim("lim_vacuum_events", lim_vacuum, "weak_upper", "vacuum_lower"),
    _lim(
        "lim_single_events",
        lim_singles,
        *("signal_upper", "weak_lower", "vacuum_upper", "vacuum_events"),
        more=", times (μ₁ − μ₂)/(μ₁ − μ₂ − μ₃)",
    ),
    _lim("lim_single_errors", lim_errors, "weak_upper", "vacuum_lower"),
)
