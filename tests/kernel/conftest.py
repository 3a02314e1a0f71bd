"""A second semantics for terms, in mpmath, and random terms to hold the kernel to it."""

import math
import operator
import os
import random
from fractions import Fraction

import mpmath
import pytest

from qkdverify.proof.kernel.domain import defined
from qkdverify.proof.kernel.scope import Scope, Step
from qkdverify.terms.parser import parse
from qkdverify.terms.term import (
    FALSE,
    FUNCTIONS,
    NEGATION,
    Definition,
    Term,
    apply,
    forall,
    number,
    variable,
)

mp = mpmath.mp.clone()
mp.dps = 90
NUMBERS = [Fraction(n) for n in ("0", "1", "2", "-1", "-2", "3", "1/2", "-1/2", "3/2", "1/3", "4")]
ORDERS = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


class Oracle:
    """Values as `Fraction`s where that is easy, and as 90 digits otherwise."""

    class UndefinedError(Exception):
        pass

    class UnsureError(Exception):
        """Too near a boundary, or too large, for 90 digits to tell."""

    def real(self, value):
        return mp.mpf(value.numerator) / value.denominator if type(value) is Fraction else value

    def close(self, left, right):
        left, right = self.real(left), self.real(right)
        return abs(left - right) <= mp.mpf("1e-30") * (1 + abs(left))

    def sign(self, value):
        if type(value) is not Fraction and abs(value) < 1e-40:
            raise self.UnsureError
        return (value > 0) - (value < 0)

    def attempt(self, term, point):
        """The value or truth, "undefined", or None if unsure."""
        try:
            return self.value(term, point)
        except self.UndefinedError:
            return "undefined"
        except self.UnsureError:
            return None

    def value(self, term, point):
        op, args = term.op, term.args
        if op == "number":
            return term.value
        if op == "variable":
            return point[term.name]
        if op == "if":
            return self.value(args[1 if self.value(args[0], point) else 2], point)
        if op == "sum":
            first, last = (self.value(limit, point) for limit in args[:2])
            self._need(self._whole(first) and self._whole(last))
            if last - first > 50:
                raise self.UnsureError
            indices = map(Fraction, range(int(first), int(last) + 1))
            return self.apply("add", [self.value(args[2], point | {term.name: k}) for k in indices])
        if op == "defined":
            return self._defined(args[0], point)
        values = [self.value(arg, point) for arg in args]
        if op == "call":
            inner = dict(zip(term.label.parameters, values, strict=True))
            return self.value(term.label.body, inner)
        if op == "and":
            return all(values)
        if op == "integer":
            return self._whole(values[0])
        if op in ORDERS:
            return ORDERS[op](self.sign(self.apply("add", [values[0], -values[1]])), 0)
        return self.apply(op, values)

    def apply(self, op, values):
        exact = all(type(value) is Fraction for value in values)
        result = self._apply(op, values if exact or op == "pow" else list(map(self.real, values)))
        result = Fraction(result) if type(result) is int else result
        if abs(result) > 1e20 or 0 < abs(result) < 1e-20:
            raise self.UnsureError
        return result

    def _defined(self, term, point):
        try:
            return self.value(term, point) is not None
        except self.UndefinedError:
            return False

    def _need(self, condition):
        if not condition:
            raise self.UndefinedError

    def _whole(self, value):
        if type(value) is Fraction:
            return value.denominator == 1
        return not self.sign(value - mp.nint(value))

    def _apply(self, op, values):
        x = values[-1] if values else None
        match op:
            case "pi":
                return +mp.pi
            case "add":
                return sum(values)
            case "mul":
                return values[0] * (self._apply(op, values[1:]) if values[1:] else 1)
            case "neg" | "abs":
                return getattr(operator, op)(x)
            case "min" | "max":
                return sorted(values)[op == "max"]
            case "div":
                self._need(self.sign(x))
                return values[0] / x
            case "pow":
                return self._power(*values)
            case "floor":
                return int(x) if self._whole(x) else int(mp.floor(self.real(x)))
            case "log" | "log2":
                self._need(self.sign(x) > 0)
                return 0 if x == 1 else mp.log(self.real(x), 2 if op == "log2" else mp.e)
            case "sqrt":
                return self._power(x, Fraction(1, 2))
            case "h":
                self._need(self.sign(x) >= 0 and self.sign(1 - x) >= 0)
                return -sum(p * mp.log(p, 2) for p in (self.real(x), self.real(1 - x)) if p)
        self._need(op != "factorial" or (self._whole(x) and x >= 0))
        if abs(x) > 100:
            raise self.UnsureError
        if op == "factorial":
            return math.factorial(int(x))
        return 1 if type(x) is Fraction and x == 0 else getattr(mp, op)(self.real(x))

    def _power(self, base, power):
        if abs(power) > 200:
            raise self.UnsureError
        if self._whole(power):
            self._need(power >= 0 or self.sign(base))
            return base ** int(power)
        self._need(self.sign(base) > 0 or (self.sign(base) == 0 and power > 0))
        return base if base in (0, 1) else self.real(base) ** self.real(power)


