"""Accuracy cases: entropy, failure probabilities and sampling deviations."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import mpmath

from qkdverify.accuracy.case import (
    ENDS,
    EPSILON,
    SMALLEST,
    Arguments,
    Axis,
    Case,
    Exact,
    Expected,
    relative,
)
from qkdverify.formulas import Formula, common, lim2014
from qkdverify.formulas import zhang2017 as zhang
from qkdverify.limits import MAX_COUNT

# The deviance changes from its series to its logarithm at 0.5 and at −1/3.
_DELTA = Axis(1e-9, 0.1, 1e3, (0, 1e-3, 0.499, 0.501, 1, 10))
# A tail at a count drawn apart from δ would nearly always be 0 or 1.
_DEPTH = Axis(1e-3, 23, 700, (1,))
_SIGNED = {"deviation": _DELTA, "side": Axis(1, 1, 2.4, whole=True)}
_TAIL = {"deviation": _DELTA, "depth": _DEPTH}
_SIZE = Axis(1, 1e5, MAX_COUNT, (10, 1e3, 1e10))
_RATE = Axis(1e-12, 0.05, 0.999, (1e-3, 0.11, 0.5))
_SAMPLE = {"tested": _SIZE, "kept": _SIZE, "error_rate": _RATE, "epsilon": EPSILON}
_EXPONENTIAL = "the value p, times 1 + |ln p|"
_LOGARITHM = "the value, times 1 + Σ|ln f|/|Σ ln f| over the factors f under the logarithm"


def _signed(deviation: float, side: float) -> float:
    return deviation if side < 2 else -deviation / (1 + deviation)


def _count_for(delta: float, depth: float) -> float:
    return min(depth * (2 + abs(delta)) / (delta * delta), float(MAX_COUNT)) if delta else depth


def _tail_point(deviation: float, depth: float, side: float = 1) -> Arguments:
    delta = _signed(deviation, side)
    return {"delta": delta, "mean": _count_for(delta, depth)}


def _interval_point(deviation: float, depth: float) -> Arguments:
    count = _count_for(deviation, depth)
    return {"observed": count, "delta_lower": deviation, "delta_upper": -_signed(deviation, 2)}


def _exponential(*values: Any) -> list[Expected]:
    return [Expected(value, value * (1 + abs(mpmath.log(value)))) for value in values]


def _sides(formula: Formula, scaled: Callable[..., list[Expected]]) -> Callable[..., Any]:
    return lambda exact, n, low, high: scaled(exact(formula, n, low), exact(formula, n, -high))


def _both_sides(exact: Exact, observed: float, below: float, above: float) -> list[Expected]:
    ends = (Fraction(observed) / (1 + Fraction(delta)) for delta in (below, -above))
    return _exponential(exact(zhang.interval_failure, observed, *ends))


def _sample_point(tested: float, kept: float, error_rate: float, epsilon: float) -> Arguments:
    return {"error_rate": error_rate, "tested": tested, "kept": kept, "epsilon": epsilon}


def _lim_point(tested: float, kept: float, error_rate: float, epsilon: float) -> Arguments:
    return {"error_rate": error_rate, "tested": tested, "kept": kept, "epsilon_sec": epsilon}


def _failure_point(tested: float, kept: float, error_rate: float, depth: float) -> Arguments:
    spread = 2 * depth * error_rate * (1 - error_rate) * (1 / tested + 1 / kept)
    theta = min(float(f"{spread**0.5:.6g}"), (1 - error_rate) / 2)
    return {"error_rate": error_rate, "tested": tested, "kept": kept, "deviation": theta}


def _logarithms(rate: Any, tested: Any, kept: Any, *others: Any) -> list[Any]:
    """Of the factors that Eq. B1, squared, and Lim's γ have under their logarithms."""
    rate, tested, kept = map(mpmath.mpf, (rate, tested, kept))
    return [mpmath.log(f) for f in (1 / tested + 1 / kept, 1 / (rate * (1 - rate)), *others)]


def _conditioned(value: Any, logarithms: list[Any]) -> Expected:
    return Expected(value, value * (1 + sum(map(abs, logarithms)) / abs(sum(logarithms))))


def _failure(exact: Exact, rate: float, tested: float, kept: float, theta: float) -> list[Expected]:
    logarithm = exact(zhang.sampling_log_failure, theta, rate, tested, kept)
    value, factors = mpmath.exp(logarithm), sum(map(abs, _logarithms(rate, tested, kept)))
    return [Expected(value, value * (1 + abs(logarithm) + factors))]


