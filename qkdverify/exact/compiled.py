"""A term as nested closures, for a formula that is evaluated in every block of a run.

One translation serves each arithmetic: rationals, Arb, floats that guess a root, and arrays.
Whatever Arb cannot settle here at a fixed precision goes to `qkdverify.exact.enclose`.
"""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from typing import Any

from flint import arb, fmpq

from qkdverify.exact import balls, enclose, precision
from qkdverify.exact.balls import COMPARISONS, Value
from qkdverify.exact.roots import IndeterminateError
from qkdverify.formulas import Formula
from qkdverify.terms.term import BINDERS, NEGATION, Definition, Term, substitute, subterms, variable

Function = Callable[[Sequence[Any]], Any]

WORKING_BITS = 160
_GOOD_BITS = 88
_BRACKET, _NEAR, _SETTLED = (arb(2) ** -bits for bits in (100, 40, 108))
_REACH, _HALVINGS, _SECANTS = 32.0, 11, 4
with precision(WORKING_BITS):
    _ONE, _LN2 = arb(1), arb.const_log2()


@dataclass(frozen=True, eq=False)
class Arithmetic:
    """`choose` takes a condition, two branches and the values; `root` a term and its names."""

    number: Callable[[Fraction], Any]
    operations: Mapping[str, Callable[..., Any]]
    choose: Callable[[Function, Function, Function, Sequence[Any]], Any]
    root: Callable[[Term, tuple[str, ...]], Function]


@cache
def compiled(term: Term, names: tuple[str, ...], arithmetic: Arithmetic) -> Function:
    """The function from a value for each of `names` to the term's value."""
    if term.value is not None:
        constant = arithmetic.number(term.value)
        return lambda _: constant
    if names and not term.free:
        once = cache(partial(compiled(term, (), arithmetic), ()))
        return lambda _: once()
    if term.op == "variable":
        return operator.itemgetter(len(names) - 1 - names[::-1].index(term.name))
    inside = subterms(*term.args, unfold=True)
    if term.op == "root" and all(one.op not in BINDERS for one in inside):
        fixed: dict[Term, Term] = {}
        hoisted = [_hoisted(part, term.name, fixed) for part in term.args]
        inner_root = Term("root", hoisted, term.label)
        root = arithmetic.root(inner_root, tuple(one.name for one in fixed.values()))
        inputs = [compiled(part, names, arithmetic) for part in fixed]
        return lambda values: root([part(values) for part in inputs])
    if term.op in BINDERS:
        return partial(_unsupported, term.op)
    if isinstance(term.label, Definition):
        # A literal argument goes into the body, where it may be a whole exponent.
        pairs = dict(zip(term.label.parameters, term.args, strict=True))
        literal = {name: part for name, part in pairs.items() if part.value is not None}
        inner = tuple(name for name in pairs if name not in literal)
        body = compiled(substitute(term.label.body, literal), inner, arithmetic)
        parts = [compiled(pairs[name], names, arithmetic) for name in inner]
        return lambda values: body([part(values) for part in parts])
    if term.op == "add":
        return _total(term.args, names, arithmetic)
    parts = [compiled(part, names, arithmetic) for part in term.args]
    if term.op == "if":
        return partial(arithmetic.choose, parts[0], parts[1], parts[2])
    if term.op == "pow" and (power := term.args[1].value) is not None and power in range(100):
        return lambda values: parts[0](values) ** power.numerator
    return _applied(arithmetic.operations.get(term.op) or partial(_unsupported, term.op), parts)


def _hoisted(term: Term, moving: str, fixed: dict[Term, Term]) -> Term:
    """The term with a new variable for each part that stays the same while a root is sought."""
    if term.value is not None or term.op == "infinity":
        return term
    if moving not in term.free and term.sort == "r":
        return fixed.setdefault(term, variable(f"{moving} {len(fixed)}"))
    term = term.unfold()
    return Term(term.op, (_hoisted(part, moving, fixed) for part in term.args), term.label)


def _applied(operation: Callable[..., Any], parts: Sequence[Function]) -> Function:
    if not parts:
        return lambda _: operation()
    last = parts[-1]
    if len(parts) == 1:
        return lambda values: operation(last(values))
    first = parts[0] if len(parts) == 2 else _applied(operation, parts[:-1])
    if operation is operator.truediv:
        return lambda values: first(values) / last(values)
    if operation is operator.mul:
        return lambda values: first(values) * last(values)
    return lambda values: operation(first(values), last(values))


def _total(terms: Sequence[Term], names: tuple[str, ...], arithmetic: Arithmetic) -> Function:
    *others, term = terms
    if not others:
        return compiled(term, names, arithmetic)
    rest = _total(others, names, arithmetic)
    last = compiled(term.args[0] if term.op == "neg" else term, names, arithmetic)
    if term.op == "neg":
        return lambda values: rest(values) - last(values)
    return lambda values: rest(values) + last(values)


def _unsupported(op: str, *_: Any) -> None:
    raise IndeterminateError(f"{op} has no quick form")