class Source(random.Random):
    """Random terms over few numbers, so that poles, ends of domains and equal parts are common."""

    SMOOTH = ("add", "add", "mul", "mul", "div", "neg", "pow", "exp", "log", "log2", "sqrt", "h")
    TYPED = (*SMOOTH, "abs", "min", "max", "power")
    ALL = (*TYPED, "erfc", "floor", "factorial", "if", "sum", "call", "pi")

    def point(self):
        return {name: self.choice(NUMBERS) for name in "xy"}

    def term(self, depth=3, ops=ALL, names="xy"):
        def part(inner=names):
            return self.term(depth - self.choice((1, 1, 2)), ops, inner)

        if depth <= 0:
            pick_name = names and self.random() < 0.65
            return variable(self.choice(names)) if pick_name else number(self.choice(NUMBERS))
        match op := self.choice(ops):
            case "pi":
                return Term("pi")
            case "pow":
                return part() ** self.choice(NUMBERS)
            case "power":
                return part() ** part()
            case "if":
                return apply("if", self.comparison(depth - 1, ops, names), part(), part())
            case "sum":
                index, limits = self.choice("xk"), (self.term(0, ops, names) for _ in "ab")
                return Term("sum", (*limits, part(names + index)), (index,))
            case "call":
                own = self.choice(("", "x", "yx"))
                # Adding 0 keeps a body from being a bare call, whose arguments are not looked at.
                formula = Definition(f"f{self.getrandbits(40)}", tuple(own), part(own) + 0)
                return Term("call", [part() for _ in own], formula)
        return apply(op, *(part() for _ in range(1 if op in (*FUNCTIONS, "neg") else 2)))

    def comparison(self, depth=3, ops=ALL, names="xy"):
        left, right = self.term(depth, ops, names), self.term(depth - 2, ops, names)
        return apply(self.choice(list(NEGATION)), left, right if self.random() < 0.5 else 0)


@pytest.fixture(scope="session")
def oracle():
    return Oracle()


@pytest.fixture
def source(request):
    """A generator seeded by the test's name."""
    return Source(request.node.name)


@pytest.fixture(scope="session")
def rounds():
    """`range` of a count, times the environment's QKDVERIFY_FUZZ for a longer run."""
    return lambda count: range(count * int(os.environ.get("QKDVERIFY_FUZZ", "1")))


@pytest.fixture(scope="session")
def knowing():
    """A scope in which the facts, as text or terms, are hypotheses that are taken as defined."""

    def build(*facts, names=("x", "y", "n", "@P")):
        listed = [p for fact in facts for p in (parse(fact) if type(fact) is str else [fact])]
        hypotheses = [p for fact in listed for p in (defined(fact), fact)]
        scope = Scope().open(forall(names, hypotheses, FALSE))
        for hypothesis in hypotheses:
            scope.add(Step("assume", hypothesis))
        return scope

    return build
