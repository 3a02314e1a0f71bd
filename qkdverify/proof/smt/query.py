"""One SMT-LIB query at a time: an identity between terms, or the sign of a term.

Sums, products, quotients and integer powers are written from the term's own tree. The kernel only
says which facts to offer, and what an application such as exp(2x) is in terms of the unknowns.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import TypeAlias

from flint import fmpz

from qkdverify.proof.kernel.algebra import Algebra, Polynomial
from qkdverify.terms.term import Term
from qkdverify.terms.text import shortened

Factors: TypeAlias = Counter[str]
"""A product of SMT expressions, each to a power that may be negative."""

COMPARISONS = {"<": "<", "<=": "<=", "==": "=", "!=": "distinct", ">=": ">=", ">": ">"}
MOST_POWER = 120


def literal(value: Fraction) -> str:
    """A rational as an SMT real."""
    top, bottom = (f"{fmpz(whole)}.0" for whole in (abs(value.numerator), value.denominator))
    size = top if value.denominator == 1 else f"(/ {top} {bottom})"
    return f"(- {size})" if value < 0 else size


def joined(op: str, parts: Iterable[str]) -> str:
    """A sum or a product of any number of expressions."""
    listed = list(parts) or ["1.0" if op == "*" else "0.0"]
    return f"({op} {' '.join(listed)})" if len(listed) > 1 else listed[0]


def comment(words: str) -> str:
    """Words as a comment of one line, in ASCII."""
    return "; " + words.encode("unicode_escape").decode("ascii")


class Query:
    """Unknowns, abbreviations and premises, from which a goal is to follow."""

    def __init__(self) -> None:
        self._names: dict[Hashable, str] = {}
        self._lines: list[str] = []
        self._premises: dict[str, None] = {}

    def unknown(self, key: Hashable, meaning: str) -> str:
        """The real unknown for `key`."""
        if key not in self._names:
            self._names[key] = name = f"u{len(self._names)}"
            self._lines.append(f"(declare-const {name} Real) {comment(meaning)}")
        return self._names[key]

    def abbreviate(self, expression: str) -> str:
        """A name for an expression, so that shared parts are written once."""
        if expression not in self._names:
            self._names[expression] = name = f"t{len(self._names)}"
            self._lines.append(f"(define-fun {name} () Real {expression})")
        return self._names[expression]

    def given(self, premise: str) -> None:
        """Add a premise."""
        self._premises[premise] = None

    def takes(self, goal: str) -> bool:
        """Whether the goal is itself a premise."""
        return goal in self._premises

    def denying(self, goal: str) -> str:
        """The query that is `unsat` exactly if the goal follows. Its last assertion denies it."""
        asserted = (f"(assert {part})" for part in (*self._premises, f"(not {goal})"))
        return "\n".join(["(push 1)", *self._lines, *asserted, "(check-sat)", "(pop 1)"])


class Identity(Query):
    """That two terms are equal, with both sides multiplied by the divisors in them."""

    def __init__(self, algebra: Algebra) -> None:
        super().__init__()
        self._algebra = algebra
        self._found: dict[Term, Factors] = {}
        self._roots: set[int] = set()

    def between(self, left: Term, right: Term) -> str:
        """The query. It says (√x)² = x only where the kernel needed that."""
        sides, _ = self._cleared([self._factors(left), self._factors(right)])
        if self._algebra.normal(left - right).constant != 0:
            done: set[int] = set()
            while pending := self._roots - done:
                done.add(index := max(pending))
                if (source := self._algebra.atoms[index].source) is not None:
                    square = Counter({self._atom(index): 2})
                    equal, _ = self._cleared([square, self._factors(source.args[0])])
                    self.given(f"(= {' '.join(equal)})")
        return self.denying(f"(= {' '.join(sides)})")

    def _cleared(self, parts: list[Factors]) -> tuple[list[str], Factors]:
        """Numerators over a common denominator, and that denominator."""
        common: Factors = Counter()
        for part in parts:
            common |= -part
        for divisor in common:
            self.given(f"(distinct {divisor} 0.0)")
        return [joined("*", (part + common).elements()) for part in parts], common

    def _factors(self, term: Term) -> Factors:
        if term not in self._found:
            self._found[term] = self._translate(term)
        return self._found[term]

    def _translate(self, term: Term) -> Factors:
        args = term.args
        if term.value is not None:
            return Counter([literal(term.value)])
        match term.op:
            case "variable":
                return Counter([self.unknown(term, shortened(term))])
            case "call":
                return self._factors(term.unfold())
            case "add":
                tops, common = self._cleared([self._factors(arg) for arg in args])
                return _product((Counter([self.abbreviate(joined("+", tops))]), 1), (common, -1))
            case "mul":
                return _product(*((self._factors(arg), 1) for arg in args))
            case "neg":
                return _product((Counter([literal(Fraction(-1))]), 1), (self._factors(args[0]), 1))
            case "div":
                return _product((self._factors(args[0]), 1), (self._factors(args[1]), -1))
            case "pow" if (power := args[1].value) is not None and power.denominator == 1:
                if abs(power) <= MOST_POWER:
                    return _product((self._factors(args[0]), power.numerator))
        form = self._algebra.normal(term)
        return _product((self._polynomial(form.top), 1), (self._polynomial(form.bottom), -1))

    def _polynomial(self, polynomial: Polynomial) -> Factors:
        monomials = []
        for powers, scale in polynomial.terms():
            factors = [literal(Fraction(int(scale.p), int(scale.q)))] if scale != 1 else []
            factors += [self._atom(i) for i, power in enumerate(powers) for _ in range(power)]
            monomials.append(factors)
        if len(monomials) == 1:
            return Counter(monomials[0])
        return Counter([self.abbreviate(joined("+", (joined("*", m) for m in monomials)))])

    def _atom(self, index: int) -> str:
        atom = self._algebra.atoms[index]
        if atom.op == "sqrt":
            self._roots.add(index)
        if atom.source is None:
            return self.unknown(index, f"a value of {atom.op}")
        return self.unknown(atom.source, shortened(atom.source))


def _product(*powers: tuple[Factors, int]) -> Factors:
    result: Factors = Counter()
    for factors, power in powers:
        result.update({name: count * power for name, count in factors.items()})
    return result
