"""Exact normal forms: a term as a reduced ratio of polynomials in atoms such as x, √x and ln|x|.

Wherever a term is defined, the denominator of its normal form is not zero and the ratio has the
term's value. Nothing is claimed where it is undefined, so callers show definedness first.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from math import prod
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from qkdverify.budget import tick
from qkdverify.exact.balls import Point, is_exact, rational
from qkdverify.exact.roots import IndeterminateError
from qkdverify.proof.kernel.errors import RejectedError
from qkdverify.terms.term import Term, fresh, number, variable

Polynomial: TypeAlias = Any
RING = fmpq_mpoly_ctx.get(("a", 96), "lex")
_ONE = RING.constant(1)
_MOST_TERMS, _MOST_DEGREE, _MOST_BITS = 3000, 120, 100_000


def coefficients(polynomial: Polynomial, atom: int) -> list[Polynomial]:
    """The coefficients of the powers of one atom, lowest first."""
    result, generator = [], RING.gen(atom)
    while polynomial != 0:
        polynomial, remainder = divmod(polynomial, generator)
        result.append(remainder)
    return result


def _limit(passed: bool) -> None:
    if passed:
        raise RejectedError("a polynomial is too large")


def _times(left: Polynomial, right: Polynomial) -> Polynomial:
    if left.is_one() or right.is_one():
        return right if left.is_one() else left
    pairs = len(left) * len(right)
    bits = sum(max(map(fmpq.height_bits, p.coeffs()), default=0) for p in (left, right))
    _limit(pairs > 50 * _MOST_TERMS or bits > _MOST_BITS or pairs * bits > 1000 * _MOST_BITS)
    product = left * right
    _limit(len(product) > _MOST_TERMS or product.total_degree() > _MOST_DEGREE)
    return product


class Key:
    """A polynomial that can be hashed. Its text would do, but python-flint never frees that."""

    def __init__(self, polynomial: Polynomial) -> None:
        self.polynomial = polynomial
        leading = () if polynomial.is_constant() else polynomial.monomial(0)
        self._hash = hash((leading, *[c.p for c in polynomial.coeffs()]))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Key) and bool(self.polynomial == other.polynomial)


class Ratio:
    """A quotient of polynomials in lowest terms, with a monic denominator."""

    def __init__(self, top: Polynomial, bottom: Polynomial = _ONE) -> None:
        top = top if isinstance(top, fmpq_mpoly) else RING.constant(top)
        bottom = bottom if isinstance(bottom, fmpq_mpoly) else RING.constant(bottom)
        tick()
        if bottom.is_zero():
            raise RejectedError("division by zero")
        if len(bottom) > 1:  # Cancelling x − 1 from xⁿ − 1 makes n terms, and so for each atom.
            degrees = zip(top.degrees(), bottom.degrees(), strict=True)
            _limit(prod(max(pair) for pair in degrees if min(pair) > 0) > 10**6)
        if not bottom.is_one():
            common = bottom.leading_coefficient() * (1 if bottom.is_constant() else top.gcd(bottom))
            top, bottom = top / common, bottom / common
        self.top, self.bottom = top, bottom

    @cached_property
    def key(self) -> tuple[Key, Key]:
        """Equal exactly when the ratios are."""
        return Key(self.top), Key(self.bottom)

    @cached_property
    def direction(self) -> tuple[tuple[Key, Key], bool]:
        """A key shared by all multiples of a non-zero ratio, and whether this one is negative."""
        lead = self.top.leading_coefficient()
        return (Key(self.top / lead), Key(self.bottom)), lead < 0

    @cached_property
    def constant(self) -> Fraction | None:
        """The value, if no atom occurs."""
        if not (self.bottom.is_one() and self.top.is_constant()):
            return None
        value = sum(self.top.coeffs(), fmpq(0))
        return Fraction(int(value.p), int(value.q))

    def __add__(self, other: Ratio) -> Ratio:
        if self.bottom == other.bottom:
            return Ratio(self.top + other.top, self.bottom)
        top = _times(self.top, other.bottom) + _times(other.top, self.bottom)
        return Ratio(top, _times(self.bottom, other.bottom))

    def __neg__(self) -> Ratio:
        return Ratio(-self.top, self.bottom)

    def __sub__(self, other: Ratio) -> Ratio:
        return self + -other

    def __mul__(self, other: Ratio) -> Ratio:
        return Ratio(_times(self.top, other.top), _times(self.bottom, other.bottom))

    def __truediv__(self, other: Ratio) -> Ratio:
        return self * Ratio(other.bottom, other.top)

    def __pow__(self, power: int) -> Ratio:
        result = reduce(Ratio.__mul__, [self] * abs(power), Ratio(1))
        return result if power >= 0 else Ratio(1) / result


@dataclass(frozen=True)
class Atom:
    """`op` of normal forms; `log` means ln|x|. `source` is a term for it, if one was met."""

    op: str
    args: tuple[Ratio, ...]
    source: Term | None


class Algebra:
    """The atoms met so far, and the normal form of each term."""

    def __init__(self) -> None:
        self.atoms: list[Atom] = []
        self._indices: dict[Hashable, int] = {}
        self._forms: dict[Term, Ratio] = {}

    def normal(self, term: Term) -> Ratio:
        """The normal form of a real term."""
        if term not in self._forms:
            self._forms[term] = self._normalise(term)
        return self._forms[term]

    def is_zero(self, ratio: Ratio) -> bool:
        """Whether the ratio vanishes once each (√x)² is replaced by x."""
        return bool(self.reduce_roots(ratio).top == 0)

    def reduce_roots(self, ratio: Ratio) -> Ratio:
        """An equal ratio, from lowering each square root in the numerator to degree 1."""
        for index in reversed(range(len(self.atoms))):
            atom = self.atoms[index]
            if atom.op == "sqrt" and len(parts := coefficients(ratio.top, index)) > 2:
                square, root = atom.args[0], Ratio(RING.gen(index))
                ratio = _total(
                    Ratio(part, ratio.bottom) * square ** (power // 2) * root ** (power % 2)
                    for power, part in enumerate(parts)
                )
        return ratio

    def _atom(self, op: str, *args: Ratio, source: Term | None = None, tag: Any = None) -> Ratio:
        key = op, tag, tuple(arg.key for arg in args)
        if key not in self._indices:
            if len(self.atoms) == RING.nvars():
                raise RejectedError("too many different functions and variables")
            self._indices[key] = len(self.atoms)
            self.atoms.append(Atom(op, args, source))
        return Ratio(RING.gen(self._indices[key]))

    def _normalise(self, term: Term) -> Ratio:
        if term.value is not None:
            return Ratio(rational(term.value))
        match term.op:
            case "variable":
                return self._atom("variable", source=term, tag=term.name)
            case "call" if term.unfold().op in ("if", "root"):
                return self._opaque(term.unfold(), term)
            case "call":
                return self.normal(term.unfold())
            case "entry":
                index = self.normal(term.args[1])
                return self._atom("entry", index, source=term, tag=term.args[0])
            case "if" | "sum" | "root":
                return self._opaque(term, term)
        args = [self.normal(arg) for arg in term.args]
        match term.op:
            case "add":
                return _total(args)
            case "mul":
                return reduce(Ratio.__mul__, args)
            case "neg":
                return -args[0]
            case "div":
                return args[0] / args[1]
            case "exp":
                return self._exp(args[0])
            case "log":
                return self._log(args[0])
            case "log2":
                return self._log(args[0]) / self._log(Ratio(2))
            case "pow" if (power := args[1].constant) is not None and abs(power) <= _MOST_DEGREE:
                if power.denominator == 1:
                    return args[0] ** power.numerator
                if power.denominator == 2:
                    return self.normal(Term("sqrt", term.args[:1])) ** power.numerator
        return self._function(term, args)

    def _function(self, term: Term, args: list[Ratio]) -> Ratio:
        constants = [number(arg.constant) for arg in args if arg.constant is not None]
        if len(constants) == len(args):
            with suppress(IndeterminateError):
                if is_exact(value := Point({}).value(Term(term.op, constants))):
                    return Ratio(value)
        return self._atom(term.op, *args, source=term)

    def _opaque(self, term: Term, source: Term) -> Ratio:
        """Two such terms share an atom when their parts have equal normal forms."""
        if term.op == "if":
            condition, *parts = term.args
            parts.append(condition.args[0] - condition.args[1])
            tag: Hashable = condition.op
        else:
            name = fresh("#", term.free)
            parts = [part for part in term.args[:2] if part.sort == "r"]
            if term.op == "sum" and len(parts) == 2:
                length = (self.normal(parts[1]) - self.normal(parts[0])).constant
                if length is not None and length < 0:
                    return Ratio(0)
            parts.append(term.at(variable(name)))
            tag = name, term.args[0].sort, term.args[1].sort
        try:
            return self._atom(term.op, *map(self.normal, parts), source=source, tag=tag)
        except RejectedError:
            # A branch that is never taken may well divide by zero.
            return self._atom(term.op, source=source, tag=term)

    def _exp(self, power: Ratio) -> Ratio:
        """exp(2x + y/3) is exp(x)² exp(y/3), and exp(ln 2) is 2."""
        parts = [power.top]
        if power.bottom == 1:
            parts = [RING.term(scale, powers) for powers, scale in power.top.terms()]
        result = Ratio(1)
        for part in parts:
            count = int(part.leading_coefficient().p)
            count = count if abs(count) <= 12 else count // abs(count)
            unit = Ratio(part / count, power.bottom)
            inner = self._lone_atom(unit.top) if unit.bottom == 1 else None
            prime = inner is not None and inner.op == "log" and inner.args[0].constant is not None
            result *= (inner.args[0] if inner and prime else self._atom("exp", unit)) ** count
        return result

    def _log(self, ratio: Ratio) -> Ratio:
        """ln|x|, as a sum over the factors of x."""
        return self._log_polynomial(ratio.top) - self._log_polynomial(ratio.bottom)

    def _log_polynomial(self, polynomial: Polynomial) -> Ratio:
        if polynomial == 0:
            raise RejectedError("logarithm of zero")
        if len(polynomial) > 100 or polynomial.total_degree() > 30:
            return self._atom("log", Ratio(polynomial))
        scale, factors = polynomial.factor()
        parts = [self._log_factor(factor) * Ratio(power) for factor, power in factors]
        for whole, sign in ((abs(scale.p), 1), (scale.q, -1)):
            primes = whole.factor_smooth(12, 0) if whole.bit_length() < 1000 else [(whole, 1)]
            parts += [self._atom("log", Ratio(p)) * Ratio(sign * power) for p, power in primes]
        return _total(parts)

    def _log_factor(self, factor: Polynomial) -> Ratio:
        atom = self._lone_atom(factor)
        if atom is None or atom.op not in ("exp", "sqrt", "pow"):
            return self._atom("log", Ratio(factor))
        if atom.op == "exp":
            return atom.args[0]
        return self._log(atom.args[0]) * (atom.args[1] if atom.op == "pow" else Ratio(1, 2))

    def _lone_atom(self, polynomial: Polynomial) -> Atom | None:
        return next((a for i, a in enumerate(self.atoms) if polynomial == RING.gen(i)), None)


def _total(parts: Iterable[Ratio]) -> Ratio:
    return reduce(Ratio.__add__, parts, Ratio(0))
