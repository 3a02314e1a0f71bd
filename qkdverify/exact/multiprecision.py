"""Reference values in mpmath, from the same terms that Arb encloses and the kernel checks."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from functools import reduce
from typing import TYPE_CHECKING, Any

import mpmath
from flint import arb, fmpq
from mpmath import libmp

from qkdverify import limits
from qkdverify.errors import LimitError
from qkdverify.exact.balls import Point, is_exact, precision
from qkdverify.exact.enclosure import Number, settle
from qkdverify.terms.term import Term

if TYPE_CHECKING:
    from qkdverify.formulas import Formula

_ATTEMPTS = 4


def reference(formula: Formula, *arguments: Number, digits: int = 50) -> Any:
    """The formula's value as an mpmath number with `digits` right digits.

    Arb says how much working precision the cancellation needs, and must agree with the result.
    A value that Arb cannot tell from zero at some 2,500 more digits is returned as zero.
    """
    if not 1 <= digits <= limits.MAX_DIGITS:
        raise LimitError(f"digits must be from 1 to {limits.MAX_DIGITS:,}")
    bits = math.ceil(digits * math.log2(10)) + 8
    point, working = settle(formula, arguments, bits)
    body = formula.definition.body
    with precision(working):
        enclosure = arb(point.value(body))
        if enclosure.contains(0):
            return mpmath.mpf(0)
        allowed = enclosure * arb(1, arb(2) ** -bits)
        for attempt in range(_ATTEMPTS):
            # Arb starts from exact rationals, so mpmath may need more bits than it did.
            with mpmath.workprec(working * 4**attempt):
                result = _Evaluator(point, {}).value(body)
            if allowed.contains(arb(result)):
                return result
    raise ArithmeticError(f"mpmath and Arb disagree on {formula.id} at {arguments}")


class _Evaluator:
    """mpmath arithmetic. Arb's `guide` decides branches and starts each root's iteration."""

    def __init__(
        self, guide: Point, bound: Mapping[str, Any], outer: _Evaluator | None = None
    ) -> None:
        self._guide, self._bound, self._outer = guide, bound, outer
        self._known: dict[Term, Any] = {}

    def value(self, term: Term) -> Any:
        result = self._known.get(term)
        if result is None:
            result = self._known[term] = self._compute(term)
        return result

    def _compute(self, term: Term) -> Any:
        if self._outer is not None and term.free.isdisjoint(self._bound):
            return self._outer.value(term)
        if operation := _OPERATIONS.get(term.op):
            return operation(*map(self.value, term.args))
        match term.op:
            case "variable" if term.name in self._bound:
                return self._bound[term.name]
            case "number" | "variable" | "floor":
                return _to_mpf(self._guide.value(term))
            case "call":
                return self.value(term.unfold())
            case "if":
                return self.value(term.args[1 if self._guide.decide(term.args[0]) else 2])
            case "sum":
                first, last = (int(self.value(limit)) for limit in term.args[:2])
                return mpmath.fsum(
                    self._body(term, mpmath.mpf(index), fmpq(index))
                    for index in range(first, last + 1)
                )
            case "root":
                return self._root(term)
        raise KeyError(term.op)

    def _body(self, binder: Term, value: Any, guide: Any) -> Any:
        inner = Point({binder.name: guide}, self._guide)
        return _Evaluator(inner, {binder.name: value}, self).value(binder.args[-1])

    def _root(self, term: Term) -> Any:
        """A secant step across Arb's bracket doubles the digits that the bracket has."""
        bracket = self._guide.value(term)
        ends = bracket.lower(), bracket.upper()
        left, right = map(_to_mpf, ends)
        f_left, f_right = (self._body(term, _to_mpf(end), end) for end in ends)
        return left if f_left == f_right else left - f_left * (right - left) / (f_right - f_left)


def _to_mpf(value: Any) -> Any:
    if is_exact(value):
        top, bottom = int(value.p), int(value.q)
        if bottom.bit_count() > 1:
            return mpmath.mpf(top) / bottom
        # Whole numbers and floats need no division.
        return mpmath.mp.make_mpf(libmp.from_man_exp(top, 1 - bottom.bit_length()))
    return mpmath.mpf(tuple(map(int, value.mid().man_exp())))


def _entropy(x: Any) -> Any:
    if x <= 0 or x >= 1:
        return mpmath.mpf(0)
    return -(x * mpmath.log(x) + (1 - x) * mpmath.log1p(-x)) / mpmath.ln2


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": lambda *parts: mpmath.fsum(parts),
    "mul": lambda *parts: reduce(operator.mul, parts),
    "pi": lambda: +mpmath.pi,
    "neg": operator.neg,
    "div": operator.truediv,
    "pow": operator.pow,
    "exp": mpmath.exp,
    "log": mpmath.log,
    "log2": lambda x: mpmath.log(x) / mpmath.ln2,
    "sqrt": lambda x: mpmath.sqrt(max(x, 0)),
    "h": _entropy,
    "abs": abs,
    "min": min,
    "max": max,
    "factorial": mpmath.factorial,
    "erfc": mpmath.erfc,
}
