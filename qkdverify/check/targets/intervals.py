"""Confidence intervals: from a count to its mean, and from a mean to its count."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from flint import arb

from qkdverify import fast
from qkdverify.check.target import (
    Cause,
    Expected,
    Impact,
    Output,
    Reference,
    Target,
    Values,
    count,
    epsilon,
)
from qkdverify.check.targets.common import ABOVE_ALL, BELOW_ALL, BITS, at_least_zero, value
from qkdverify.errors import DomainError
from qkdverify.exact import enclose, precision
from qkdverify.exact.tails import Binomial, Distribution, Poisson
from qkdverify.formulas import Formula, common, yin2020, zhang2017

_HALF, _WHOLE = Fraction(1, 2), Fraction(1)
_CONVENTIONS = {
    _HALF: "epsilon is the total of both sides, so each side gets half.",
    _WHOLE: "epsilon is for one side.",
}
_MAX_TERMS = 4096
_FAR = 1e30
_UNGUARDED_DELTA = replace(zhang2017.closed_delta_lower, domain=())


def _pair(lower: Formula, upper: Formula, name: str = "observed", scale: float = 1.0) -> Reference:
    """Two formulas of a count and `scale` times ε. A lower bound may be clipped at 0."""

    def reference(values: Values) -> tuple[Expected, ...]:
        point = values[name], values["epsilon"] * scale
        return at_least_zero(value(lower, *point)), Expected(value(upper, *point))

    return reference


def _chernoff(values: Values) -> tuple[Expected, ...]:
    point = values["observed"], values["epsilon"]
    return tuple(Expected(value(f, *point)) for f in (zhang2017.mean_lower, zhang2017.mean_upper))


def _chernoff_in_floats(values: Values) -> tuple[Expected, ...]:
    bounds = fast.chernoff_interval(values["observed"], values["epsilon"])
    return tuple(Expected(arb(float(bound))) for bound in bounds)


def _closed_form(values: Values) -> tuple[Expected, ...]:
    try:
        return _pair(zhang2017.closed_lower, zhang2017.closed_upper)(values)
    except DomainError:
        lower, upper = _chernoff(values)
        stand_in = "the exact Chernoff bound, since Eq. 30 needs a count above 6β,"
        return (
            replace(lower, low=BELOW_ALL, stand_in=stand_in),
            replace(upper, high=ABOVE_ALL, stand_in=stand_in),
        )


def _piecewise(values: Values) -> tuple[Expected, ...]:
    return tuple(Expected(side.value) for side in _closed_form(values))


def _unguarded(values: Values) -> tuple[Expected, ...]:
    observed, beta = values["observed"], value(zhang2017.exponent, values["epsilon"])
    delta = enclose(_UNGUARDED_DELTA, observed, beta)
    with precision(BITS):
        return Expected(observed / (1 + delta)), Expected(observed / (1 - delta))


def _hoeffding(values: Values) -> tuple[Expected, ...]:
    observed, trials = values["observed"], values["trials"]
    if observed > trials:
        raise DomainError("observed must not exceed trials")
    deviation = value(common.hoeffding_deviation, trials, values["epsilon"])
    with precision(BITS):
        lower, upper = observed - deviation, observed + deviation
    # Both ends may be clipped to the possible means. x - d is no more exact than x.
    lowest = at_least_zero(lower, noise=4 * math.ulp(observed))
    return lowest, Expected(upper, arb(trials), ABOVE_ALL) if upper >= trials else Expected(upper)


def _contains_chernoff(share: Fraction) -> Callable[[Values, str, float], bool]:
    """A closed form only relaxes the exact inversion, so anything between the two is valid."""

    def sound(values: Values, output: str, bound: float) -> bool:
        point = values["observed"], values["epsilon"] * float(2 * share)
        if point[1] >= 1:
            return False
        if output == "upper":
            return bool(value(zhang2017.mean_upper, *point) <= bound)
        return bool(value(zhang2017.mean_lower, *point) >= bound)

    return sound


def _mean_missed(share: Fraction) -> Callable[[Values, str, float], Impact]:
    """A mean just outside the bound is missed at this count, and at every count beyond it."""

    def impact(values: Values, output: str, bound: float) -> Impact:
        mean, observed = min(max(bound, 0.0), _FAR), values["observed"]
        law: Distribution = Poisson(mean)
        model = "a Poisson count with its mean just past this bound"
        if trials := int(values.get("trials", 0)):
            law = Binomial(trials, min(Fraction(mean) / trials, 1))
            model = model.replace("Poisson", "binomial")
        if output == "upper":
            missed = law.at_most(math.floor(observed), max_terms=_MAX_TERMS)
        else:
            missed = law.at_least(math.ceil(observed), max_terms=_MAX_TERMS)
        return Impact(float(missed), float(share) * values["epsilon"], model)

    return impact


def _count_missed(share: Fraction) -> Callable[[Values, str, float], Impact]:
    def impact(values: Values, output: str, bound: float) -> Impact:
        law, bound = Poisson(values["mean"]), min(max(bound, -1.0), _FAR)
        if output == "upper":
            missed = law.at_least(math.floor(bound) + 1, max_terms=_MAX_TERMS)
        else:
            missed = law.at_most(math.ceil(bound) - 1, max_terms=_MAX_TERMS)
        return Impact(float(missed), float(share) * values["epsilon"], "a Poisson count")

    return impact


def _other_formulas(name: str, share: Fraction, own: Reference) -> tuple[Cause, ...]:
    """Every other interval, as what the code may be computing in place of this one."""
    one, two = float(share), float(2 * share)
    z, yin = zhang2017, yin2020

    def inverse(reference: Reference) -> Reference:
        return lambda v: reference({"observed": v[name], "epsilon": v["epsilon"] * two})

    forward = "forward-bound" if name == "observed" else "other-formula"
    misuse = " It bounds a count from its mean, and is too low as a bound on the mean."
    misuse = misuse if name == "observed" else ""
    causes = [
        Cause(
            forward,
            f"It computes Eq. 33 of Zhang et al.{misuse}",
            _pair(z.observed_lower, z.observed_upper, name, two),
        ),
        Cause(
            forward,
            f"It computes the formula of yin-observed-interval.{misuse}",
            _pair(yin.observed_lower, yin.observed_upper, name, one),
        ),
        Cause(
            "other-formula",
            "It computes the formula of yin-mean-interval.",
            _pair(yin.mean_lower, yin.mean_upper, name, one),
        ),
        Cause(
            "other-formula",
            "It computes the formula of closed-form-interval.",
            inverse(_piecewise),
        ),
        Cause(
            "closed-form-unguarded",
            "It uses Eq. 30 of Zhang et al. at every count, though that needs a count above 6β.",
            inverse(_unguarded),
        ),
        Cause(
            "gaussian",
            "It computes the Gaussian approximation, which is no bound.",
            _pair(z.gaussian_lower, z.gaussian_upper, name, two),
        ),
        Cause(
            "large-count-limit",
            "It computes χ ± √(2βχ), which is only the limit for large counts.",
            _pair(z.limit_lower, z.limit_upper, name, two),
        ),
    ]
    if own is not _chernoff:
        text = "It computes the formula of chernoff-interval."
        causes.append(Cause("other-formula", text, inverse(_chernoff_in_floats)))
    return tuple(causes)


def _interval(
    name: str, summary: str, source: str, reference: Reference, centre: str, share: Fraction
) -> Target:
    relaxes_chernoff = centre == "observed" and reference not in (_chernoff, _hoeffding)
    return Target(
        name=name,
        summary=summary,
        source=source,
        arguments=(count(centre), epsilon()),
        outputs=(Output("lower", "lower", centre), Output("upper", "higher", centre)),
        reference=reference,
        convention=_CONVENTIONS[share],
        epsilon_share=share,
        points=1600,
        causes=_other_formulas(centre, share, reference),
        sound=_contains_chernoff(share) if relaxes_chernoff else None,
        quick=_chernoff_in_floats if reference is _chernoff else None,
        impact=(_mean_missed if centre == "observed" else _count_missed)(share),
    )


TARGETS = (
    _interval(
        "chernoff-interval",
        "Bounds on the mean of an observed count, by inverting the Chernoff bound",
        "Zhang et al. 2017, Eqs. 27-29",
        _chernoff,
        "observed",
        _HALF,
    ),
    _interval(
        "closed-form-interval",
        "The closed form of chernoff-interval above 6β; up to 6β, any interval that contains it",
        "Zhang et al. 2017, Eq. 30",
        _closed_form,
        "observed",
        _HALF,
    ),
    _interval(
        "observed-interval",
        "Bounds on a count, from its mean",
        "Zhang et al. 2017, Eq. 33",
        _pair(zhang2017.observed_lower, zhang2017.observed_upper, "mean"),
        "mean",
        _HALF,
    ),
    _interval(
        "yin-mean-interval",
        "Closed-form bounds on the mean of an observed count",
        yin2020.PAPER,
        _pair(yin2020.mean_lower, yin2020.mean_upper),
        "observed",
        _WHOLE,
    ),
    _interval(
        "yin-observed-interval",
        "Closed-form bounds on a count, from its mean",
        yin2020.PAPER,
        _pair(yin2020.observed_lower, yin2020.observed_upper, "mean"),
        "mean",
        _WHOLE,
    ),
    replace(
        _interval(
            "hoeffding-interval",
            "observed ∓ √(trials/2 · ln(1/epsilon)), clipped to the possible means or not",
            "Hoeffding's inequality",
            _hoeffding,
            "observed",
            _WHOLE,
        ),
        arguments=(count("observed"), count("trials", whole=True), epsilon()),
        causes=(),
    ),
)
