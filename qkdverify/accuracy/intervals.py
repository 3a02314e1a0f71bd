"""Accuracy cases: the intervals and their relative widths δ."""

import math
from collections.abc import Callable
from typing import Any

from qkdverify.accuracy.case import (
    COUNT,
    ENDS,
    EPSILON,
    INTERVAL_SCALE,
    POSITIVE_COUNT,
    Arguments,
    Axis,
    Case,
    Exact,
    Expected,
    interval,
    relative,
)
from qkdverify.formulas import Formula, common, yin2020
from qkdverify.formulas import zhang2017 as zhang
from qkdverify.limits import MAX_COUNT

# At ε = 1e-10: the lower bound underflows, χ passes β and 6β, and the series takes over at 32β.
_EDGES = (0.032, 0.0335, 23.72, 142.3, 142.32, 759, 759.1)
_OBSERVED = {"observed": COUNT.including(*_EDGES), "epsilon": EPSILON}
_POSITIVE = {"observed": POSITIVE_COUNT.including(*_EDGES), "epsilon": EPSILON}
_MEAN = {"mean": COUNT, "epsilon": EPSILON}
# With as many trials as counts and ε = 1e-10, each pair of marks flanks a test of Appendix D.
_TRIALS = {
    "observed": COUNT.including(20, 21, 106, 107, 125, 126),
    "trials_per_count": Axis(1, 1, 1e4, (2, 10, 1e3)),
    "epsilon": EPSILON,
}


def _chernoff(exact: Exact, observed: float, epsilon: float) -> list[Expected]:
    lower = exact(zhang.mean_lower, observed, epsilon)
    condition = 1 + exact(zhang.exponent, epsilon) / observed if observed else 1
    return [
        Expected(lower, lower * condition),
        *relative(exact(zhang.mean_upper, observed, epsilon)),
    ]


def _chernoff_deltas(exact: Exact, observed: float, epsilon: float) -> list[Expected]:
    beta = exact(zhang.exponent, epsilon)
    lower, upper = (exact(root, observed, beta) for root in (zhang.delta_lower, zhang.delta_upper))
    return [Expected(lower, lower * (1 + beta / observed)), *relative(upper)]


def _closed_form(exact: Exact, observed: float, epsilon: float) -> list[Expected]:
    upper = exact(zhang.closed_upper, observed, epsilon)
    condition = observed / (observed - 6 * exact(zhang.exponent, epsilon))
    lower = exact(zhang.closed_lower, observed, epsilon)
    return [*relative(lower), Expected(upper, upper * condition)]


def _closed_deltas(exact: Exact, observed: float, epsilon: float) -> list[Expected]:
    beta = exact(zhang.exponent, epsilon)
    lower = exact(zhang.closed_delta_lower, observed, beta)
    upper = exact(zhang.closed_delta_upper, observed, beta)
    return [Expected(lower, lower * observed / (observed - beta)), *relative(upper)]


def piecewise(exact: Exact, observed: float, epsilon: float) -> list[Expected]:
    """Section III C."""
    large = observed > 6 * exact(zhang.exponent, epsilon)
    return (_closed_form if large else _chernoff)(exact, observed, epsilon)


def _hoeffding(exact: Exact, observed: float, trials: float, epsilon: float) -> list[Expected]:
    deviation = exact(common.hoeffding_deviation, trials, epsilon)
    return interval(observed - deviation, observed + deviation)


def _above(multiple: int) -> Callable[..., Arguments | None]:
    def arguments(observed: float, epsilon: float) -> Arguments | None:
        inside = observed > -multiple * math.log(epsilon / 2)
        return {"observed": observed, "epsilon": epsilon} if inside else None

    return arguments


def _with_trials(observed: float, trials_per_count: float, epsilon: float) -> Arguments:
    trials = min(observed * trials_per_count, float(MAX_COUNT))
    return {"observed": observed, "trials": trials, "epsilon": epsilon}


def _plain(function: str, lower: Formula, upper: Formula, **options: Any) -> Case:
    return Case(
        function=function,
        expected=lambda exact, *point: interval(exact(lower, *point), exact(upper, *point)),
        ulps=4,
        scale=INTERVAL_SCALE,
        outputs=ENDS,
        **options,
    )


def _of_epsilon(function: str, formula: Formula) -> Case:
    return Case(
        function=function,
        axes={"epsilon": EPSILON},
        expected=lambda exact, epsilon: relative(exact(formula, epsilon)),
        ulps=4,
    )


def _of_beta(function: str, formula: Formula, name: str) -> Case:
    return Case(
        function=function,
        axes={name: POSITIVE_COUNT, "epsilon": EPSILON},
        expected=lambda exact, x, epsilon: relative(
            exact(formula, x, exact(zhang.exponent, epsilon))
        ),
        ulps=4,
    )


CASES = (
    Case(
        function="chernoff_interval",
        axes=_OBSERVED,
        expected=_chernoff,
        ulps=4,
        scale="the value, times 1 + β/χ for the lower bound",
        outputs=ENDS,
        draws=150,
    ),
    Case(
        function="chernoff_deltas",
        axes=_POSITIVE,
        expected=_chernoff_deltas,
        ulps=8,
        scale="the value, times 1 + β/χ for the lower root",
        outputs=ENDS,
    ),
    _of_epsilon("failure_exponent", zhang.exponent),
    Case(
        function="closed_form_interval",
        axes=_OBSERVED,
        arguments=_above(6),
        expected=_closed_form,
        ulps=4,
        scale="the value, times χ/(χ − 6β) for the upper bound",
        outputs=ENDS,
    ),
    Case(
        function="closed_form_deltas",
        axes=_OBSERVED,
        arguments=_above(1),
        expected=_closed_deltas,
        ulps=4,
        scale="the value, times χ/(χ − β) for the lower root",
        outputs=ENDS,
    ),
    Case(
        function="piecewise_interval",
        axes=_OBSERVED,
        expected=piecewise,
        ulps=4,
        scale="the scale of the closed form above 6β, and of the exact interval below",
        outputs=ENDS,
    ),
    _of_beta("limit_delta", zhang.limit_delta, "observed"),
    _plain("limit_interval", zhang.limit_lower, zhang.limit_upper, axes=_POSITIVE),
    _of_beta("observed_delta", zhang.observed_delta, "mean"),
    _plain("observed_interval", zhang.observed_lower, zhang.observed_upper, axes=_MEAN),
    _of_epsilon("gaussian_deviations", zhang.gaussian_sigmas),
    _plain("gaussian_interval", zhang.gaussian_lower, zhang.gaussian_upper, axes=_OBSERVED),
    Case(
        function="hoeffding_interval",
        axes=_TRIALS,
        arguments=_with_trials,
        expected=_hoeffding,
        ulps=4,
        scale=INTERVAL_SCALE,
        outputs=ENDS,
    ),
    _plain(
        "chernoff_hoeffding_interval",
        zhang.curty_lower,
        zhang.curty_upper,
        axes=_TRIALS,
        arguments=_with_trials,
    ),
    _plain("yin_mean_interval", yin2020.mean_lower, yin2020.mean_upper, axes=_OBSERVED),
    _plain("yin_observed_interval", yin2020.observed_lower, yin2020.observed_upper, axes=_MEAN),
)
