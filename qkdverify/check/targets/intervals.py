"""Confidence intervals: from a count to its mean, and from a mean to its count."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from flint import arb

from qkdverify.check.target import (
    Expected,
    Impact,
    Output,
    Reference,
    Target,
    Values,
    count,
    epsilon,
)
from qkdverify.check.targets.common import ABOVE_ALL, BITS, at_least_zero, value
from qkdverify.errors import DomainError
from qkdverify.exact import precision
from qkdverify.exact.tails import Binomial, Distribution, Poisson
from qkdverify.formulas import Formula, common

HALF, WHOLE = Fraction(1, 2), Fraction(1)
_CONVENTIONS = {
    HALF: "epsilon is the total of both sides, so each side gets half.",
    WHOLE: "epsilon is for one side.",
}
_MAX_TERMS = 4096
_FAR = 1e30


def pair(lower: Formula, upper: Formula, name: str = "observed", scale: float = 1.0) -> Reference:
    """Two formulas of a count and `scale` times ε. A lower bound may be clipped at 0."""

    def reference(values: Values) -> tuple[Expected, ...]:
        point = values[name], values["epsilon"] * scale
        return at_least_zero(value(lower, *point)), Expected(value(upper, *point))

    return reference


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


def interval_target(
    name: str, summary: str, source: str, reference: Reference, centre: str, share: Fraction
) -> Target:
    """Two bounds around the argument `centre`, each of which may spend `share` of ε."""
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
        impact=(_mean_missed if centre == "observed" else _count_missed)(share),
    )


TARGETS = (
    replace(
        interval_target(
            "hoeffding-interval",
            "observed ∓ √(trials/2 · ln(1/epsilon)), clipped to the possible means or not",
            "Hoeffding's inequality",
            _hoeffding,
            "observed",
            WHOLE,
        ),
        arguments=(count("observed"), count("trials", whole=True), epsilon()),
    ),
)