def guessed_root(
    term: Term, names: tuple[str, ...], arithmetic: Arithmetic, where: Callable[..., Any]
) -> Function:
    """A root in floats: bisection and then secants, on the logarithmic scale of `exact.roots`."""
    body = compiled(term.args[-1], (*names, term.name), arithmetic)
    limits = [
        None if end.op == "infinity" else compiled(end, names, arithmetic) for end in term.args[:2]
    ]
    exp = arithmetic.operations["exp"]

    def root(values: Sequence[Any]) -> Any:
        low, high = (end and end(values) for end in limits)
        at: list[Any] = [*values, None]

        def equation(u: Any) -> Any:
            if low is None:
                at[-1] = exp(u) - exp(-u) if high is None else high - exp(-u)
            else:
                at[-1] = low + (exp(u) if high is None else (high - low) / (1 + exp(-u)))
            return body(at)

        a, b = -_REACH, _REACH
        at_a = at_b = equation(a)
        for turn in range(_HALVINGS + _SECANTS):
            share = 0.5 if turn < _HALVINGS else at_a / where(at_a == at_b, math.inf, at_a - at_b)
            found = equation(middle := a + (b - a) * share)
            ends = where(found * at_a > 0, (middle, found, b, at_b), (a, at_a, middle, found))
            a, at_a, b, at_b = ends
        return at[-1]

    return root


def _enclosed_root(term: Term, names: tuple[str, ...]) -> Function:
    """Floats guess and secants sharpen. Only the change of sign is trusted, as in `balls`."""
    if not balls._continuous(term.args[-1], term.name):
        return partial(_unsupported, "root")
    guess, body = FLOATS.root(term, names), compiled(term.args[-1], (*names, term.name), ARB)
    low, high = (None if e.op == "infinity" else compiled(e, names, ARB) for e in term.args[:2])

    def root(values: Sequence[Value]) -> Value:
        x = arb(guess([float(value) for value in values]))
        step, before = (x * _NEAR).mid(), body([*values, x])
        for _ in range(2 * _SECANTS):
            x = (x + step).mid()
            after = body([*values, x])
            last, step, before = step, (step * after / (before - after)).mid(), after
            if abs(step * last) < x * x * _SETTLED:  # This product is about the next error.
                break
        x += step
        left, right = (x - x * _BRACKET).mid(), (x + x * _BRACKET).mid()
        bracket = left.union(right)
        inside = (not low or low(values) < bracket) and (not high or bracket < high(values))
        changes = inside and body([*values, left]) * body([*values, right]) < 0
        if not (changes and arb(body([*values, bracket])).is_finite()):
            raise IndeterminateError("no sign change encloses the root")
        return bracket

    return root


def _decided(op: str, left: Value, right: Value) -> bool:
    if COMPARISONS[op](left, right):
        return True
    if COMPARISONS[NEGATION[op]](left, right):
        return False
    raise IndeterminateError("a comparison is too close to call")


def _ball(value: Fraction) -> Value:
    with precision(WORKING_BITS):
        return arb(balls.rational(value))


def _in_balls(op: str, *values: Value) -> Value:
    return arb(balls._OPERATIONS[op](*values))


def _entropy(x: Value) -> Value:
    inside = (x * x.log() + (rest := _ONE - x) * rest.log()) / _LN2
    return -inside if inside.is_finite() else _in_balls("h", x)


def _lazily(condition: Function, then: Function, otherwise: Function, values: Sequence[Any]) -> Any:
    return then(values) if condition(values) else otherwise(values)


PLAIN: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "mul": operator.mul,
    "neg": operator.neg,
}
FLOATS: Arithmetic = Arithmetic(
    float,
    PLAIN
    | {name: getattr(math, name) for name in ("exp", "log", "log2", "sqrt", "erfc", "pow")}
    | {"div": operator.truediv, "h": lambda x: -x * math.log2(x) - (1 - x) * math.log2(1 - x)},
    _lazily,
    lambda term, names: guessed_root(term, names, FLOATS, lambda test, a, b: a if test else b),
)
RATIONAL = Arithmetic(
    balls.rational,
    PLAIN
    | {op: balls._OPERATIONS[op] for op in ("div", "min", "max")}
    | {op: partial(_decided, op) for op in COMPARISONS},
    _lazily,
    _enclosed_root,
)
ARB: Arithmetic = Arithmetic(
    _ball,
    balls._OPERATIONS
    | dict(RATIONAL.operations)
    | {"div": operator.truediv, "exp": arb.exp, "log": arb.log, "sqrt": arb.sqrt}
    | {op: partial(_in_balls, op) for op in ("pow", "floor", "factorial", "erfc")}
    | {"h": _entropy, "log2": lambda x: x.log() / _LN2},
    _lazily,
    _enclosed_root,
)


class Enclosure:
    """A formula as a function from exact numbers or balls to an `fmpq` or a ball.

    It must be called at `WORKING_BITS`. Outside the domain it raises `DomainError`.
    """

    def __init__(self, formula: Formula) -> None:
        body, names = formula.definition.body, formula.names
        exact = {*RATIONAL.operations, "number", "variable", "call", "if"}
        self._rational = all(node.op in exact for node in subterms(body, unfold=True))
        arithmetic = RATIONAL if self._rational else ARB
        self._formula, self._value = formula, compiled(body, names, arithmetic)
        # A comparison of balls is true only when it is certain, which is what a domain asks.
        self._domain = [
            _applied(COMPARISONS[one.op], [compiled(side, names, arithmetic) for side in one.args])
            for one in formula.conditions
        ]

    def __call__(self, values: Sequence[Value]) -> Value:
        given = values if self._rational else [v if type(v) is arb else arb(v) for v in values]
        try:
            for holds in self._domain:
                if not holds(given):
                    break
            else:
                result = self._value(given)
                if type(result) is fmpq or (
                    result.is_finite() and result.rel_accuracy_bits() >= _GOOD_BITS
                ):
                    return result
        except (ArithmeticError, ValueError):
            pass
        return enclose(self._formula, *values)
