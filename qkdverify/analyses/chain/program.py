"""One step as a function of its inputs."""

from collections.abc import Callable, Iterator, Sequence
from enum import Enum
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import sympy
from flint import arb, fmpq

from qkdverify.analyses.chain.steps import Applied, ChainError, Step
from qkdverify.exact import lower, precision
from qkdverify.exact.balls import COMPARISONS, Value, rational
from qkdverify.exact.compiled import ARB, WORKING_BITS, Enclosure
from qkdverify.formulas import Formula, Side
from qkdverify.terms.symbolic import Expression, to_term
from qkdverify.terms.term import Term, substitute, subterms, variable

_LARGEST_EXPONENT = 100_000
_ZERO = arb(0)


class Branch(Enum):
    """Which part of a step gave its value."""

    FORMULA, CASE, NO_VALUE = range(3)


class Parts(NamedTuple):
    """A step's expressions as functions of its inputs, in some arithmetic."""

    formula: Any
    needs: Sequence[Any]
    cases: Sequence[tuple[Any, Any]]
    least: Any
    most: Any


class Program:
    """`names` are a step's inputs. Steps of the same `shape` are the same function of them."""

    def __init__(self, step: Step) -> None:
        self.step = step
        self.rule = step.formula.rule if isinstance(step.formula, Applied) else None
        terms = [to_term(part) for part in self.expressions()]
        found = (node.name for node in subterms(*terms) if node.op == "variable")
        self.names = tuple(name for name in found if any(name in term.free for term in terms))
        places = {name: variable(f"x{place}") for place, name in enumerate(self.names)}
        layout = len(step.needs), len(step.cases), step.least is None
        self.shape = self.rule, layout, *(substitute(term, places) for term in terms)
        self.parts = self.translated(self._in_arb, self._rule_in_arb)

    def expressions(self) -> Iterator[Expression]:
        """Every expression of the step."""
        step = self.step
        yield from step.formula.inputs if self.rule else [step.formula]
        yield from (*step.needs, *(part for case in step.cases for part in case))
        yield from (limit for limit in (step.least, step.most) if limit is not None)

    def translated(self, one: Callable[[Expression], Any], rule: Callable[..., Any]) -> Parts:
        """`one` translates an expression, and `rule` a `Rule` with its translated inputs."""
        step = self.step
        return Parts(
            rule(self.rule, [*map(one, step.formula.inputs)]) if self.rule else one(step.formula),
            [*map(one, step.needs)],
            [(one(condition), one(value)) for condition, value in step.cases],
            *(None if limit is None else one(limit) for limit in (step.least, step.most)),
        )

    def __call__(self, values: Sequence[Value], parts: Parts | None = None) -> tuple[Value, Branch]:
        """The exact value or a ball around it. This must be called at `WORKING_BITS`."""
        formula, needs, cases, least, most = parts or self.parts
        for holds in needs:
            if not holds(values):
                return fmpq(1, 2), Branch.NO_VALUE
        branch = Branch.FORMULA
        for holds, instead in cases:
            if holds(values):
                formula, branch = instead, Branch.CASE
                break
        value = formula(values)
        if most:
            value = ARB.operations["min"](value, most(values))
        if least:
            value = ARB.operations["max"](value, least(values))
        return value, branch

    def as_formula(self, expression: Expression) -> Formula:
        """An expression of the step, with the domains of the formulas that it always calls."""
        term = to_term(expression)
        if term.sort == "p":
            if term.op not in COMPARISONS:
                raise ChainError(f"step {self.step.name}: a condition must be one comparison")
            term = term.args[0] - term.args[1]
        domain = tuple(dict.fromkeys(_domain(expression)))
        return Formula(f"step {self.step.name}", self.names, term, domain=domain)

    def _in_arb(self, expression: Expression) -> Callable[[Sequence[Value]], Value]:
        enclosure = Enclosure(self.as_formula(expression))
        if (compare := COMPARISONS.get(to_term(expression).op)) is None:
            return enclosure

        def holds(values: Sequence[Value]) -> bool:
            # What no precision tells from 0 is taken as 0.
            gap = enclosure(values)
            sign = gap.p if type(gap) is fmpq else (gap > _ZERO) - (gap < _ZERO)
            return bool(compare(sign, 0))

        return holds

    @staticmethod
    def _rule_in_arb(rule: Any, inputs: Sequence[Any]) -> Callable[[Sequence[Value]], Value]:
        other = Side.LOWER if rule.side == Side.UPPER else Side.UPPER
        sides = [*(rule.side if trend == "+" else other for trend in rule.trends), Side.LOWER]
        return lambda values: rational(
            rule.function(*map(fraction, (part(values) for part in inputs), sides))
        )


program = cache(Program)


def _domain(expression: Expression) -> Iterator[Term]:
    if isinstance(expression, sympy.Basic) and not isinstance(expression, sympy.Piecewise):
        for part in expression.args:
            yield from _domain(part)
        if formula := getattr(expression, "formula", None):
            values = dict(zip(formula.names, map(to_term, expression.args), strict=True))
            yield from (substitute(condition, values) for condition in formula.conditions)


def rounded(value: Value, side: Side) -> Value:
    """The end of a ball on that side, as an exact ball. A value of no side stays as it is."""
    if side is Side.NEITHER or type(value) is not arb or value.is_exact():
        return value
    return value.lower() if side is Side.LOWER else value.upper()


def fraction(value: Value, side: Side = Side.LOWER) -> Fraction:
    """The end on that side. This must be called at `WORKING_BITS`."""
    if type(value) is not arb:
        return Fraction(int(value.p), int(value.q))
    mantissa, exponent = map(int, rounded(value, side).man_exp())
    if abs(exponent) > _LARGEST_EXPONENT:
        return lower(rounded(value, side))
    return Fraction(mantissa << max(exponent, 0), 1 << max(-exponent, 0))


def evaluate(step: Step, side: Side, **values: Fraction | int) -> Fraction:
    """One step by itself, at the named inputs, rounded to that side."""
    inputs = [rational(Fraction(values[name])) for name in program(step).names]
    with precision(WORKING_BITS):
        return fraction(program(step)(inputs)[0], side)
