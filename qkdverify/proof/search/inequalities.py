"""Signs by algebra alone: factors, bounds, squares and linear programming.

Each method returns a witness, a term equal to its goal whose sign the kernel sees unaided.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from qkdverify.budget import tick
from qkdverify.proof.kernel.algebra import RING, Key, Polynomial, Ratio, coefficients
from qkdverify.proof.kernel.axioms import AXIOMS
from qkdverify.proof.search.combination import combine
from qkdverify.proof.search.equations import conclude
from qkdverify.proof.search.facts import Fact, evident_fact, facts_about, within_reach
from qkdverify.proof.search.polynomials import (
    atoms_in,
    atoms_of,
    factors,
    generator,
    linear_root,
    replace,
)
from qkdverify.proof.search.spelling import power, product, quotient, spell, spell_polynomial, total
from qkdverify.proof.search.workspace import QUICK, Workspace, positive
from qkdverify.terms.term import Term, apply, number

Fallback = Callable[[Polynomial, bool], Term | None]


@dataclass(frozen=True)
class Bound:
    """atom − value (or value − atom, if not `below`) equals `gap`, which is not negative."""

    value: Ratio
    below: bool
    strict: bool
    gap: Term


class Algebraic:
    """One attempt, with a limit on the polynomials that it may look into."""

    def __init__(self, space: Workspace, fuel: int, *, programs: int = 0) -> None:
        self.space, self._fuel, self._programs = space, fuel, programs
        self._known: dict[tuple[Key, bool], Term | None] = {}

    def witness(
        self,
        ratio: Ratio,
        strict: bool,
        gone: frozenset[int] = frozenset(),
        fallback: Fallback | None = None,
    ) -> Term | None:
        """Show ratio ≥ 0 (> 0 if strict), factor by factor. Bounds may not bring back `gone`."""
        space = self.space
        ratio = space.reduce(space.algebra.reduce_roots(ratio))
        if ratio.constant is not None:
            return (
                number(ratio.constant)
                if ratio.constant > 0 or not (strict or ratio.constant)
                else None
            )
        if -1 in space.samples.signs(ratio):
            return None
        (above, top), (below, bottom) = factors(ratio.top), factors(ratio.bottom)
        sign = 1 if above * below > 0 else -1
        sides: tuple[list[Term], list[Term]] = [], []
        parts = [(f, n, 1) for f, n in bottom] + [(f, n, 0) for f, n in top]
        last = max((i for i, part in enumerate(parts) if part[1] % 2), default=None)
        for position, (factor, count, side) in enumerate(parts):
            if count % 2 == 0:
                base = spell_polynomial(space, factor)
                if (strict or side) and not self._nonzero(factor, base, gone):
                    return None
                sides[side].append(base**count)
                continue
            seen = space.samples.signs(Ratio(factor))
            options = [sign] if position == last else [s for s in (1, -1) if -s not in seen]
            for option in options:
                wanted = option * factor, strict or bool(side)
                found = self.irreducible(*wanted, gone) or (fallback and fallback(*wanted))
                if found:
                    sign *= option
                    sides[side].append(power(found, count))
                    break
            else:
                return (
                    self._program(ratio.top, strict) if ratio.bottom == 1 and len(top) > 1 else None
                )
        scale = abs(above / below)
        sides[0].append(number(scale.numerator))
        sides[1].append(number(scale.denominator))
        return quotient(product(sides[0]), product(sides[1])) if sign > 0 else None

    def _nonzero(self, factor: Polynomial, term: Term, gone: frozenset[int]) -> bool:
        if self.space.evident(apply("!=", term, 0)):
            return True
        for sign, op in ((1, ">"), (-1, "<")):
            if found := self.witness(Ratio(sign * factor), True, gone):
                return conclude(self.space, apply(op, term, 0), found if sign > 0 else -found)
        return False

    def irreducible(self, goal: Polynomial, strict: bool, gone: frozenset[int]) -> Term | None:
        """A witness for a polynomial that is not worth factoring."""
        key = Key(goal), strict
        if key not in self._known:
            # While it is being looked into, a polynomial is no help to itself.
            self._known[key] = None
            self._known[key] = next(filter(None, self._attempts(goal, strict, gone)), None)
        return self._known[key]

    def _attempts(
        self, goal: Polynomial, strict: bool, gone: frozenset[int]
    ) -> Iterator[Term | None]:
        tick()
        atoms = atoms_in(goal)
        facts = facts_about(self.space, atoms)
        for fact in (evident_fact(self.space, goal), *facts):
            if fact and fact.strict >= strict and len(fact.polynomial) == len(goal):
                scale = Ratio(goal, fact.polynomial).constant
                yield product([number(scale), fact.witness]) if scale and scale > 0 else None
        self._fuel -= 1
        if self._fuel < 0 or not within_reach(self.space, goal):
            return
        yield self._program(goal, strict)
        for atom in reversed(atoms):
            yield from self._by_bounds(goal, strict, atom, facts, gone)
            if self.space.algebra.atoms[atom].op == "sqrt":
                yield self._by_squaring(goal, strict, atom, gone)
        for atom in atoms:
            yield self._by_completing_square(goal, strict, atom, gone)

    def _program(self, goal: Polynomial, strict: bool) -> Term | None:
        if self._programs <= 0 or not within_reach(self.space, goal):
            return None
        self._programs -= 1
        return combine(self.space, goal, strict, atoms_in(goal))

    def bounds(self, atom: int, facts: list[Fact], gone: frozenset[int]) -> Iterator[Bound]:
        """The bounds on an atom that facts linear in it give."""
        for fact in sorted(facts, key=lambda fact: len(fact.polynomial) == 1):
            linear = linear_root(fact.polynomial, atom)
            if linear is None or not gone.isdisjoint(atoms_of(linear[0])):
                continue
            for sign in (1, -1):
                if slope := self.witness(Ratio(sign * linear[1]), True, gone | {atom}):
                    yield Bound(linear[0], sign > 0, fact.strict, quotient(fact.witness, slope))
                    break

    def _by_bounds(
        self, goal: Polynomial, strict: bool, atom: int, facts: list[Fact], gone: frozenset[int]
    ) -> Iterator[Term | None]:
        """p(x) = p(a) + (x − a) q(x), or the chord between two bounds plus (x − a)(b − x) q(x)."""
        whole, x, inner = Ratio(goal), generator(atom), gone | {atom}
        usable = []
        for bound in self.bounds(atom, facts, gone):
            end = replace(whole, atom, bound.value)
            if self._plausible(end):
                usable.append((bound, end))
                rest = (whole - end) / (x - bound.value if bound.below else bound.value - x)
                yield self._weighted(
                    strict, [(end, None, True, inner), (rest, bound.gap, bound.strict, gone)]
                )
        for low, at_low in (pair for pair in usable if pair[0].below):
            for high, at_high in (pair for pair in usable if not pair[0].below):
                width = high.value - low.value
                if width.constant == 0:
                    continue
                up, down = x - low.value, high.value - x
                rest = (whole - (at_low * down + at_high * up) / width) / (up * down)
                both = product([low.gap, high.gap])
                parts = [
                    (at_low / width, high.gap, high.strict, inner),
                    (at_high / width, low.gap, low.strict, inner),
                    (rest, both, low.strict and high.strict, gone),
                ]
                yield self._weighted(strict, parts)

    def _plausible(self, ratio: Ratio) -> bool:
        return -1 not in self.space.samples.signs(ratio)

    def _weighted(
        self, strict: bool, parts: Sequence[tuple[Ratio, Term | None, bool, frozenset[int]]]
    ) -> Term | None:
        """A sum of ratios times weights; when strict, one part with a strict weight must be."""
        if not all(self._plausible(part[0]) for part in parts):
            return None
        found = []
        for ratio, weight, sharp, gone in parts:
            term = self.witness(ratio, True, gone) if strict and sharp else None
            strict = strict and term is None
            if (term := term or self.witness(ratio, False, gone)) is None:
                return None
            found.append(product([term, weight]) if weight else term)
        return None if strict else total(found)

    def _by_squaring(
        self, goal: Polynomial, strict: bool, atom: int, gone: frozenset[int]
    ) -> Term | None:
        """Of A + B√r, one part is not negative and has the larger square."""
        space, parts = self.space, coefficients(goal, atom)
        if len(parts) != 2:
            return None
        plain, rooted = Ratio(parts[0]), Ratio(parts[1] * RING.gen(atom))
        for large, small in ((rooted, -plain), (plain, -rooted)):
            gap = space.algebra.reduce_roots(large**2 - small**2)
            sign = self._plausible(gap) and self.witness(large, False, gone)
            if sign and (squares := self.witness(gap, strict, gone | {atom})):
                op, b, a = "<" if strict else "<=", spell(space, large), spell(space, small)
                if (
                    (space.evident(positive(b, False)) or conclude(space, positive(b, False), sign))
                    and conclude(space, apply(op, a**2, b**2), -squares)
                    and space.derive("instance", AXIOMS[f"roots keep {op}"], a, b)
                ):
                    return b - a
        return None

    def _by_completing_square(
        self, goal: Polynomial, strict: bool, atom: int, gone: frozenset[int]
    ) -> Term | None:
        """a y² + b y + … = a (y + b/2a)² + the rest, for y the atom to half its highest power."""
        parts = coefficients(goal, atom)
        half, odd = divmod(len(parts) - 1, 2)
        if odd or not self._plausible(lead := Ratio(parts[-1])):
            return None
        x = generator(atom)
        root, rest = x**half, Ratio(goal) - lead * x ** (2 * half)
        for degree in reversed(range(half)):
            known = [*coefficients(rest.top, atom), *[RING.constant(0)] * len(parts)]
            root += Ratio(known[half + degree], rest.bottom) / (Ratio(2) * lead) * x**degree
            rest = Ratio(goal) - lead * root**2
        if not self._plausible(rest):
            return None
        square = product([spell(self.space, Ratio(root.top)) ** 2])
        parts_ = [
            (lead / Ratio(root.bottom) ** 2, square, False, gone | {atom}),
            (rest, None, True, gone),
        ]
        return self._weighted(strict, parts_)


def algebraic_witness(space: Workspace, ratio: Ratio, strict: bool, depth: int) -> Term | None:
    """Try quickly without linear programs, then with them."""
    fuel = 25 + 10 * depth
    quick = space.cached(
        ("witness", ratio.key, strict, fuel), lambda: Algebraic(space, fuel).witness(ratio, strict)
    )
    if quick or depth == QUICK:
        return quick
    return Algebraic(space, 12 + 4 * depth, programs=2 + depth).witness(ratio, strict)
