"""Evaluate a term in Arb, staying in exact rationals for as long as they are small.

The result contains the term's value at every point of the inputs where the term is defined.
A comparison of balls is true only when it is certain, so none is ever negated here.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any, TypeAlias

from flint import arb, ctx, fmpq, fmpz

from qkdverify.budget import tick
from qkdverify.exact.roots import IndeterminateError, brackets
from qkdverify.terms.term import NEGATION, Term, subterms

Value: TypeAlias = Any
"""An exact `fmpq` or an `arb` ball."""

COMPARISONS: dict[str, Callable[[Value, Value], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": lambda left, right: left < right or left > right,
    ">=": operator.ge,
    ">": operator.gt,
}
_CONTINUOUS = {
    *("add", "mul", "div", "neg", "min", "max", "call"),
    *("exp", "log", "log2", "sqrt", "h", "abs", "erfc"),
}
_EXACT_BITS = 40_000
_MOST_SUMMANDS = 1_000_000


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Run Arb at `bits` of working precision."""
    before, ctx.prec = ctx.prec, bits
    try:
        yield
    finally:
        ctx.prec = before


def rational(value: Fraction) -> Value:
    """A `Fraction` as an `fmpq`."""
    return fmpq(value.numerator, value.denominator)


def is_exact(value: Value) -> bool:
    """Whether the value is a rational rather than a ball."""
    return isinstance(value, fmpq)


class Point:
    """Values for the variables, and each subterm's value there once it is known."""

    def __init__(self, values: Mapping[str, Value], outer: Point | None = None) -> None:
        self._values, self._outer = values, outer
        self._known: dict[Term, Value] = {}

    def value(self, term: Term) -> Value:
        """The value of a real term. Raises `IndeterminateError` if no finite ball holds it."""
        result = self._known.get(term)
        if result is not None:
            return result
        if self._outer is not None and term.free.isdisjoint(self._values):
            return self._outer.value(term)
        tick()
        operation = _OPERATIONS.get(term.op)
        result = operation(*map(self.value, term.args)) if operation else self._compute(term)
        if type(result) is fmpq:
            result = _bounded(result)
        elif not result.is_finite():
            raise IndeterminateError(f"{term.op} has no finite enclosure")
        self._known[term] = result
        return result

    def decide(self, relation: Term) -> bool | None:
        """Whether a comparison holds, or None if the balls cannot tell."""
        difference = self.value(relation.args[0]) - self.value(relation.args[1])
        if COMPARISONS[relation.op](difference, 0):
            return True
        return False if COMPARISONS[NEGATION[relation.op]](difference, 0) else None

    def _compute(self, term: Term) -> Value:
        if term.value is not None:
            return rational(term.value)
        match term.op:
            case "variable" if term.name in self._values:
                return self._values[term.name]
            case "call":
                return self.value(term.unfold())
            case "if":
                holds = self.decide(term.args[0])
                if holds is None:
                    return arb(self.value(term.args[1])).union(self.value(term.args[2]))
                return self.value(term.args[1 if holds else 2])
            case "sum":
                return self._sum(term)
            case "root":
                return self._root(term)
        raise IndeterminateError(f"{term.op} has no numerical value")

    def _body(self, binder: Term, value: Value) -> Value:
        return Point({binder.name: value}, self).value(binder.args[-1])

    def _sum(self, term: Term) -> Value:
        first, last = (_integer(self.value(limit)) for limit in term.args[:2])
        if last - first > _MOST_SUMMANDS:
            raise IndeterminateError("a sum is too long")
        total = fmpq(0)
        for index in range(first, last + 1):
            tick()
            total = _bounded(total + self._body(term, fmpq(index)))
        return total

    def _root(self, term: Term) -> Value:
        """A defined root is unique, so it lies where its equation passes through zero."""
        if not _continuous(term.args[-1], term.name):
            raise IndeterminateError("the equation of a root is not known to be continuous")
        low, high = (None if end.op == "infinity" else self.value(end) for end in term.args[:2])
        for left, right in brackets(lambda x: arb(self._body(term, x)), low, high):
            inside = all(
                (low is None or low < x) and (high is None or x < high) for x in (left, right)
            )
            if inside and self._body(term, left) * self._body(term, right) < 0:
                bracket = left.union(right)
                self._body(term, bracket)  # This raises if the sign changes at a pole.
                return bracket
        raise IndeterminateError("no sign change encloses the root")


