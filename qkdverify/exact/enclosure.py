"""Rigorous enclosures of formulas, at whatever working precision they turn out to need."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

from flint import arb, fmpq, fmpz

from qkdverify import limits
from qkdverify.errors import DomainError, InputError, LimitError
from qkdverify.exact.balls import Point, Value, is_exact, precision, rational
from qkdverify.exact.roots import IndeterminateError
from qkdverify.terms.text import text

if TYPE_CHECKING:
    from qkdverify.formulas import Formula

Number: TypeAlias = Any
"""An int, a float (taken exactly), a `Fraction`, a decimal string, an `mpf` or an `arb` ball."""

MAX_BITS = math.ceil(limits.MAX_DIGITS * math.log2(10)) + 16
_GUARD_BITS = 64
_MOST_EXTRA_BITS = 8192


def enclose(formula: Formula, *arguments: Number, bits: int = 128) -> Any:
    """An Arb ball that contains the formula's value, to `bits` where the arguments allow.

    Raises `DomainError` unless the arguments certainly lie in the formula's domain.
    """
    point, working = settle(formula, arguments, bits)
    with precision(working):
        return arb(point.value(formula.definition.body))


def settle(formula: Formula, arguments: Sequence[Number], bits: int) -> tuple[Point, int]:
    """Raise the precision until the value has `bits`. Returns the point and that precision."""
    if not 1 <= bits <= MAX_BITS:
        raise LimitError(f"the precision must be from 1 to {limits.MAX_DIGITS:,} digits")
    values = _named(formula, arguments)
    inexact = not all(is_exact(value) or value.is_exact() for value in values.values())
    best, radius, problem = None, None, ""
    for working in _ladder(bits):
        point = Point(values)
        with precision(working):
            try:
                _require_domain(formula, point, values)
                result = arb(point.value(formula.definition.body))
            except IndeterminateError as error:
                problem = str(error)
                continue
            best = point, working
            # The width of a ball among the arguments does not go away with precision.
            stalled = inexact and radius is not None and 2 * result.rad() > radius
            if result.rel_accuracy_bits() >= bits or stalled:
                break
            radius = result.rad()
    if best is None:
        raise DomainError(f"{formula.id} has no value at {_show(values)}: {problem}")
    return best


def ball(value: Number) -> Any:
    """A number as an Arb ball, at the working precision."""
    return arb(_value("the value", value))


def lower(enclosure: Number) -> Fraction:
    """The lower end of a ball, exactly."""
    return _end(enclosure, -1)


def upper(enclosure: Number) -> Fraction:
    """The upper end of a ball, exactly."""
    return _end(enclosure, 1)


def _end(enclosure: Number, side: int) -> Fraction:
    value = _value("the ball", enclosure)
    if is_exact(value):
        return Fraction(int(value.p), int(value.q))
    middle, radius = _dyadic(*value.mid().man_exp()), _dyadic(*value.rad().man_exp())
    return middle + side * radius


def _dyadic(mantissa: Any, exponent: Any) -> Fraction:
    if abs(exponent) > 1000 * MAX_BITS:
        raise LimitError("a number is too large or too small to write out as a fraction")
    return int(mantissa) * Fraction(2) ** int(exponent)


def _ladder(bits: int) -> Iterator[int]:
    extra = _GUARD_BITS
    while extra <= _MOST_EXTRA_BITS:
        yield bits + extra
        extra *= 2


def _named(formula: Formula, arguments: Sequence[Number]) -> dict[str, Value]:
    if len(arguments) != len(formula.names):
        raise InputError(f"{formula.id} takes ({', '.join(formula.names)})")
    return {name: _value(name, value) for name, value in zip(formula.names, arguments, strict=True)}


def _value(name: str, value: Number) -> Value:
    if isinstance(value, fmpq | fmpz):
        return fmpq(value)
    if isinstance(value, numbers.Rational):
        return fmpq(int(value.numerator), int(value.denominator))
    if isinstance(value, str | Decimal):
        try:
            decimal = Decimal(value)
        except InvalidOperation:
            decimal = Decimal("NaN")
        if decimal.is_finite() and abs(decimal.adjusted()) > limits.MAX_DIGITS:
            raise LimitError(f"{name} is past the limit of {limits.MAX_DIGITS:,} digits")
        if decimal.is_finite():
            return rational(Fraction(decimal))
    elif isinstance(value, arb) or hasattr(value, "_mpf_"):
        if (result := arb(value)).is_finite():
            return result
    elif isinstance(value, numbers.Real) and math.isfinite(value):
        return rational(Fraction(float(value)))
    raise DomainError(f"{name} must be a finite real number, not {value!r}")


def _require_domain(formula: Formula, point: Point, values: Mapping[str, Value]) -> None:
    for condition in formula.conditions:
        holds = point.decide(condition)
        if holds is None:
            raise IndeterminateError(f"it is not certain that {text(condition)}")
        if not holds:
            involved = {name: value for name, value in values.items() if name in condition.free}
            raise DomainError(f"{formula.id} needs {text(condition)}, but {_show(involved)}")


def _show(values: Mapping[str, Value]) -> str:
    return ", ".join(f"{name} = {float(arb(value)):.12g}" for name, value in values.items())
