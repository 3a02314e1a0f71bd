"""Any `Formula`, such as one from a user's derivation file, as a target."""

import math
import re
import sys
from dataclasses import replace
from fractions import Fraction
from typing import Literal

from qkdverify import budget, limits
from qkdverify.check import worker
from qkdverify.check.runner import require_location
from qkdverify.check.target import Argument, Expected, Output, Target, Values, count, epsilon
from qkdverify.check.targets.common import rounding_noise, value
from qkdverify.errors import DomainError, InputError
from qkdverify.formulas import Formula, Side
from qkdverify.terms.term import MIRROR, conjuncts

SAFE: dict[Side, Literal["lower", "higher", "neither"]] = {
    Side.LOWER: "lower",
    Side.UPPER: "higher",
    Side.NEITHER: "neither",
}
_EPSILON = re.compile("eps|ε|ϵ", re.IGNORECASE)
_INTENSITY = re.compile(r"(mu|nu|μ|ν)(_\w+|\d*)|\w*intensity\w*")
_REACH = 1e6
_LARGEST = 1e300
_SECONDS_A_POINT = 5.0


def load_formula(location: str) -> Formula:
    """The formula at `FILE.py:NAME` or `module:NAME`. The file runs in this process."""
    require_location(location)
    try:
        with worker.hosting():
            found = worker.load(location)
    except worker.NotFoundError as error:
        raise InputError(str(error)) from None
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {location}: {worker.describe(error)}") from None
    if not isinstance(found, Formula):
        raise InputError(
            f"{location} is a {type(found).__name__}, not a Formula; the target comes first"
        )
    return found


def formula_target(formula: Formula) -> Target:
    """A target with the formula's arguments, domain and safe side."""
    if not formula.definition.parameters:
        raise InputError(f"{formula.id} has no arguments to try")

    def reference(values: Values) -> tuple[Expected]:
        point = [values[name] for name in formula.names]
        try:
            with budget.time_limit(_SECONDS_A_POINT):
                right = value(formula, *point)
                if not abs(right) < _LARGEST:
                    raise DomainError(f"{formula.id} is too large for a float there")
                # Below the normal floats no digits are owed.
                noise = rounding_noise(formula, *point) + sys.float_info.min
        except budget.OutOfTimeError:
            raise InputError(
                f"{formula.id} is too slow to evaluate at {dict(values)}; narrow it with --range"
            ) from None
        return (Expected(right, noise=noise),)

    arguments: list[Argument] = []
    for name in formula.names:
        argument = _argument(formula, name)
        # Conventions and known causes are about one ε, so a second is an ordinary argument.
        repeated = argument.kind == "epsilon" and any(a.kind == "epsilon" for a in arguments)
        arguments.append(replace(argument, kind="other") if repeated else argument)
    side = Side(formula.safe_side)
    return Target(
        name=formula.id,
        summary=formula.id,
        source=formula.source or "no source is given",
        arguments=tuple(arguments),
        outputs=(Output("value", SAFE[side]),),
        reference=reference,
        convention="It names no safe side, so any error is unsafe." * (side == Side.NEITHER),
        points=1000,
    )


def _argument(formula: Formula, name: str) -> Argument:
    """The range comes from the domain; where that leaves it open, from the name."""
    low, high = _constant_bounds(formula, name)
    widest = (max(low, -limits.MAX_COUNT), min(high, limits.MAX_COUNT))
    usual = epsilon(name)
    if _EPSILON.match(name) and low < usual.high and high > usual.low:
        return replace(usual, low=max(usual.low, low), high=min(usual.high, high))
    if _INTENSITY.fullmatch(name) and low < 1 and high > 1e-3:
        return Argument(name, max(low, 1e-3), min(high, 1.0), 0.1, widest)
    if 0 <= low < count(name).high <= high:
        return count(name, low=low)
    if math.isinf(low):
        low = min(high, 0.0) - _REACH
    if math.isinf(high):
        high = max(low, 0.0) + _REACH
    return Argument(name, low, high, 0.1 if high <= 1 else 1.0, widest)


def _constant_bounds(formula: Formula, name: str) -> tuple[float, float]:
    low, high, widest = -math.inf, math.inf, Fraction(limits.MAX_COUNT)
    for condition in (part for whole in formula.conditions for part in conjuncts(whole)):
        if condition.op not in MIRROR:
            continue
        left, right = condition.args
        for own, other, op in ((left, right, condition.op), (right, left, MIRROR[condition.op])):
            if own.op == "variable" and own.name == name and other.value is not None:
                bound = float(min(max(other.value, -widest), widest))
                low = max(low, bound) if op in (">", ">=", "==") else low
                high = min(high, bound) if op in ("<", "<=", "==") else high
    return low, high
