"""The meaning of docs/trust.md, as a program. It imports nothing from qkdverify.

It reads only the `op`, `args` and `label` of a term, and never substitutes: a point maps each name
to a number, or to a Python function for a sequence. What it cannot decide, it calls unsure.
"""

import math
import operator
import random
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

import mpmath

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
SEQUENCES = [
    lambda k: Fraction(0),
    lambda k: Fraction(1),
    lambda k: Fraction(k == 0),
    lambda k: Fraction(k),
    lambda k: Fraction(-1) ** k,
    lambda k: Fraction(1, k + 1),
    lambda k: Fraction(1 - k % 3, 2),
    lambda k: Fraction(1, math.factorial(k)),
]
_TERMS, _DRAWS = 60, 12
_JUMPS = {"if", "floor", "factorial", "entry", "sum", "root"}


@lru_cache(maxsize=5000)
def operators(term):
    """The operators in a term, and in the formulas that it calls."""
    inner = (*term.args, *([term.label.body] if term.op == "call" else []))
    return {term.op}.union(*map(operators, inner))


@lru_cache(maxsize=5000)
def free_names(term):
    """The names whose values matter. The limits of a sum or a root lie outside its binder."""
    if term.op == "variable":
        return (term.label,)
    bound = term.label if type(term.label) is tuple else ()
    outside = 2 if term.op in ("sum", "root") else 0
    found = (
        n
        for at, arg in enumerate(term.args)
        for n in free_names(arg)
        if at < outside or n not in bound
    )
    return tuple(dict.fromkeys(found))


def draw(name, pick):
    """A value for a variable."""
    return pick.choice(SEQUENCES if name.startswith("@") else NUMBERS)