def sampling_deviation(exact: Exact, rate: Any, tested: Any, kept: Any, epsilon: float) -> Expected:
    """θ of Eq. B2, or the end of its range where B2 has no root."""
    top = mpmath.fsub(1, rate, exact=True)
    first, last = (exact(zhang.sampling_log_failure, end, rate, tested, kept) for end in (0, top))
    if not last < mpmath.log(epsilon) < first:
        return relative(mpmath.mpf(0) if first <= mpmath.log(epsilon) else top)[0]
    theta = exact(zhang.sampling_deviation, rate, tested, kept, epsilon)
    return _conditioned(theta, _logarithms(rate, tested, kept, mpmath.mpf(epsilon) ** -2))


def _phase_error(exact: Exact, rate: float, *sample: float) -> list[Expected]:
    theta = sampling_deviation(exact, rate, *sample)
    has_root = 0 < theta.value < mpmath.fsub(1, rate, exact=True)
    bound = exact(zhang.phase_error_upper, rate, *sample) if has_root else rate + theta.value
    return [Expected(bound, rate + theta.scale)]


def lim_deviation(exact: Exact, rate: Any, tested: Any, kept: Any, secrecy: float) -> Expected:
    """Lim's γ, or 0 where its logarithm is negative."""
    logarithms = _logarithms(rate, tested, kept, (21 / mpmath.mpf(secrecy)) ** 2)
    value = exact(lim2014.gamma, secrecy, rate, tested, kept) if sum(logarithms) > 0 else 0
    return _conditioned(mpmath.mpf(value), logarithms)


CASES = (
    Case(
        function="binary_entropy",
        axes={"probability": Axis(1e-20, 0.05, 1, (0, SMALLEST, 0.11, 0.5, 0.75, 1 - 2**-53))},
        expected=lambda exact, p: relative(exact(common.binary_entropy, p)),
        ulps=4,
    ),
    Case(
        function="chernoff_rate",
        axes=_SIGNED,
        arguments=lambda deviation, side: {"delta": _signed(deviation, side)},
        expected=lambda exact, delta: relative(exact(zhang.g2, delta)),
        ulps=16,
    ),
    Case(
        function="chernoff_tail",
        axes=_SIGNED | _TAIL,
        arguments=_tail_point,
        expected=lambda exact, *point: _exponential(exact(zhang.chernoff_tail, *point)),
        ulps=16,
        scale=_EXPONENTIAL,
    ),
    Case(
        function="symmetric_tail",
        axes=_TAIL,
        arguments=_tail_point,
        expected=lambda exact, *point: _exponential(exact(zhang.symmetric_tail, *point)),
        ulps=4,
        scale=_EXPONENTIAL,
    ),
    Case(
        function="interval_exponents",
        axes=_TAIL,
        arguments=_interval_point,
        expected=_sides(zhang.side_exponent, relative),
        ulps=16,
        outputs=ENDS,
    ),
    Case(
        function="interval_failures",
        axes=_TAIL,
        arguments=_interval_point,
        expected=_sides(zhang.side_failure, _exponential),
        ulps=16,
        scale=_EXPONENTIAL,
        outputs=ENDS,
    ),
    Case(
        function="interval_failure",
        axes=_TAIL,
        arguments=_interval_point,
        expected=_both_sides,
        ulps=16,
        scale=_EXPONENTIAL,
    ),
    Case(
        function="sampling_failure",
        axes={"tested": _SIZE, "kept": _SIZE, "error_rate": _RATE, "depth": _DEPTH.including(0)},
        arguments=_failure_point,
        expected=_failure,
        ulps=16,
        scale=f"{_EXPONENTIAL} + Σ|ln f| over the factors f under the square root",
    ),
    Case(
        function="sampling_deviation",
        axes=_SAMPLE,
        arguments=_sample_point,
        expected=lambda *point: [sampling_deviation(*point)],
        ulps=8,
        scale=_LOGARITHM,
    ),
    Case(
        function="phase_error_bound",
        axes=_SAMPLE,
        arguments=_sample_point,
        expected=_phase_error,
        ulps=8,
        scale="the error rate plus the scale of the sampling deviation",
    ),
    Case(
        function="lim_sampling_deviation",
        axes=_SAMPLE,
        arguments=_lim_point,
        expected=lambda *point: [lim_deviation(*point)],
        ulps=4,
        scale=_LOGARITHM,
    ),
)