@lru_cache(maxsize=256)
def _continuous(term: Term, name: str) -> bool:
    """Whether a term is continuous in a variable, wherever it is defined."""
    for node in subterms(term, unfold=True):
        # With the other arguments fixed, these operators are continuous in the one listed.
        moving = {"pow": 0, "sum": 2}.get(node.op)
        fixed = [arg for index, arg in enumerate(node.args) if index != moving]
        if node.op not in _CONTINUOUS and any(name in arg.free for arg in fixed):
            return False
    return True


def _bounded(value: Value) -> Value:
    return arb(value) if isinstance(value, fmpq) and value.height_bits() > _EXACT_BITS else value


def _fold(operation: Callable[[Value, Value], Value], total: Value, *parts: Value) -> Value:
    for part in parts:
        total = operation(_bounded(total) if type(total) is fmpq else total, part)
    return total


def _integer(value: Value) -> int:
    if is_exact(value) and value.q == 1:
        return int(value.p)
    # Arb holds 2^(10^18) exactly, and would end the process in writing it out.
    if not is_exact(value) and value.is_integer() and abs(value) < 1 << _EXACT_BITS:
        return int(value.unique_fmpz())
    raise IndeterminateError("an integer is too large, or is not known exactly")


def _monotone(function: Callable[[Value], Value], x: Value) -> Value:
    """Arb's midpoint form is loose on a wide ball, where the two ends give the range."""
    x = arb(x)
    if x.rel_accuracy_bits() > 20:
        return function(x)
    ends = function(x.lower()), function(x.upper())
    return ends[0].union(ends[1]) if all(end.is_finite() for end in ends) else arb("nan")


def _divide(top: Value, bottom: Value) -> Value:
    if not (bottom < 0 or bottom > 0):
        raise IndeterminateError("division by zero")
    return top / bottom


def _power(base: Value, exponent: Value) -> Value:
    if is_exact(exponent) and exponent.q == 1 and exponent.height_bits() < 100:
        count = abs(int(exponent.p))
        if is_exact(base) and base.height_bits() * count <= _EXACT_BITS:
            result = base**count
        else:
            result = arb(base) ** fmpz(count)
        return result if exponent >= 0 else _divide(fmpq(1), result)
    if base == 1 or (base == 0 and exponent > 0):
        return base
    return _exp(exponent * _log(base))


def _exp(x: Value) -> Value:
    return fmpq(1) if x == 0 else _monotone(arb.exp, x)


def _log(x: Value) -> Value:
    return fmpq(0) if x == 1 else _monotone(arb.log, x)


def _sqrt(x: Value) -> Value:
    if x < 0:
        raise IndeterminateError("square root of a negative number")
    if is_exact(x) and x.p.isqrt() ** 2 == x.p and x.q.isqrt() ** 2 == x.q:
        return fmpq(x.p.isqrt(), x.q.isqrt())
    return _monotone(lambda end: end.nonnegative_part().sqrt(), x)


def _entropy(x: Value) -> Value:
    if x < 0 or x > 1:
        raise IndeterminateError("entropy outside [0, 1]")
    if x == 0 or x == 1 or 2 * x == 1:
        return fmpq(int(2 * x == 1))
    x = arb(x)
    if x > 0 and x < 1 and (x.is_exact() or x.rel_accuracy_bits() > 20):
        return -(x * x.log() + (1 - x) * (-x).log1p()) / arb.const_log2()
    # h rises to 1 at 1/2 and falls again; the ends are exact, so they take a branch above.
    ends = [fmpq(0) if end < 0 or end > 1 else _entropy(end) for end in (x.lower(), x.upper())]
    hull = arb(ends[0]).union(ends[1])
    return hull if 2 * x < 1 or 2 * x > 1 else hull.union(1)


def _minimum(left: Value, right: Value) -> Value:
    return left if left <= right else right if right <= left else arb(left).min(right)


def _factorial(x: Value) -> Value:
    count = _integer(x)
    return fmpq(fmpz.fac_ui(count)) if 0 <= count <= 200 else arb(count + 1).gamma()


def _floor(x: Value) -> Value:
    floor = x.floor()
    return fmpq(floor) if is_exact(x) else floor


_OPERATIONS: dict[str, Callable[..., Value]] = {
    "add": partial(_fold, operator.add),
    "mul": partial(_fold, operator.mul),
    "pi": arb.pi,
    "neg": operator.neg,
    "div": _divide,
    "pow": _power,
    "exp": _exp,
    "log": _log,
    "log2": lambda x: fmpq(0) if x == 1 else _log(x) / arb.const_log2(),
    "sqrt": _sqrt,
    "h": _entropy,
    "abs": abs,
    "min": _minimum,
    "max": lambda left, right: -_minimum(-left, -right),
    "floor": _floor,
    "factorial": _factorial,
    "erfc": lambda x: _monotone(arb.erfc, x),
}