class Evaluator:
    """Values as `Fraction`s where that is easy, and as 90 digits otherwise."""

    class UndefinedError(Exception):
        pass

    class UnsureError(Exception):
        """Too near a boundary, or too large, for 90 digits to tell."""

    def __init__(self):
        self._known = {}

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
        """Raises one of the two errors above if there is none."""
        if term.op in ("number", "variable"):
            return term.label if term.op == "number" else point[term.label]
        values = (point[name] for name in free_names(term))
        key = term, *(x.as_integer_ratio() if type(x) is Fraction else x for x in values)
        if key not in self._known:
            if len(self._known) > 50_000:
                self._known.clear()
            try:
                self._known[key] = self._value(term, point)
            except (self.UndefinedError, self.UnsureError) as error:
                self._known[key] = type(error)
        if type(found := self._known[key]) is type:
            raise found
        return found

    def _value(self, term, point):
        op, args = term.op, term.args
        match op:
            case "lambda":
                return lambda k: self.value(args[0], point | {term.label[0]: Fraction(k)})
            case "if":
                return self.value(args[1 if self.value(args[0], point) else 2], point)
            case "sum" | "root" | "forall" | "defined" | "and":
                return getattr(self, f"_{op}")(term, point)
        values = [self.value(arg, point) for arg in args]
        if op == "call":
            inner = dict(zip(term.label.parameters, values, strict=True))
            return self.value(term.label.body, inner)
        if op == "entry":
            self._need(self._whole(values[1]) and values[1] >= 0)
            self._sure(values[1] < 200)
            return values[0](int(values[1]))
        if op == "integer":
            return self._whole(values[0])
        if op in ORDERS and type(values[0]) is type(values[1]) is Fraction:
            return ORDERS[op](*values)
        if op in ORDERS:
            return ORDERS[op](self.sign(self.apply("add", [values[0], -values[1]])), 0)
        return self.apply(op, values)

    def apply(self, op, values):
        exact = all(type(value) is Fraction for value in values)
        result = self._apply(op, values if exact or op == "pow" else list(map(self.real, values)))
        result = Fraction(result) if type(result) is int else result
        if type(result) is Fraction:
            self._sure(max(result.numerator.bit_length(), result.denominator.bit_length()) < 2000)
        else:
            self._sure(all(x == 0 or 1e-20 < abs(x) < 1e20 for x in (result, *values)))
        return result

    def _defined(self, term, point):
        try:
            self.value(term.args[0], point)
        except self.UndefinedError:
            return False
        # A general statement that is false at one point may yet be undefined at another.
        self._sure("forall" not in operators(term))
        return True

    def _and(self, term, point):
        return self._all([self.attempt(part, point) for part in term.args])

    def _all(self, results):
        self._need("undefined" not in results)
        self._sure(False in results or None not in results)
        return False not in results

    def _forall(self, term, point):
        """Only a counterexample is certain, but a run of integers may stand for them all."""
        *hypotheses, conclusion = term.args
        first = hypotheses[0] if hypotheses else conclusion
        counted = first.op == "integer" and (first.args[0].label,) == term.label
        if counted or not term.label:
            points = [dict.fromkeys(term.label, Fraction(k)) for k in range(-3, 9)]
            points, results = points if counted else [{}], []
        else:
            points, results = self._some_points(term, point), [None]
        for inner in (point | values for values in points):
            met = (self.attempt(hypothesis, inner) for hypothesis in hypotheses)
            stop = next((result for result in met if result is not True), True)
            results.append(
                self.attempt(conclusion, inner) if stop is True else stop is False or stop
            )
        return self._all(results)

    def _some_points(self, term, point):
        pick = random.Random(len(term.args))
        known = [value for value in point.values() if type(value) is Fraction]
        near = [*known, *((a + b) / 2 for a in known for b in (*known, 0, 1))] or NUMBERS
        for _ in range(_DRAWS):
            yield {
                name: pick.choice(near)
                if name[0] != "@" and pick.random() < 0.4
                else draw(name, pick)
                for name in term.label
            }

    def _sum(self, term, point):
        endless = term.args[1].op == "infinity"
        first = self.value(term.args[0], point)
        last = first + _TERMS if endless else self.value(term.args[1], point)
        self._need(self._whole(first) and self._whole(last))
        self._sure(last - first <= _TERMS)
        indices = map(Fraction, range(int(first), int(last) + 1))
        terms = [self.value(term.args[2], point | {term.label[0]: k}) for k in indices]
        if not endless or not any(terms[10:]):
            return self.apply("add", terms)
        middle, end = (max(map(abs, terms[at : at + 6])) for at in (_TERMS // 2, _TERMS - 5))
        self._need(end < middle or "factorial" in operators(term))
        self._sure(end < 1e-45)
        return self.apply("add", [self.real(self.apply("add", terms))])

    def _root(self, term, point):
        """Count the zeros on a grid, and then bisect."""
        low, high = (None if e.op == "infinity" else self.value(e, point) for e in term.args[:2])
        self._sure(all(end is None or type(end) is Fraction for end in (low, high)))

        def inside(x):
            return (low is None or low < x) and (high is None or x < high)

        def equation(x):
            return self.value(term.args[2], point | {term.label[0]: x})

        self._need(None in (low, high) or low < high)
        ends = [end for end in (low, high) if end is not None]
        grid = {*NUMBERS, *(Fraction(n) for n in (-16, -5, 5, 16))}
        grid |= {end + Fraction(side, 10**n) for end in ends for side in (-1, 1) for n in (0, 1, 4)}
        grid |= {low + (high - low) * n / 5 for n in range(5) if len(ends) == 2}
        grid = sorted(filter(inside, grid))
        values = dict(zip(grid, map(equation, grid), strict=True))
        signs = {x: self.sign(value) for x, value in values.items()}
        zeros = [x for x in grid if not signs[x]]
        changes = [(a, b) for a, b in pairwise(grid) if signs[a] * signs[b] < 0]
        self._need(len(zeros) < 2)
        self._sure(_JUMPS.isdisjoint(operators(term.args[2])))
        self._need(len(zeros) + len(changes) < 2)
        if operators(term.args[2]) <= {"number", "variable", "add", "mul", "neg"}:
            slopes = {(values[b] - values[a]) / (b - a) for a, b in pairwise(grid)}
            if len(slopes) == 1 and type(slope := slopes.pop()) is Fraction:
                self._need(slope and inside(zero := grid[0] - values[grid[0]] / slope))
                return zero
        self._sure(zeros or changes)
        if zeros:
            return zeros[0]
        try:
            bracket = tuple(map(self.real, changes[0]))
            zero = mp.findroot(self._smooth(equation), bracket, solver="anderson", maxsteps=40)
        except (ValueError, ZeroDivisionError) as error:
            raise self.UnsureError from error
        self._sure(bracket[0] < zero < bracket[1])
        return zero

    def _smooth(self, equation):
        """The equation at exact points: only a rational value is sure so near to its zero."""

        def value(x):
            exact = Fraction(*mpmath.libmp.to_rational(x._mpf_)).limit_denominator(10**60)
            result = equation(exact)
            self._sure(type(result) is Fraction)
            return self.real(result)

        return value

    def _sure(self, condition):
        if not condition:
            raise self.UnsureError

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
