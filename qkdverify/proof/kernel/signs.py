"""The signs that a defined term can have, from its shape, the known facts and Arb."""

from __future__ import annotations

from collections.abc import Hashable
from functools import reduce
from typing import TypeAlias

from qkdverify.exact.balls import COMPARISONS, Point, precision
from qkdverify.exact.roots import IndeterminateError
from qkdverify.proof.kernel.algebra import Algebra
from qkdverify.terms.term import ONE, ZERO, Term, subterms

Signs: TypeAlias = frozenset[int]
Used: TypeAlias = frozenset[Term]
"""The facts that a conclusion was drawn from. They are for display and decide nothing."""

ANY = frozenset({-1, 0, 1})
ALLOWED = {op: frozenset(s for s in ANY if holds(s, 0)) for op, holds in COMPARISONS.items()}
POSITIVE, NONNEGATIVE = ALLOWED[">"], ALLOWED[">="]


def _product(left: Signs, right: Signs) -> Signs:
    return frozenset(a * b for a in left for b in right)


def _sum(left: Signs, right: Signs) -> Signs:
    if any(a * b < 0 for a in left for b in right):
        return ANY
    return frozenset(a or b for a in left for b in right)


class SignTable:
    """The comparisons known in a scope, filed under the normal form of left minus right."""

    def __init__(self, algebra: Algebra, outer: SignTable | None = None) -> None:
        self._algebra = algebra
        self._known: dict[Hashable, tuple[tuple[Signs, Term], ...]] = {}
        self._known.update(outer._known if outer else {})
        self._found: dict[Term, tuple[Signs, Used]] = {}

    def learn(self, relation: Term, origin: Term) -> None:
        """Record a true comparison."""
        ratio = self._algebra.normal(relation.args[0] - relation.args[1])
        if ratio.constant is None:
            key, flipped = ratio.direction
            signs = frozenset(-sign if flipped else sign for sign in ALLOWED[relation.op])
            self._known[key] = (*self._known.get(key, ()), (signs, origin))
            self._found.clear()

    def shows(self, relation: Term) -> Used | None:
        """The facts from which a defined comparison is evident, or None if it is not."""
        difference, allowed = relation.args[0] - relation.args[1], ALLOWED[relation.op]
        for method in (self._look_up, self.of):
            signs, used = method(difference)
            if signs <= allowed:
                return used
        if 0 in allowed and self._algebra.is_zero(self._algebra.normal(difference)):
            return frozenset()
        return None

    def of(self, term: Term) -> tuple[Signs, Used]:
        """The signs that the term may have."""
        if term not in self._found:
            signs, used = self._by_shape(term)
            known, sources = self._look_up(term)
            if not signs <= known:
                signs, used = signs & known, sources if known <= signs else used | sources
            if len(signs) > 1 and not term.free:
                signs &= by_enclosure(term)
            self._found[term] = signs, used if signs != ANY else frozenset()
        return self._found[term]

    def _look_up(self, term: Term) -> tuple[Signs, Used]:
        ratio = self._algebra.normal(term)
        if ratio.constant is not None:
            return frozenset({(ratio.constant > 0) - (ratio.constant < 0)}), frozenset()
        key, flipped = ratio.direction
        signs, used = ANY, frozenset[Term]()
        for known, origin in self._known.get(key, ()):
            if not signs <= known:
                signs, used = signs & known, (frozenset() if known <= signs else used) | {origin}
        return frozenset(-sign if flipped else sign for sign in signs), used

    def _by_shape(self, term: Term) -> tuple[Signs, Used]:
        op, args = term.op, term.args
        if op in ("exp", "factorial", "erfc", "pi"):
            return POSITIVE, frozenset()
        if op == "call":
            return self.of(term.unfold())
        if op in ("log", "log2"):
            return self.of(args[0] - 1)
        if op == "h" or (op == "if" and args[1:] == (ONE, ZERO)):
            return NONNEGATIVE, frozenset()
        if op not in ("add", "mul", "div", "neg", "sqrt", "abs", "pow", "min", "max"):
            return ANY, frozenset()
        found = [self.of(arg) for arg in args]
        parts, used = [signs for signs, _ in found], frozenset[Term]().union(*(u for _, u in found))
        match op:
            case "add":
                return reduce(_sum, parts), used
            case "mul":
                return reduce(_product, parts), used
            case "div":
                return _product(parts[0], parts[1] - {0}), used
            case "neg":
                return frozenset(-sign for sign in parts[0]), used
            case "sqrt" | "abs":
                return frozenset(map(abs, parts[0])), used
            case "min" | "max":
                pick = min if op == "min" else max
                return frozenset(pick(a, b) for a in parts[0] for b in parts[1]), used
        power = args[1].value
        if power is not None and power.denominator == 1 and power > 0:
            return frozenset(sign if power % 2 else abs(sign) for sign in parts[0]), used
        return parts[0] | POSITIVE if parts[0] <= NONNEGATIVE else ANY, used


def by_enclosure(term: Term) -> Signs:
    """The signs that Arb allows a term without variables."""
    # Sums and roots can be slow, so they wait for an explicit `enclosure` step.
    if any(node.op in ("sum", "root") for node in subterms(term, unfold=True)):
        return ANY
    try:
        with precision(128):
            value = Point({}).value(term)
    except IndeterminateError:
        return ANY
    excluded = {-1: value >= 0, 0: value < 0 or value > 0, 1: value <= 0}
    return frozenset(sign for sign in ANY if not excluded[sign])
